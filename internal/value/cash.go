package value

import (
	"cmp"
	"math"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/events"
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
	FeeCash         CashKind = "fee"
)

// Cashflow is an amount that has left a trade's mark; positive is received.
type Cashflow struct {
	Kind     CashKind
	PayDate  dates.Date
	Currency book.Currency
	Amount   book.Cents
	// Holder is that of the day on which the amount left the mark.
	book.Holder

	leaves    dates.Date
	unrounded float64
	// settles tells apart the members of an index that settle on one day.
	settles *events.Default
}

// cashList gathers a holding's cash. A payment that several shares have in common is added up before it is rounded,
// so that splitting a trade changes no cent of it.
type cashList struct {
	flows []Cashflow
	// first is where this list's own flows begin.
	first int
	// Cash that had left the mark by start is left out, and so is any that left by after.
	start book.FirstMark
	after dates.Date
	// size is the sum of the flows' sizes, kept as a float because cents could overflow.
	size float64
}

func newCashList(flows []Cashflow, start book.FirstMark, after dates.Date) cashList {
	return cashList{flows: flows, first: len(flows), start: start, after: after}
}

// add takes in a flow if it has left the mark by until.
func (c *cashList) add(flow Cashflow, until dates.Date) {
	if flow.leaves <= c.after || flow.leaves > until || flow.Kind != CouponCash && flow.leaves <= c.start.Date {
		return
	}
	c.size += math.Abs(flow.unrounded) + flow.Amount.Abs().Amount()
	for i := c.first; i < len(c.flows); i++ {
		listed := &c.flows[i]
		if listed.Kind == flow.Kind && listed.leaves == flow.leaves && listed.PayDate == flow.PayDate &&
			listed.settles == flow.settles {
			listed.Amount += flow.Amount
			listed.unrounded += flow.unrounded
			return
		}
	}
	c.flows = append(c.flows, flow)
}

// addAgreed takes in an amount that was agreed on a day, and is paid on that day's cash settlement date.
func (c *cashList) addAgreed(terms *creditTerms, kind CashKind, day dates.Date, amount book.Cents, until dates.Date) {
	if amount != 0 {
		paid := terms.owed.Holidays.AddBusinessDays(day, legs.ISDA.SettlementDays)
		c.add(Cashflow{Kind: kind, leaves: day, PayDate: paid, Amount: amount}, until)
	}
}

func (c *cashList) addFees(h *holding, until dates.Date) {
	if h.isCancelled {
		return
	}
	for _, move := range h.Moves {
		c.addAgreed(h.terms, FeeCash, move.Date, move.Amount.Value, until)
	}
}

// addShare takes in a share's cash up to a day.
func (c *cashList) addShare(t tradeWithStatus, until dates.Date) {
	trade := t.trade
	if trade.Cancelled {
		return
	}
	c.addAgreed(t.creditTerms, UpfrontCash, trade.TradeDate, trade.UpfrontAmount.Value, until)
	trigger := t.trigger()
	terminated := trade.TerminationDate
	// A coupon is owed if its eve is no later than lastEve, and has left the mark by leftBy whatever the model.
	lastEve := trade.MaturityDate
	leftBy := trade.MaturityDate
	if trigger != nil && trigger.Settlement != dates.None {
		lastEve = min(lastEve, trigger.Settlement-1)
		if terminated >= trigger.Settlement {
			terminated = dates.None // there was nothing left to unwind
		}
	}
	if terminated != dates.None {
		lastEve = min(lastEve, terminated)
		leftBy = min(leftBy, terminated)
		c.addAgreed(t.creditTerms, TerminationCash, terminated, trade.TerminationAmount.Value, until)
	}
	if trigger == nil || !t.isKnockedOutBy(trigger) {
		c.addCoupons(t, lastEve, leftBy, until)
	}
	for d := range t.claims(until) {
		if d.Settlement != dates.None && (terminated == dates.None || terminated >= d.Settlement) {
			payout, accrued := t.claimValue(d, t.owed, d.Settlement-1)
			flow := Cashflow{Kind: SettlementCash, leaves: d.Settlement, PayDate: d.Settlement, settles: d}
			flow.unrounded = payout + accrued
			c.add(flow, until)
		}
	}
}

// longestDelayDays is the most that two timings can differ by in the day on which a coupon leaves the mark.
const longestDelayDays = 7

func (c *cashList) addCoupons(t tradeWithStatus, lastEve, leftBy, until dates.Date) {
	trade := t.trade
	leavesUnder := func(timing legs.Timing, period legs.Period) dates.Date {
		if period.Roll == trade.MaturityDate {
			return leftBy
		}
		return min(timing.CalendarFor(trade.Conventions).Following(period.Roll)-timing.StepInDays, leftBy)
	}
	atStart := legs.Timing{StepInDays: c.start.StepInDays}
	if c.start.UsesHolidays {
		atStart.Holidays = trade.Currency.ISDAHolidays(c.start.Date)
	}
	from := max(trade.TradeDate, max(c.after, c.start.Date)-longestDelayDays)
	var room [2]legs.Period
	periods := t.owed.ContractOf(trade).AppendPeriods(room[:0], t.owed, from, min(lastEve, until+longestDelayDays))
	for _, period := range periods {
		flow := Cashflow{Kind: CouponCash, leaves: leavesUnder(t.timing, period), PayDate: period.Pay}
		flow.unrounded = t.coupon(period)
		switch {
		case leavesUnder(atStart, period) > c.start.Date:
			c.add(flow, until)
		case flow.leaves > c.start.Date:
			// The opening balance was without this coupon, and a change of timing has put it back in the mark.
			c.add(flow, until)
			c.add(t.couponAsPaidUnder(atStart, period, c.start.Date), until)
		}
	}
}

// couponAsPaidUnder returns the reversal, on the day after start, of a coupon as another timing had it.
func (t tradeWithStatus) couponAsPaidUnder(timing legs.Timing, period legs.Period, start dates.Date) Cashflow {
	period.Pay = timing.CalendarFor(t.trade.Conventions).Following(period.Roll)
	period.Years = t.trade.DayCount.Fraction(period.Start, period.Pay)
	return Cashflow{Kind: CouponCash, leaves: start + 1, PayDate: period.Pay, unrounded: -t.coupon(period)}
}

// finish rounds the flows and drops those of nothing. It fails if their sum could be too large to store.
func (c *cashList) finish(h *holding) (flows []Cashflow, fits bool) {
	flows = c.flows[:c.first]
	for _, flow := range c.flows[c.first:] {
		flow.Amount += book.Round(flow.unrounded)
		flow.Currency = h.record.Trade.Currency
		flow.Holder = h.HolderOn(flow.leaves)
		if flow.Amount != 0 {
			flows = append(flows, flow)
		}
	}
	return flows, c.size < book.MaxAmount
}

func (t tradeWithStatus) coupon(period legs.Period) float64 {
	notional := t.trade.SignedNotional() * t.carriedOn(period.End-t.owed.StepInDays)
	return -notional * t.trade.CouponBP * book.BasisPoint * period.Years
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
	return cmp.Or(
		cmp.Compare(a.PayDate, b.PayDate),
		cmp.Compare(a.Kind, b.Kind),
		cmp.Compare(a.Currency, b.Currency),
		cmp.Compare(a.Book, b.Book),
		cmp.Compare(a.Counterparty, b.Counterparty),
	)
}

// net adds up the flows of each kind, day, currency and holder, and drops those that cancel.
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
