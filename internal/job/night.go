package job

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"

	"github.com/jackc/pgx/v5"
	"golang.org/x/sync/errgroup"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/database"
	"github.com/eodmtm/eodmtm/internal/equity"
	"github.com/eodmtm/eodmtm/internal/load"
	"github.com/eodmtm/eodmtm/internal/report"
	"github.com/eodmtm/eodmtm/internal/value"
)

// nightInputs is what a run reads before it streams its trades.
type nightInputs struct {
	run    *load.Run
	scope  load.Scope
	brief  value.Brief
	survey load.Survey
	equity book.EquityInputs
	digest load.Digest
}

// SettingsOf returns the settings that a run stored. Any that it predates have their defaults.
func SettingsOf(run *load.Run) (Settings, error) {
	settings := DefaultSettings()
	if err := json.Unmarshal(run.Settings, &settings); err != nil {
		return settings, fmt.Errorf("the settings of run %d: %w", run.ID, err)
	}
	return settings, nil
}

// windowOf returns the dates whose quotes a run reads.
func windowOf(run *load.Run, settings Settings) load.Window {
	return load.Window{Snapshot: run.Snapshot, From: run.Date.WeekdaysBack(max(settings.StaleDays, settings.UnchangedDays)), To: run.Date}
}

// WindowOf is windowOf for a stored run.
func WindowOf(run *load.Run) (load.Window, error) {
	settings, err := SettingsOf(run)
	return windowOf(run, settings), err
}

// MarketOf returns the market that a published run saw, whatever has been corrected since.
func MarketOf(ctx context.Context, conn *pgx.Conn, run *load.Run) (*curves.Market, error) {
	market, _, err := loadMarket(ctx, conn, run)
	if err == nil {
		market.Signals, err = load.StoredSignals(ctx, conn, run.ID)
	}
	return market, err
}

// loadMarket returns a run's market without its equity signals.
func loadMarket(ctx context.Context, conn *pgx.Conn, run *load.Run) (*curves.Market, load.Digest, error) {
	settings, err := SettingsOf(run)
	if err != nil {
		return nil, 0, err
	}
	inputs, digest, err := load.Market(ctx, conn, windowOf(run, settings))
	if err != nil {
		return nil, 0, err
	}
	market, err := curves.NewMarket(inputs, settings.Settings)
	return market, digest, err
}

// load reads the inputs that a run's record stands for, and those of the nights that its P&L starts from.
func (j Job) load(ctx context.Context, conn *pgx.Conn, run *load.Run) (*nightInputs, error) {
	defer j.Progress.Start("load", 0).End()
	settings, err := SettingsOf(run)
	if err != nil {
		return nil, err
	}
	in := &nightInputs{run: run, brief: value.Brief{
		Limits: settings.Limits, ReportCurrency: settings.ReportCurrency, Previous: run.Previous, Baselines: make(map[book.RunID]*curves.Market), Workers: j.Workers,
	}}
	if in.scope, err = load.ScopeOf(ctx, conn, run, windowOf(run, settings)); err != nil {
		return nil, err
	}
	group, ctx := errgroup.WithContext(ctx)
	var equityDigest load.Digest
	group.Go(func() error {
		return j.DB.With(ctx, func(conn *pgx.Conn) (err error) {
			if in.survey, err = load.SurveyTrades(ctx, conn, in.scope); err == nil {
				in.equity, equityDigest, err = load.Equity(ctx, conn, in.scope.Window)
			}
			return err
		})
	})
	group.Go(func() (err error) {
		in.brief.Market, in.digest, err = loadMarket(ctx, conn, run)
		for id, baseline := range in.scope.Baselines {
			if err == nil {
				in.brief.Baselines[id], err = MarketOf(ctx, conn, baseline)
			}
		}
		return err
	})
	err = group.Wait()
	in.brief.Keys, in.digest = in.survey.Keys, in.digest+in.survey.Digest+equityDigest
	return in, err
}

// compute builds the curves, streams the trades past them and hands every result to writer.
func (j Job) compute(ctx context.Context, in *nightInputs, writer *report.Writer) error {
	phase := j.Progress.Start("curves", 0)
	market := in.brief.Market
	signals, problems, err := equity.Signals(ctx, market.Today, in.equity, market.Inputs.Entities, market.Settings.Equity, j.Workers)
	if err != nil {
		return err
	}
	market.Signals, in.equity = signals, book.EquityInputs{}
	night, err := value.Prepare(ctx, in.brief)
	if err != nil {
		return err
	}
	phase.End()

	phase = j.Progress.Start("value", in.survey.Trades)
	defer phase.End()
	var conns [load.Streams]*pgx.Conn
	for i := range conns {
		if conns[i], err = j.DB.Connect(ctx); err != nil {
			return err
		}
		defer database.Disconnect(conns[i])
	}
	err = writer.WriteTrades(ctx, func(write func(*report.Batch) error) error {
		positions := load.StreamPositions(ctx, conns, in.scope)
		err := j.stream(ctx, in.run, night, positions, func(batch *report.Batch, count int) error {
			phase.Advance(int64(count))
			return write(batch)
		})
		return cmp.Or(err, positions.Err())
	})
	if err != nil {
		return err
	}
	usage := night.Usage()
	usage.Problems = append(problems, usage.Problems...)
	return writer.Finish(ctx, usage)
}
