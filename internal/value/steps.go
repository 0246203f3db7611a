package value

import (
	"slices"
	"sync"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/legs"
)

// baseline is an earlier official night that P&L is measured from.
type baseline struct {
	market *curves.Market
	date   dates.Date
	timing legs.Timing
	// sameSettings says that tonight's curves would be built no differently under that night's settings.
	sameSettings bool
	// standardCouponLeft says that a standard contract's coupon has left its mark since.
	standardCouponLeft bool

	mu       sync.Mutex
	pricings map[book.Currency]stepPricings
	steps    map[book.CurveKey]*steps // of the names that were not prepared with this baseline
}

// stepPricings are tonight's date under the baseline's settings: with its rates, and with tonight's. Either may be nil.
type stepPricings struct{ oldRates, newRates *curves.Pricing }

func (night *Night) newBaseline(market *curves.Market) *baseline {
	then, now := market.Settings, night.Market.Settings
	b := &baseline{market: market, date: market.Today, timing: then.Model.Timing, pricings: make(map[book.Currency]stepPricings), steps: make(map[book.CurveKey]*steps)}
	b.sameSettings = then.Model.Name == now.Model.Name && slices.Equal(then.Discount, now.Discount) && then.NegativeHazard == now.NegativeHazard && then.Claim == now.Claim
	b.standardCouponLeft = dates.StandardAccrualStart(b.timing.StepIn(night.today)-1, dates.Weekends) > b.timing.StepIn(b.date)
	return b
}

func (night *Night) stepPricings(b *baseline, currency book.Currency) stepPricings {
	b.mu.Lock()
	defer b.mu.Unlock()
	pricings, known := b.pricings[currency]
	if known {
		return pricings
	}
	settings := b.market.Settings
	if old := b.market.Discounting(currency).Pricing; old != nil {
		pricings.oldRates, _ = curves.NewPricing(settings, night.today, old.Rates) // without it, the step is passed over
	}
	if settings.StaleDays = night.Market.Settings.StaleDays; b.sameSettings {
		pricings.newRates = night.Market.Discounting(currency).Pricing
	} else {
		pricings.newRates = night.Market.DiscountingUnder(settings, currency).Pricing
	}
	b.pricings[currency] = pricings
	return pricings
}

// marketSteps are the parts of P&L that each have a curve of their own.
var marketSteps = [...]Part{Time, Rates, Spread, Recovery}

// steps lead from a name's curve on a baseline to its curve tonight, one input at a time.
// All are dated tonight and use the baseline's settings. One that cannot be built is nil.
type steps struct {
	standing *curves.CreditStatus // as the baseline knew it
	// quiet says that neither a credit event nor a change of timing has come between.
	quiet bool
	// scenarios holds each curve's place in the name's bundle, or -1.
	scenarios [len(marketSteps)]int
	credits   [len(marketSteps)]*curves.CreditCurve
	then      *curves.Curve
}

// buildSteps takes tonight's curve, or nil if there is none or no trade needs one.
func (night *Night) buildSteps(b *baseline, key book.CurveKey, tonight *curves.Curve) *steps {
	s := &steps{standing: b.market.CreditStatus(key), scenarios: [...]int{-1, -1, -1, -1}}
	s.quiet = s.standing.SameAs(night.Market.CreditStatus(key)) && b.timing == night.Market.Settings.Model.Timing
	found, _ := b.market.Resolve(key)
	pricings := night.stepPricings(b, key.Currency)
	build := func(recipe curves.CurveInputs, p *curves.Pricing) *curves.CreditCurve {
		if p == nil {
			return nil
		}
		credit, _, _ := recipe.Bootstrap(p) // a trade that needs the step gets a warning
		return credit
	}
	if s.then = found.Curve; s.then != nil {
		s.credits[0], s.credits[1] = build(s.then.Inputs, pricings.oldRates), build(s.then.Inputs, pricings.newRates)
	}
	if tonight != nil {
		if s.credits[3] = tonight.CreditCurve; !b.sameSettings {
			s.credits[3] = build(tonight.Inputs, pricings.newRates)
		}
		s.credits[2] = s.credits[3]
		if s.then != nil && !tonight.Inputs.HasRecoveryOf(s.then.Inputs) {
			s.credits[2] = build(tonight.Inputs.WithRecoveryOf(s.then.Inputs), pricings.newRates)
		}
	}
	return s
}

// join adds the steps' curves to a name's scenarios.
func (s *steps) join(scenarios []*curves.CreditCurve) []*curves.CreditCurve {
	for i, credit := range s.credits {
		if credit == nil {
			continue
		}
		if !slices.Contains(scenarios, credit) {
			scenarios = append(scenarios, credit)
		}
		s.scenarios[i] = slices.Index(scenarios, credit)
	}
	return scenarios
}

// stepsOf returns a key's steps from a baseline. n is nil if the night did not prepare the key.
func (night *Night) stepsOf(b *baseline, key book.CurveKey, n *name) *steps {
	if n != nil && b == night.previous && n.steps != nil {
		return n.steps
	}
	b.mu.Lock()
	s := b.steps[key]
	b.mu.Unlock()
	if s == nil {
		var tonight *curves.Curve
		if n != nil {
			tonight = n.Curve
		}
		s = night.buildSteps(b, key, tonight) // two workers may both build it, to the same bits
		b.mu.Lock()
		b.steps[key] = s
		b.mu.Unlock()
	}
	return s
}
