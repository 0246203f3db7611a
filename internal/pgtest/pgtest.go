// Package pgtest gives tests a real PostgreSQL: one private server for a package,
// and a migrated database for each test.
package pgtest

import (
	"context"
	"fmt"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/database"
	"github.com/eodmtm/eodmtm/internal/localpg"
)

const template = "migrated"

var (
	folder    string
	server    *localpg.Server
	databases atomic.Int64
)

// BinDir is where PostgreSQL's programs are, if not in a usual place.
var BinDir = os.Getenv("EODMTM_PG_BIN")

var start = sync.OnceValue(func() (err error) {
	ctx := context.Background()
	folder, err = os.MkdirTemp("", "eodmtm-test-")
	if err != nil {
		return err
	}
	server, err = localpg.Open(ctx, localpg.Options{
		Folder:    folder,
		BinDir:    BinDir,
		MayCreate: true,
		// Nothing here must outlive a crash or needs vacuuming, and a small cache is quick to map.
		Settings: []string{
			"fsync=off", "full_page_writes=off", "wal_level=minimal", "max_wal_senders=0", "autovacuum=off",
			"shared_buffers=64MB", "max_connections=200", "max_locks_per_transaction=64",
		},
	})
	if err != nil {
		return err
	}
	db, err := database.OpenOrCreate(ctx, database.Location{Address: server.URL(template)})
	if err != nil {
		return err
	}
	defer db.Close() // a template must have no sessions
	_, err = db.Migrate(ctx)
	return err
})

// Main runs a package's tests and then removes the server. Call it from TestMain.
func Main(m interface{ Run() int }) int {
	defer func() {
		if server != nil {
			server.Close()
		}
		_ = os.RemoveAll(folder) // it is in the temporary folder anyway
	}()
	return m.Run()
}

// DB is a test's database, with a session for the test's own SQL.
type DB struct {
	*database.DB
	URL  string
	Conn *pgx.Conn
	t    testing.TB
}

// New returns a migrated database. It fails the test if PostgreSQL is not installed.
func New(t testing.TB) *DB { return create(t, template) }

// Empty returns a database without the schema.
func Empty(t testing.TB) *DB { return create(t, "template0") }

func create(t testing.TB, from string) *DB {
	t.Helper()
	if err := start(); err != nil {
		t.Fatalf("tests need a real PostgreSQL: %v", err)
	}
	name := fmt.Sprintf("test%d", databases.Add(1))
	admin := At(t, server.URL("postgres"))
	admin.Exec(fmt.Sprintf("CREATE DATABASE %s TEMPLATE %s", name, from))
	database.Disconnect(admin.Conn)
	return At(t, server.URL(name))
}

// At opens an existing database.
func At(t testing.TB, url string) *DB {
	t.Helper()
	opened, err := database.Open(t.Context(), database.Location{Address: url})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(opened.Close)
	db := &DB{DB: opened, URL: url, t: t}
	db.Conn = db.Session()
	return db
}

// Session opens another session, which lasts until the test ends.
func (db *DB) Session() *pgx.Conn {
	db.t.Helper()
	conn, err := db.Connect(db.t.Context())
	if err != nil {
		db.t.Fatal(err)
	}
	db.t.Cleanup(func() { database.Disconnect(conn) })
	return conn
}

// Exec runs statements that must succeed.
func (db *DB) Exec(sql string, args ...any) {
	db.t.Helper()
	if _, err := db.Conn.Exec(db.t.Context(), sql, args...); err != nil {
		db.t.Fatalf("%s: %v", sql, err)
	}
}

// Refuses checks that a statement fails with a message that holds cause.
func (db *DB) Refuses(sql, cause string) {
	db.t.Helper()
	if _, err := db.Conn.Exec(db.t.Context(), sql); err == nil || !strings.Contains(err.Error(), cause) {
		db.t.Errorf("%s:\n got %v\nwant an error with %q", sql, err, cause)
	}
}

// Text returns a query's rows as text, with cells joined by "|" and rows by a newline.
func (db *DB) Text(sql string, args ...any) string {
	db.t.Helper()
	asText := pgx.QueryResultFormats{pgx.TextFormatCode}
	rows, _ := db.Conn.Query(db.t.Context(), sql, append([]any{asText}, args...)...) // rows carries the error
	lines, err := pgx.CollectRows(rows, func(row pgx.CollectableRow) (string, error) {
		var cells []string
		for _, cell := range row.RawValues() {
			cells = append(cells, string(cell))
		}
		return strings.Join(cells, "|"), nil
	})
	if err != nil {
		db.t.Fatalf("%s: %v", sql, err)
	}
	return strings.Join(lines, "\n")
}

// Expect checks a query's Text against the wanted rows.
func (db *DB) Expect(sql string, want ...string) {
	db.t.Helper()
	if got := db.Text(sql); got != strings.Join(want, "\n") {
		db.t.Errorf("%s:\n got %q\nwant %q", sql, strings.Split(got, "\n"), want)
	}
}

// Number returns the one number that a query gives.
func (db *DB) Number(sql string, args ...any) (number float64) {
	db.t.Helper()
	if err := db.Conn.QueryRow(db.t.Context(), sql, args...).Scan(&number); err != nil {
		db.t.Fatalf("%s: %v", sql, err)
	}
	return number
}

// ExpectNear checks a query's Number.
func (db *DB) ExpectNear(sql string, want, tolerance float64) {
	db.t.Helper()
	if got := db.Number(sql); !(max(got-want, want-got) <= tolerance) {
		db.t.Errorf("%s:\n got %.12g, want %.12g (off by %.3g)", sql, got, want, got-want)
	}
}
