package legs

// Discrete is the model of Duffie, "Credit Swap Valuation" (1999), and of Burgess (2018):
// a default is settled on the next coupon date.
var Discrete = Model{
	Name: "discrete", Timing: paperTiming, Treasury: LinearZero,
	NewPricer: func() Pricer { return new(discretePricer) },
}

type discretePricer struct{ premium periodEndPremium }

func (p *discretePricer) Load(schedule *Schedule, discount *DiscountCurve) {
	p.premium.load(schedule, discount)
}

func (p *discretePricer) Legs(survival SurvivalCurve) Legs { return p.premium.legs(survival) }

// periodEndPremium settles everything on pay dates, and takes a default to fall midway through what
// remains of its period.
type periodEndPremium struct {
	start        float64
	accruedYears float64
	periods      []discountedPeriod
}

type discountedPeriod struct{ endDay, discount, years, yearsAtDefault float64 }

func (p *periodEndPremium) load(schedule *Schedule, discount *DiscountCurve) {
	p.start, p.accruedYears, p.periods = max(0, discount.day(schedule.Start)), schedule.AccruedYears(), p.periods[:0]
	elapsed := p.accruedYears
	for _, period := range schedule.Periods {
		next := discountedPeriod{endDay: discount.day(period.End), discount: discount.On(period.Pay), years: period.Years}
		if schedule.PayAccruedOnDefault {
			next.yearsAtDefault = (period.Years + elapsed) / 2
		}
		p.periods, elapsed = append(p.periods, next), 0
	}
}

func (p *periodEndPremium) legs(survival SurvivalCurve) Legs {
	legs := Legs{AccruedYears: p.accruedYears}
	before := survival.At(p.start)
	for _, period := range p.periods {
		after := survival.At(period.endDay)
		legs.UnitProtection += period.discount * (before - after)
		legs.DirtyRPV01 += period.discount * (period.years*after + period.yearsAtDefault*(before-after))
		before = after
	}
	return legs
}
