// Package database opens eodmtm's PostgreSQL database and keeps its schema in step with the program.
package database

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"net"
	"net/url"
	"regexp"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgproto3"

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

// DB is an open database. It hands out connections rather than pooling them,
// because locks and settings belong to sessions.
type DB struct {
	config  *pgx.ConnConfig
	address string
	server  *localpg.Server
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

// errBadAddress does not quote the address, since a password cannot always be found in a malformed one.
var errBadAddress = errors.New("--db is not a valid PostgreSQL address; " +
	"write postgres://USER:PASSWORD@HOST:PORT/DATABASE, " +
	"percent-encoding any of @ / : ? # % in the password, or name a folder")

// urlLike matches what was meant for a URL, and might otherwise be shown as the name of a folder or an option.
var urlLike = regexp.MustCompile(`^[^=]*://|^[^=/]*:[^=]*@`)

func isURL(address string) bool {
	return strings.HasPrefix(address, "postgres://") || strings.HasPrefix(address, "postgresql://")
}

func open(ctx context.Context, location Location, mayCreate bool) (*DB, error) {
	if urlLike.MatchString(location.Address) && !isURL(location.Address) {
		return nil, errBadAddress
	}
	db := &DB{address: location.Address}
	if location.IsFolder() {
		options := localpg.Options{Folder: location.Address, BinDir: location.BinDir, MayCreate: mayCreate}
		server, err := localpg.Open(ctx, options)
		if err != nil {
			return nil, err
		}
		db.server = server
		db.address = server.URL(localpg.Database)
	}
	config, err := pgx.ParseConfig(db.address)
	if err != nil {
		db.Close()
		return nil, errBadAddress
	}
	configureSessions(config)
	db.config = config
	return db, nil
}

func configureSessions(config *pgx.ConnConfig) {
	if config.ConnectTimeout == 0 {
		config.ConnectTimeout = connectTimeout
	}
	// Each statement runs once or twice, and its plan depends on its arguments, so none is prepared and cached.
	config.DefaultQueryExecMode = pgx.QueryExecModeDescribeExec
	useLargeBuffers(&config.Config)
	maps.Copy(config.RuntimeParams, sessionSettings)
	if config.RuntimeParams["application_name"] == "" {
		config.RuntimeParams["application_name"] = "eodmtm"
	}
}

// useLargeBuffers lets the job and the server each work for a while without waking the other.
func useLargeBuffers(config *pgconn.Config) {
	config.BuildFrontend = func(r io.Reader, w io.Writer) *pgproto3.Frontend {
		return pgproto3.NewFrontend(bufio.NewReaderSize(r, 256<<10), w)
	}
	dial := config.DialFunc
	config.DialFunc = func(ctx context.Context, network, address string) (net.Conn, error) {
		conn, err := dial(ctx, network, address)
		if socket, ok := conn.(*net.UnixConn); ok { // TCP sizes its own buffer
			_ = socket.SetWriteBuffer(2 << 20) // the system may grant less
		}
		return conn, err
	}
}

const connectTimeout = 15 * time.Second

// sessionSettings undo whatever a server's or a role's defaults could change in what the program reads.
var sessionSettings = map[string]string{
	"search_path":                   "eodmtm",
	"client_encoding":               "UTF8",
	"DateStyle":                     "ISO, YMD",
	"TimeZone":                      "UTC",
	"extra_float_digits":            "1",
	"default_transaction_isolation": "read committed",
	"jit":                           "off",
}

// Close lets go of a private server, which stops unless another command is using it.
func (db *DB) Close() {
	if db.server != nil {
		db.server.Close()
	}
}

// Name returns the database's name on its server.
func (db *DB) Name() string { return db.config.Database }

// Sibling returns another database on the same server. It is good for as long as db is open.
func (db *DB) Sibling(name string) *DB {
	sibling := &DB{config: db.config.Copy(), address: db.address + " dbname=" + name}
	sibling.config.Database = name
	if parsed, err := url.Parse(db.address); err == nil && parsed.Scheme != "" {
		query := parsed.Query()
		query.Del("dbname")
		parsed.Path = "/" + name
		parsed.RawQuery = query.Encode()
		sibling.address = parsed.String()
	}
	return sibling
}

// Connect opens a session.
func (db *DB) Connect(ctx context.Context) (*pgx.Conn, error) {
	conn, err := pgx.ConnectConfig(ctx, db.config)
	switch {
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
	defer Disconnect(conn)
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
		_, err := conn.Exec(ctx, "CREATE DATABASE "+pgx.Identifier{db.Name()}.Sanitize())
		if err != nil && !HasCode(err, codeDuplicateDatabase, CodeUniqueViolation) {
			return fmt.Errorf("the database %s does not exist and cannot be created: %w; "+
				"have an administrator create it", db.Name(), err)
		}
		return nil
	})
}

// Querier is a connection or a transaction.
type Querier interface {
	Exec(ctx context.Context, sql string, args ...any) (pgconn.CommandTag, error)
	Query(ctx context.Context, sql string, args ...any) (pgx.Rows, error)
	QueryRow(ctx context.Context, sql string, args ...any) pgx.Row
}
