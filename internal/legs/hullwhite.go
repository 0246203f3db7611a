package legs

import (
	"math"

	"github.com/eodmtm/eodmtm/internal/dates"
)

// HullWhite is the model of Hull and White, "Valuing Credit Default Swaps I" (2000), eq. 9: default comes at
// any moment with a piecewise constant density, and the holder's claim includes the reference bond's accrued interest.
var HullWhite = Model{
	Name: "hull-white", Timing: paperTiming, Shape: FlatDensity, Treasury: LinearZero,
	NewPricer: func() Pricer { return new(hullWhitePricer) },
}

type hullWhitePricer struct {
	discount     *DiscountCurve
	accruedYears float64
	spans        []span
}

// span is a stretch in which neither the swap nor the reference bond pays a coupon.
type span struct {
	startDay, endDay   float64
	level, slope       float64 // the discount curve's Moments
	premium, reference ramp    // accrued on the swap and on the bond
	coupon             float64 // due at the end, valued today
}

// ramp is an amount that grows linearly from a time on.
type ramp struct{ originDay, perDay float64 }

func (r ramp) integral(fromDay, level, slope float64) float64 {
	return r.perDay * ((fromDay-r.originDay)*level + slope)
}

func (p *hullWhitePricer) Load(schedule *Schedule, discount *DiscountCurve) {
	p.discount, p.accruedYears, p.spans = discount, schedule.AccruedYears(), p.spans[:0]
	bond := dates.Rolls{Maturity: schedule.Maturity, Frequency: dates.Semiannual, Calendar: dates.Unadjusted}
	for _, period := range schedule.Periods {
		var premium ramp
		if schedule.PayAccruedOnDefault {
			premium = ramp{discount.day(period.Start), period.Years / float64(period.End-period.Start)}
		}
		for from := max(period.Start, discount.today); from < period.End; {
			k := bond.Latest(from)
			lastPaid, nextPaid := bond.Unadjusted(k), bond.Unadjusted(k-1)
			to := min(period.End, nextPaid)
			next := span{startDay: discount.day(from), endDay: discount.day(to), premium: premium}
			next.level, next.slope = discount.Moments(next.startDay, next.endDay)
			next.reference = ramp{discount.day(lastPaid), schedule.ReferenceCoupon / 2 / float64(nextPaid-lastPaid)}
			if to == period.End {
				next.coupon = period.Years * discount.On(period.Pay)
			}
			p.spans, from = append(p.spans, next), to
		}
	}
}

func (p *hullWhitePricer) Legs(survival SurvivalCurve) Legs {
	legs := Legs{AccruedYears: p.accruedYears}
	segment, last := 0, len(survival.Segments)-1
	for _, span := range p.spans {
		for from := span.startDay; from < span.endDay; {
			for segment < last && survival.Segments[segment].EndDay <= from {
				segment++
			}
			end, density := span.endDay, survival.Segments[segment].LevelPerDay
			if segment < last {
				end = min(end, survival.Segments[segment].EndDay)
			}
			exhausted := math.Inf(1)
			if density > 0 {
				exhausted = from + survival.At(from)/density
			}
			level, slope := span.level, span.slope
			if to := min(end, exhausted); from != span.startDay || to != span.endDay {
				level, slope = p.discount.Moments(from, to)
			}
			legs.UnitProtection += density * level
			legs.ReferenceAccrued += density * span.reference.integral(from, level, slope)
			legs.DirtyRPV01 += density * span.premium.integral(from, level, slope)
			from = end
		}
		legs.DirtyRPV01 += span.coupon * survival.At(span.endDay)
	}
	return legs
}
