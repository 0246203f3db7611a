package legs

import (
	"math"

	"github.com/eodmtm/eodmtm/internal/dates"
)

// HullWhite pays a default when it happens. The default density q = -dQ/dt is constant between nodes, until Q is zero.
//
// The holder's claim includes A(t), the accrued interest of a reference bond that pays every six months back from m.
// At a recovery rate R a default therefore pays 1 - R - R A(t), and the protection leg is
// (1 - R) UnitProtection - R ReferenceAccrued, where
//
//	UnitProtection   = ∫ q(t) D(t) dt         from s to m
//	ReferenceAccrued = ∫ A(t) q(t) D(t) dt    from s to m
//
// The premium leg is the coupons plus, if the contract pays it, the accrual on default:
//
//	DirtyRPV01 = Σ (coupon_i + accrual_i)
//	coupon_i   = α_i D(p_i) Q(b_i)
//	accrual_i  = α_i/(b_i - a_i) ∫ (t - a_i) q(t) D(t) dt    from max(a_i, s) to b_i
//
// Source: Hull and White, "Valuing Credit Default Swaps I" (2000), equation 9.
var HullWhite = Model{
	Name:      "hull-white",
	Timing:    paperTiming,
	Shape:     FlatDensity,
	Treasury:  LinearZero,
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
	integral, moment   float64 // the discount curve's Moments over the span
	premium, reference accrual // on the swap and on the bond
	coupon             float64 // due at the end, valued today
}

// accrual is an amount that grows linearly from zero at originDay.
type accrual struct{ originDay, perDay float64 }

// discounted integrates the amount times D over a stretch that starts at fromDay and has the given Moments.
func (a accrual) discounted(fromDay, integral, moment float64) float64 {
	return a.perDay * ((fromDay-a.originDay)*integral + moment)
}

func (p *hullWhitePricer) Load(schedule *Schedule, discount *DiscountCurve) {
	p.discount = discount
	p.accruedYears = schedule.AccruedYears()
	p.spans = p.spans[:0]
	bond := dates.Rolls{Maturity: schedule.Maturity, Frequency: dates.Semiannual, Calendar: dates.Unadjusted}
	for _, period := range schedule.Periods {
		var premium accrual
		if schedule.PayAccruedOnDefault {
			premium.originDay = discount.day(period.Start)
			premium.perDay = period.Years / float64(period.End-period.Start)
		}
		for from := max(period.Start, discount.today); from < period.End; {
			roll := bond.Latest(from)
			lastPaid := bond.Unadjusted(roll)
			nextPaid := bond.Unadjusted(roll - 1)
			to := min(period.End, nextPaid)
			next := span{startDay: discount.day(from), endDay: discount.day(to), premium: premium}
			next.integral, next.moment = discount.Moments(next.startDay, next.endDay)
			next.reference.originDay = discount.day(lastPaid)
			next.reference.perDay = schedule.ReferenceCoupon / 2 / float64(nextPaid-lastPaid)
			if to == period.End {
				next.coupon = period.Years * discount.On(period.Pay)
			}
			p.spans = append(p.spans, next)
			from = to
		}
	}
}

func (p *hullWhitePricer) Legs(survival SurvivalCurve) Legs {
	legs := Legs{AccruedYears: p.accruedYears}
	segment := 0
	last := len(survival.Segments) - 1
	for _, span := range p.spans {
		// The survival curve's nodes cut the span into stretches of constant density.
		for fromDay := span.startDay; fromDay < span.endDay; {
			for segment < last && survival.Segments[segment].EndDay <= fromDay {
				segment++
			}
			density := survival.Segments[segment].LevelPerDay
			endDay := span.endDay
			if segment < last {
				endDay = min(endDay, survival.Segments[segment].EndDay)
			}
			zeroSurvivalDay := math.Inf(1)
			if density > 0 {
				zeroSurvivalDay = fromDay + survival.At(fromDay)/density
			}
			toDay := min(endDay, zeroSurvivalDay)
			integral := span.integral
			moment := span.moment
			if fromDay != span.startDay || toDay != span.endDay {
				integral, moment = p.discount.Moments(fromDay, toDay)
			}
			legs.UnitProtection += density * integral
			legs.ReferenceAccrued += density * span.reference.discounted(fromDay, integral, moment)
			legs.DirtyRPV01 += density * span.premium.discounted(fromDay, integral, moment)
			fromDay = endDay
		}
		legs.DirtyRPV01 += span.coupon * survival.At(span.endDay)
	}
	return legs
}
