package recon

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/value"
)

// Cause is an explanation that fits a break.
type Cause string

// The causes, in the order that they are tried.
const (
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

// View says whose signs and sides a statement has.
type View string

// The views.
const (
	Theirs View = "theirs"
	Ours   View = "ours"
)

// Settings say how to read a statement and how close is close enough.
type Settings struct {
	View View `json:"view"`
	// A difference is a break if it is above both Tolerance and ToleranceBP times the trade's CS01.
	Tolerance   float64 `json:"tolerance"`
	ToleranceBP float64 `json:"tolerance_bp"`
}

// DefaultSettings are those of a reconciliation without flags.
var DefaultSettings = Settings{View: Theirs, Tolerance: 100, ToleranceBP: 0.5}

// judge decides each item's status and cause.
type judge struct {
	Settings
	market *curves.Market
	// otherModels holds what the trades that no simpler cause explains are worth under the other ISDA models.
	otherModels map[string][]book.Cents
}

func (j *judge) fits(it *item, ours book.Cents) bool {
	return it.theirMTM.Set && (it.theirMTM.Value-ours).Abs().Amount() <= max(j.Tolerance, j.ToleranceBP*math.Abs(it.ours.cs01))
}

// explanation gives the values that a counterparty would send if it were the cause.
type explanation struct {
	cause  Cause
	detail string
	values func(*judge, *ourMark) []book.Cents
}

var explanations = []explanation{
	{Sign, "their sign is the other way round", func(_ *judge, m *ourMark) []book.Cents { return []book.Cents{-m.mtm} }},
	{Accrued, "they sent a clean value, without accrued premium", func(_ *judge, m *ourMark) []book.Cents { return []book.Cents{m.mtm - m.accrued} }},
	{CouponTiming, "one of us counts a coupon that the other has let go", func(j *judge, m *ourMark) []book.Cents {
		last, next := value.CouponsAround(j.market, &m.Trade)
		return []book.Cents{m.mtm + last, m.mtm - next}
	}},
	{Factor, "they left the index factor out, or use the one before", (*judge).underOtherFactors},
	{StaleDate, "their value is our mark of the night before", func(_ *judge, m *ourMark) []book.Cents {
		if !m.previousMTM.Set {
			return nil
		}
		return []book.Cents{m.previousMTM.Value}
	}},
	{Model, "one of us uses a flat curve and the other the full curve", func(j *judge, m *ourMark) []book.Cents { return j.otherModels[m.ID] }},
}

// underOtherFactors scales the running part of an index mark, with and without the claims on its defaulted members.
func (j *judge) underOtherFactors(m *ourMark) (values []book.Cents) {
	if m.factor <= 0 || m.factor >= 1 {
		return nil
	}
	claims := value.Claims(j.market, &m.Trade)
	for _, factor := range []float64{1, j.market.CreditStatus(m.CurveKey).FactorBefore()} {
		running := book.Round((m.mtm - claims).Amount() * factor / m.factor)
		values = append(values, running, running+claims, book.Round(m.mtm.Amount()*factor/m.factor))
	}
	return values
}

func (j *judge) explains(e explanation, it *item) bool {
	return slices.ContainsFunc(e.values(j, it.ours), func(candidate book.Cents) bool { return j.fits(it, candidate) })
}

func (j *judge) decide(it *item) {
	it.theirMTM = j.valueOf(it)
	switch {
	case it.theirs == nil:
		it.status, it.detail = OursOnly, "not on their statement"
		return
	case it.duplicateOf != nil:
		it.status, it.cause, it.detail = TheirsOnly, Duplicate, fmt.Sprintf("the same trade as line %d", it.duplicateOf.theirs.Line)
		return
	case it.ours == nil:
		it.status, it.detail = TheirsOnly, cmp.Or(it.detail, "no trade of ours has its id or its terms")
		return
	}
	it.status = Break
	if cause, detail := differingTerm(it); cause != "" {
		it.cause, it.detail = cause, detail
	} else if !it.theirMTM.Set {
		it.cause, it.detail = Currency, fmt.Sprintf("their value is in %s, and the run had no rate from %s to that", it.theirs.MTMCurrency, it.ours.Currency)
	} else if j.fits(it, it.ours.mtm) {
		it.status = Matched
	} else if i := slices.IndexFunc(explanations, func(e explanation) bool { return j.explains(e, it) }); i >= 0 {
		it.cause, it.detail = explanations[i].cause, "likely: "+explanations[i].detail
	} else if it.cause, it.detail = Spread, "nothing else fits, and the trade has no spread risk; compare the recovery"; it.ours.cs01 != 0 {
		it.detail = fmt.Sprintf("likely: nothing else fits, and a move of %+.1f bp in the spread would close it", it.impliedMoveBP())
	}
}

func (it *item) impliedMoveBP() float64 {
	if it.cause != Spread {
		return math.NaN()
	}
	return (it.theirMTM.Value - it.ours.mtm).Amount() / it.ours.cs01
}

// valueOf returns a line's value from our side, in its trade's currency.
func (j *judge) valueOf(it *item) book.Optional[book.Cents] {
	if it.theirs == nil {
		return book.Optional[book.Cents]{}
	}
	amount := it.theirs.MTM
	if j.View == Theirs {
		amount = -amount
	}
	if it.ours == nil || it.theirs.MTMCurrency == "" || it.theirs.MTMCurrency == it.ours.Currency {
		return book.Some(amount)
	}
	return book.RoundIfFinite(amount.Amount() / j.market.Convert(it.ours.Currency, it.theirs.MTMCurrency).Rate)
}

func differingTerm(it *item) (Cause, string) {
	theirs := termsOfLine(it.theirs)
	ours, factored := termsOfTrade(&it.ours.Trade, theirs, 1), termsOfTrade(&it.ours.Trade, theirs, it.ours.factor)
	both := func(theirs, ours any) string { return fmt.Sprintf("they have %v and we have %v", theirs, ours) }
	switch {
	case theirs.notional != ours.notional && theirs.notional != factored.notional:
		return Notional, both(it.theirs.Notional.Value, it.ours.Notional)
	case theirs.couponBP != ours.couponBP:
		return Coupon, both(theirs.couponBP.Value, ours.couponBP.Value) + " bp"
	case theirs.maturity != ours.maturity:
		return Maturity, both(theirs.maturity, ours.maturity)
	case theirs.side != ours.side:
		return Side, fmt.Sprintf("they have us %sing protection and we have us %sing it", theirs.side, ours.side)
	case theirs.entity != ours.entity:
		return Entity, both(it.theirs.Entity, it.ours.Entity)
	case theirs.currency != ours.currency:
		return Currency, both(theirs.currency, ours.currency)
	}
	return "", ""
}

// wholeStatement says, once, what nearly every line has in common.
func (j *judge) wholeStatement(items []item) string {
	otherView := map[View]View{Theirs: Ours, Ours: Theirs}[j.View]
	for _, pattern := range []struct {
		cause  Cause
		notice string
	}{
		{Sign, fmt.Sprintf("The whole statement looks reversed in sign. If it is written from the other side, reconcile it with --view %s.", otherView)},
		{Accrued, "The whole statement looks clean: its values leave out accrued premium. Ask for dirty values."},
		{StaleDate, "The whole statement looks a day old: its values are our marks of the night before. Check its date."},
	} {
		e := explanations[slices.IndexFunc(explanations, func(e explanation) bool { return e.cause == pattern.cause })]
		var compared, fitting, broken int
		for i := range items {
			if it := &items[i]; it.status == Matched || it.status == Break {
				if compared++; j.explains(e, it) {
					if fitting++; it.status == Break {
						broken++
					}
				}
			}
		}
		const nearlyAll = 0.8
		if broken >= 2 && float64(fitting) >= nearlyAll*float64(compared) {
			return pattern.notice
		}
	}
	return ""
}
