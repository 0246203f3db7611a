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
func (j Job) Run(ctx context.Context, request Request) (Outcome, error) {
	tries := &attempts{job: j, request: request}
	err := j.Retries.Do(ctx, func() error { return tries.next(ctx) })
	if database.HasCode(err, database.CodeDiskFull, database.CodeOutputFailed, database.CodeUnclassified) {
		err = fmt.Errorf("%w; check the server's disk and log, and make room with: eodmtm prune", err)
	}
	return tries.outcome, err
}

// attempts is what one attempt at a request must know of those before it.
type attempts struct {
	job     Job
	request Request
	// outcome is that of the last attempt that had a run.
	outcome Outcome
	// failure is why the last attempt failed.
	failure error
}

func (a *attempts) next(ctx context.Context) error {
	// The last attempt may have been published after all, so no other starts until its end is known.
	switch a.finalStatus(ctx) {
	case load.Published:
		return nil
	case load.Running:
		return a.failure
	}

	outcome, err := a.job.attempt(ctx, a.request)
	if outcome.Run != nil {
		a.outcome = outcome
	}
	if err == nil {
		return nil
	}
	if errors.Is(err, ErrDateHeld) && a.failure != nil {
		return a.failure // the holder may be our own session, which the server has yet to find dead
	}
	a.failure = err
	if ctx.Err() != nil {
		a.failure = context.Cause(ctx)
	}

	status := a.finalStatus(ctx)
	if status == load.Published {
		return nil
	}
	if status == load.Running && errors.Is(err, database.ErrCommitUnanswered) {
		a.failure = err // that the results may be stored matters more than why the job stopped
	}
	return a.failure
}

// finalStatus returns how the last attempt ended. If its run was left running, it asks the server in another session
// and records the failure. Running then means that the server could not be reached.
func (a *attempts) finalStatus(ctx context.Context) load.RunStatus {
	run := a.outcome.Run
	if run == nil {
		return load.Failed
	}
	if run.Status == load.Running {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 3*time.Second)
		defer cancel()
		// If this fails, the view runs shows the run as failed all the same, because its lock is gone.
		_ = a.job.DB.With(ctx, func(conn *pgx.Conn) error { return report.Fail(ctx, conn, run, a.failure) })
	}
	return run.Status
}
