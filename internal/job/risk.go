package job

import (
	"context"

	"github.com/jackc/pgx/v5"
	"golang.org/x/sync/errgroup"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/database"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/load"
	"github.com/eodmtm/eodmtm/internal/report"
	"github.com/eodmtm/eodmtm/internal/risk"
	"github.com/eodmtm/eodmtm/internal/version"
)

// RiskRequest asks for the scenario risk of a run, or else of a date's official run, or else of the latest date's.
type RiskRequest struct {
	Date     dates.Date
	RunID    book.RunID
	Settings risk.Settings
}

// RiskOutcome is the risk that a request led to.
type RiskOutcome struct {
	// Run is nil if none was found, and Results if the request failed.
	Run     *load.Run
	ID      report.RiskID
	Results *risk.Results
}

// Risk revalues a published run under the scenarios as they are now, and stores the results beside it,
// whole or not at all. It starts again after a connection fault. It holds no date, so the marks stay ready meanwhile.
func (j Job) Risk(ctx context.Context, request RiskRequest) (outcome RiskOutcome, err error) {
	err = j.Retries.Do(ctx, func() error {
		return j.DB.With(ctx, func(conn *pgx.Conn) (err error) {
			outcome, err = j.attemptRisk(ctx, conn, request)
			return err
		})
	})
	return outcome, err
}

func (j Job) attemptRisk(ctx context.Context, conn *pgx.Conn, request RiskRequest) (outcome RiskOutcome, err error) {
	if err := database.CheckSchema(ctx, conn, true); err != nil {
		return outcome, err
	}
	run, err := load.PublishedRun(ctx, conn, request.Date, request.RunID)
	if err != nil {
		return outcome, err
	}
	outcome.Run = run
	record := &report.RiskRecord{
		RunID:     run.ID,
		Version:   version.String(),
		Processor: version.Processor(),
		Settings:  request.Settings,
	}
	record.Snapshot, _, err = load.Present(ctx, conn, run.Date)
	if err != nil {
		return outcome, err
	}
	results, err := j.computeRisk(ctx, conn, run, record)
	if err != nil {
		return outcome, err
	}
	defer j.Progress.Start("publish risk", 0).End()
	if err := report.PublishRisk(ctx, conn, record, results); err != nil {
		return outcome, err
	}
	return RiskOutcome{Run: run, ID: record.ID, Results: results}, nil
}

func (j Job) computeRisk(
	ctx context.Context, conn *pgx.Conn, run *load.Run, record *report.RiskRecord,
) (*risk.Results, error) {
	inputs, err := j.loadRisk(ctx, conn, run, record)
	if err != nil {
		return nil, err
	}
	phase := j.Progress.Start("revalue", int64(inputs.Book.Curves()))
	defer phase.End()
	inputs.CurveDone = func() { phase.Advance(1) }
	return risk.Compute(ctx, inputs)
}

// loadRisk reads a run's marks and its history side by side.
func (j Job) loadRisk(
	ctx context.Context, conn *pgx.Conn, run *load.Run, record *report.RiskRecord,
) (inputs risk.Inputs, err error) {
	defer j.Progress.Start("load history", 0).End()
	inputs = risk.Inputs{Settings: record.Settings, Workers: j.Workers}
	rows, err := load.Scenarios(ctx, conn, record.Snapshot)
	if err != nil {
		return inputs, err
	}
	inputs.Scenarios, err = risk.ChooseScenarios(rows, record.Settings.Scenarios)
	if err != nil {
		return inputs, err
	}
	settings, err := load.SettingsOf(run)
	if err != nil {
		return inputs, err
	}
	tonight, err := load.MarketOf(ctx, conn, run)
	if err != nil {
		return inputs, err
	}
	quoted, err := load.QuotedDates(ctx, conn, run)
	if err != nil {
		return inputs, err
	}
	inputs.Book = risk.NewBook(tonight, settings.ReportCurrency)
	inputs.History = risk.NewHistory(tonight, quoted, record.Settings)
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error {
		return j.DB.With(ctx, func(conn *pgx.Conn) error {
			return load.EachMarkedTrade(ctx, conn, run, inputs.Book.Add)
		})
	})
	group.Go(func() error { return load.History(ctx, conn, run, inputs.History) })
	return inputs, group.Wait()
}

// replayRisk computes a run's latest risk again. The comparison is empty if it has none.
func (j Job) replayRisk(ctx context.Context, conn *pgx.Conn, run *load.Run) (report.Comparison, error) {
	record, err := report.LatestRisk(ctx, conn, run.ID)
	if err != nil || record == nil {
		return report.Comparison{}, err
	}
	results, err := j.computeRisk(ctx, conn, run, record)
	if err != nil {
		return report.Comparison{}, err
	}
	return report.CompareRisk(ctx, conn, record, results)
}
