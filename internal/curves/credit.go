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

// CreditCurve is a name's survival probabilities and recovery under one Pricing. It does not change once built.
type CreditCurve struct {
	Pricing  *Pricing
	Recovery float64
	Nodes    []Node

	survival legs.SurvivalCurve
	// flatSpreads takes the place of survival under a model that gives each trade its own flat curve.
	flatSpreads []float64
	// intensity is nil but for a ContractPrice.
	intensity *intensity
}

// newCreditCurve puts survival probabilities at nodes into the form that the model wants.
func newCreditCurve(p *Pricing, recovery float64, nodes []Node, survival legs.SurvivalCurve) *CreditCurve {
	curve := &CreditCurve{Pricing: p, Recovery: recovery, Nodes: nodes, survival: survival.Reshaped(p.Model().Shape)}
	if p.Model().FlatPerTrade {
		curve.flatSpreads = curve.ParSpreads()
	}
	return curve.finished()
}

// finished makes sure that a negative hazard rate is never continued beyond the last node.
func (c *CreditCurve) finished() *CreditCurve {
	if c.Pricing.Settings.Rules != book.FirstRules && !c.isFlatPerTrade() {
		c.survival = c.survival.WithoutNegativeTail()
	}
	return c
}

// Payout returns what a default pays per unit of notional.
func (c *CreditCurve) Payout() float64 { return 1 - c.Recovery }

// LastNode returns the date beyond which the curve is extrapolated.
func (c *CreditCurve) LastNode() dates.Date { return c.Nodes[len(c.Nodes)-1].Date }

func (c *CreditCurve) isFlatPerTrade() bool { return c.flatSpreads != nil }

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
	if c.isFlatPerTrade() {
		return c.flatSpread(maturity)
	}
	return c.ParLegs(maturity).Breakeven(c.Payout())
}

// ParLegs values the standard contract with the given maturity, as if it were traded today.
func (c *CreditCurve) ParLegs(maturity dates.Date) legs.Legs {
	return c.Pricing.parPricer(maturity).Legs(c.survivalFor(maturity))
}

// survivalFor returns the curve on which the standard contract with the given maturity is valued.
// Its level is NaN if there is none.
func (c *CreditCurve) survivalFor(maturity dates.Date) legs.SurvivalCurve {
	if !c.isFlatPerTrade() {
		return c.survival
	}
	flat := newFlatCurve()
	err := flat.fitSpread(c.Pricing.parPricer(maturity), c.flatSpread(maturity), c.Payout())
	if err != nil {
		flat.Segments[0].LevelPerDay = math.NaN()
	}
	return flat.SurvivalCurve
}

// SurvivalTo returns the probability of surviving to the end of date.
func (c *CreditCurve) SurvivalTo(date dates.Date) float64 {
	return c.survivalFor(date).At(c.Pricing.day(date))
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
	changed.Recovery = recovery
	changed.flatSpreads = slices.Clone(c.flatSpreads)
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
	start := c.Pricing.Today
	survivalAtStart := 1.0
	for i, node := range c.Nodes {
		years := float64(node.Date-start) / legs.DaysPerYear
		survival := c.SurvivalTo(node.Date)
		points[i] = Point{
			Node:      node,
			ParSpread: c.ParSpread(node.Date),
			Hazard:    math.Log(survivalAtStart/survival) / years,
			Survival:  survival,
			Density:   (survivalAtStart - survival) / years,
		}
		if !c.isFlatPerTrade() {
			start = node.Date
			survivalAtStart = survival
		}
	}
	return points
}

// LegValues is a contract's legs on one curve, per unit of notional. Both are NaN if there is no curve.
type LegValues struct {
	// Protection is the value of the contract's payout.
	Protection float64
	// DirtyRPV01 is the value of a coupon of 1 a year, the accrued part included.
	DirtyRPV01 float64
}

// Value returns a buyer's dirty value.
func (v LegValues) Value(coupon float64) float64 { return v.Protection - coupon*v.DirtyRPV01 }

// ApplyPayout gives legs their payout: the fixed one of a binary swap, or else the loss that recovery leaves.
func ApplyPayout(l legs.Legs, recovery float64, fixedPayout book.Optional[float64]) LegValues {
	return LegValues{
		Protection: fixedPayout.Or(1-recovery)*l.UnitProtection - recovery*l.ReferenceAccrued,
		DirtyRPV01: l.DirtyRPV01,
	}
}
