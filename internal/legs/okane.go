package legs

import "math"

// OKaneTurnbull pays protection at the end of the month of default. A month is a twelfth of 365 days, so with
// u_j = min(s + 365 j/12, m) the protection leg is
//
//	UnitProtection = Σ D(u_j) (Q(u_(j-1)) - Q(u_j))    for j from 1 until u_j = m
//
// The premium leg is that of Discrete, where its symbols are explained:
//
//	DirtyRPV01 = Σ D(p_i) (α_i Q(b_i) + ½ (α_i + e_i) ΔQ_i)
//
// Source: O'Kane and Turnbull, "Valuation of Credit Default Swaps" (2003), sections 5 (premium) and 6 (protection).
var OKaneTurnbull = Model{
	Name:      "okane-turnbull",
	Timing:    paperTiming,
	Treasury:  LinearZero,
	NewPricer: func() Pricer { return new(okanePricer) },
}

type okanePricer struct {
	premium   discretePricer // only its premium leg is used
	startDay  float64        // of protection
	monthEnds []discountedDay
}

type discountedDay struct{ day, discount float64 }

func (p *okanePricer) Load(schedule *Schedule, discount *DiscountCurve) {
	p.premium.Load(schedule, discount)
	p.startDay = max(0, discount.day(schedule.Start))
	p.monthEnds = p.monthEnds[:0]
	maturityDay := discount.day(schedule.Maturity)
	day := p.startDay
	for month := 1.0; day < maturityDay; month++ {
		day = min(p.startDay+month*DaysPerYear/12, maturityDay)
		p.monthEnds = append(p.monthEnds, discountedDay{day: day, discount: discount.At(day)})
	}
}

func (p *okanePricer) Legs(survival SurvivalCurve) Legs {
	legs := p.premium.Legs(survival)
	legs.UnitProtection = 0
	before := survival.At(p.startDay)
	// Whole months within one segment all have the same chance of survival, which spares an exponential for each.
	var segmentEnd, monthSurvival float64
	for i, monthEnd := range p.monthEnds {
		after := before * monthSurvival
		isLast := i == len(p.monthEnds)-1 // it may be short
		if monthEnd.day > segmentEnd || isLast {
			after = survival.At(monthEnd.day)
			segmentEnd, monthSurvival = monthsAfter(survival, monthEnd.day)
		}
		legs.UnitProtection += monthEnd.discount * (before - after)
		before = after
	}
	return legs
}

// monthsAfter returns the day up to which the hazard rate stays as it is after a day, and a month's survival at it.
func monthsAfter(survival SurvivalCurve, day float64) (endDay, monthSurvival float64) {
	if survival.Shape == FlatDensity {
		return day, 0 // its hazard rate never stays as it is
	}
	last := len(survival.Segments) - 1
	for _, segment := range survival.Segments[:last] {
		if day < segment.EndDay {
			return segment.EndDay, math.Exp(-segment.LevelPerDay * DaysPerYear / 12)
		}
	}
	return math.Inf(1), math.Exp(-survival.Segments[last].LevelPerDay * DaysPerYear / 12)
}
