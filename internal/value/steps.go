package value

import (
	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/events"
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
	// status is the name's credit status as the baseline knew it.
	status *events.CreditStatus
	// sameCash says that neither a credit event nor a change of timing has come between.
	sameCash bool
	// columns says where each curve stands among the key's scenarios, if it does.
	columns [marketSteps]int
	curves  [marketSteps]*curves.CreditCurve
	// then is the baseline's own curve.
	then *market.Curve
}

// buildSteps takes tonight's curve, or nil if there is none or no trade needs one.
func (b *baseline) buildSteps(key book.CurveKey, tonight *market.Curve) *stepCurves {
	s := &stepCurves{status: b.market.Events.Status(key)}
	s.sameCash = s.status.SameAs(b.tonight.Events.Status(key)) && b.timing == b.tonight.Settings.Model.Timing
	for step := range marketSteps {
		s.columns[step] = curves.NoColumn
	}
	pricings := b.pricingsOf(key.Currency)
	found, _ := b.market.Resolve(key)
	s.then = found.Curve
	if s.then != nil {
		s.curves[timeStep] = bootstrapOrNil(s.then.Inputs, pricings.oldRates)
		s.curves[ratesStep] = bootstrapOrNil(s.then.Inputs, pricings.newRates)
	}
	if tonight == nil {
		return s
	}
	s.curves[recoveryStep] = tonight.CreditCurve
	if !b.sameSettings {
		s.curves[recoveryStep] = bootstrapOrNil(tonight.Inputs, pricings.newRates)
	}
	s.curves[spreadStep] = s.curves[recoveryStep]
	if s.then != nil && !tonight.Inputs.HasRecoveryOf(s.then.Inputs) {
		s.curves[spreadStep] = bootstrapOrNil(tonight.Inputs.WithRecoveryOf(s.then.Inputs), pricings.newRates)
	}
	return s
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
