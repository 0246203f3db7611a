package job

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/database"
	"github.com/eodmtm/eodmtm/internal/load"
	"github.com/eodmtm/eodmtm/internal/report"
)

// Run marks the book for one date, starting again after a connection fault. If it fails, no result has changed,
// unless the cause is database.ErrCommitUnanswered.
func (j Job) Run(ctx context.Context, request Request) (outcome Outcome, err error) {
	var fault error
	err = j.Retries.Do(ctx, func() error {
		// The attempt before may have been published after all, and then must not be repeated.
		if outcome.Run != nil && outcome.Status == load.Running {
			if err := j.settle(ctx, outcome.Run, fault); err != nil {
				return fault
			} else if outcome.Status == load.Published {
				return nil
			}
		}
		next, err := j.attempt(ctx, request)
		if errors.Is(err, ErrDateHeld) && fault != nil {
			return fault // the holder may be our own session, which the server has yet to find dead
		}
		if fault = err; next.Run != nil {
			outcome = next
		}
		if err != nil && ctx.Err() != nil {
			fault = context.Cause(ctx)
		}
		if err != nil && next.Run != nil {
			if unknown := j.settle(ctx, next.Run, fault); unknown != nil && errors.Is(err, database.ErrCommitUnanswered) {
				fault = err
			} else if next.Status == load.Published {
				return nil
			}
		}
		return fault
	})
	if database.HasCode(err, database.CodeDiskFull, database.CodeOutputFailed, database.CodeUnclassified) {
		err = fmt.Errorf("%w; check the server's disk and log, and make room with: eodmtm prune", err)
	}
	return outcome, err
}

// settle finds out how a run ended whose own session was broken or cancelled, and records the cause if it failed.
// If the server cannot be reached, the run shows as failed all the same, because its lock is gone.
func (j Job) settle(ctx context.Context, run *load.Run, cause error) error {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 3*time.Second)
	defer cancel()
	return j.DB.With(ctx, func(conn *pgx.Conn) error { return report.Fail(ctx, conn, run, cause) })
}
