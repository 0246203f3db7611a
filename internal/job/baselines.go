package job

import (
	"context"
	"reflect"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/load"
	"github.com/eodmtm/eodmtm/internal/market"
	"github.com/eodmtm/eodmtm/internal/value"
)

// baselineInputs is what has been read for a night that P&L starts from.
type baselineInputs struct {
	run      *load.Run
	settings load.Settings
	market   *market.Market
	// tonight is what a run of tonight under the baseline's settings would read. It is nil if they are tonight's.
	tonight *book.Inputs
}

func giveSameCurves(a, b load.Settings) bool { return reflect.DeepEqual(a.Settings, b.Settings) }

func (in *runInputs) loadBaseline(ctx context.Context, conn *pgx.Conn, run *load.Run) (err error) {
	b := baselineInputs{run: run}
	b.settings, err = load.SettingsOf(run)
	if err != nil {
		return err
	}
	b.market, err = load.BaselineMarket(ctx, conn, in.scope, run)
	if err != nil {
		return err
	}
	window := load.WindowUnder(in.run, b.settings)
	switch {
	case giveSameCurves(b.settings, in.settings):
	case window.From == in.scope.From:
		b.tonight = in.market
	default:
		b.tonight, _, err = load.Market(ctx, conn, window)
	}
	in.baselines = append(in.baselines, b)
	return err
}

func (j Job) newBaselines(ctx context.Context, in *runInputs) (map[book.RunID]value.Baseline, error) {
	baselines := make(map[book.RunID]value.Baseline)
	for i, b := range in.baselines {
		baseline := value.Baseline{
			Market:         b.market,
			IsOtherProgram: b.run.Version != in.run.Version || b.settings.Processor != in.settings.Processor,
		}
		twin := slices.IndexFunc(in.baselines[:i], func(other baselineInputs) bool {
			return reflect.DeepEqual(other.settings, b.settings)
		})
		var err error
		switch {
		case twin >= 0:
			baseline.TonightUnderItsSettings = baselines[in.baselines[twin].run.ID].TonightUnderItsSettings
		case b.tonight != nil:
			baseline.TonightUnderItsSettings, err = j.tonightUnder(ctx, b, in.equity)
		}
		if err != nil {
			return nil, err
		}
		baselines[b.run.ID] = baseline
	}
	return baselines, nil
}

func (j Job) tonightUnder(ctx context.Context, b baselineInputs, shares book.EquityInputs) (*market.Market, error) {
	settings := b.settings.Settings
	if market.CheckDiscountSetting(b.tonight, settings) != nil {
		settings.Discount = nil // a curve that it named has been deleted since
	}
	m, _, err := j.newMarket(ctx, b.tonight, shares, settings)
	return m, err
}
