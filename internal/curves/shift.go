package curves

import (
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/legs"
)

// Shift is a move in the market behind one credit curve. The zero Shift moves nothing.
type Shift struct {
	// Spreads holds what is added to each node's par spread, as a decimal. Nil adds nothing.
	Spreads []float64
	// Rates moves the quotes of the discount curve, unless it is nil.
	Rates *RateShift
	// Recovery, if set, replaces the curve's recovery rate.
	Recovery book.Optional[float64]
}

// RateShift moves rate quotes. Names that are given the same RateShift share one shifted discount curve.
type RateShift struct {
	// ByQuote returns what is added to a quote's rate, as a decimal.
	ByQuote func(*book.RateQuote) float64
}

// ParallelRateShift adds the same amount to every rate quote.
func ParallelRateShift(amount float64) *RateShift {
	return &RateShift{ByQuote: func(*book.RateQuote) float64 { return amount }}
}

// Shifter restates a credit curve as the par spreads of its nodes, and bootstraps those again under shifts.
type Shifter struct {
	base       *CreditCurve
	parSpreads []float64
	pricers    []legs.Pricer // of the nodes, on the unshifted rates
}

// Shifter works out what all shifts of the curve share.
func (c *CreditCurve) Shifter() Shifter {
	return Shifter{base: c, parSpreads: c.ParSpreads(), pricers: c.nodePricers(c.Pricing)}
}

func (c *CreditCurve) nodePricers(p *Pricing) []legs.Pricer {
	pricers := make([]legs.Pricer, len(c.Nodes))
	for i, node := range c.Nodes {
		pricers[i] = p.parPricer(node.Date)
	}
	return pricers
}

// Apply returns the shifted curve, or nil if it cannot exist. It may have negative hazard rates.
func (s Shifter) Apply(shift Shift) *CreditCurve {
	return s.applyOn(s.base.Pricing.Shifted(shift.Rates), shift)
}

// OnRates returns the curve with the same par spreads on other rates of its date, or nil if it cannot exist.
func (s Shifter) OnRates(p *Pricing) *CreditCurve { return s.applyOn(p, Shift{}) }

func (s Shifter) applyOn(p *Pricing, shift Shift) *CreditCurve {
	base := s.base
	shifted := &CreditCurve{Pricing: p, Recovery: shift.Recovery.Or(base.Recovery), Nodes: base.Nodes}
	if shifted.Pricing == nil || shift.Recovery.Set && shifted.Recovery >= 1-repriceTolerance {
		return nil
	}
	if base.isFlatPerTrade() {
		for node := range base.Nodes {
			shifted.flatSpreads = append(shifted.flatSpreads, s.spreadAt(node, shift))
		}
		return shifted
	}

	pricers := s.pricers
	if p != base.Pricing {
		pricers = base.nodePricers(shifted.Pricing)
	}
	if base.intensity != nil {
		target := legs.Target{Coupon: s.spreadAt(0, shift), Payout: shifted.Payout()}
		shifted, _ = shifted.fitIntensity(base.intensity.Dynamics, pricers[0], target) // nil if it cannot exist
		return shifted
	}
	// The base curve's levels are the first guesses.
	shifted.survival = legs.SurvivalCurve{Shape: base.survival.Shape}
	shifted.survival.Segments = slices.Clone(base.survival.Segments[:len(base.Nodes)])
	for node := shift.firstNodeMoved(); node < len(base.Nodes); node++ {
		upToNode := shifted.survival
		upToNode.Segments = upToNode.Segments[:node+1]
		target := legs.Target{Coupon: s.spreadAt(node, shift), Payout: shifted.Payout()}
		if legs.Fit(pricers[node], upToNode, target) != nil {
			return nil
		}
	}
	return shifted.finished()
}

func (s Shifter) spreadAt(node int, shift Shift) float64 {
	if shift.Spreads == nil {
		return s.parSpreads[node]
	}
	return s.parSpreads[node] + shift.Spreads[node]
}

// firstNodeMoved returns the first node whose hazard rate the shift can change.
func (shift Shift) firstNodeMoved() int {
	if shift.Rates != nil || shift.Recovery.Set {
		return 0
	}
	return max(0, slices.IndexFunc(shift.Spreads, func(amount float64) bool { return amount != 0 }))
}
