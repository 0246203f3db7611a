package value

import (
	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/market"
	"github.com/eodmtm/eodmtm/internal/memo"
)

// Baseline is an earlier official night that P&L is measured from.
type Baseline struct {
	Market *market.Market
	// TonightUnderItsSettings is tonight's market as that night's settings would have it, or nil if they are tonight's.
	// Every step of P&L but the last uses those settings, so model_change gets the effect of any of them.
	TonightUnderItsSettings *market.Market
	// IsOtherProgram says that another build made its marks.
	IsOtherProgram bool
}

type baseline struct {
	market           *market.Market
	tonight          *market.Market // under the baseline's settings
	date             dates.Date
	hasOtherSettings bool
	isOtherProgram   bool

	oldRatesTonight memo.Map[book.Currency, *curves.Pricing]
	// steps is for the keys that were not prepared with this baseline.
	steps memo.Map[book.CurveKey, *stepCurves]
}

func newBaseline(given Baseline, tonight *market.Market) *baseline {
	b := &baseline{
		market:           given.Market,
		tonight:          tonight,
		date:             given.Market.Today,
		hasOtherSettings: given.TonightUnderItsSettings != nil,
		isOtherProgram:   given.IsOtherProgram,
	}
	if b.hasOtherSettings {
		b.tonight = given.TonightUnderItsSettings
	}
	return b
}

// pricingOnOldRates returns the baseline's rates read as tonight's, or nil if they give no curve.
func (b *baseline) pricingOnOldRates(currency book.Currency) *curves.Pricing {
	return b.oldRatesTonight.Get(currency, func() *curves.Pricing {
		old := b.market.Discounting(currency).Pricing
		if old == nil {
			return nil
		}
		pricing, _ := curves.NewPricing(old.Settings, b.tonight.Today, old.Rates) // without it, the step is passed over
		return pricing
	})
}

// baselineOf returns the night that a position's P&L starts from, or nil if there is none.
func (night *Night) baselineOf(position *book.Position) *baseline {
	if position.Baseline == night.Previous {
		return night.previous
	}
	return night.baselines[position.Baseline]
}

// stepsFor returns a key's steps from a baseline.
func (night *Night) stepsFor(b *baseline, p *preparedKey) *stepCurves {
	if p.steps != nil && b == night.previous {
		return p.steps
	}
	return b.steps.Get(p.key, func() *stepCurves { return b.buildSteps(p.key, &p.terms) })
}
