package database

import (
	"context"
	"errors"
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/localpg"
)

// serverState is what must be known of a server and its database before a book is put there or copied out.
type serverState struct {
	Major     int
	Encoding  string
	HasSchema bool
	// Locks is how many the server has room for, among all its sessions.
	Locks int
}

const serverStateSQL = `
	SELECT current_setting('server_version_num')::int / 10000 AS major,
		current_setting('server_encoding') AS encoding,
		to_regnamespace('eodmtm') IS NOT NULL AS has_schema,
		current_setting('max_locks_per_transaction')::int * current_setting('max_connections')::int AS locks`

func stateOf(ctx context.Context, q Querier) (serverState, error) {
	rows, _ := q.Query(ctx, serverStateSQL) // rows carries the error
	return pgx.CollectExactlyOneRow(rows, pgx.RowToStructByName[serverState])
}

func (s serverState) checkFitForNewBook() error {
	if s.Major < localpg.OldestMajor {
		return fmt.Errorf("the server is PostgreSQL %d; use %d or later", s.Major, localpg.OldestMajor)
	}
	if s.Encoding != "UTF8" {
		return fmt.Errorf("the database's encoding is %s, and a new book needs UTF-8 to hold every name; "+
			"make one with: CREATE DATABASE name TEMPLATE template0 ENCODING 'UTF8' LOCALE 'C'", s.Encoding)
	}
	return nil
}

// IsStandby reports whether the server is a hot standby, which is read-only and does not see the primary's locks.
func IsStandby(ctx context.Context, q Querier) (isStandby bool, err error) {
	err = q.QueryRow(ctx, "SELECT pg_is_in_recovery()").Scan(&isStandby)
	return isStandby, err
}

func checkNotStandby(ctx context.Context, q Querier) error {
	isStandby, err := IsStandby(ctx, q)
	if isStandby {
		return errors.New("the server is a hot standby, which can write nothing, " +
			"not even the temporary tables that replay needs; give --db the primary")
	}
	return err
}

// InByteOrder returns a query, which is in order of trade_id, in the order that Go gives those ids.
// The two differ only in a database that is not in UTF-8. Rows of one id keep their order.
func InByteOrder(conn *pgx.Conn, sql string) string {
	if conn.PgConn().ParameterStatus("server_encoding") == "UTF8" {
		return sql
	}
	return "SELECT * FROM (" + sql + ") by_id ORDER BY convert_to(trade_id, 'UTF8'), row_number() OVER ()"
}
