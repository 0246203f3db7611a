package events

import (
	"fmt"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
)

// TradeHistory is a trade with its events applied.
type TradeHistory struct {
	// Shares are plain trades that add up to this one, each with its own start, end and notional.
	// Without an unwind or an increase, the only share is the trade itself.
	Shares []*book.Trade
	// Opening is the date from which the trade is in the books, or None if it always was.
	Opening dates.Date
	// Moves are the novations and transfers, in order.
	Moves []book.TradeEvent
	// Applied are the events that count, in order.
	Applied []book.TradeEvent
	// Refused has an error for each event that was left out.
	Refused []*book.Exception
	// Auction is that of the default which ends the trade, if it has been held. Set it before Apply.
	Auction dates.Date

	trade *book.Trade
}

// Reset makes h the history of a trade without events, reusing its memory.
func (h *TradeHistory) Reset(trade *book.Trade) {
	h.trade = trade
	h.Shares = append(h.Shares[:0], trade)
	h.Opening = dates.None
	h.Moves = nil
	h.Applied = h.Applied[:0]
	h.Refused = nil
	h.Auction = dates.None
}

// Apply adds the events, in their order, that are dated up to asOf. An opening counts whatever its date.
// end is the first day after the trade's life: its maturity or, if it has defaulted, the settlement.
func (h *TradeHistory) Apply(tradeEvents []book.TradeEvent, asOf, end dates.Date) {
	if h.trade.Cancelled {
		h.applyOpening(tradeEvents)
	}
	if len(tradeEvents) == 0 || h.trade.Cancelled {
		return
	}
	whole := *h.trade
	whole.TerminationDate = dates.None
	h.Shares[0] = &whole
	for _, event := range tradeEvents {
		if event.Date > asOf && event.Kind != book.Opening {
			continue
		}
		if fault := h.faultOf(event, end); fault != "" {
			h.Refused = append(h.Refused, book.Errorf(book.BadTradeEvent, "",
				"%s %s, and is left out; correct or delete its row in trade_events", event, fault))
			continue
		}
		h.apply(event)
		h.Applied = append(h.Applied, event)
	}
	if h.trade.TerminationDate != dates.None {
		h.takeOff(h.notionalLeft(), h.trade.TerminationDate, h.trade.TerminationAmount)
	}
}

// applyOpening keeps a cancelled trade out of the books until its opening, in case it is reinstated by then.
func (h *TradeHistory) applyOpening(tradeEvents []book.TradeEvent) {
	for _, event := range tradeEvents {
		if event.Kind == book.Opening && h.faultOf(event, dates.None) == "" {
			h.apply(event)
		}
	}
}

// faultOf says why an event cannot be, or nothing if it can.
func (h *TradeHistory) faultOf(event book.TradeEvent, end dates.Date) string {
	trade := h.trade
	left := h.notionalLeft()
	switch {
	case event.Date < trade.TradeDate:
		return fmt.Sprintf("is before the trade was done, on %s", trade.TradeDate)
	case event.Kind == book.Opening && h.Opening != dates.None:
		return fmt.Sprintf("follows another, of %s", h.Opening)
	case event.Kind == book.Opening:
		return "" // a trade that is over can be taken on too, and must bring no cash
	case event.Date >= end:
		return fmt.Sprintf("is not before the trade's end, on %s", end)
	case trade.TerminationDate != dates.None && event.Date > trade.TerminationDate:
		return fmt.Sprintf("is after the trade's termination, on %s", trade.TerminationDate)
	case event.Kind == book.Increase && event.Date >= trade.MaturityDate:
		return fmt.Sprintf("is not before the trade's maturity, on %s", trade.MaturityDate)
	case event.Kind == book.Increase && h.Auction != dates.None && event.Date > h.Auction:
		return fmt.Sprintf("is after the auction of %s, so it would be another trade", h.Auction)
	case event.Kind == book.Increase && !book.RoundIfFinite((left + event.Notional.Value).Amount()).Set:
		return "makes the notional too large to store"
	case event.Kind != book.Increase && left == 0:
		return "comes after the whole trade was unwound"
	case event.Kind == book.Unwind && event.Notional.Value > left:
		return fmt.Sprintf("takes off %s when %s is left", event.Notional.Value, left)
	}
	return ""
}

func (h *TradeHistory) apply(event book.TradeEvent) {
	switch event.Kind {
	case book.Opening:
		h.Opening = event.Date
	case book.Increase:
		added := *h.trade
		added.TradeDate = event.Date
		added.Notional = event.Notional.Value
		added.UpfrontAmount = event.Amount
		added.TerminationDate = dates.None
		h.Shares = append(h.Shares, &added)
	case book.Unwind:
		h.takeOff(event.Notional.Or(h.notionalLeft()), event.Date, event.Amount)
	case book.Novation, book.Transfer:
		h.Moves = append(h.Moves, event)
	}
}

func (h *TradeHistory) notionalLeft() (left book.Cents) {
	for _, share := range h.Shares {
		if share.TerminationDate == dates.None {
			left += share.Notional
		}
	}
	return left
}

// takeOff terminates a notional, from the oldest share on. The cash is divided in proportion.
func (h *TradeHistory) takeOff(notional book.Cents, date dates.Date, cash book.Optional[book.Cents]) {
	for i := 0; notional > 0; i++ {
		share := h.Shares[i]
		if share.TerminationDate != dates.None {
			continue
		}
		if share.Notional > notional {
			rest := *share
			rest.Notional -= notional
			rest.UpfrontAmount.Value = 0 // the upfront was paid once, and stays with the first part
			share.Notional = notional
			h.Shares = slices.Insert(h.Shares, i+1, &rest)
		}
		share.TerminationDate = date
		share.TerminationAmount = cash
		if share.Notional < notional {
			proRata := cash.Value.Amount() * float64(share.Notional) / float64(notional)
			share.TerminationAmount.Value = book.Round(proRata)
		}
		cash.Value -= share.TerminationAmount.Value
		notional -= share.Notional
	}
}

// NotionalOn returns the notional that has been done, and not unwound, by a day.
func (h *TradeHistory) NotionalOn(day dates.Date) (notional book.Cents) {
	for _, share := range h.Shares {
		if share.IsOpen(day) {
			notional += share.Notional
		}
	}
	return notional
}

// HolderOn returns the trade's book and counterparty on a day.
func (h *TradeHistory) HolderOn(day dates.Date) book.Holder {
	holder := book.Holder{Book: h.trade.Book, Counterparty: h.trade.Counterparty}
	for _, move := range h.Moves {
		switch {
		case move.Date > day:
		case move.Kind == book.Novation:
			holder.Counterparty = move.Counterparty
		default:
			holder.Book = move.Book
		}
	}
	return holder
}
