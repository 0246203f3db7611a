package legs

import (
	"math"
	"slices"
)

// ISDA is the ISDA CDS Standard Model on a term structure of hazard rates. Default is paid when it happens.
// With V the cash settlement date, the protection leg is
//
//	UnitProtection = 1/D(V) ∫ D(t) (-dQ(t))    from max(0, a_1 - 1) to m
//
// and the premium leg is the coupons plus, if the contract pays it, the accrual on default:
//
//	DirtyRPV01 = 1/D(V) Σ (coupon_i + accrual_i)
//	coupon_i   = α_i D(p_i) Q(b_i - 1)
//	accrual_i  = α_i/(b_i - a_i) ∫ (t - (a_i - 1) + ½) D(t) (-dQ(t))    from max(0, a_i - 1) to b_i - 1
//
// Q is read at the end of a day, which moves each period back by one. The extra half day is the standard model's own.
//
// The discount curve must be FlatForward and the survival curve FlatHazard, which makes the integrals exact.
// On a piece [u, v] with the hazard rate h and the forward rate f, and with x = (h + f)(v - u),
//
//	∫ D(t) (-dQ(t))         = h (v - u)  Q(u) D(u) mean(x)      mean(x)   = (1 - exp(-x)) / x
//	∫ (t - u) D(t) (-dQ(t)) = h (v - u)² Q(u) D(u) moment(x)    moment(x) = (mean(x) - exp(-x)) / x
//
// Source: the C library of the ISDA CDS Standard Model, version 1.8.2.
var ISDA = Model{
	Name:      "isda",
	Timing:    isdaTiming,
	IsISDA:    true,
	NewPricer: func() Pricer { return new(isdaPricer) },
}

// ISDAFlat has the legs of ISDA, on one flat hazard rate per trade, as the market converts spreads to upfronts.
var ISDAFlat = Model{
	Name:         "isda-flat",
	Timing:       isdaTiming,
	IsISDA:       true,
	FlatPerTrade: true,
	NewPricer:    ISDA.NewPricer,
}

// isdaPricer sums both legs in one sweep over the contract's pieces.
// All that depends on dates or rates alone is worked out once, in Load.
type isdaPricer struct {
	pieces          []piece
	lastPeriodPiece int     // where the last period's pieces begin
	toSettlement    float64 // 1/D(V), which carries a value from today to cash settlement
	accruedYears    float64
}

// piece is a stretch of time in which the forward rate is flat and no period ends. It starts where the one before ends.
type piece struct {
	endDay           float64
	forwardPerDay    float64
	covered          float64 // 1 if a default is paid, or 0 before a forward start
	accrualPerDay    float64 // how fast the premium due on default grows
	accrualOriginDay float64 // when that premium is zero
	coupon           float64 // due if the name survives the piece, valued at its end
}

func (p *isdaPricer) Load(schedule *Schedule, discount *DiscountCurve) {
	p.toSettlement = 1 / discount.On(schedule.Settlement)
	p.accruedYears = schedule.AccruedYears()

	// Each period and each rate node ends at most one piece, and so does a forward start.
	pieces := slices.Grow(p.pieces[:0], len(schedule.Periods)+len(discount.days)+1)
	pieces = pieces[:cap(pieces)]
	var count, node int
	// The standard model observes survival at the end of a day, so every period is shifted back by one.
	if schedule.Start > schedule.StepIn {
		const notCovered, noAccrual = 0, 0
		count, node = cutPieces(pieces, discount, node, discount.day(schedule.Start-1), notCovered, noAccrual, 0)
	}
	for i := range schedule.Periods {
		const covered = 1
		period := &schedule.Periods[i]
		var accrualPerDay float64
		if schedule.PayAccruedOnDefault {
			accrualPerDay = period.Years / float64(period.End-period.Start)
		}
		endDay := discount.day(period.End - 1)
		accrualOriginDay := discount.day(period.Start-1) - 0.5
		added, nextNode := cutPieces(pieces[count:], discount, node, endDay, covered, accrualPerDay, accrualOriginDay)
		p.lastPeriodPiece = count
		count += added
		node = nextNode
		pieces[count-1].coupon = period.Years * discount.On(period.Pay) / discount.On(period.End-1)
	}
	p.pieces = pieces[:count]
}

// cutPieces fills pieces up to endDay, cutting at each rate node from the given one on.
// It returns their count and the next node.
func cutPieces(
	pieces []piece, discount *DiscountCurve, node int,
	endDay, covered, accrualPerDay, accrualOriginDay float64,
) (count, nextNode int) {
	for {
		next := &pieces[count]
		next.endDay = endDay
		next.forwardPerDay = discount.forwardsPerDay[node]
		next.covered = covered
		next.accrualPerDay = accrualPerDay
		next.accrualOriginDay = accrualOriginDay
		next.coupon = 0
		if node < len(discount.days)-1 && discount.days[node] <= endDay {
			next.endDay = discount.days[node]
			node++
		}
		count++
		if next.endDay == endDay {
			return count, node
		}
	}
}

// legSums holds both legs as summed so far on one survival curve, valued today.
type legSums struct {
	riskyDiscount float64 // Q D at the time reached
	protection    float64
	dirtyRPV01    float64
}

// add takes in one piece. hazard is its hazard rate times its length, and decay the factor by which Q D falls over it.
// protection and accrual are what a default pays to each leg, averaged over the piece and weighted by that fall.
// coupon is due at its end.
func (l *legSums) add(hazard, decay, protection, accrual, coupon float64) {
	weight := hazard * l.riskyDiscount
	l.riskyDiscount *= decay
	l.protection += weight * protection
	l.dirtyRPV01 += weight*accrual + coupon*l.riskyDiscount
}

// sweep is a summation of the legs in progress, from today towards maturity.
type sweep struct {
	piece int     // the first that is not yet summed in full
	day   float64 // the time reached
	legSums
}

func (p *isdaPricer) Legs(survival SurvivalCurve) Legs {
	last := len(survival.Segments) - 1
	s := p.sweepThrough(survival.Segments[:last])
	p.advance(&s, survival.Segments[last].LevelPerDay, math.Inf(1))
	return p.atSettlement(s.legSums)
}

// atSettlement turns finished sums into values at cash settlement.
func (p *isdaPricer) atSettlement(sums legSums) Legs {
	return Legs{
		UnitProtection: sums.protection * p.toSettlement,
		DirtyRPV01:     sums.dirtyRPV01 * p.toSettlement,
		AccruedYears:   p.accruedYears,
	}
}

// sweepThrough sums the legs from today to the end of the last of segments, or to maturity if that comes first.
func (p *isdaPricer) sweepThrough(segments []Segment) sweep {
	s := sweep{legSums: legSums{riskyDiscount: 1}}
	for i := 0; i < len(segments) && s.piece < len(p.pieces); i++ {
		p.advance(&s, segments[i].LevelPerDay, segments[i].EndDay)
	}
	return s
}

// advance carries the sweep to untilDay, or to maturity, at a constant hazard rate.
func (p *isdaPricer) advance(s *sweep, hazardPerDay, untilDay float64) {
	for s.piece < len(p.pieces) && s.day < untilDay {
		next := &p.pieces[s.piece]
		endDay := next.endDay
		coupon := next.coupon
		if endDay > untilDay { // only part of the piece is summed now
			endDay = untilDay
			coupon = 0
		} else {
			s.piece++
		}
		days := endDay - s.day
		accrued := next.accrualPerDay * (s.day - next.accrualOriginDay)
		accrualGrowth := next.accrualPerDay * days
		x := (hazardPerDay + next.forwardPerDay) * days
		mean, moment := smallExpIntegrals(x)
		decay := 1 - x*mean
		if x*x > smallExponent*smallExponent {
			decay, mean, moment = expIntegrals(x)
		}
		s.add(hazardPerDay*days, decay, mean*next.covered, accrued*mean+accrualGrowth*moment, coupon)
		s.day = endDay
	}
}

// smallExponent bounds the exponents for which smallExpIntegrals is as exact as the closed form.
const smallExponent = 1.0 / 32

// smallExpIntegrals returns the integrals of exp(-xs) and s exp(-xs) over s in [0, 1], for small x.
// Both follow from one series, of (exp(-x) - 1 + x) / x². It covers a three-month period while the hazard rate and
// the forward rate add up to less than about 12% a year, so most pieces need no call of exp.
// The hot loops call it directly, because it is inlined and expIntegrals is not.
func smallExpIntegrals(x float64) (mean, moment float64) {
	x2 := x * x
	series := (1.0/2 - x*(1.0/6)) + x2*((1.0/24-x*(1.0/120))+x2*(1.0/720-x*(1.0/5040)))
	mean = 1 - x*series
	return mean, mean - series
}

// expIntegrals returns exp(-x) and the same two integrals for any x. Their closed form cancels badly near zero.
func expIntegrals(x float64) (decay, mean, moment float64) {
	if x*x <= smallExponent*smallExponent {
		mean, moment = smallExpIntegrals(x)
		return 1 - x*mean, mean, moment
	}
	decay = math.Exp(-x)
	mean = (1 - decay) / x
	return decay, mean, (mean - decay) / x
}
