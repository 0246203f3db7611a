package legs

// OKaneTurnbull is the model of O'Kane and Turnbull, "Valuation of Credit Default Swaps" (2003):
// protection is paid at the end of the month of default.
var OKaneTurnbull = Model{
	Name: "okane-turnbull", Timing: paperTiming, Treasury: LinearZero,
	NewPricer: func() Pricer { return new(okanePricer) },
}

type okanePricer struct {
	premium periodEndPremium
	start   float64
	months  []discountedDay
}

type discountedDay struct{ day, discount float64 }

func (p *okanePricer) Load(schedule *Schedule, discount *DiscountCurve) {
	p.premium.load(schedule, discount)
	p.start, p.months = max(0, discount.day(schedule.Start)), p.months[:0]
	for month, day, end := 1.0, p.start, discount.day(schedule.Maturity); day < end; month++ {
		day = min(p.start+month*DaysPerYear/12, end)
		p.months = append(p.months, discountedDay{day, discount.At(day)})
	}
}

func (p *okanePricer) Legs(survival SurvivalCurve) Legs {
	legs := p.premium.legs(survival)
	legs.UnitProtection = 0
	before := survival.At(p.start)
	for _, month := range p.months {
		after := survival.At(month.day)
		legs.UnitProtection += month.discount * (before - after)
		before = after
	}
	return legs
}
