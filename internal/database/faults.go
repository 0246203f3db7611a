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
		return HasCode(err, classConnectionException, codeShutDown, codeCrashed, codeStartingUp, codeTooManyConnections)
	}
	if _, onSocket := errors.AsType[*net.OpError](err); onSocket {
		return true
	}
	if errors.Is(err, pgconn.ErrConnClosed) || errors.Is(err, io.ErrUnexpectedEOF) {
		return true
	}
	connectErr, whileConnecting := errors.AsType[*pgconn.ConnectError](err)
	return whileConnecting && (errors.Is(connectErr, io.EOF) || errors.Is(connectErr, context.DeadlineExceeded))
}

// Retries says how often to try again after a connection fault. The zero value never does.
type Retries struct {
	Most   int
	Notify func(fault error, pause time.Duration)
}

// Do calls attempt until it ends without a connection fault.
// It pauses for a quarter of a second at first and four seconds at most.
func (r Retries) Do(ctx context.Context, attempt func() error) error {
	const longestPause = 4 * time.Second
	pause := time.Second / 4
	for retries := 0; ; retries++ {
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
		pause = min(2*pause, longestPause)
	}
}

// ErrCommitUnanswered is the cause when a transaction may or may not have committed.
var ErrCommitUnanswered = errors.New("the commit got no answer, so either all of the work is stored or none")

// Transact is pgx.BeginFunc, except that a commit once sent is waited for even if ctx ends,
// so that its outcome is known.
func Transact(ctx context.Context, conn *pgx.Conn, work func(pgx.Tx) error) error {
	tx, err := conn.Begin(ctx)
	if err != nil {
		return err
	}
	if err := work(tx); err != nil {
		_ = tx.Rollback(ctx) // if this fails, pgx closes the session, which rolls back too
		return err
	}
	// The commit's context ends this long after ctx does.
	const patience = 10 * time.Second
	commitCtx, giveUp := context.WithCancel(context.WithoutCancel(ctx))
	defer giveUp()
	stopWatching := context.AfterFunc(ctx, func() { time.AfterFunc(patience, giveUp) })
	defer stopWatching()

	err = tx.Commit(commitCtx)
	if err != nil && conn.IsClosed() {
		return fmt.Errorf("%w; look, or repeat the command: %w", ErrCommitUnanswered, err)
	}
	return err
}
