package curves

import (
	"math"
	"slices"
	"testing"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/legs"
)

var ratesUp = ParallelRateShift(book.BasisPoint)

// bumpedCurves moves rates, recovery, all spreads and each spread in turn, as a night's risk does.
func bumpedCurves(curve *CreditCurve) []*CreditCurve {
	shifter := curve.Shifter()
	bumped := []*CreditCurve{
		shifter.Apply(Shift{Rates: ratesUp}),
		shifter.Apply(Shift{Recovery: book.Some(curve.Recovery + book.Percent)}),
		shifter.Apply(Shift{Spreads: slices.Repeat([]float64{book.BasisPoint}, len(curve.Nodes))}),
	}
	for node := range curve.Nodes {
		spreads := make([]float64, len(curve.Nodes))
		spreads[node] = book.BasisPoint
		bumped = append(bumped, shifter.Apply(Shift{Spreads: spreads}))
	}
	return bumped
}

func TestAShiftedCurveIsTheCurveOfTheShiftedQuotes(t *testing.T) {
	twoYearsUp := &RateShift{ByQuote: func(quote *book.RateQuote) float64 {
		if quote.Tenor == dates.Years(2) {
			return 50 * book.BasisPoint
		}
		return 0
	}}
	movedRates := oisRates(day, 3, 4)
	movedRates.Quotes[5].RatePct.Value += 0.5
	shift := Shift{Spreads: []float64{0, 0.002, -0.001}, Rates: twoYearsUp, Recovery: book.Some(0.25)}
	for _, model := range legs.Models() {
		p := pricing(t, model, Refuse, oisRates(day, 3, 4))
		base := bootstrapped(t, parQuotes(day, acme, 12, 80, 36, 120, 60, 160), p, 0.4)
		got := base.Shifter().Apply(shift)
		movedQuotes := parQuotes(day, acme, 12, 80, 36, 140, 60, 150)
		want := bootstrapped(t, movedQuotes, pricing(t, model, Refuse, movedRates), 0.25)
		for _, node := range want.Nodes {
			near(t, model.Name, got.SurvivalTo(node.Date), want.SurvivalTo(node.Date), 1e-12)
		}
		if got.Pricing != base.Shifter().Apply(Shift{Rates: twoYearsUp}).Pricing {
			t.Errorf("%s: one rate shift gave two discount curves", model)
		}
	}
}

func TestAScenarioSetValuesEachScenarioUnderItsName(t *testing.T) {
	p := pricing(t, legs.ISDA, Refuse, oisRates(day, 3, 4))
	base := bootstrapped(t, eightTenors, p, 0.4)
	scenarios := []Scenario{
		{"base", base},
		{"rates", base.Shifter().Apply(Shift{Rates: ratesUp})},
		{"impossible", base.Shifter().Apply(Shift{Recovery: book.Some(1.0)})},
		{"other nodes", bootstrapped(t, parQuotes(day, acme, 60, 300), p, 0.25)},
		{"base again", base},
	}
	set := NewScenarioSet(scenarios)
	if set.Columns() != 4 || set.Column("unknown") != NoColumn {
		t.Fatalf("%d columns", set.Columns())
	}
	calculator := NewCalculator()
	contract := StandardContracts(day, p.Model().Timing)[20]
	row := make([]LegValues, set.Columns())
	calculator.ValueScenarios(&set, contract, book.Optional[float64]{}, row)
	for _, scenario := range scenarios {
		got := row[set.Column(scenario.Name)].Protection
		if scenario.Curve == nil {
			if !math.IsNaN(got) {
				t.Errorf("%s: got %v", scenario.Name, got)
			}
			continue
		}
		want := scenario.Curve.Payout() * calculator.Legs(scenario.Curve, contract).UnitProtection
		near(t, string(scenario.Name), got, want, 0)
	}
}
