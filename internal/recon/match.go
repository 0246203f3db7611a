// Package recon compares a counterparty's statement with the official marks, and names the likely cause of each break.
package recon

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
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

// ourMark is one of our trades with the counterparty, as it was marked.
type ourMark struct {
	book.Trade
	mtm, accrued book.Cents
	cs01, factor float64
	previousMTM  book.Optional[book.Cents]
}

// item is a statement's line with its trade, or either alone.
type item struct {
	theirs *book.StatementLine
	ours   *ourMark
	// duplicateOf is the earlier line that has this one's trade.
	duplicateOf *item

	status Status
	cause  Cause
	detail string
	// theirMTM is from our side, in the trade's currency.
	theirMTM book.Optional[book.Cents]
}

// match pairs lines with trades: first by id, and then by terms where exactly one line and one trade have them.
func match(lines []book.StatementLine, marks []ourMark) []item {
	byID, byTheirID := make(map[string]*ourMark, len(marks)), make(map[string][]*ourMark)
	for i := range marks {
		if byID[marks[i].ID] = &marks[i]; marks[i].TheirTradeID != "" {
			byTheirID[marks[i].TheirTradeID] = append(byTheirID[marks[i].TheirTradeID], &marks[i])
		}
	}
	items, taken := make([]item, len(lines), len(lines)+len(marks)), make(map[*ourMark]*item, len(marks))
	for i := range lines {
		it := &items[i]
		it.theirs, it.ours = &lines[i], byID[lines[i].TradeID]
		// To its sender, the sender's own id is the trade id.
		if known := byTheirID[cmp.Or(lines[i].TheirTradeID, lines[i].TradeID)]; it.ours == nil && len(known) == 1 {
			it.ours = known[0]
		}
		if it.duplicateOf = taken[it.ours]; it.duplicateOf == nil && it.ours != nil {
			taken[it.ours] = it
		}
	}
	matchOnTerms(items, marks, taken)
	for i := range marks {
		if taken[&marks[i]] == nil {
			items = append(items, item{ours: &marks[i]})
		}
	}
	return items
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

func termsOfLine(line *book.StatementLine) terms {
	t := terms{entity: strings.ToUpper(line.Entity), side: line.Side, maturity: line.Maturity, currency: line.Currency}
	if line.Notional.Set {
		t.notional = wholeUnits(line.Notional.Value.Amount())
	}
	if line.CouponBP.Set {
		t.couponBP = roundedCoupon(line.CouponBP.Value)
	}
	return t
}

// given says which terms are there.
func (t terms) given() [6]bool {
	return [...]bool{t.entity != "", t.side != 0, t.notional.Set, t.couponBP.Set, t.maturity != dates.None, t.currency != ""}
}

// termsOfTrade returns the trade's terms that a line gives too, with a share of its notional.
func termsOfTrade(trade *book.Trade, like terms, share float64) terms {
	if like.entity != "" {
		like.entity = strings.ToUpper(trade.Entity)
	}
	if like.side != 0 {
		like.side = trade.Side
	}
	if like.notional.Set {
		like.notional = wholeUnits(trade.Notional.Amount() * share)
	}
	if like.couponBP.Set {
		like.couponBP = roundedCoupon(trade.CouponBP)
	}
	if like.maturity != dates.None {
		like.maturity = trade.MaturityDate
	}
	if like.currency != "" {
		like.currency = trade.Currency
	}
	return like
}

func matchOnTerms(items []item, marks []ourMark, taken map[*ourMark]*item) {
	lines, examples := make(map[terms][]*item), make(map[[6]bool]terms)
	for i := range items {
		if it := &items[i]; it.ours == nil && it.theirs.HasTerms() {
			t := termsOfLine(it.theirs)
			lines[t], examples[t.given()] = append(lines[t], it), t
		}
	}
	candidates, suitors := make(map[terms][]*ourMark), make(map[*ourMark]int)
	for _, example := range examples {
		for i := range marks {
			mark := &marks[i]
			original, factored := termsOfTrade(&mark.Trade, example, 1), termsOfTrade(&mark.Trade, example, mark.factor)
			for j, t := range [...]terms{original, factored} {
				if taken[mark] == nil && len(lines[t]) > 0 && (j == 0 || t != original) {
					candidates[t], suitors[mark] = append(candidates[t], mark), suitors[mark]+len(lines[t])
				}
			}
		}
	}
	for t, trades := range candidates {
		for _, it := range lines[t] {
			if len(trades) == 1 && suitors[trades[0]] == 1 {
				it.ours, it.detail, taken[trades[0]] = trades[0], "matched on its terms", it
			} else {
				it.detail = fmt.Sprintf("its terms fit %d of our trades and %d lines, so it needs an id", len(trades), suitors[trades[0]])
			}
		}
	}
}
