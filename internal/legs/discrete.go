package legs

// Discrete settles a default on the next coupon date. With ΔQ_i = Q(max(a_i, s)) - Q(b_i), the chance of a default
// in period i, the protection leg is
//
//	UnitProtection = Σ D(p_i) ΔQ_i
//
// and the premium leg is
//
//	DirtyRPV01 = Σ D(p_i) (α_i Q(b_i) + ½ (α_i + e_i) ΔQ_i)
//
// The second term is the accrual on default, if the contract pays it. It takes a default to fall midway through what
// remains of its period: e_i is the fraction that has already accrued, which is zero for all but the current period.
//
// Sources: Duffie, "Credit Swap Valuation" (1999), sections 3 and 4; Burgess (2018, revised 2022), equation 28.
var Discrete = Model{
	Name:      "discrete",
	Timing:    paperTiming,
	Treasury:  LinearZero,
	NewPricer: func() Pricer { return new(discretePricer) },
}

type discretePricer struct {
	startDay     float64 // of protection
	accruedYears float64
	periods      []discountedPeriod
}

type discountedPeriod struct {
	endDay         float64
	discount       float64 // the factor on the pay date
	years          float64
	yearsAtDefault float64 // of premium that a default in the period brings in
}

func (p *discretePricer) Load(schedule *Schedule, discount *DiscountCurve) {
	p.startDay = max(0, discount.day(schedule.Start))
	p.accruedYears = schedule.AccruedYears()
	p.periods = p.periods[:0]
	elapsedYears := p.accruedYears
	for _, period := range schedule.Periods {
		next := discountedPeriod{
			endDay:   discount.day(period.End),
			discount: discount.On(period.Pay),
			years:    period.Years,
		}
		if schedule.PayAccruedOnDefault {
			next.yearsAtDefault = (period.Years + elapsedYears) / 2
		}
		p.periods = append(p.periods, next)
		elapsedYears = 0 // later periods have not begun
	}
}

func (p *discretePricer) Legs(survival SurvivalCurve) Legs {
	legs := Legs{AccruedYears: p.accruedYears}
	before := survival.At(p.startDay)
	for _, period := range p.periods {
		after := survival.At(period.endDay)
		defaultChance := before - after
		legs.UnitProtection += period.discount * defaultChance
		legs.DirtyRPV01 += period.discount * (period.years*after + period.yearsAtDefault*defaultChance)
		before = after
	}
	return legs
}
