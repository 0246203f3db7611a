package database

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

// IsConnectionFault reports whether err says that the server could not be reached or went away, which may soon pass.
func IsConnectionFault(err error) bool {
	if _, answered := errors.AsType[*pgconn.PgError](err); answered {
		const connectionException, shutDown, crashed, startingUp, tooManyConnections = "08", "57P01", "57P02", "57P03", "53300"
		return HasCode(err, connectionException, shutDown, crashed, startingUp, tooManyConnections)
	}
	_, onSocket := errors.AsType[*net.OpError](err)
	connecting, whileConnecting := errors.AsType[*pgconn.ConnectError](err)
	return onSocket || errors.Is(err, pgconn.ErrConnClosed) || errors.Is(err, io.ErrUnexpectedEOF) ||
		whileConnecting && (errors.Is(connecting, io.EOF) || errors.Is(connecting, context.DeadlineExceeded))
}

// Retries says how often to try again after a connection fault. The zero value never does.
type Retries struct {
	Most   int
	Notify func(fault error, pause time.Duration)
}

// Do calls attempt until it ends without a connection fault, pausing a quarter of a second at first and four seconds at most.
func (r Retries) Do(ctx context.Context, attempt func() error) error {
	const longestPause = 4 * time.Second
	for retries, pause := 0, time.Second/4; ; retries, pause = retries+1, min(2*pause, longestPause) {
		err := attempt()
		if retries >= r.Most || ctx.Err() != nil || !IsConnectionFault(err) {
			return err
		}
		if r.Notify != nil {
			r.Notify(err, pause)
		}
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			return err
		}
	}
}

// ErrCommitUnanswered is the cause when a transaction may or may not have committed.
var ErrCommitUnanswered = errors.New("the commit got no answer, so either all of the work is stored or none")

// Transact is pgx.BeginFunc, except that a commit once sent is waited for even if ctx ends, so that its outcome is known.
func Transact(ctx context.Context, conn *pgx.Conn, work func(pgx.Tx) error) error {
	tx, err := conn.Begin(ctx)
	if err != nil {
		return err
	}
	if err := work(tx); err != nil {
		_ = tx.Rollback(ctx) // if this fails, pgx closes the session, which rolls back too
		return err
	}
	const patience = 10 * time.Second
	lasting, giveUp := context.WithCancel(context.WithoutCancel(ctx))
	defer giveUp()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(patience, giveUp) })()
	if err = tx.Commit(lasting); err != nil && conn.IsClosed() {
		return fmt.Errorf("%w; look, or repeat the command: %w", ErrCommitUnanswered, err)
	}
	return err
}
