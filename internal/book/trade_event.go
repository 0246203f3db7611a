package book

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/eodmtm/eodmtm/internal/dates"
)

// TradeEventKind says what happened to a trade.
type TradeEventKind string

// The kinds of trade event.
const (
	Opening  TradeEventKind = "opening"
	Increase TradeEventKind = "increase"
	Novation TradeEventKind = "novation"
	Transfer TradeEventKind = "transfer"
	Unwind   TradeEventKind = "unwind"
)

// kindsInDayOrder is the order in which one day's events take effect.
var kindsInDayOrder = []TradeEventKind{Opening, Increase, Novation, Transfer, Unwind}

// TradeEvent is something that happened to a trade on a date.
type TradeEvent struct {
	Date      dates.Date
	Kind      TradeEventKind
	Reference string
	// Notional is what is added or taken off. Blank on an unwind means all that is left.
	Notional Optional[Cents]
	// Amount is the whole cash, accrued included; positive is received.
	Amount       Optional[Cents]
	Counterparty string
	Book         string
}

func (e TradeEvent) String() string {
	if e.Reference != "" {
		return fmt.Sprintf("the %s of %s (%s)", e.Kind, e.Date, e.Reference)
	}
	return fmt.Sprintf("the %s of %s", e.Kind, e.Date)
}

// CompareTradeEvents orders a trade's events as they take effect. An unwind of all that is left is last on its day.
func CompareTradeEvents(a, b TradeEvent) int {
	rank := func(e TradeEvent) int {
		if e.Kind == Unwind && !e.Notional.Set {
			return len(kindsInDayOrder)
		}
		return slices.Index(kindsInDayOrder, e.Kind)
	}
	return cmp.Or(cmp.Compare(a.Date, b.Date), cmp.Compare(rank(a), rank(b)), cmp.Compare(a.Reference, b.Reference))
}

// Holder is whose a trade is: our book, and the other party.
type Holder struct{ Book, Counterparty string }
