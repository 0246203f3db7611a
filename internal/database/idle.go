package database

import (
	"context"
	"sync"
	"time"

	"github.com/jackc/pgx/v5"
)

// idleSessions keeps the sessions that a command is done with, for it to use again. A new server process must read
// the catalogue afresh, which costs more than all the rest of a small book's night.
type idleSessions struct {
	mutex sync.Mutex
	conns []*pgx.Conn
}

// take returns the session that was released last, or nil.
func (idle *idleSessions) take() *pgx.Conn {
	idle.mutex.Lock()
	defer idle.mutex.Unlock()
	if len(idle.conns) == 0 {
		return nil
	}
	conn := idle.conns[len(idle.conns)-1]
	idle.conns = idle.conns[:len(idle.conns)-1]
	return conn
}

func (idle *idleSessions) put(conn *pgx.Conn) {
	idle.mutex.Lock()
	defer idle.mutex.Unlock()
	idle.conns = append(idle.conns, conn)
}

// answerTimeout is how long a session has to show that it is still of use.
const answerTimeout = time.Second

// reuse returns an idle session that still answers, or nil.
func (db *DB) reuse(ctx context.Context) *pgx.Conn {
	conn := db.idle.take()
	if conn == nil {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, answerTimeout)
	defer cancel()
	if conn.Ping(ctx) == nil {
		return conn
	}
	Disconnect(conn)
	db.CloseIdle() // whatever ended this one has probably ended the others
	return nil
}

// resetSessionSQL is DISCARD ALL, but keeps the plans of the schema's functions.
const resetSessionSQL = "SELECT pg_advisory_unlock_all(); DISCARD TEMP; RESET ALL;" + sessionSettingsSQL

// Release gives a session back, without its locks, settings and temporary tables. One that is still at work is ended.
func (db *DB) Release(conn *pgx.Conn) {
	ctx, cancel := context.WithTimeout(context.Background(), answerTimeout)
	defer cancel()
	const outsideTransaction = 'I'
	session := conn.PgConn()
	isIdle := !session.IsBusy() && session.TxStatus() == outsideTransaction
	if !isIdle || session.Exec(ctx, resetSessionSQL).Close() != nil {
		Disconnect(conn)
		return
	}
	db.idle.put(conn)
}

// CloseIdle ends the sessions that are not in use.
func (db *DB) CloseIdle() {
	for conn := db.idle.take(); conn != nil; conn = db.idle.take() {
		Disconnect(conn)
	}
}
