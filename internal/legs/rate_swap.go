package legs

// RateSwap is the value of a rate swap's legs per unit of notional, at cash settlement.
type RateSwap struct {
	// Floating is the value of the floating payments, and Annuity that of a fixed rate of 1.
	Floating, Annuity float64
}

// Value returns the value of paying a fixed rate and receiving the floating one.
func (s RateSwap) Value(fixedRate float64) float64 { return s.Floating - fixedRate*s.Annuity }

// FairRate returns the fixed rate at which Value is zero.
func (s RateSwap) FairRate() float64 { return s.Floating / s.Annuity }

// NoDefault is the survival curve of a name that cannot default.
var NoDefault = SurvivalCurve{Segments: []Segment{{EndDay: DaysPerYear}}}

// EmbeddedSwap values a rate swap on a credit swap's periods, which ends at default with nothing for the broken
// period. With s the later of a period's start and today, e its end, and α the day count between them,
//
//	Floating = 1/D(V) Σ (D(s)/D(e) - 1) D(p) Q      Annuity = 1/D(V) Σ α D(p) Q
//
// The pay date p, and the day on which Q is read, are the coupon's. Rates and default are independent.
//
// Source: Duffie, "Credit Swap Valuation" (1999), section 1.
func (t Timing) EmbeddedSwap(contract Contract, discount *DiscountCurve, survival SurvivalCurve) (swap RateSwap) {
	var schedule Schedule
	schedule.Fill(contract, t, discount.today)
	for _, period := range schedule.Periods {
		start := max(period.Start, discount.today)
		survived := survival.At(discount.day(period.End - t.StepInDays))
		valueOfOne := survived * discount.On(period.Pay) / discount.On(schedule.Settlement)
		swap.Floating += (discount.On(start)/discount.On(period.End) - 1) * valueOfOne
		swap.Annuity += contract.DayCount.Fraction(start, period.End) * valueOfOne
	}
	return swap
}
