package curves

import (
	"math"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/legs"
)

// Node is a point of a credit curve. Its tenor is blank if it was quoted by date.
type Node struct {
	Date  dates.Date
	Tenor dates.Tenor
}

// CreditCurve is a name's credit curve under one Pricing. It does not change once built.
type CreditCurve struct {
	Pricing  *Pricing
	Recovery float64
	Nodes    []Node

	survival legs.SurvivalCurve
	// flatSpreads takes the place of survival under a model that gives each trade its own flat curve.
	flatSpreads []float64
}

// newCreditCurve puts survival probabilities at nodes into the form that the model wants.
func newCreditCurve(p *Pricing, recovery float64, nodes []Node, survival legs.SurvivalCurve) *CreditCurve {
	credit := &CreditCurve{Pricing: p, Recovery: recovery, Nodes: nodes, survival: survival.Reshaped(p.Model().Shape)}
	if p.Model().FlatPerTrade {
		credit.flatSpreads = credit.ParSpreads()
	}
	return credit
}

// Payout returns what a default pays per unit of notional.
func (c *CreditCurve) Payout() float64 { return 1 - c.Recovery }

// ParSpreads returns the breakeven of the standard contract that matures on each node.
func (c *CreditCurve) ParSpreads() []float64 {
	spreads := make([]float64, len(c.Nodes))
	for i, node := range c.Nodes {
		spreads[i] = c.ParSpread(node.Date)
	}
	return spreads
}

// ParSpread returns the breakeven of the standard contract with the given maturity.
func (c *CreditCurve) ParSpread(maturity dates.Date) float64 {
	if c.flatSpreads != nil {
		return c.flatSpread(maturity)
	}
	return c.standardLegs(maturity).Breakeven(c.Payout())
}

func (c *CreditCurve) standardLegs(maturity dates.Date) legs.Legs {
	return c.Pricing.quoted(maturity, book.StandardConventions).Legs(c.standardSurvival(maturity))
}

// standardSurvival returns the curve on which the standard contract with the given maturity is valued.
// Its level is NaN if there is none.
func (c *CreditCurve) standardSurvival(maturity dates.Date) legs.SurvivalCurve {
	if c.flatSpreads == nil {
		return c.survival
	}
	flat := newFlatCurve()
	if flat.fitSpread(c.Pricing.quoted(maturity, book.StandardConventions), c.flatSpread(maturity), c.Payout()) != nil {
		flat.Segments[0].LevelPerDay = math.NaN()
	}
	return flat.SurvivalCurve
}

// SurvivalTo returns the probability of surviving to the end of date.
func (c *CreditCurve) SurvivalTo(date dates.Date) float64 {
	return c.standardSurvival(date).At(c.Pricing.day(date))
}

func (c *CreditCurve) flatSpread(maturity dates.Date) float64 {
	return interpolate(c.Nodes, c.flatSpreads, maturity)
}

// interpolate is linear in days between the nodes and constant outside them.
func interpolate(nodes []Node, values []float64, date dates.Date) float64 {
	i := slices.IndexFunc(nodes, func(node Node) bool { return node.Date >= date })
	switch i {
	case -1:
		return values[len(nodes)-1]
	case 0:
		return values[0]
	}
	share := float64(nodes[i].Date-date) / float64(nodes[i].Date-nodes[i-1].Date)
	return values[i] + share*(values[i-1]-values[i])
}

// withRecovery keeps the default probabilities and changes what a default pays.
func (c *CreditCurve) withRecovery(recovery float64) *CreditCurve {
	changed := *c
	changed.Recovery, changed.flatSpreads = recovery, slices.Clone(c.flatSpreads)
	for i := range changed.flatSpreads {
		changed.flatSpreads[i] *= changed.Payout() / c.Payout()
	}
	return &changed
}

// Point describes a node and the segment that ends on it. Rates are per year.
type Point struct {
	Node
	ParSpread, Hazard, Survival, Density float64
}

// Points describes every node. With a flat curve per trade, each node's segment starts today.
func (c *CreditCurve) Points() []Point {
	points := make([]Point, len(c.Nodes))
	from, before := c.Pricing.Today, 1.0
	for i, node := range c.Nodes {
		years, after := float64(node.Date-from)/legs.DaysPerYear, c.SurvivalTo(node.Date)
		points[i] = Point{node, c.ParSpread(node.Date), math.Log(before/after) / years, after, (before - after) / years}
		if c.flatSpreads == nil {
			from, before = node.Date, after
		}
	}
	return points
}

// flatCurve is a survival curve with a single hazard rate.
type flatCurve struct{ legs.SurvivalCurve }

func newFlatCurve() flatCurve {
	// The node only scales the search for the rate, which goes on beyond it.
	return flatCurve{legs.SurvivalCurve{Segments: []legs.Segment{{EndDay: legs.DaysPerYear}}}}
}

// fitSpread sets the hazard rate at which spread is the contract's breakeven.
func (f flatCurve) fitSpread(pricer legs.Pricer, spread, payout float64) error {
	f.Segments[0].LevelPerDay = triangleHazardPerDay(spread, payout)
	return legs.Fit(pricer, f.SurvivalCurve, legs.Target{Coupon: spread, Payout: payout})
}

// quotedSpread returns the contract's breakeven at the hazard rate that meets target, or NaN if there is none.
func (f flatCurve) quotedSpread(pricer legs.Pricer, target legs.Target, guess float64) float64 {
	f.Segments[0].LevelPerDay = triangleHazardPerDay(guess, target.Payout)
	return legs.ImpliedSpread(pricer, f.SurvivalCurve, target)
}

// triangleHazardPerDay is the rule of thumb that a day's premium pays for a day's expected loss.
func triangleHazardPerDay(spread, payout float64) float64 { return spread / 360 / payout }
