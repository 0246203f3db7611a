package report

import (
	"context"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/database"
	"github.com/eodmtm/eodmtm/internal/load"
)

// Start records that a run has begun and sets its id. The run counts as at work for as long as conn lives.
func Start(ctx context.Context, conn *pgx.Conn, run *load.Run) error {
	return conn.QueryRow(ctx, "SELECT start_run($1, $2, $3, $4, $5::text::int8multirange, $6, nullif($7::bigint, 0), nullif($8, ''))",
		run.Date.Time(), run.Trial, run.Version, run.Settings, run.Snapshot, run.Fingerprint, run.Previous, run.Restatement).Scan(&run.ID)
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
		run.Counts, run.Baselines = writer.Counts, writer.baselines
		_, err := tx.Exec(ctx, "SELECT publish_run($1, $2, $3)", run.ID, run.Counts, run.Baselines)
		return err
	})
}

// Fail records why a run failed, unless it was published after all, and sets its status.
func Fail(ctx context.Context, conn *pgx.Conn, run *load.Run, cause error) error {
	// A session that outlived its connection would hold the date, and might yet commit.
	_, _ = conn.Exec(ctx, "SELECT pg_terminate_backend(pid, 2000) FROM held_locks WHERE (class, key) = (run_lock_class(), $1::bigint)", run.ID)
	return conn.QueryRow(ctx, "SELECT fail_run($1, $2)", run.ID, strings.ToValidUTF8(cause.Error(), "?")).Scan(&run.Status)
}
