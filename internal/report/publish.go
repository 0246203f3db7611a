package report

import (
	"context"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/database"
	"github.com/eodmtm/eodmtm/internal/load"
)

const startRunSQL = `
	SELECT start_run(@date, @trial, @version, @settings, @snapshot::text::int8multirange, @fingerprint,
		nullif(@previous::bigint, 0), nullif(@restatement, ''))`

// Start records that a run has begun and sets its id. The run counts as at work for as long as conn lives.
func Start(ctx context.Context, conn *pgx.Conn, run *load.Run) error {
	return conn.QueryRow(ctx, startRunSQL, pgx.StrictNamedArgs{
		"date":        run.Date.Time(),
		"trial":       run.Trial,
		"version":     run.Version,
		"settings":    run.Settings,
		"snapshot":    run.Snapshot,
		"fingerprint": run.Fingerprint,
		"previous":    run.Previous,
		"restatement": run.Restatement,
	}).Scan(&run.ID)
}

// Publish runs write in one transaction, and makes all that it wrote visible at once.
func Publish(ctx context.Context, conn *pgx.Conn, run *load.Run, write func(*Writer) error) error {
	writer := NewWriter(conn, run, func(table Table) string { return table.Partition(run.ID) })
	defer writer.Close()
	return database.Transact(ctx, conn, func(tx pgx.Tx) error {
		if _, err := tx.Exec(ctx, "SELECT open_results($1)", run.ID); err != nil {
			return err
		}
		if err := write(writer); err != nil {
			return err
		}
		run.Counts = writer.Counts
		run.Baselines = writer.baselines
		_, err := tx.Exec(ctx, "SELECT publish_run($1, $2, $3)", run.ID, run.Counts, run.Baselines)
		return err
	})
}

const endRunSessionSQL = `
	SELECT pg_terminate_backend(pid, 2000)
	FROM held_locks
	WHERE (class, key) = (run_lock_class(), $1::bigint)`

// Fail records why a run failed, unless it was published after all, and sets its status.
func Fail(ctx context.Context, conn *pgx.Conn, run *load.Run, cause error) error {
	// A session that outlived its connection would hold the date, and might yet commit.
	_, _ = conn.Exec(ctx, endRunSessionSQL, run.ID)
	failure := strings.ToValidUTF8(cause.Error(), "?")
	return conn.QueryRow(ctx, "SELECT fail_run($1, $2)", run.ID, failure).Scan(&run.Status)
}
