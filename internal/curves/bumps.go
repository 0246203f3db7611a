package curves

import (
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/legs"
)

// Bumps are the twins of a curve that its risk is measured on. One that cannot exist is nil.
type Bumps struct {
	Spread   *CreditCurve   // every par spread up 1 bp
	Rates    *CreditCurve   // every rate quote up 1 bp
	Recovery *CreditCurve   // recovery up 1 point
	Buckets  []*CreditCurve // one node's par spread up 1 bp
}

// Complete reports whether every twin exists.
func (b Bumps) Complete() bool {
	return b.Spread != nil && b.Rates != nil && b.Recovery != nil && !slices.Contains(b.Buckets, nil)
}

// Bumps builds the curve again from its nodes' par spreads, with each input moved in turn.
// A twin may have a negative hazard rate.
func (c *CreditCurve) Bumps() Bumps {
	spreads := c.ParSpreads()
	pricers := c.nodePricers(c.Pricing)
	bumps := Bumps{Buckets: make([]*CreditCurve, len(spreads))}
	if bumped := c.Pricing.bumped(); bumped != nil {
		bumps.Rates = c.refit(bumped, c.nodePricers(bumped), spreads, c.Recovery, 0)
	}
	if recovery := c.Recovery + book.Percent; recovery < 1-repriceTolerance {
		bumps.Recovery = c.refit(c.Pricing, pricers, spreads, recovery, 0)
	}
	for i, spread := range spreads {
		spreads[i] += book.BasisPoint
		bumps.Buckets[i] = c.refit(c.Pricing, pricers, spreads, c.Recovery, i)
		spreads[i] = spread
	}
	for i := range spreads {
		spreads[i] += book.BasisPoint
	}
	bumps.Spread = c.refit(c.Pricing, pricers, spreads, c.Recovery, 0)
	return bumps
}

func (c *CreditCurve) nodePricers(p *Pricing) []legs.Pricer {
	pricers := make([]legs.Pricer, len(c.Nodes))
	for i, node := range c.Nodes {
		pricers[i] = p.quoted(node.Date, book.StandardConventions)
	}
	return pricers
}

// refit solves the nodes from firstNode on for new par spreads, starting from this curve's levels.
func (c *CreditCurve) refit(p *Pricing, pricers []legs.Pricer, spreads []float64, recovery float64, firstNode int) *CreditCurve {
	twin := &CreditCurve{Pricing: p, Recovery: recovery, Nodes: c.Nodes}
	if c.flatSpreads != nil {
		twin.flatSpreads = slices.Clone(spreads)
		return twin
	}
	twin.survival = legs.SurvivalCurve{Shape: c.survival.Shape, Segments: slices.Clone(c.survival.Segments)}
	for i := firstNode; i < len(spreads); i++ {
		upToNode := legs.SurvivalCurve{Shape: twin.survival.Shape, Segments: twin.survival.Segments[:i+1]}
		if legs.Fit(pricers[i], upToNode, legs.Target{Coupon: spreads[i], Payout: twin.Payout()}) != nil {
			return nil
		}
	}
	return twin
}
