package value

import (
	"cmp"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/legs"
)

// CashKind says why cash changes hands.
type CashKind string

// The kinds of cash.
const (
	UpfrontCash     CashKind = "upfront"
	CouponCash      CashKind = "coupon"
	TerminationCash CashKind = "termination"
	SettlementCash  CashKind = "settlement"
)

// Cashflow is an amount that has left a trade's mark; positive is received.
type Cashflow struct {
	Kind     CashKind
	PayDate  dates.Date
	Currency book.Currency
	Amount   book.Cents
}

// appendCash appends the amounts that leave the mark later than after and not later than until.
func (l life) appendCash(flows []Cashflow, after, until dates.Date) []Cashflow {
	trade := l.trade
	if trade.Cancelled {
		return flows
	}
	add := func(kind CashKind, leaves, paid dates.Date, amount book.Cents) {
		if after < leaves && leaves <= until && amount != 0 {
			flows = append(flows, Cashflow{kind, paid, trade.Currency, amount})
		}
	}
	if trade.UpfrontAmount.Set {
		add(UpfrontCash, trade.TradeDate, legs.ISDA.Settlement(trade.TradeDate), trade.UpfrontAmount.Value)
	}
	ending, terminated, lastCoupon := l.ending(), trade.TerminationDate, until
	if ending != nil && ending.Settlement != dates.None {
		if lastCoupon = min(lastCoupon, ending.Settlement-1); terminated >= ending.Settlement {
			terminated = dates.None // there was nothing left to unwind
		}
	}
	if terminated != dates.None {
		lastCoupon = min(lastCoupon, terminated)
		add(TerminationCash, terminated, legs.ISDA.Settlement(terminated), trade.TerminationAmount.Value)
	}
	if ending == nil || !l.knocksOut(ending) {
		var room [2]legs.Period
		for _, period := range legs.ContractOf(trade).AppendPeriods(room[:0], l.timing, max(after, trade.TradeDate), lastCoupon) {
			add(CouponCash, period.End-l.timing.StepInDays, period.Pay, l.coupon(period))
		}
	}
	l.eachClaim(until, func(d *curves.Default) {
		if d.Settlement != dates.None && (terminated == dates.None || terminated >= d.Settlement) {
			payout, accrued := l.claim(d, d.Settlement-1)
			add(SettlementCash, d.Settlement, d.Settlement, book.Round(payout+accrued))
		}
	})
	return flows
}

func (l life) coupon(period legs.Period) book.Cents {
	return book.Round(-l.trade.SignedNotional() * l.carriedOn(period.End-l.timing.StepInDays) * l.trade.CouponBP * book.BasisPoint * period.Years)
}

// carriedOn returns the share of the notional that pays a coupon on a day: what is running, and what awaits settlement.
func (l life) carriedOn(day dates.Date) float64 {
	share := l.standing.FactorOn(day)
	if l.standing != nil && l.standing.IsIndex {
		l.eachClaim(day, func(d *curves.Default) {
			if l.hasLeftIndex(d, day) && !isSettled(d, day) {
				share += d.Weight
			}
		})
	}
	return share
}

func total(flows []Cashflow) (sum book.Cents) {
	for _, flow := range flows {
		sum += flow.Amount
	}
	return sum
}

// net adds up the flows of each kind, day and currency, and drops those that cancel.
func net(flows []Cashflow) []Cashflow {
	order := func(a, b Cashflow) int {
		return cmp.Or(cmp.Compare(a.PayDate, b.PayDate), cmp.Compare(a.Kind, b.Kind), cmp.Compare(a.Currency, b.Currency))
	}
	slices.SortFunc(flows, order)
	netted := flows[:0]
	for _, flow := range flows {
		if last := len(netted) - 1; last >= 0 && order(netted[last], flow) == 0 {
			netted[last].Amount += flow.Amount
		} else {
			netted = append(netted, flow)
		}
	}
	return slices.DeleteFunc(netted, func(flow Cashflow) bool { return flow.Amount == 0 })
}
