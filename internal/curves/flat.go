package curves

import (
	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/legs"
)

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

// nearestSpread is quotedSpread, but takes the root nearest to guess where negative rates allow two.
func (f flatCurve) nearestSpread(p *Pricing, pricer legs.Pricer, target legs.Target, guess float64) float64 {
	// The upfront can only peak once default within the contract's life is likely.
	const lowestDoubtfulSpread = 500 * book.BasisPoint
	if guess > lowestDoubtfulSpread && target.Payout > 0 && p.Discount.HasNegativeRates() {
		return legs.NearestImpliedSpread(pricer, f.SurvivalCurve, target, guess)
	}
	return f.quotedSpread(pricer, target, guess)
}

// triangleHazardPerDay is the credit triangle: a day's premium pays for a day's expected loss.
func triangleHazardPerDay(spread, payout float64) float64 { return spread / 360 / payout }
