package legs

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
	for _, monthEnd := range p.monthEnds {
		after := survival.At(monthEnd.day)
		legs.UnitProtection += monthEnd.discount * (before - after)
		before = after
	}
	return legs
}
