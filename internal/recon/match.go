// Package recon compares a counterparty's statement with the official marks, and names the likely cause of each break.
package recon

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/names"
	"github.com/eodmtm/eodmtm/internal/plural"
)

// Status is the outcome for a line or a trade.
type Status string

// The statuses.
const (
	Matched    Status = "matched"
	Break      Status = "break"
	OursOnly   Status = "ours_only"
	TheirsOnly Status = "theirs_only"
)

// item is a statement's line with its trade, or either alone.
type item struct {
	theirs *book.StatementLine
	ours   *ourMark
	// entities are those of ours that the line's entity may stand for, folded.
	entities []string
	// duplicateOf is the earlier line that has this one's trade.
	duplicateOf *item

	status Status
	cause  Cause
	detail string
	// theirMTM is from our side, in the trade's currency.
	theirMTM book.Optional[book.Cents]
}

// match pairs lines with trades: first by id, and then by terms where exactly one line and one trade have them.
// Last come the lines that still have a notional from before an unwind or an increase.
func match(lines []book.StatementLine, marks []ourMark, entities *entityNames) []item {
	items := make([]item, len(lines), len(lines)+len(marks))
	for i := range lines {
		items[i].theirs = &lines[i]
		items[i].entities = entities.meaningsOf(lines[i].Entity)
	}
	taken := make(map[*ourMark]*item, len(marks))
	matchOnIDs(items, marks, taken)
	matchOnTerms(items, marks, taken, (*ourMark).presentTerms)
	matchOnTerms(items, marks, taken, (*ourMark).earlierTerms)
	for i := range marks {
		if taken[&marks[i]] == nil {
			items = append(items, item{ours: &marks[i]})
		}
	}
	return items
}

func matchOnIDs(items []item, marks []ourMark, taken map[*ourMark]*item) {
	byID := make(map[string]*ourMark, len(marks))
	byTheirID := make(map[string][]*ourMark)
	for i := range marks {
		mark := &marks[i]
		byID[mark.ID] = mark
		if mark.TheirTradeID != "" {
			byTheirID[mark.TheirTradeID] = append(byTheirID[mark.TheirTradeID], mark)
		}
	}
	for i := range items {
		it := &items[i]
		it.ours = byID[it.theirs.TradeID]
		// A counterparty may put its own id in the column trade_id.
		withTheirID := byTheirID[cmp.Or(it.theirs.TheirTradeID, it.theirs.TradeID)]
		if it.ours == nil && len(withTheirID) == 1 {
			it.ours = withTheirID[0]
		}
		if it.ours == nil {
			continue
		}
		it.duplicateOf = taken[it.ours]
		if it.duplicateOf == nil {
			taken[it.ours] = it
		}
	}
}

// terms are those that a line gives; the rest are zero.
type terms struct {
	entity   string
	side     book.Side
	notional book.Optional[book.Cents]
	couponBP book.Optional[float64]
	maturity dates.Date
	currency book.Currency
}

func wholeUnits(amount float64) book.Optional[book.Cents] {
	return book.Some(book.Round(math.Round(math.Abs(amount))))
}

func roundedCoupon(couponBP float64) book.Optional[float64] {
	return book.Some(math.Round(couponBP*1e4) / 1e4)
}

func (it *item) termsOfLine() terms {
	line := it.theirs
	t := terms{
		entity:   names.Fold(line.Entity),
		side:     line.Side,
		maturity: line.Maturity,
		currency: line.Currency,
	}
	if len(it.entities) == 1 {
		t.entity = it.entities[0]
	}
	if line.Notional.Set {
		t.notional = wholeUnits(line.Notional.Value.Amount())
	}
	if line.CouponBP.Set {
		t.couponBP = roundedCoupon(line.CouponBP.Value)
	}
	return t
}

// givenTerms says which terms a line gives.
type givenTerms struct{ entity, side, notional, coupon, maturity, currency bool }

func (t terms) given() givenTerms {
	return givenTerms{
		entity:   t.entity != "",
		side:     t.side != 0,
		notional: t.notional.Set,
		coupon:   t.couponBP.Set,
		maturity: t.maturity != dates.None,
		currency: t.currency != "",
	}
}

// termsOfTrade returns those of the trade's terms that are given, with its notional times an index factor.
func termsOfTrade(trade *book.Trade, given givenTerms, factor float64) (t terms) {
	if given.entity {
		t.entity = names.Fold(trade.Entity)
	}
	if given.side {
		t.side = trade.Side
	}
	if given.notional {
		t.notional = wholeUnits(trade.Notional.Amount() * factor)
	}
	if given.coupon {
		t.couponBP = roundedCoupon(trade.CouponBP)
	}
	if given.maturity {
		t.maturity = trade.MaturityDate
	}
	if given.currency {
		t.currency = trade.Currency
	}
	return t
}

// termsOn returns what a line may say of the trade if it has some notional:
// an index's may be the original or the factored one.
func (m *ourMark) termsOn(notional book.Cents, given givenTerms) []terms {
	trade := m.Trade
	trade.Notional = notional
	original := termsOfTrade(&trade, given, 1)
	factored := termsOfTrade(&trade, given, m.factor)
	if factored == original {
		return []terms{original}
	}
	return []terms{original, factored}
}

func (m *ourMark) presentTerms(given givenTerms) []terms { return m.termsOn(m.Notional, given) }

// earlierTerms returns what a line may say of the trade if its sender has missed an unwind or an increase.
func (m *ourMark) earlierTerms(given givenTerms) (earlier []terms) {
	for _, resize := range m.resizes {
		for _, t := range m.termsOn(resize.Before, given) {
			if !slices.Contains(earlier, t) {
				earlier = append(earlier, t)
			}
		}
	}
	return earlier
}

// matchOnTerms leaves alone a line that an earlier pass found ambiguous.
func matchOnTerms(
	items []item, marks []ourMark, taken map[*ourMark]*item, possibleTerms func(*ourMark, givenTerms) []terms,
) {
	linesWith := make(map[terms][]*item)
	givenSets := make(map[givenTerms]bool)
	for i := range items {
		it := &items[i]
		if it.ours == nil && it.detail == "" && it.theirs.HasTerms() {
			t := it.termsOfLine()
			linesWith[t] = append(linesWith[t], it)
			givenSets[t.given()] = true
		}
	}
	tradesWith := make(map[terms][]*ourMark)
	linesFitting := make(map[*ourMark]int)
	for given := range givenSets {
		for i := range marks {
			mark := &marks[i]
			if taken[mark] != nil {
				continue
			}
			for _, t := range possibleTerms(mark, given) {
				if len(linesWith[t]) > 0 {
					tradesWith[t] = append(tradesWith[t], mark)
					linesFitting[mark] += len(linesWith[t])
				}
			}
		}
	}
	for t, trades := range tradesWith {
		first := trades[0]
		for _, it := range linesWith[t] {
			if len(trades) > 1 || linesFitting[first] > 1 {
				it.detail = fmt.Sprintf("its terms fit %d of our trades and %s, so it needs an id",
					len(trades), plural.Count(linesFitting[first], "line"))
				continue
			}
			it.ours = first
			it.detail = "matched on its terms"
			taken[first] = it
		}
	}
}
