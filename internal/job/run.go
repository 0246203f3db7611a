// Package job runs the night in order: lock, load, curves, value, publish.
package job

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/database"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/load"
	"github.com/eodmtm/eodmtm/internal/progress"
	"github.com/eodmtm/eodmtm/internal/report"
	"github.com/eodmtm/eodmtm/internal/version"
)

// Job runs nights on a database.
type Job struct {
	DB       *database.DB
	Workers  int
	Progress progress.Reporter
	Retries  database.Retries
}

// Request asks for one date to be marked.
type Request struct {
	Date     dates.Date
	Settings load.Settings
	Trial    bool
	Force    bool
	// Restate is the reason for replacing a signed-off date's results.
	Restate string
}

// Outcome is the run that a request led to.
type Outcome struct {
	*load.Run
	// Unchanged says that Run is an earlier one, which this request would only have repeated.
	Unchanged bool
	// Notable holds the first few errors and warnings of a new run.
	Notable []report.Notable
}

// Causes of failure that callers tell apart.
var (
	ErrDateHeld      = errors.New("another run holds this date")
	ErrNothingToMark = errors.New("nothing could be marked")
)

// attempt marks the book for one date, once. With an error, the outcome has a run only if one was started.
func (j Job) attempt(ctx context.Context, request Request) (Outcome, error) {
	conn, err := j.DB.Connect(ctx)
	if err != nil {
		return Outcome{}, err
	}
	defer j.DB.Release(conn)
	if err := database.CheckSchema(ctx, conn, true); err != nil {
		return Outcome{}, err
	}
	if !request.Trial {
		if err := LockDate(ctx, conn, request.Date); err != nil {
			return Outcome{}, err
		}
	}
	run, err := newRun(ctx, conn, request)
	if err != nil {
		return Outcome{}, err
	}
	pruned, err := prunedPrevious(ctx, conn, run)
	if err != nil {
		return Outcome{}, err
	}
	inputs, err := j.load(ctx, conn, run)
	if err != nil {
		return Outcome{}, err
	}
	run.Fingerprint = fingerprint(run, inputs.digest)
	if !request.Force {
		same, err := load.SameRun(ctx, conn, run)
		if err != nil {
			return Outcome{}, err
		}
		if same != nil {
			return Outcome{Run: same, Unchanged: true}, nil
		}
	}
	if pruned != nil {
		return Outcome{}, fmt.Errorf("%s cannot be run again: its P&L and cash start from %s, "+
			"whose results have been pruned; use --trial for marks alone, or restore a backup", run.Date, pruned.Date)
	}
	if err := checkNotSignedOff(ctx, conn, run); err != nil {
		return Outcome{}, err
	}
	return j.publish(ctx, conn, inputs)
}

// newRun returns the record of a run that would read the inputs as they stand now.
func newRun(ctx context.Context, conn *pgx.Conn, request Request) (*load.Run, error) {
	// The order of --discount must not change the fingerprint.
	request.Settings.Discount = slices.Compact(slices.Sorted(slices.Values(request.Settings.Discount)))
	request.Settings.Processor = version.Processor()
	settings, err := json.Marshal(request.Settings)
	if err != nil {
		return nil, err
	}
	snapshot, previous, err := load.Present(ctx, conn, request.Date)
	if err != nil {
		return nil, err
	}
	return &load.Run{
		Date:        request.Date,
		Trial:       request.Trial,
		Restatement: request.Restate,
		Version:     version.String(),
		Model:       request.Settings.Model.Name,
		Settings:    settings,
		Snapshot:    snapshot,
		Previous:    previous,
	}, nil
}

// fingerprint is the same for two runs that must give the same results.
func fingerprint(run *load.Run, inputs load.Digest) string {
	identity := fmt.Append(nil, run.Version, string(run.Settings), run.Previous, inputs)
	return fmt.Sprintf("%x", sha256.Sum256(identity))
}

// publish starts a run, computes it and stores its results.
func (j Job) publish(ctx context.Context, conn *pgx.Conn, inputs *runInputs) (Outcome, error) {
	run := inputs.run
	if err := report.Start(ctx, conn, run); err != nil {
		return Outcome{}, err
	}
	run.Status = load.Running
	outcome := Outcome{Run: run}
	var publishing *progress.Phase
	err := report.Publish(ctx, conn, run, func(writer *report.Writer) error {
		defer j.logPanics(writer)
		if err := j.compute(ctx, inputs, writer); err != nil {
			return err
		}
		outcome.Notable = writer.Notable
		if writer.Counts.Marks == 0 && writer.Counts.Cashflows == 0 {
			return nothingToMark(run.Date, writer.Notable)
		}
		publishing = j.Progress.Start("publish", 0)
		return nil
	})
	if err != nil {
		return outcome, err
	}
	publishing.End()
	run.Status = load.Published
	return outcome, nil
}

// logPanics logs the stacks of the recovered panics, which are stored nowhere.
func (j Job) logPanics(writer *report.Writer) {
	for _, exception := range writer.Panics {
		j.logPanic(exception)
	}
}

func (j Job) logPanic(exception *book.Exception) {
	event := j.Progress.Log.Error().Str("code", string(exception.Code))
	if exception.Entity != "" {
		event.Str("entity", exception.Entity)
	}
	if exception.TradeID != "" {
		event.Str("trade_id", exception.TradeID)
	}
	event.Str("stack", exception.Stack).Msg(exception.Message)
}

func nothingToMark(date dates.Date, exceptions []report.Notable) error {
	var causes []string
	// A curve's own exceptions come last, and explain those of its trades.
	for _, exception := range slices.Backward(exceptions) {
		if exception.Severity == book.Error && !slices.Contains(causes, exception.Message) {
			causes = append(causes, exception.Message)
		}
	}
	if len(causes) == 0 {
		return fmt.Errorf("%w: no trade is live on %s; check --date, or load trades with: eodmtm import FILE",
			ErrNothingToMark, date)
	}
	const shown = 3
	return fmt.Errorf("%w on %s: %s", ErrNothingToMark, date, strings.Join(causes[:min(shown, len(causes))], " | "))
}

const keepAliveSQL = `
	SET tcp_keepalives_idle = 60;
	SET tcp_keepalives_interval = 10;
	SET tcp_keepalives_count = 6`

// LockDate takes a date for as long as conn lives, or fails with ErrDateHeld.
func LockDate(ctx context.Context, conn *pgx.Conn, date dates.Date) error {
	// Have the server notice soon if this job is killed in the middle of a statement. Not every platform can.
	_, _ = conn.Exec(ctx, "SET client_connection_check_interval = 100")
	// And within two minutes if its machine vanishes.
	if _, err := conn.Exec(ctx, keepAliveSQL); err != nil {
		return err
	}
	// Until the server notices, a job that has just died still holds the date.
	const (
		tries = 6
		pause = 60 * time.Millisecond
	)
	for range tries {
		var locked bool
		if err := conn.QueryRow(ctx, "SELECT lock_date($1)", date.Time()).Scan(&locked); err != nil || locked {
			return err
		}
		time.Sleep(pause)
	}
	return fmt.Errorf("%s: %w; wait for it to end", date, ErrDateHeld)
}

// Dates returns the nights of a range: the first date, each weekday after it,
// and any weekend day that has an official run.
func (j Job) Dates(ctx context.Context, first, last dates.Date) (nights []dates.Date, err error) {
	var official []dates.Date
	err = j.DB.With(ctx, func(conn *pgx.Conn) error {
		if err := database.CheckSchema(ctx, conn, true); err != nil {
			return err
		}
		official, err = load.OfficialDates(ctx, conn, first, last)
		return err
	})
	for date := first; date <= last; date++ {
		if date == first || !date.IsWeekend() || slices.Contains(official, date) {
			nights = append(nights, date)
		}
	}
	return nights, err
}

// Outdated returns the official nights, from the first whose P&L starts from a superseded run.
func (j Job) Outdated(ctx context.Context) (nights []dates.Date, err error) {
	err = j.DB.With(ctx, func(conn *pgx.Conn) error {
		nights, err = load.OutdatedDates(ctx, conn)
		return err
	})
	return nights, err
}

const unreconciledSQL = `
	SELECT ARRAY(
		SELECT counterparty
		FROM statements
		WHERE date = $1
		GROUP BY counterparty
		HAVING max(run_id) <> (SELECT run_id FROM official_runs WHERE date = $1)
		ORDER BY counterparty
	)`

// Unreconciled returns the counterparties whose latest statement for a date was held against a run
// that is no longer official.
func (j Job) Unreconciled(ctx context.Context, date dates.Date) (counterparties []string, err error) {
	err = j.DB.With(ctx, func(conn *pgx.Conn) error {
		return conn.QueryRow(ctx, unreconciledSQL, date.Time()).Scan(&counterparties)
	})
	return counterparties, err
}
