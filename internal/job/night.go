package job

import (
	"cmp"
	"context"
	"slices"

	"github.com/jackc/pgx/v5"
	"golang.org/x/sync/errgroup"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/equity"
	"github.com/eodmtm/eodmtm/internal/events"
	"github.com/eodmtm/eodmtm/internal/load"
	"github.com/eodmtm/eodmtm/internal/market"
	"github.com/eodmtm/eodmtm/internal/report"
	"github.com/eodmtm/eodmtm/internal/value"
)

// runInputs is what a run reads before it streams its trades.
type runInputs struct {
	run       *load.Run
	settings  load.Settings
	scope     *load.Scope
	market    *book.Inputs
	equity    book.EquityInputs
	trades    load.TradeSummary
	baselines []baselineInputs
	hindsight *events.Registry
	digest    load.Digest
}

// load reads the inputs that a run's record stands for, and those of the nights that its P&L starts from.
func (j Job) load(ctx context.Context, conn *pgx.Conn, run *load.Run) (*runInputs, error) {
	defer j.Progress.Start("load", 0).End()
	settings, err := load.SettingsOf(run)
	if err != nil {
		return nil, err
	}
	scope, err := load.ScopeOf(ctx, conn, run, settings)
	if err != nil {
		return nil, err
	}
	in := &runInputs{run: run, settings: settings, scope: scope}
	var marketDigest, equityDigest load.Digest
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error {
		return j.DB.With(ctx, func(conn *pgx.Conn) (err error) {
			if j.Workers <= 2 { // the market is being read on the other core, so more processes would only cost time
				if _, err := conn.Exec(ctx, "SET max_parallel_workers_per_gather = 0"); err != nil {
					return err
				}
			}
			equityDigest, err = in.loadTradesAndEquity(ctx, conn)
			return err
		})
	})
	group.Go(func() (err error) {
		marketDigest, err = in.loadMarkets(ctx, conn)
		return err
	})
	err = group.Wait()
	in.digest = marketDigest + equityDigest + in.trades.Digest
	return in, err
}

func (in *runInputs) loadTradesAndEquity(ctx context.Context, conn *pgx.Conn) (digest load.Digest, err error) {
	in.trades, err = load.SummariseTrades(ctx, conn, in.scope)
	if err != nil {
		return 0, err
	}
	in.equity, digest, err = load.Equity(ctx, conn, in.scope.Window)
	return digest, err
}

func (in *runInputs) loadMarkets(ctx context.Context, conn *pgx.Conn) (digest load.Digest, err error) {
	in.market, digest, err = load.Market(ctx, conn, in.scope.Window)
	if err != nil {
		return 0, err
	}
	if err := market.CheckDiscountSetting(in.market, in.settings.Settings); err != nil {
		return 0, err
	}
	for _, run := range in.scope.Baselines {
		if err := in.loadBaseline(ctx, conn, run); err != nil {
			return 0, err
		}
	}
	in.hindsight, err = load.Hindsight(ctx, conn, in.scope, in.market)
	return digest, err
}

// compute builds the curves, streams the trades past them and hands every result to writer.
func (j Job) compute(ctx context.Context, in *runInputs, writer *report.Writer) error {
	night, ofEquity, err := j.prepare(ctx, in)
	if err != nil {
		return err
	}
	phase := j.Progress.Start("value", in.trades.Trades)
	defer phase.End()
	writer.Severities = in.settings.Severities
	err = writer.WriteTrades(ctx, func(write func(*report.Batch) error) error {
		positions := load.StreamPositions(ctx, j.DB, in.scope)
		defer positions.Close()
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
	usage.Exceptions = slices.Concat(ofEquity, in.trades.StrayEvents, usage.Exceptions)
	return writer.Finish(ctx, usage)
}

// prepare fits the equity model and builds the curves. It also returns the equity model's exceptions.
func (j Job) prepare(ctx context.Context, in *runInputs) (*value.Night, []*book.Exception, error) {
	phase := j.Progress.Start("curves", 0)
	tonight, exceptions, err := j.newMarket(ctx, in.market, in.equity, in.settings.Settings)
	if err != nil {
		return nil, nil, err
	}
	baselines, err := j.newBaselines(ctx, in)
	if err != nil {
		return nil, nil, err
	}
	in.equity = book.EquityInputs{} // a year of prices is not needed again
	night, err := value.Prepare(ctx, value.NightInputs{
		Market:         tonight,
		Keys:           in.trades.Keys,
		Limits:         in.settings.Limits,
		ReportCurrency: in.settings.ReportCurrency,
		Previous:       in.run.Previous,
		Baselines:      baselines,
		FirstNight:     in.scope.FirstNight,
		Hindsight:      in.hindsight,
		Workers:        j.Workers,
	})
	if err != nil {
		return nil, nil, err
	}
	phase.End()
	return night, exceptions, nil
}

func (j Job) newMarket(
	ctx context.Context, inputs *book.Inputs, shares book.EquityInputs, settings market.Settings,
) (*market.Market, []*book.Exception, error) {
	signals, exceptions, err := equity.Signals(ctx, inputs.Date, shares, inputs.Entities, settings.Equity, j.Workers)
	if err != nil {
		return nil, nil, err
	}
	for _, signal := range signals {
		if signal.Stack != "" {
			j.logPanic(&book.Exception{
				Code: book.InternalError, Entity: signal.Entity, Message: signal.Reason, Stack: signal.Stack,
			})
		}
	}
	m, err := market.New(inputs, signals, settings)
	return m, exceptions, err
}
