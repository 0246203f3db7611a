// Package database opens eodmtm's PostgreSQL database and keeps its schema in step with the program.
package database

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/eodmtm/eodmtm/internal/localpg"
)

// Location says where the database is.
type Location struct {
	// Address is a PostgreSQL URL or connection string, or the folder of a private server.
	Address string
	// BinDir holds PostgreSQL's programs; blank means look for them.
	BinDir string
}

// IsFolder reports whether the address names a private server.
func (l Location) IsFolder() bool {
	if strings.Contains(l.Address, "://") {
		return false
	}
	// A connection string starts with keyword=value, and no keyword has the punctuation of a path.
	keyword, _, isPair := strings.Cut(l.Address, "=")
	return !isPair || strings.ContainsAny(keyword, `/\.`)
}

// DB is an open database. It hands out whole sessions, because locks and settings belong to those.
type DB struct {
	config   *pgx.ConnConfig
	address  address
	server   *localpg.Server
	route    route
	idle     idleSessions
	siblings []*DB
	// wasCreated says that opening the database made it.
	wasCreated bool
}

// Open reaches an existing database, without looking at its schema.
func Open(ctx context.Context, location Location) (*DB, error) { return open(ctx, location, false) }

// OpenServer is Open, but first creates a missing folder.
func OpenServer(ctx context.Context, location Location) (*DB, error) {
	return open(ctx, location, true)
}

// OpenOrCreate is Open, but first creates a missing folder or database.
func OpenOrCreate(ctx context.Context, location Location) (*DB, error) {
	db, err := OpenServer(ctx, location)
	if err != nil {
		return nil, err
	}
	if err := db.createIfMissing(ctx); err != nil {
		db.Close()
		return nil, err
	}
	return db, nil
}

func open(ctx context.Context, location Location, mayCreate bool) (db *DB, err error) {
	db = &DB{address: address(location.Address)}
	if urlLike.MatchString(location.Address) && !db.address.isURL() {
		return nil, errBadAddress
	}
	if location.IsFolder() {
		options := localpg.Options{Folder: location.Address, BinDir: location.BinDir, MayCreate: mayCreate}
		db.server, err = localpg.Open(ctx, options)
		if err != nil {
			return nil, err
		}
		db.address = address(db.server.URL(localpg.Database))
	}
	db.config, err = parseAddress(db.address, location.IsFolder())
	if err != nil {
		db.Close()
		return nil, err
	}
	db.configureSessions()
	return db, nil
}

// Close ends the idle sessions, and lets go of a private server, which stops unless another command is using it.
func (db *DB) Close() {
	db.CloseIdle()
	for _, sibling := range db.siblings {
		sibling.Close()
	}
	if db.server != nil {
		db.server.Close()
	}
}

// Name returns the database's name on its server.
func (db *DB) Name() string { return db.config.Database }

// Sibling returns another database on the same server. It is good for as long as db is open.
func (db *DB) Sibling(name string) *DB {
	sibling := &DB{config: db.config.Copy(), address: db.address.withDatabase(name)}
	sibling.config.Database = name
	sibling.config.AfterConnect = sibling.startSession
	db.siblings = append(db.siblings, sibling)
	return sibling
}

// Connect returns a session, to be released or disconnected.
func (db *DB) Connect(ctx context.Context) (*pgx.Conn, error) {
	if conn := db.reuse(ctx); conn != nil {
		return conn, nil
	}
	conn, err := pgx.ConnectConfig(ctx, db.config)
	switch {
	case errors.Is(err, ErrSharedSessions):
		return nil, ErrSharedSessions
	case HasCode(err, codeNoSuchDatabase):
		return nil, fmt.Errorf("%w; check --db, or create the database with: eodmtm migrate", err)
	case err != nil:
		return nil, fmt.Errorf("%w; check --db and that the server is up", err)
	}
	return conn, nil
}

// With runs use in a session of its own.
func (db *DB) With(ctx context.Context, use func(*pgx.Conn) error) error {
	conn, err := db.Connect(ctx)
	if err != nil {
		return err
	}
	defer db.Release(conn)
	return use(conn)
}

// Disconnect ends a session, even after its context has been cancelled. The server rolls back whatever is open.
func Disconnect(conn *pgx.Conn) {
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	_ = conn.Close(ctx)
}

func (db *DB) createIfMissing(ctx context.Context) error {
	err := db.With(ctx, func(*pgx.Conn) error { return nil })
	if !HasCode(err, codeNoSuchDatabase) {
		return err
	}
	return db.Sibling("postgres").With(ctx, func(conn *pgx.Conn) error {
		defer Disconnect(conn) // it is not needed again
		err := Create(ctx, conn, db.Name())
		db.wasCreated = err == nil
		if err != nil && !HasCode(err, codeDuplicateDatabase, CodeUniqueViolation) {
			return fmt.Errorf("the database %s does not exist and cannot be created: %w; "+
				"have an administrator create it", db.Name(), err)
		}
		return nil
	})
}

const isTemplateUTF8SQL = "SELECT pg_encoding_to_char(encoding) = 'UTF8' FROM pg_database WHERE datname = 'template1'"

// Create makes a database in UTF-8, whatever the server's default encoding is.
func Create(ctx context.Context, admin *pgx.Conn, name string) error {
	var isDefaultUTF8 bool
	if err := admin.QueryRow(ctx, isTemplateUTF8SQL).Scan(&isDefaultUTF8); err != nil {
		return err
	}
	create := "CREATE DATABASE " + pgx.Identifier{name}.Sanitize()
	if !isDefaultUTF8 {
		create += " TEMPLATE template0 ENCODING 'UTF8' LOCALE 'C'"
	}
	_, err := admin.Exec(ctx, create)
	return err
}

// UndoCreation removes the database or folder if opening it made it, and nobody has put a book in it or is using it.
func (db *DB) UndoCreation(ctx context.Context) {
	if !db.wasCreated {
		return
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Minute)
	defer cancel()
	var server serverState
	err := db.With(ctx, func(conn *pgx.Conn) (err error) {
		server, err = stateOf(ctx, conn)
		return err
	})
	if err != nil || server.HasSchema {
		return
	}
	db.CloseIdle()
	err = db.Sibling("postgres").With(ctx, func(conn *pgx.Conn) error {
		_, err := conn.Exec(ctx, "DROP DATABASE "+pgx.Identifier{db.Name()}.Sanitize())
		return err
	})
	if err == nil && db.server != nil {
		db.server.DiscardIfNew()
	}
}

// Querier is a connection or a transaction.
type Querier interface {
	Exec(ctx context.Context, sql string, args ...any) (pgconn.CommandTag, error)
	Query(ctx context.Context, sql string, args ...any) (pgx.Rows, error)
	QueryRow(ctx context.Context, sql string, args ...any) pgx.Row
}
