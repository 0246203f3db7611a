package events

import (
	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
)

// Resize is an unwind or an increase, with the trade's notional on either side of it.
type Resize struct {
	Event         book.TradeEvent
	Before, After book.Cents
}

// Resizes returns the unwinds and increases that count, in order.
func (h *TradeHistory) Resizes() (resizes []Resize) {
	notional := h.trade.Notional
	for _, event := range h.Applied {
		before := notional
		switch event.Kind {
		case book.Increase:
			notional += event.Notional.Value
		case book.Unwind:
			notional -= event.Notional.Or(notional)
		default:
			continue
		}
		resizes = append(resizes, Resize{Event: event, Before: before, After: notional})
	}
	return resizes
}

// WhyNotLive says why the trade is not running on the day that its events were applied up to, as in
// "was unwound on 2026-06-09". It is blank if the trade is running, credit events aside.
func (h *TradeHistory) WhyNotLive(day dates.Date) string {
	trade := h.trade
	resizes := h.Resizes()
	switch {
	case trade.Cancelled:
		return "is cancelled"
	case trade.TradeDate > day:
		return "is dated " + trade.TradeDate.String()
	case h.Opening > day:
		return "is not in the books until its opening on " + h.Opening.String()
	case len(resizes) > 0 && resizes[len(resizes)-1].After == 0:
		return "was unwound on " + resizes[len(resizes)-1].Event.Date.String()
	case !trade.IsOpen(day):
		return "was terminated on " + trade.TerminationDate.String()
	case !trade.IsLive(day):
		return "matured on " + trade.MaturityDate.String()
	}
	return ""
}

// NovationFrom returns the latest novation that took the trade from a counterparty, and reports whether there is one.
func (h *TradeHistory) NovationFrom(counterparty string) (novation book.TradeEvent, found bool) {
	holder := h.trade.Counterparty
	for _, move := range h.Moves {
		if move.Kind != book.Novation {
			continue
		}
		if holder == counterparty && move.Counterparty != counterparty {
			novation = move
			found = true
		}
		holder = move.Counterparty
	}
	return novation, found
}

// Successions returns the entities that trades on a name have left by today, from the name itself on.
func (r *Registry) Successions(name string) (predecessors []book.Entity) {
	tenures := r.tenuresOf(name)
	for _, tenure := range tenures[:len(tenures)-1] {
		predecessors = append(predecessors, r.entities[tenure.entity])
	}
	return predecessors
}
