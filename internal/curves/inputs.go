package curves

import "github.com/eodmtm/eodmtm/internal/book"

// Prices is market data that a credit curve can be solved from.
type Prices interface {
	// bootstrap returns the curve, and exceptions about any prices that it could do without.
	bootstrap(p *Pricing, recovery float64) (*CreditCurve, []*book.Exception, error)
}

// These are the kinds of prices.
var _ = []Prices{CDSPrices{}, BondPrices{}, EstimatedPrices{}, ShapedPrices{}, FlatHazard(0), ContractPrice{}}

// CurveInputs is all that a credit curve is made from, apart from its Pricing.
// P&L explain bootstraps one night's inputs on another night's date and rates.
type CurveInputs struct {
	Prices Prices
	// Recovery is the rate that the prices are read with.
	Recovery float64
	// TierRecovery, if set, is the rate of a tier that borrows the default probabilities.
	TierRecovery book.Optional[float64]
}

// Bootstrap solves the curve.
func (in CurveInputs) Bootstrap(p *Pricing) (*CreditCurve, []*book.Exception, error) {
	curve, exceptions, err := in.Prices.bootstrap(p, in.Recovery)
	if err == nil && in.TierRecovery.Set {
		curve = curve.withRecovery(in.TierRecovery.Value)
	}
	return curve, exceptions, err
}

// Quotes returns the prices: CDS quotes, which have no date if they were estimated, or bonds.
func (in CurveInputs) Quotes() (CDSPrices, BondPrices) {
	switch prices := in.Prices.(type) {
	case CDSPrices:
		return prices, nil
	case EstimatedPrices:
		return CDSPrices(prices), nil
	case ShapedPrices:
		return prices.Quote, nil
	case BondPrices:
		return nil, prices
	}
	return nil, nil
}

// HasRecoveryOf reports whether two curves' inputs assume the same recovery.
func (in CurveInputs) HasRecoveryOf(other CurveInputs) bool {
	changed := in.WithRecoveryOf(other)
	return changed.Recovery == in.Recovery && changed.TierRecovery == in.TierRecovery
}

// WithRecoveryOf returns the inputs with another curve's recovery assumption.
func (in CurveInputs) WithRecoveryOf(other CurveInputs) CurveInputs {
	switch {
	case in.TierRecovery.Set == other.TierRecovery.Set:
		in.Recovery = other.Recovery
		in.TierRecovery = other.TierRecovery
	case in.TierRecovery.Set:
		in.TierRecovery.Value = other.Recovery
	default:
		in.Recovery = other.TierRecovery.Value
	}
	return in
}
