package value

import (
	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/legs"
)

// life is a trade under what one night knew of credit events, and under one model's timing.
type life struct {
	trade    *book.Trade
	standing *curves.CreditStatus
	timing   legs.Timing
}

// covers reports whether a default touches the trade at all.
func (l life) covers(d *curves.Default) bool {
	return l.trade.MaturityDate >= d.Determined && (d.Auction == dates.None || l.trade.TradeDate <= d.Auction) &&
		(d.Settlement == dates.None || l.trade.TradeDate < d.Settlement)
}

// knocksOut reports whether the trade is a forward start whose protection would have begun after the default.
func (l life) knocksOut(d *curves.Default) bool {
	return l.trade.EffectiveDate > l.trade.TradeDate+1 && l.trade.EffectiveDate > d.Determined
}

// ending returns the default that ends a single-name trade, or nil.
func (l life) ending() *curves.Default {
	for i := 0; l.standing != nil && !l.standing.IsIndex && i < len(l.standing.Defaults); i++ {
		if d := &l.standing.Defaults[i]; l.covers(d) {
			return d
		}
	}
	return nil
}

// eachClaim calls visit with each default that pays the trade: a single name's from its announcement,
// and an index member's from the day after its auction. Until then the index's own quote holds the loss,
// unless the trade has matured and is no longer marked on that quote.
func (l life) eachClaim(day dates.Date, visit func(*curves.Default)) {
	if d := l.ending(); d != nil && !l.knocksOut(d) {
		visit(d)
	}
	for i := 0; l.standing != nil && l.standing.IsIndex && i < len(l.standing.Defaults); i++ {
		d := &l.standing.Defaults[i]
		if (l.hasLeftIndex(d, day) || day >= l.trade.MaturityDate && d.Price.Set) && l.covers(d) && !l.knocksOut(d) {
			visit(d)
		}
	}
}

func (l life) hasLeftIndex(d *curves.Default, day dates.Date) bool {
	return d.Auction != dates.None && d.Auction < min(day, l.standing.AsOf)
}

// unmarkedClaim returns a member's default that a matured index trade has a claim on, but no price for yet.
func (l life) unmarkedClaim(day dates.Date) *curves.Default {
	for i := 0; l.standing != nil && l.standing.IsIndex && i < len(l.standing.Defaults); i++ {
		if d := &l.standing.Defaults[i]; l.trade.IsOpen(day) && day >= l.trade.MaturityDate && !d.Price.Set && !l.hasLeftIndex(d, day) && l.covers(d) {
			return d
		}
	}
	return nil
}

func isSettled(d *curves.Default, day dates.Date) bool {
	return d.Settlement != dates.None && d.Settlement <= day
}

// claim returns what a default is worth on a day, from the book's side: its payout, and the premium for the time
// up to the default that has not been paid. Premium that was paid for later days comes back.
func (l life) claim(d *curves.Default, day dates.Date) (payout, accrued float64) {
	contract, signed := legs.ContractOf(l.trade), l.trade.SignedNotional()*d.Weight
	owedUntil := d.Determined + 1
	if !l.trade.PayAccruedOnDefault {
		owedUntil = contract.From(d.Determined).Start
	}
	years := l.trade.DayCount.Fraction(contract.UnpaidFrom(l.timing, day), owedUntil)
	return signed * l.trade.FixedPayout().Or(1-d.Price.Value), -signed * l.trade.CouponBP * book.BasisPoint * years
}

// exposure is what there is to mark of a trade on a day.
type exposure struct {
	// running is the share of the notional that is valued on a curve.
	running float64
	// defaulted is the default that is being waited on: an index's latest, or the one that knocked a forward start out.
	defaulted *curves.Default
	// unpriced is a default whose payout cannot be known.
	unpriced *curves.Default
	// payout and accrued are the sums of the unsettled claims; rec01 is their change for a point of recovery.
	payout, accrued, rec01 float64
}

func (e *exposure) isOver() bool { return e.running == 0 && e.defaulted == nil }

func (l life) exposureOn(day dates.Date) (e exposure) {
	if !l.trade.IsOpen(day) {
		return e
	}
	if d := l.ending(); d == nil && day < l.trade.MaturityDate {
		e.running = l.standing.FactorOn(day)
	} else if d != nil && !isSettled(d, day) {
		e.defaulted = d
	}
	if l.standing == nil {
		return e
	}
	l.eachClaim(day, func(d *curves.Default) {
		if isSettled(d, day) {
			return
		}
		payout, accrued := l.claim(d, day)
		e.defaulted, e.payout, e.accrued = d, e.payout+payout, e.accrued+accrued
		switch {
		case l.trade.FixedPayout().Set:
		case !d.Price.Set:
			e.unpriced = d
		case d.Source == curves.FromRecovery:
			e.rec01 -= l.trade.SignedNotional() * d.Weight * book.Percent
		}
	})
	return e
}
