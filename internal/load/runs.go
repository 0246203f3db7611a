package load

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/database"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/pgwire"
)

// Counts sums up what a run stored.
type Counts struct {
	Marks     int64 `json:"marks"`
	Unmarked  int64 `json:"unmarked"`
	Curves    int64 `json:"curves"`
	Cashflows int64 `json:"cashflows"`
	Errors    int64 `json:"errors"`
	Warnings  int64 `json:"warnings"`
}

// Run is a run's record.
type Run struct {
	ID          book.RunID      `json:"run_id"`
	Date        dates.Date      `json:"date"`
	Trial       bool            `json:"trial"`
	Status      RunStatus       `json:"status"`
	Version     string          `json:"version"`
	Model       string          `json:"model"`
	Settings    json.RawMessage `json:"settings"`
	Snapshot    Snapshot        `json:"revisions"`
	Fingerprint string          `json:"fingerprint"`
	Previous    book.RunID      `json:"previous_run_id"`
	Baselines   []book.RunID    `json:"baselines"`
	Restatement string          `json:"restatement"`
	Counts      Counts          `json:"counts"`

	seen revisionRanges
}

// RunStatus is how far a run has come.
type RunStatus string

// The statuses.
const (
	Running   RunStatus = "running"
	Published RunStatus = "published"
	Failed    RunStatus = "failed"
	Pruned    RunStatus = "pruned"
)

// ErrNoRun is the cause when the run asked for does not exist or has no results.
var ErrNoRun = errors.New("no such run")

const latestRunSQL = `
	SELECT (
		SELECT to_jsonb(run_log) FROM run_log
		WHERE @condition
		ORDER BY run_id DESC
		LIMIT 1
	)`

// runWhere returns the latest run that meets a condition, or nil.
func runWhere(ctx context.Context, q database.Querier, condition string, args ...any) (*Run, error) {
	var run *Run
	sql := pgwire.Expand(latestRunSQL, pgwire.Fragments{"condition": condition})
	err := q.QueryRow(ctx, sql, args...).Scan(&run)
	if run != nil {
		run.seen = run.Snapshot.ranges()
	}
	return run, err
}

// RunByID returns a run of any status.
func RunByID(ctx context.Context, q database.Querier, id book.RunID) (*Run, error) {
	run, err := runWhere(ctx, q, "run_id = $1", id)
	if err == nil && run == nil {
		err = fmt.Errorf("run %d: %w; the view eodmtm.runs lists them", id, ErrNoRun)
	}
	return run, err
}

// PublishedRun returns the run with the given id or, if that is zero, the date's official run.
// With neither, it returns the latest date's.
func PublishedRun(ctx context.Context, q database.Querier, date dates.Date, id book.RunID) (*Run, error) {
	if id == 0 {
		return officialRun(ctx, q, date)
	}
	run, err := RunByID(ctx, q, id)
	switch {
	case err != nil:
		return nil, err
	case date != dates.None && run.Date != date:
		return nil, fmt.Errorf("run %d is for %s, not %s; leave out --date or --run", id, run.Date, date)
	case run.Status != Published:
		return nil, fmt.Errorf("run %d is %s and has no results; the view eodmtm.runs lists the published ones",
			id, run.Status)
	}
	return run, nil
}

// isOfficialSQL picks the official run of the date $1, or of the latest date if that is blank.
const isOfficialSQL = `
	run_id = (SELECT run_id FROM official_runs WHERE $1 IN (date::text, '') ORDER BY date DESC LIMIT 1)`

func officialRun(ctx context.Context, q database.Querier, date dates.Date) (*Run, error) {
	run, err := runWhere(ctx, q, isOfficialSQL, date.String())
	if err != nil || run != nil {
		return run, err
	}
	if date == dates.None {
		return nil, fmt.Errorf("%w: nothing has been published yet; mark the book with: eodmtm run --date DATE",
			ErrNoRun)
	}
	// This only picks the message, so its own error does not matter.
	pruned, _ := runWhere(ctx, q, "date = $1 AND status = 'pruned' AND NOT trial", date.Time())
	if pruned != nil {
		return nil, fmt.Errorf("%w: the results of %s have been pruned; restore a backup to see them", ErrNoRun, date)
	}
	return nil, fmt.Errorf("%w: %s has no official run; make one with: eodmtm run --date %s", ErrNoRun, date, date)
}

const isSameRunSQL = `
	date = $1::text::date AND fingerprint = $2 AND trial = $3 AND status = 'published'
	AND (trial OR run_id IN (SELECT run_id FROM official_runs))
	AND $4 IN ('', restatement)`

// SameRun returns the run that a new one with this fingerprint would repeat, or nil. For an official run
// only the date's present official run counts, since repeating an older one would change what is official.
func SameRun(ctx context.Context, q database.Querier, run *Run) (*Run, error) {
	return runWhere(ctx, q, isSameRunSQL, run.Date.String(), run.Fingerprint, run.Trial, run.Restatement)
}

const presentSQL = `
	SELECT
		(SELECT coalesce(range_agg(int8range(revision, revision + 1)), '{}')::text FROM revisions),
		coalesce((
			SELECT run_id FROM run_log
			WHERE date < $1::text::date AND status IN ('published', 'pruned') AND NOT trial
			ORDER BY date DESC, run_id DESC
			LIMIT 1
		), 0)`

// Present returns the snapshot of this moment, and the last official run before date, if there is one,
// even if it is pruned. They come from one statement, so the snapshot holds all that the earlier run saw.
func Present(ctx context.Context, q database.Querier, date dates.Date) (Snapshot, book.RunID, error) {
	var snapshot Snapshot
	var previous book.RunID
	err := q.QueryRow(ctx, presentSQL, date.String()).Scan(&snapshot, &previous)
	return snapshot, previous, err
}

// OfficialDates returns the dates in a range that have an official run.
func OfficialDates(ctx context.Context, q database.Querier, from, to dates.Date) ([]dates.Date, error) {
	return officialDatesWhere(ctx, q, "date BETWEEN $1 AND $2", from.Time(), to.Time())
}

// OutdatedDates returns the official dates, from the first whose P&L is outdated.
func OutdatedDates(ctx context.Context, q database.Querier) ([]dates.Date, error) {
	return officialDatesWhere(ctx, q, "date >= (SELECT min(date) FROM runs WHERE pnl_outdated)")
}

func officialDatesWhere(ctx context.Context, q database.Querier, condition string, args ...any) ([]dates.Date, error) {
	sql := "SELECT to_jsonb(date) FROM official_runs WHERE " + condition + " ORDER BY date"
	rows, _ := q.Query(ctx, sql, args...) // rows carries the error
	return pgx.CollectRows(rows, pgx.RowTo[dates.Date])
}
