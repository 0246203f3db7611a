package recon

import (
	"fmt"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/value"
)

// Cause is an explanation that fits a break.
type Cause string

// The causes, in the order that they are tried.
const (
	NoValue      Cause = "no_value"
	Notional     Cause = "notional"
	Coupon       Cause = "coupon"
	Maturity     Cause = "maturity"
	Side         Cause = "side"
	Entity       Cause = "entity"
	Currency     Cause = "currency"
	Sign         Cause = "sign"
	Accrued      Cause = "accrued"
	CouponTiming Cause = "coupon_timing"
	Factor       Cause = "factor"
	StaleDate    Cause = "stale_date"
	Model        Cause = "model"
	Spread       Cause = "spread"
	Duplicate    Cause = "duplicate"
)

// explanation is a mistake that a counterparty can make in valuing a trade whose terms we agree on.
type explanation struct {
	cause  Cause
	detail string
	// values gives what the counterparty might send if it made the mistake.
	values func(*judge, *ourMark) []book.Cents
}

var explanations = []explanation{
	{Sign, "their sign is the other way round", (*judge).withSignReversed},
	{Accrued, "they sent a clean value, without accrued premium", (*judge).withoutAccrued},
	{CouponTiming, "one of us counts a coupon that the other has let go", (*judge).withOneCouponMoreOrLess},
	{Factor, "they left the index factor out, or use the one before", (*judge).underOtherFactors},
	{StaleDate, "their value is our mark of the night before", (*judge).onTheNightBefore},
	{Model, "one of us uses a flat curve and the other the full curve", (*judge).underOtherModels},
}

func explanationOf(cause Cause) explanation {
	i := slices.IndexFunc(explanations, func(e explanation) bool { return e.cause == cause })
	return explanations[i]
}

func (*judge) withSignReversed(m *ourMark) []book.Cents { return []book.Cents{-m.mtm} }

func (*judge) withoutAccrued(m *ourMark) []book.Cents { return []book.Cents{m.mtm - m.accrued} }

func (j *judge) withOneCouponMoreOrLess(m *ourMark) []book.Cents {
	last, next := value.CouponsAround(j.runMarket, m.record)
	return []book.Cents{m.mtm + last, m.mtm - next}
}

// underOtherFactors scales the running part of an index mark, with and without the claims on its defaulted members.
func (j *judge) underOtherFactors(m *ourMark) (values []book.Cents) {
	if m.factor <= 0 || m.factor >= 1 {
		return nil
	}
	claims := value.Claims(j.runMarket, m.record)
	factorBefore := j.runMarket.Events.Status(m.record.Trade.CurveKey).FactorBefore()
	for _, factor := range []float64{1, factorBefore} {
		runningScaled := book.Round((m.mtm - claims).Amount() * factor / m.factor)
		allScaled := book.Round(m.mtm.Amount() * factor / m.factor)
		values = append(values, runningScaled, runningScaled+claims, allScaled)
	}
	return values
}

func (*judge) onTheNightBefore(m *ourMark) []book.Cents {
	if !m.previousMTM.Set {
		return nil
	}
	return []book.Cents{m.previousMTM.Value}
}

func (j *judge) underOtherModels(m *ourMark) []book.Cents { return j.otherModelMTMs[m.ID] }

// differingTerm returns the first term on which a line and its trade disagree, or no cause.
func differingTerm(it *item) (cause Cause, detail string) {
	theirs := it.termsOfLine()
	ours := termsOfTrade(&it.ours.Trade, theirs.given(), 1)
	factored := termsOfTrade(&it.ours.Trade, theirs.given(), it.ours.factor)
	both := func(theirs, ours any) string { return fmt.Sprintf("they have %v and we have %v", theirs, ours) }
	switch {
	case theirs.notional != ours.notional && theirs.notional != factored.notional:
		detail = both(it.theirs.Notional.Value, it.ours.Notional)
		if event, found := it.ours.eventAfterNotional(theirs.notional); found {
			detail += fmt.Sprintf("; theirs is from before %s", event)
		}
		return Notional, detail
	case theirs.couponBP != ours.couponBP:
		return Coupon, both(theirs.couponBP.Value, ours.couponBP.Value) + " bp"
	case theirs.maturity != ours.maturity:
		return Maturity, both(theirs.maturity, ours.maturity)
	case theirs.side != ours.side:
		return Side, fmt.Sprintf("they have us %sing protection and we have us %sing it", theirs.side, ours.side)
	case theirs.entity != ours.entity && !slices.Contains(it.entities, ours.entity):
		return Entity, both(it.theirs.Entity, it.ours.Entity)
	case theirs.currency != ours.currency:
		return Currency, both(theirs.currency, ours.currency)
	}
	return "", ""
}

// eventAfterNotional returns the latest unwind or increase before which the trade had a line's notional.
func (m *ourMark) eventAfterNotional(notional book.Optional[book.Cents]) (event book.TradeEvent, found bool) {
	for _, resize := range slices.Backward(m.resizes) {
		if slices.Contains(m.termsOn(resize.Before, givenTerms{notional: true}), terms{notional: notional}) {
			return resize.Event, true
		}
	}
	return event, false
}

// eventMissingFromValue returns the latest unwind or increase without which our mark would be a line's value.
func (j *judge) eventMissingFromValue(it *item) (event book.TradeEvent, found bool) {
	ours := it.ours
	for _, resize := range slices.Backward(ours.resizes) {
		scaled := book.RoundIfFinite(ours.mtm.Amount() * resize.Before.Amount() / ours.Notional.Amount())
		if scaled.Set && j.fits(it, scaled.Value) {
			return resize.Event, true
		}
	}
	return event, false
}
