package database

import (
	"bufio"
	"context"
	"errors"
	"io"
	"net"
	"strconv"
	"sync"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgproto3"
)

const connectTimeout = 15 * time.Second

// sessionSettingsSQL undoes whatever a server's or a role's defaults could change in what the program reads.
// They are not sent as start-up parameters, which a pooler would refuse.
const sessionSettingsSQL = `
	SET search_path = eodmtm;
	SET DateStyle = 'ISO, YMD';
	SET TimeZone = 'UTC';
	SET extra_float_digits = 1;
	SET default_transaction_isolation = 'read committed';
	SET jit = off`

func (db *DB) configureSessions() {
	config := db.config
	if config.ConnectTimeout == 0 {
		config.ConnectTimeout = connectTimeout
	}
	// Each statement runs once or twice, and its plan depends on its arguments, so none is prepared and cached.
	config.DefaultQueryExecMode = pgx.QueryExecModeDescribeExec
	config.RuntimeParams["client_encoding"] = "UTF8"
	config.AfterConnect = db.startSession
	useLargeBuffers(&config.Config)
}

func (db *DB) startSession(ctx context.Context, conn *pgconn.PgConn) error {
	// This comes first, or the settings could reach a pooler's other clients.
	if err := db.route.check(ctx, conn, &db.config.Config); err != nil {
		return err
	}
	return conn.Exec(ctx, sessionSettingsSQL).Close()
}

// useLargeBuffers lets the job and the server each work for a while without waking the other.
func useLargeBuffers(config *pgconn.Config) {
	config.BuildFrontend = func(r io.Reader, w io.Writer) *pgproto3.Frontend {
		return pgproto3.NewFrontend(bufio.NewReaderSize(r, 256<<10), w)
	}
	afterDial(config, func(conn net.Conn) {
		if socket, ok := conn.(*net.UnixConn); ok { // TCP sizes its own buffer
			_ = socket.SetWriteBuffer(2 << 20) // the system may grant less
		}
	})
}

// ErrSharedSessions is the cause when a pooler hands one server session to several clients.
var ErrSharedSessions = errors.New("--db names a pooler in transaction or statement mode, which cannot keep " +
	"the locks and settings of a session; connect to PostgreSQL itself, or give this database pool_mode = session")

// route is what lies between the program and the server. The first session finds it out.
type route struct {
	mutex     sync.Mutex
	isChecked bool
	hasPooler bool
}

func (r *route) check(ctx context.Context, conn *pgconn.PgConn, config *pgconn.Config) error {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if r.isChecked {
		return nil
	}
	backend, err := backendOf(ctx, conn)
	if err != nil {
		return err
	}
	// A pooler greets its client with a process ID of its own making.
	r.hasPooler = backend != conn.PID()
	if r.hasPooler {
		if err := checkOwnsBackend(ctx, conn, backend, config); err != nil {
			return err
		}
	}
	r.isChecked = true
	return nil
}

func backendOf(ctx context.Context, conn *pgconn.PgConn) (uint32, error) {
	results, err := conn.Exec(ctx, "SELECT pg_catalog.pg_backend_pid()").ReadAll()
	if err != nil {
		return 0, err
	}
	id, err := strconv.ParseUint(string(results[0].Rows[0][0]), 10, 32)
	return uint32(id), err
}

// checkOwnsBackend lets two clients ask in turn which server process they have. A pooler that reuses the last
// process gives both the same one, and one that goes round its processes gives a client different ones.
func checkOwnsBackend(ctx context.Context, conn *pgconn.PgConn, backend uint32, config *pgconn.Config) error {
	// A full pool in session mode keeps the other client waiting, which shows just as well that ours is not shared.
	otherCtx, cancel := context.WithTimeout(ctx, 2*time.Second)
	defer cancel()
	plain := config.Copy()
	plain.AfterConnect = nil
	turns := []*pgconn.PgConn{conn, conn}
	if other, err := pgconn.ConnectConfig(otherCtx, plain); err == nil {
		defer func() { _ = other.Close(otherCtx) }() // it has changed nothing
		turns = []*pgconn.PgConn{conn, other, conn, other, other, conn}
	}
	for _, client := range turns {
		if client != conn {
			if theirs, _ := backendOf(otherCtx, client); theirs == backend {
				return ErrSharedSessions
			}
			continue
		}
		ours, err := backendOf(ctx, conn)
		if err != nil {
			return err
		}
		if ours != backend {
			return ErrSharedSessions
		}
	}
	return nil
}
