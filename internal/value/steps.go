package value

import (
	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/market"
)

// marketStep is a part of P&L that has a curve of its own.
type marketStep int

// The steps, in the order that they are taken.
const (
	timeStep marketStep = iota
	ratesStep
	spreadStep
	recoveryStep
	marketSteps
)

func (s marketStep) part() Part { return [marketSteps]Part{Time, Rates, Spread, Recovery}[s] }

func (s marketStep) scenario() curves.ScenarioName { return curves.ScenarioName(s.part().String()) }

// stepCurves lead from a key's curve on a baseline to its curve tonight, one input at a time.
// All are dated tonight and use the baseline's settings. One that cannot be built is nil.
type stepCurves struct {
	// terms are the baseline's, and termsTonight are tonight's under the baseline's settings.
	terms, termsTonight creditTerms
	// sameStatus says that no credit event has come between, and sameCash that no change of timing has either.
	sameStatus, sameCash bool
	// standardCouponLeft says that a standard contract's coupon has left its mark since.
	standardCouponLeft bool
	// columns says where each curve stands among the key's scenarios, if it does.
	columns [marketSteps]int
	curves  [marketSteps]*curves.CreditCurve
	// then is the baseline's own curve.
	then *market.Curve
}

// buildSteps takes the terms that tonight's marks are made under.
func (b *baseline) buildSteps(key book.CurveKey, asMarked *creditTerms) *stepCurves {
	s := &stepCurves{terms: creditTermsIn(b.market, key), termsTonight: creditTermsIn(b.tonight, key)}
	s.sameStatus = s.terms.status.SameAs(s.termsTonight.status)
	s.sameCash = s.sameStatus && s.terms.giveSameCashAs(asMarked)
	timing := s.terms.timing
	periodStart := dates.StandardAccrualStart(timing.StepIn(b.tonight.Today)-1, timing.Holidays)
	s.standardCouponLeft = periodStart > timing.StepIn(b.date)
	for step := range marketSteps {
		s.columns[step] = curves.NoColumn
	}
	newRates := b.tonight.Discounting(key.Currency).Pricing
	then, _ := b.market.Resolve(key)
	s.then = then.Curve
	if s.then != nil {
		s.curves[timeStep] = bootstrapOrNil(s.then.Inputs, b.pricingOnOldRates(key.Currency))
		s.curves[ratesStep] = s.onNewRates(newRates)
	}
	found, _ := b.tonight.Resolve(key)
	tonight := found.Curve
	if tonight == nil {
		return s
	}
	s.curves[spreadStep] = tonight.CreditCurve
	s.curves[recoveryStep] = tonight.CreditCurve
	if s.then != nil && !tonight.Inputs.HasRecoveryOf(s.then.Inputs) {
		s.curves[spreadStep] = bootstrapOrNil(tonight.Inputs.WithRecoveryOf(s.then.Inputs), newRates)
	}
	return s
}

// onNewRates returns the baseline's credit curve on tonight's rates. A bond's price held still would move
// the credit spread against the rates, so a curve from bonds keeps its par spreads instead, as it does for ir01.
func (s *stepCurves) onNewRates(newRates *curves.Pricing) *curves.CreditCurve {
	_, isFromBonds := s.then.Inputs.Prices.(curves.BondPrices)
	if isFromBonds && s.curves[timeStep] != nil {
		return s.curves[timeStep].Shifter().OnRates(newRates)
	}
	return bootstrapOrNil(s.then.Inputs, newRates)
}

func bootstrapOrNil(inputs curves.CurveInputs, pricing *curves.Pricing) *curves.CreditCurve {
	if pricing == nil {
		return nil
	}
	curve, _, _ := inputs.Bootstrap(pricing) // a trade that needs the missing curve gets a warning
	return curve
}

// scenarios returns the steps whose curves exist.
func (s *stepCurves) scenarios() (scenarios []curves.Scenario) {
	for step := range marketSteps {
		if s.curves[step] != nil {
			scenarios = append(scenarios, curves.Scenario{Name: step.scenario(), Curve: s.curves[step]})
		}
	}
	return scenarios
}

func (s *stepCurves) findColumns(set *curves.ScenarioSet) {
	for step := range marketSteps {
		s.columns[step] = set.Column(step.scenario())
	}
}
