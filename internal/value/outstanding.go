package value

import (
	"iter"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/events"
	"github.com/eodmtm/eodmtm/internal/legs"
)

// tradeWithStatus is a trade without events, or a share of one, under the credit terms of one night.
type tradeWithStatus struct {
	trade *book.Trade
	*creditTerms
}

// isCoveredBy reports whether a default touches the trade at all.
func (t tradeWithStatus) isCoveredBy(d *events.Default) bool {
	tradedByAuction := d.Auction == dates.None || t.trade.TradeDate <= d.Auction
	tradedInTime := tradedByAuction && !d.IsSettled(t.trade.TradeDate) && !d.HasLapsedBy(t.trade.TradeDate)
	return t.trade.MaturityDate >= d.Determined && tradedInTime
}

// isKnockedOutBy reports whether the trade is a forward start whose protection would have begun after the default.
func (t tradeWithStatus) isKnockedOutBy(d *events.Default) bool {
	isForwardStart := t.trade.EffectiveDate > t.trade.TradeDate+1
	return isForwardStart && t.trade.EffectiveDate > d.Determined
}

// trigger returns the default that ends a single-name trade, or nil.
func (t tradeWithStatus) trigger() *events.Default {
	if t.status == nil || t.status.IsIndex {
		return nil
	}
	for i := range t.status.Defaults {
		if d := &t.status.Defaults[i]; t.isCoveredBy(d) {
			return d
		}
	}
	return nil
}

// claims yields each default that pays the trade, settled or not. A single name's counts from its announcement.
// An index member's counts from the day after its auction, since until then the index's own quote holds the loss.
// A trade that has matured is no longer marked on that quote, so there it counts as soon as it has a price.
func (t tradeWithStatus) claims(day dates.Date) iter.Seq[*events.Default] {
	return func(yield func(*events.Default) bool) {
		if !t.status.OfIndex() {
			if d := t.trigger(); d != nil && !t.isKnockedOutBy(d) {
				yield(d)
			}
			return
		}
		for i := range t.status.Defaults {
			d := &t.status.Defaults[i]
			isOutsideQuote := t.hasLeftIndex(d, day) || day >= t.trade.MaturityDate && d.Price.Set
			if isOutsideQuote && t.isCoveredBy(d) && !t.isKnockedOutBy(d) && !yield(d) {
				return
			}
		}
	}
}

func (t tradeWithStatus) hasLeftIndex(d *events.Default, day dates.Date) bool {
	return d.AuctionedBefore(min(day, t.status.AsOf))
}

// unpricedMemberClaim returns a member's default that a matured index trade has a claim on, but no price for yet.
func (t tradeWithStatus) unpricedMemberClaim(day dates.Date) *events.Default {
	if !t.status.OfIndex() || !t.trade.IsOpen(day) || day < t.trade.MaturityDate {
		return nil
	}
	for i := range t.status.Defaults {
		if d := &t.status.Defaults[i]; !d.Price.Set && !t.hasLeftIndex(d, day) && t.isCoveredBy(d) {
			return d
		}
	}
	return nil
}

// claimValue returns what a default is worth on a day, from the book's side: its payout, and the premium
// up to the default that has not been paid. Premium that was paid for later days comes back.
func (t tradeWithStatus) claimValue(d *events.Default, timing legs.Timing, day dates.Date) (payout, accrued float64) {
	if day >= t.trade.MaturityDate {
		timing = t.owed // the last coupon has paid for the maturity day
	}
	contract := timing.ContractOf(t.trade)
	owedUntil := d.Determined + 1
	if !t.trade.PayAccruedOnDefault {
		owedUntil = contract.From(d.Determined).Start
	}
	years := t.trade.DayCount.Fraction(contract.UnpaidFrom(timing, day), owedUntil)
	notional := t.trade.SignedNotional() * d.Weight
	payout = notional * t.trade.FixedPayout().Or(1-d.Price.Value)
	accrued = -notional * t.trade.CouponBP * book.BasisPoint * years
	return payout, accrued
}

// lossInQuote returns what a buyer of one unit is owed for index members that have defaulted but are not yet
// auctioned, and their weight. The index's quote holds that loss. Members without a price are left out.
func (t tradeWithStatus) lossInQuote(day dates.Date) (loss, weight float64) {
	if !t.status.OfIndex() {
		return 0, 0
	}
	for i := range t.status.Defaults {
		d := &t.status.Defaults[i]
		if d.Price.Set && !t.hasLeftIndex(d, day) && t.isCoveredBy(d) && !t.isKnockedOutBy(d) {
			loss += d.Weight * t.trade.FixedPayout().Or(1-d.Price.Value)
			weight += d.Weight
		}
	}
	return loss, weight
}

// lossBeyondMaturity returns the part of lossInQuote that a running trade would miss on a curve, from the book's side.
// The curve spreads that loss over its first segment, but a trade that matures sooner is owed all of it.
func (t tradeWithStatus) lossBeyondMaturity(curve *curves.CreditCurve) float64 {
	if t.status == nil || t.trade.MaturityDate >= curve.Nodes[0].Date || t.rules == book.FirstRules {
		return 0
	}
	loss, _ := t.lossInQuote(curve.Pricing.Today)
	wholeSegment := curve.ParLegs(curve.Nodes[0].Date).UnitProtection
	if loss == 0 || wholeSegment <= 0 {
		return 0
	}
	shareOnCurve := curve.ParLegs(t.trade.MaturityDate).UnitProtection / wholeSegment
	return t.trade.SignedNotional() * loss * (1 - shareOnCurve)
}

// outstanding is what there is to mark of a trade on a day.
type outstanding struct {
	// running is the share of the notional that is valued on a curve.
	running float64
	// awaited is the default that is yet to settle: an index's latest, or the one that knocked a forward start out.
	awaited *events.Default
	// unpriced is a default whose payout cannot be known.
	unpriced *events.Default
	// payout and accrued are the sums of the unsettled claims; rec01 is their change for a point of recovery.
	payout, accrued, rec01 float64
}

func (o *outstanding) isOver() bool { return o.running == 0 && o.awaited == nil }

func (t tradeWithStatus) outstandingOn(day dates.Date) (left outstanding) {
	if !t.trade.IsOpen(day) {
		return left
	}
	trigger := t.trigger()
	if trigger == nil && day < t.trade.MaturityDate {
		left.running = t.status.FactorOn(day)
	}
	if trigger != nil && !trigger.IsSettled(day) {
		left.awaited = trigger
	}
	if t.status == nil {
		return left
	}
	for d := range t.claims(day) {
		if d.IsSettled(day) {
			continue
		}
		payout, accrued := t.claimValue(d, t.timing, day)
		left.awaited = d
		left.payout += payout
		left.accrued += accrued
		switch {
		case t.trade.FixedPayout().Set:
		case !d.Price.Set:
			left.unpriced = d
		case !d.IsFinal:
			left.rec01 -= t.trade.SignedNotional() * d.Weight * book.Percent
		}
	}
	return left
}
