package value

import (
	"cmp"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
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
func (t tradeWithStatus) appendCash(flows []Cashflow, after, until dates.Date) []Cashflow {
	trade := t.trade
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
	trigger := t.trigger()
	terminated := trade.TerminationDate
	lastCoupon := until
	if trigger != nil && trigger.Settlement != dates.None {
		lastCoupon = min(lastCoupon, trigger.Settlement-1)
		if terminated >= trigger.Settlement {
			terminated = dates.None // there was nothing left to unwind
		}
	}
	if terminated != dates.None {
		lastCoupon = min(lastCoupon, terminated)
		add(TerminationCash, terminated, legs.ISDA.Settlement(terminated), trade.TerminationAmount.Value)
	}
	if trigger == nil || !t.isKnockedOutBy(trigger) {
		var room [2]legs.Period
		periods := legs.ContractOf(trade).AppendPeriods(room[:0], t.timing, max(after, trade.TradeDate), lastCoupon)
		for _, period := range periods {
			add(CouponCash, period.End-t.timing.StepInDays, period.Pay, t.coupon(period))
		}
	}
	for d := range t.claims(until) {
		if d.Settlement != dates.None && (terminated == dates.None || terminated >= d.Settlement) {
			payout, accrued := t.claimValue(d, d.Settlement-1)
			add(SettlementCash, d.Settlement, d.Settlement, book.Round(payout+accrued))
		}
	}
	return flows
}

func (t tradeWithStatus) coupon(period legs.Period) book.Cents {
	notional := t.trade.SignedNotional() * t.carriedOn(period.End-t.timing.StepInDays)
	return book.Round(-notional * t.trade.CouponBP * book.BasisPoint * period.Years)
}

// carriedOn returns the share of the notional that pays a coupon on a day: what runs, and what awaits settlement.
func (t tradeWithStatus) carriedOn(day dates.Date) float64 {
	share := t.status.FactorOn(day)
	if t.status.OfIndex() {
		for d := range t.claims(day) {
			if t.hasLeftIndex(d, day) && !d.IsSettled(day) {
				share += d.Weight
			}
		}
	}
	return share
}

func total(flows []Cashflow) (sum book.Cents) {
	for _, flow := range flows {
		sum += flow.Amount
	}
	return sum
}

func compareFlows(a, b Cashflow) int {
	return cmp.Or(cmp.Compare(a.PayDate, b.PayDate), cmp.Compare(a.Kind, b.Kind), cmp.Compare(a.Currency, b.Currency))
}

// net adds up the flows of each kind, day and currency, and drops those that cancel.
func net(flows []Cashflow) []Cashflow {
	slices.SortFunc(flows, compareFlows)
	netted := flows[:0]
	for _, flow := range flows {
		if last := len(netted) - 1; last >= 0 && compareFlows(netted[last], flow) == 0 {
			netted[last].Amount += flow.Amount
		} else {
			netted = append(netted, flow)
		}
	}
	return slices.DeleteFunc(netted, func(flow Cashflow) bool { return flow.Amount == 0 })
}
