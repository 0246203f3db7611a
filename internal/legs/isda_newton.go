package legs

import "math"

// Newton's error squares with each step, so a small step means that the answer is already exact enough.
// The tolerances bound how far the last step may move ln Q at maturity.
const (
	curveStepTolerance  = 5e-7 // meets the upfront to 1e-13
	spreadStepTolerance = 2e-5 // gives a spread to a millionth of a basis point
	newtonMaxSteps      = 12
)

// fitByNewton solves for the last hazard rate, starting from the one on the curve. The segments before it are
// swept once; each step then revalues only what lies beyond them. If it reports false, the curve is unchanged.
func (p *isdaPricer) fitByNewton(survival SurvivalCurve, target Target, stepTolerance float64) bool {
	last := len(survival.Segments) - 1
	fixed := p.sweepThrough(survival.Segments[:last])
	wantDirtyToday := (target.Upfront - target.Coupon*p.accruedYears) / p.toSettlement
	hazardPerDay := survival.Segments[last].LevelPerDay
	// A short segment moves ln Q little, so it is held to the steps of a long one.
	days := max(p.pieces[len(p.pieces)-1].endDay-fixed.day, 3*DaysPerYear)
	for range newtonMaxSteps {
		value, slope := p.valueAndSlope(fixed, hazardPerDay, target)
		if !(slope > 0) || fixed.riskyDiscount < 1e-9 { // negated so that NaN gives up too
			return false
		}
		step := (wantDirtyToday - value) / slope
		hazardPerDay += step
		if math.Abs(step)*days <= stepTolerance {
			survival.Segments[last].LevelPerDay = hazardPerDay
			return true
		}
	}
	return false
}

// valueAndSlope completes a sweep at one hazard rate.
// It returns the buyer's dirty value today and its derivative in that rate.
func (p *isdaPricer) valueAndSlope(s sweep, hazardPerDay float64, target Target) (value, slope float64) {
	value = target.Payout*s.protection - target.Coupon*s.dirtyRPV01
	day := s.day
	riskyDiscount := s.riskyDiscount
	for i := s.piece; i < len(p.pieces); i++ {
		next := &p.pieces[i]
		days := next.endDay - day
		x := (hazardPerDay + next.forwardPerDay) * days
		mean, moment := smallExpIntegrals(x)
		decay := 1 - x*mean
		// The integral of s² exp(-xs). Only the slope uses it, so three terms are enough.
		secondMoment := 1.0/3 - x*(1.0/4-x*(1.0/10))
		if x*x > smallExponent*smallExponent {
			decay, mean, moment = expIntegrals(x)
			secondMoment = (2*moment - decay) / x
		}
		// A default brings the buyer the payout less the accrued premium: netPayout at the start of the piece,
		// and premiumGrowth less than that at its end.
		premiumPerDay := target.Coupon * next.accrualPerDay
		netPayout := target.Payout*next.covered - premiumPerDay*(day-next.accrualOriginDay)
		premiumGrowth := premiumPerDay * days
		// onDefault is the value of that per unit of hazard rate. onDefaultFall is how fast it falls
		// as the hazard rate rises, with Q at the start of the piece held.
		onDefault := days * riskyDiscount * (netPayout*mean - premiumGrowth*moment)
		onDefaultFall := days * days * riskyDiscount * (netPayout*moment - premiumGrowth*secondMoment)
		riskyDiscount *= decay
		coupon := target.Coupon * next.coupon * riskyDiscount
		value += hazardPerDay*onDefault - coupon
		slope += onDefault*(1-hazardPerDay*(day-s.day)) - hazardPerDay*onDefaultFall + coupon*(next.endDay-s.day)
		day = next.endDay
	}
	return value, slope
}
