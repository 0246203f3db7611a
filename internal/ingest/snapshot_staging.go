package ingest

// This file stores a snapshot's rows in trades, less the differences that are to become events.

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/load"
)

// lockEventsSQL keeps other writers out while events are worked out from those on file. It lets readers in.
const lockEventsSQL = "LOCK TABLE trade_events IN SHARE ROW EXCLUSIVE MODE"

// createListedSQL makes the table of the positions that the snapshot's files list. Null is what a file lacks.
const createListedSQL = `
	CREATE TEMP TABLE listed ON COMMIT DROP AS
	SELECT trade_id, notional, book, counterparty, false AS is_ended_on_file
	FROM trades
	WITH NO DATA`

func beginSnapshot(ctx context.Context, tx pgx.Tx) error {
	if _, err := tx.Exec(ctx, lockEventsSQL); err != nil {
		return err
	}
	_, err := tx.Exec(ctx, createListedSQL)
	return err
}

const (
	keepLackingSQL = `
		ALTER TABLE staged RENAME TO as_read;
		CREATE TEMP TABLE staged AS
		SELECT line, {values}
		FROM as_read staged
		LEFT JOIN trades known USING (trade_id);
		DROP TABLE as_read;
		ANALYZE staged (trade_id)`

	incompleteSQL = `
		SELECT line, trade_id
		FROM staged
		WHERE num_nulls({required}) > 0
		ORDER BY line`
)

// loadSnapshot is load, but a column that the file lacks keeps its stored value.
func (s staging) loadSnapshot(ctx context.Context, t table) error {
	asRead := *s.kind
	asRead.Columns = slices.Clone(s.kind.Columns)
	var values, required []string
	for i, column := range s.kind.Columns {
		if !slices.Contains(t.lacks, column.Name) {
			values = append(values, "staged."+column.Name)
			continue
		}
		asRead.Columns[i] = optional(column.Name, column.Type)
		values = append(values,
			fmt.Sprintf("coalesce(staged.%[1]s, known.%[1]s, %s) AS %[1]s", column.Name, column.defaultSQL()))
		if column.Required {
			required = append(required, column.Name)
		}
	}
	t.kind = &asRead
	if _, err := s.load(ctx, t); err != nil {
		return err
	}
	if err := s.exec(ctx, keepLackingSQL, "{values}", strings.Join(values, ", ")); err != nil {
		return err
	}
	return s.rejectIncomplete(ctx, required)
}

// rejectIncomplete rejects the new trades of a file that lacks required columns.
func (s staging) rejectIncomplete(ctx context.Context, required []string) error {
	if len(required) == 0 {
		return nil
	}
	columns := strings.Join(required, ", ")
	rows, _ := s.tx.Query(ctx, s.sql(incompleteSQL, "{required}", columns)) // rows carries the error
	var line int
	var id string
	_, err := pgx.ForEachRow(rows, []any{&line, &id}, func() error {
		s.report.Reject(line, "trade_id", id,
			"a new trade, and the file has no column for "+columns+"; add those, or import the trade first")
		return nil
	})
	return err
}

const (
	// listSQL lets a later file's row replace an earlier one's, as it does in trades.
	listSQL = `
		DELETE FROM listed USING staged WHERE listed.trade_id = staged.trade_id;
		INSERT INTO listed
		SELECT trade_id, {notional}, {book}, {counterparty},
			cancelled AND {cancelled} IS NULL OR termination_date IS NOT NULL AND {termination_date} IS NULL
		FROM staged`

	keepPositionsSQL = `
		UPDATE staged
		SET (notional, book, counterparty) = (known.notional, known.book, known.counterparty)
		FROM trades known
		WHERE known.trade_id = staged.trade_id
			AND (known.notional, known.book, known.counterparty) <> (staged.notional, staged.book, staged.counterparty)`

	predecessorsSQL = `
		SELECT entity
		FROM entities
		WHERE successor IS NOT NULL`

	keepPredecessorsSQL = `
		UPDATE staged
		SET entity = known.entity
		FROM trades known
		JOIN unnest($1::text[], $2::text[]) AS succession (entity, successor) ON succession.entity = known.entity
		WHERE known.trade_id = staged.trade_id AND staged.entity = succession.successor`
)

// setPositionsAside moves each row's notional, book and counterparty to listed, so that they correct no stored trade.
func (s staging) setPositionsAside(ctx context.Context, t table, date dates.Date) error {
	var placeholders []string
	for _, name := range s.kind.columnNames() {
		value := name
		if slices.Contains(t.lacks, name) {
			value = "NULL"
		}
		placeholders = append(placeholders, "{"+name+"}", value)
	}
	if err := s.exec(ctx, listSQL, placeholders...); err != nil {
		return err
	}
	if err := s.exec(ctx, keepPositionsSQL); err != nil {
		return err
	}
	return s.keepPredecessors(ctx, date)
}

// keepPredecessors keeps the entity of a trade that the file shows on its successor, as marks do.
func (s staging) keepPredecessors(ctx context.Context, date dates.Date) error {
	rows, _ := s.tx.Query(ctx, predecessorsSQL) // rows carries the error
	predecessors, err := pgx.CollectRows(rows, pgx.RowTo[string])
	if err != nil || len(predecessors) == 0 {
		return err
	}
	registry, err := load.RegistryOnFile(ctx, s.tx.Conn(), date)
	if err != nil {
		return err
	}
	var successors []string
	for _, name := range predecessors {
		successors = append(successors, registry.Successor(name))
	}
	_, err = s.tx.Exec(ctx, keepPredecessorsSQL, predecessors, successors)
	return err
}
