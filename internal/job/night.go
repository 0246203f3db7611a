package job

import (
	"cmp"
	"context"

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
	trades load.TradeSummary
	equity book.EquityInputs
	digest load.Digest
}

// load reads the inputs that a run's record stands for, and those of the nights that its P&L starts from.
func (j Job) load(ctx context.Context, conn *pgx.Conn, run *load.Run) (*nightInputs, error) {
	defer j.Progress.Start("load", 0).End()
	settings, err := load.SettingsOf(run)
	if err != nil {
		return nil, err
	}
	in := &nightInputs{run: run, brief: value.Brief{
		Limits: settings.Limits, ReportCurrency: settings.ReportCurrency, Previous: run.Previous, Baselines: make(map[book.RunID]*curves.Market), Workers: j.Workers,
	}}
	if in.scope, err = load.ScopeOf(ctx, conn, run, load.WindowUnder(run, settings)); err != nil {
		return nil, err
	}
	group, ctx := errgroup.WithContext(ctx)
	var equityDigest load.Digest
	group.Go(func() error {
		return j.DB.With(ctx, func(conn *pgx.Conn) (err error) {
			if in.trades, err = load.SummariseTrades(ctx, conn, in.scope); err == nil {
				in.equity, equityDigest, err = load.Equity(ctx, conn, in.scope.Window)
			}
			return err
		})
	})
	group.Go(func() (err error) {
		in.brief.Market, in.digest, err = load.MarketWithoutSignals(ctx, conn, run)
		for id, baseline := range in.scope.Baselines {
			if err == nil {
				in.brief.Baselines[id], err = load.MarketOf(ctx, conn, baseline)
			}
		}
		return err
	})
	err = group.Wait()
	in.brief.Keys, in.digest = in.trades.Keys, in.digest+in.trades.Digest+equityDigest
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

	phase = j.Progress.Start("value", in.trades.Trades)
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
	usage.Exceptions = append(problems, usage.Exceptions...)
	return writer.Finish(ctx, usage)
}
