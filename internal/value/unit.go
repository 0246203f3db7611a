package value

import (
	"math"
	"sync/atomic"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/legs"
)

// terms is all that a trade's value per unit of notional depends on, given a curve.
type terms struct {
	legs.Contract
	coupon      float64
	fixedPayout book.Optional[float64]
}

func termsOf(trade *book.Trade, today dates.Date) terms {
	return terms{legs.ContractOf(trade).From(today), trade.CouponBP * book.BasisPoint, trade.FixedPayout()}
}

func (t *terms) protection(credit *curves.Credit, l legs.Legs) float64 {
	return t.fixedPayout.Or(credit.Payout())*l.Default - credit.Recovery*l.ReferenceAccrued
}

// valueOn returns a buyer's dirty value per unit of notional, or NaN without a curve.
func (t *terms) valueOn(calculator *curves.Calculator, credit *curves.Credit) float64 {
	if credit == nil {
		return math.NaN()
	}
	l := calculator.Legs(credit, t.Contract)
	return t.protection(credit, l) - t.coupon*l.Annuity
}

// unit is a buyer's figures per unit of notional. A trade's are these times its signed notional.
type unit struct {
	terms
	next *unit

	value, protectionLeg, premiumLeg, accrued float64
	rpv01, upfront, breakeven, quotedSpread   float64
	cs01, ir01, rec01, jtd                    float64
	buckets                                   []float64
}

func (u *unit) compute(calculator *curves.Calculator, n *name) {
	credit := n.Curve.Credit
	l := calculator.Legs(credit, u.Contract)
	u.protectionLeg, u.premiumLeg, u.accrued = u.protection(credit, l), u.coupon*l.Annuity, -u.coupon*l.AccruedYears
	u.value, u.rpv01 = u.protectionLeg-u.premiumLeg, l.RPV01()
	u.upfront, u.breakeven = u.value-u.accrued, u.protectionLeg/u.rpv01
	payout := u.fixedPayout.Or(credit.Payout())
	u.quotedSpread = calculator.QuotedSpread(credit.Pricing, u.Contract, legs.Target{Coupon: u.coupon, Payout: payout, Upfront: u.upfront}, u.breakeven)
	u.jtd = u.jumpToDefault(credit.Pricing, payout)

	u.cs01 = u.valueOn(calculator, n.bumps.Spread) - u.value
	u.rec01 = u.valueOn(calculator, n.bumps.Recovery) - u.value
	u.buckets = u.buckets[:0]
	for node, bumped := range n.bumps.Buckets {
		var change float64
		if credit.BucketMatters(node, u.Contract) {
			change = u.valueOn(calculator, bumped) - u.value
		}
		u.buckets = append(u.buckets, change)
	}
	u.ir01 = u.valueOn(calculator, n.bumps.Rates) - u.value
}

// jumpToDefault returns what the buyer gains if the name defaults now.
func (u *unit) jumpToDefault(p *curves.Pricing, payout float64) float64 {
	switch model := p.Model(); {
	case model.KnockOutInJTD && u.Start > model.StepIn(p.Today):
		return -u.value
	case u.PayAccruedOnDefault:
		return payout + u.accrued - u.value
	}
	return payout - u.value
}

// unitCache shares units among a name's trades that mature on roll dates, as nearly all do. Its size is
// bounded, so memory follows the number of curves and not of trades. A unit is a pure function of its terms,
// so it does not matter which worker stores it.
type unitCache [cachedQuarters]atomic.Pointer[unit]

const (
	cachedQuarters  = 64 // later maturities share slots with earlier ones
	unitsPerQuarter = 4
)

// unit returns the figures for terms, good until the valuer's next trade.
func (v *Valuer) unit(n *name, t terms) *unit {
	if t.Maturity.IsRollDate() {
		slot := &n.units[t.Maturity.MonthsSince(v.night.today)/3%cachedQuarters]
		first, count := slot.Load(), 0
		for u := first; u != nil; u, count = u.next, count+1 {
			if u.terms == t {
				return u
			}
		}
		if count < unitsPerQuarter {
			u := &unit{terms: t, next: first, buckets: make([]float64, 0, len(n.bumps.Buckets))}
			u.compute(v.calculator, n)
			slot.CompareAndSwap(first, u)
			return u
		}
	}
	v.scratch.terms = t
	v.scratch.compute(v.calculator, n)
	return &v.scratch
}
