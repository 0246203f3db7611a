package curves

import (
	"fmt"
	"math"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/legs"
)

// bond is the remaining coupon periods of a bond that settles today. Prices are per unit of face value.
type bond struct {
	couponsPerYear float64
	periods        []bondPeriod
	elapsed        float64 // the share of the first period that has passed
	accruedYears   float64
}

type bondPeriod struct {
	start, end dates.Date
	years      float64 // the coupon paid per unit of annual rate
}

// newBond steps back from a maturity after today. A floater's coupons follow its day count; others are all equal.
func newBond(today, maturity dates.Date, frequency dates.Frequency, dayCount dates.DayCount, kind book.BondKind) bond {
	b := bond{couponsPerYear: frequency.PerYear()}
	for end := maturity; end > today; {
		monthsBack := (len(b.periods) + 1) * int(frequency)
		period := bondPeriod{start: maturity.AddMonths(-monthsBack), end: end, years: 1 / b.couponsPerYear}
		if maturity == maturity.MonthEnd() {
			period.start = period.start.MonthEnd()
		}
		if kind == book.Floater {
			period.years = dayCount.Fraction(period.start, end)
		}
		b.periods = append(b.periods, period)
		end = period.start
	}
	slices.Reverse(b.periods)
	if dayCount == dates.ActAct {
		dayCount = dates.Act365F // for a bond, ACT/ACT is a plain ratio of days
	}
	first := b.periods[0]
	b.elapsed = dayCount.Fraction(first.start, today) / dayCount.Fraction(first.start, first.end)
	b.accruedYears = first.years * b.elapsed
	return b
}

// flows returns one flow per period, the last with the principal.
func (b bond) flows(coupon float64) []flow {
	flows := make([]flow, len(b.periods))
	for k, period := range b.periods {
		flows[k] = flow{period.end, coupon * period.years}
	}
	flows[len(flows)-1].amount++
	return flows
}

func (b bond) riskFreePrice(coupon float64, discount *legs.DiscountCurve) float64 {
	return presentValue(b.flows(coupon), discount) - coupon*b.accruedYears
}

// priceAt returns the clean price at a yield that compounds as often as the bond pays.
func (b bond) priceAt(coupon, yield float64) float64 {
	price := -coupon * b.accruedYears
	for k, f := range b.flows(coupon) {
		price += f.amount * math.Pow(1+yield/b.couponsPerYear, b.elapsed-float64(k+1))
	}
	return price
}

func (b bond) yield(coupon, cleanPrice float64) (float64, error) {
	const firstStep, lowest, highest = 0.01, -0.9, 1000
	excess := func(yield float64) float64 { return cleanPrice - b.priceAt(coupon, yield) }
	yield, err := legs.Root(excess, coupon, firstStep, lowest, highest)
	if err != nil {
		return 0, fmt.Errorf("no yield gives the price %.6g", cleanPrice/book.Percent)
	}
	return yield, nil
}
