package curves

import "github.com/eodmtm/eodmtm/internal/book"

// Prices is market data that a credit curve can be solved from.
type Prices interface {
	// calibrate returns the curve and what was wrong with prices that it could do without.
	calibrate(p *Pricing, recovery float64) (*CreditCurve, []*book.Exception, error)
}

// CurveInputs is all that a credit curve is made from, apart from its Pricing. P&L explain builds
// one night's recipe on another night's date and rates.
type CurveInputs struct {
	Prices Prices
	// Recovery is the rate that the prices are read with.
	Recovery float64
	// TierRecovery, if set, is the rate of a tier that borrows the default probabilities.
	TierRecovery book.Optional[float64]
}

// Build solves the curve.
func (r CurveInputs) Bootstrap(p *Pricing) (*CreditCurve, []*book.Exception, error) {
	credit, problems, err := r.Prices.calibrate(p, r.Recovery)
	if err == nil && r.TierRecovery.Set {
		credit = credit.withRecovery(r.TierRecovery.Value)
	}
	return credit, problems, err
}

// Quotes returns the recipe's prices: CDS quotes, which have no date if they were estimated, or bonds.
func (r CurveInputs) Quotes() (CDSPrices, BondPrices) {
	switch prices := r.Prices.(type) {
	case CDSPrices:
		return prices, nil
	case estimatedPrices:
		return CDSPrices(prices), nil
	case shapedPrices:
		return prices.quote, nil
	case BondPrices:
		return nil, prices
	}
	return nil, nil
}

// HasRecoveryOf reports whether two recipes assume the same recovery.
func (r CurveInputs) HasRecoveryOf(other CurveInputs) bool {
	changed := r.WithRecoveryOf(other)
	return changed.Recovery == r.Recovery && changed.TierRecovery == r.TierRecovery
}

// WithRecoveryOf returns the recipe with another's recovery assumption.
func (r CurveInputs) WithRecoveryOf(other CurveInputs) CurveInputs {
	switch {
	case r.TierRecovery.Set == other.TierRecovery.Set:
		r.Recovery, r.TierRecovery = other.Recovery, other.TierRecovery
	case r.TierRecovery.Set:
		r.TierRecovery.Value = other.Recovery
	default:
		r.Recovery = other.TierRecovery.Value
	}
	return r
}
