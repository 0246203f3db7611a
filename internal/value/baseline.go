package value

import (
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/legs"
	"github.com/eodmtm/eodmtm/internal/market"
	"github.com/eodmtm/eodmtm/internal/memo"
)

// baseline is an earlier official night that P&L is measured from.
type baseline struct {
	market  *market.Market
	tonight *market.Market
	date    dates.Date
	timing  legs.Timing
	// sameSettings says that tonight's curves would be built no differently under that night's settings.
	sameSettings bool
	// standardCouponLeft says that a standard contract's coupon has left its mark since.
	standardCouponLeft bool

	pricings memo.Map[book.Currency, stepPricings]
	// steps is for the keys that were not prepared with this baseline.
	steps memo.Map[book.CurveKey, *stepCurves]
}

func newBaseline(then, tonight *market.Market) *baseline {
	b := &baseline{market: then, tonight: tonight, date: then.Today, timing: then.Settings.Model.Timing}
	old := then.Settings
	now := tonight.Settings
	b.sameSettings = old.Model.Name == now.Model.Name && slices.Equal(old.Discount, now.Discount) &&
		old.NegativeHazard == now.NegativeHazard && old.Claim == now.Claim
	periodStart := dates.StandardAccrualStart(b.timing.StepIn(tonight.Today)-1, dates.Weekends)
	b.standardCouponLeft = periodStart > b.timing.StepIn(b.date)
	return b
}

// stepPricings are tonight's date under the baseline's settings: with its rates, and with tonight's.
// One that cannot be built is nil, and its step is passed over.
type stepPricings struct{ oldRates, newRates *curves.Pricing }

func (b *baseline) pricingsOf(currency book.Currency) stepPricings {
	return b.pricings.Get(currency, func() (pricings stepPricings) {
		settings := b.market.Settings
		if old := b.market.Discounting(currency).Pricing; old != nil {
			pricings.oldRates, _ = curves.NewPricing(settings.Settings, b.tonight.Today, old.Rates)
		}
		if b.sameSettings {
			pricings.newRates = b.tonight.Discounting(currency).Pricing
			return pricings
		}
		settings.StaleDays = b.tonight.Settings.StaleDays
		pricings.newRates = market.ChooseDiscounting(b.tonight.Inputs, settings, currency).Pricing
		return pricings
	})
}

// stepsFor returns a key's steps from a baseline. prepared is nil if the night did not prepare the key.
func (night *Night) stepsFor(b *baseline, key book.CurveKey, prepared *preparedKey) *stepCurves {
	if prepared != nil && prepared.steps != nil && b == night.previous {
		return prepared.steps
	}
	return b.steps.Get(key, func() *stepCurves {
		if prepared == nil {
			return b.buildSteps(key, nil)
		}
		return b.buildSteps(key, prepared.curve)
	})
}
