package legs

import (
	"math"
	"slices"
)

// ISDA is the ISDA CDS Standard Model 1.8.2 on a term structure of hazard rates.
var ISDA = Model{Name: "isda", Timing: isdaTiming, IsISDA: true, NewPricer: func() Pricer { return new(isdaPricer) }}

// ISDAFlat is the same model on one flat curve per trade, as the market converts spreads to upfronts.
var ISDAFlat = Model{Name: "isda-flat", Timing: isdaTiming, IsISDA: true, FlatPerTrade: true, NewPricer: ISDA.NewPricer}

// isdaPricer integrates both legs exactly, in one pass over pieces on which the forward rate is flat
// and no coupon falls. All that depends on dates or rates alone is worked out once, in Load.
type isdaPricer struct {
	pieces          []piece
	lastPeriodPiece int // where the last period's pieces begin
	toSettlement    float64
	accruedYears    float64
}

type piece struct {
	endDay        float64
	forwardPerDay float64
	covered       float64 // 1, or 0 before a forward start
	accrualPerDay float64 // of the premium that a default brings in
	accrualOrigin float64 // the time from which that premium accrues
	coupon        float64 // due if the name survives the piece, valued at its end
}

func (p *isdaPricer) Load(schedule *Schedule, discount *DiscountCurve) {
	p.toSettlement = 1 / discount.On(schedule.Settlement)
	p.accruedYears = schedule.AccruedYears()

	// Each period and each rate node ends at most one piece, and so does a forward start.
	pieces, count, node := slices.Grow(p.pieces[:0], len(schedule.Periods)+len(discount.days)+1), 0, 0
	pieces = pieces[:cap(pieces)]
	// The standard model observes survival at the end of a day, so every period is shifted back by one.
	if schedule.Start > schedule.StepIn {
		count, node = cutPieces(pieces, discount, 0, discount.day(schedule.Start-1), 0, 0, 0)
	}
	for i := range schedule.Periods {
		period := &schedule.Periods[i]
		var accrualPerDay float64
		if schedule.PayAccruedOnDefault {
			accrualPerDay = period.Years / float64(period.End-period.Start)
		}
		added, next := cutPieces(pieces[count:], discount, node, discount.day(period.End-1), 1, accrualPerDay, discount.day(period.Start-1)-0.5)
		p.lastPeriodPiece, count, node = count, count+added, next
		pieces[count-1].coupon = period.Years * discount.On(period.Pay) / discount.On(period.End-1)
	}
	p.pieces = pieces[:count]
}

// cutPieces fills pieces up to endDay, cutting at each rate node from the given one on. It returns their count and the next node.
func cutPieces(pieces []piece, discount *DiscountCurve, node int, endDay, covered, accrualPerDay, accrualOrigin float64) (count, nextNode int) {
	for {
		next := &pieces[count]
		next.endDay, next.forwardPerDay, next.coupon = endDay, discount.forwardsPerDay[node], 0
		next.covered, next.accrualPerDay, next.accrualOrigin = covered, accrualPerDay, accrualOrigin
		if node < len(discount.days)-1 && discount.days[node] <= endDay {
			next.endDay = discount.days[node]
			node++
		}
		if count++; next.endDay == endDay {
			return count, node
		}
	}
}

// lane is what a pass has summed so far on one survival curve, valued today.
type lane struct {
	riskyDiscount float64 // Q D
	defaultLeg    float64
	annuity       float64
}

// add takes in one piece: its hazard rate times its length, the fall in Q D over it,
// what a default in it pays on average to each leg, and the coupon at its end.
func (l *lane) add(hazard, decay, protection, accrual, coupon float64) {
	weight := hazard * l.riskyDiscount
	l.riskyDiscount *= decay
	l.defaultLeg += weight * protection
	l.annuity += weight*accrual + coupon*l.riskyDiscount
}

// sweep is how far a pass has come.
type sweep struct {
	piece int
	day   float64
	lane
}

func (p *isdaPricer) Legs(survival SurvivalCurve) Legs {
	last := len(survival.Segments) - 1
	s := p.sweepThrough(survival.Segments[:last])
	p.advance(&s, survival.Segments[last].LevelPerDay, math.Inf(1))
	return p.settled(s.defaultLeg, s.annuity)
}

func (p *isdaPricer) settled(defaultLeg, annuity float64) Legs {
	return Legs{UnitProtection: defaultLeg * p.toSettlement, DirtyRPV01: annuity * p.toSettlement, AccruedYears: p.accruedYears}
}

func (p *isdaPricer) sweepThrough(segments []Segment) sweep {
	s := sweep{lane: lane{riskyDiscount: 1}}
	for i := 0; i < len(segments) && s.piece < len(p.pieces); i++ {
		p.advance(&s, segments[i].LevelPerDay, segments[i].EndDay)
	}
	return s
}

// advance carries the sweep to untilDay, or to maturity, at a constant hazard rate.
func (p *isdaPricer) advance(s *sweep, hazardPerDay, untilDay float64) {
	for s.piece < len(p.pieces) && s.day < untilDay {
		next := &p.pieces[s.piece]
		end, coupon := next.endDay, next.coupon
		if end > untilDay {
			end, coupon = untilDay, 0
		} else {
			s.piece++
		}
		length := end - s.day
		atStart, growth := next.accrualPerDay*(s.day-next.accrualOrigin), next.accrualPerDay*length
		x := (hazardPerDay + next.forwardPerDay) * length
		mean, moment := smallExpIntegrals(x)
		decay := 1 - x*mean
		if x*x > smallExponent*smallExponent {
			decay, mean, moment = expIntegrals(x)
		}
		s.add(hazardPerDay*length, decay, mean*next.covered, atStart*mean+growth*moment, coupon)
		s.day = end
	}
}

// smallExponent bounds the exponents for which smallExpIntegrals is as exact as the closed form.
const smallExponent = 1.0 / 32

// smallExpIntegrals returns the integrals of exp(-xs) and s exp(-xs) over s in [0, 1], for small x.
// Both follow from one series, of (exp(-x) - 1 + x) / x², so a quarter of an ordinary name needs no call of exp.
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

// Newton's error squares with each step. These bound how far the last step may move ln Q at maturity.
const (
	curveLastStep  = 5e-7 // meets the upfront to 1e-13
	spreadLastStep = 2e-5 // gives a spread to a millionth of a basis point
	newtonMaxSteps = 12
)

// fitByNewton solves for the last hazard rate, starting from its present value. The segments before it are
// swept once; each step then revalues only what lies beyond them.
func (p *isdaPricer) fitByNewton(survival SurvivalCurve, target Target, lastStep float64) bool {
	last := len(survival.Segments) - 1
	fixed := p.sweepThrough(survival.Segments[:last])
	wantToday := (target.Upfront - target.Coupon*p.accruedYears) / p.toSettlement
	// A short segment moves ln Q little, so it is held to the steps of a long one.
	hazard, days := survival.Segments[last].LevelPerDay, max(p.pieces[len(p.pieces)-1].endDay-fixed.day, 3*DaysPerYear)
	for range newtonMaxSteps {
		value, slope := p.finish(fixed, hazard, target)
		if !(slope > 0) || fixed.riskyDiscount < 1e-9 {
			return false
		}
		step := (wantToday - value) / slope
		if hazard += step; math.Abs(step)*days <= lastStep {
			survival.Segments[last].LevelPerDay = hazard
			return true
		}
	}
	return false
}

// finish completes a sweep at one hazard rate. It returns the buyer's dirty value today and its derivative in that rate.
func (p *isdaPricer) finish(s sweep, hazardPerDay float64, target Target) (value, slope float64) {
	value = target.Payout*s.defaultLeg - target.Coupon*s.annuity
	day, riskyDiscount := s.day, s.riskyDiscount
	for i := s.piece; i < len(p.pieces); i++ {
		next := &p.pieces[i]
		length := next.endDay - day
		x := (hazardPerDay + next.forwardPerDay) * length
		mean, moment := smallExpIntegrals(x)
		decay, secondMoment := 1-x*mean, 1.0/3-x*(1.0/4-x*(1.0/10))
		if x*x > smallExponent*smallExponent {
			decay, mean, moment = expIntegrals(x)
			secondMoment = (2*moment - decay) / x
		}
		// A default at share s of the piece brings the buyer atStart - growth*s.
		premiumPerDay := target.Coupon * next.accrualPerDay
		atStart, growth := target.Payout*next.covered-premiumPerDay*(day-next.accrualOrigin), premiumPerDay*length
		onDefault := length * riskyDiscount * (atStart*mean - growth*moment)
		bend := length * length * riskyDiscount * (atStart*moment - growth*secondMoment)
		riskyDiscount *= decay
		coupon := target.Coupon * next.coupon * riskyDiscount
		value += hazardPerDay*onDefault - coupon
		slope += onDefault*(1-hazardPerDay*(day-s.day)) - hazardPerDay*bend + coupon*(next.endDay-s.day)
		day = next.endDay
	}
	return value, slope
}
