package ingest

import (
	"math"
	"slices"
	"strings"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/events"
	"github.com/eodmtm/eodmtm/internal/value"
)

// position is what events change about a trade.
type position struct {
	notional book.Cents
	book.Holder
}

// life asks the night's own rules what some events would make of a trade.
type life struct {
	trade *book.Trade
	// end is the trade's maturity or, if it has defaulted, the settlement.
	end dates.Date
}

func lifeOf(trade *book.Trade, registry *events.Registry) life {
	return life{trade: trade, end: value.EndOfLife(trade, registry)}
}

// with applies events of any date, given in any order.
func (l life) with(tradeEvents ...[]book.TradeEvent) *events.TradeHistory {
	inOrder := slices.Concat(tradeEvents...)
	slices.SortFunc(inOrder, book.CompareTradeEvents)
	history := new(events.TradeHistory)
	history.Reset(l.trade)
	history.Apply(inOrder, math.MaxInt32, l.end)
	return history
}

// unterminated is the life that the trade would have without its termination_date.
func (l life) unterminated() life {
	trade := *l.trade
	trade.TerminationDate = dates.None
	return life{trade: &trade, end: l.end}
}

func positionOn(day dates.Date, history *events.TradeHistory) position {
	return position{notional: history.NotionalOn(day), Holder: history.HolderOn(day)}
}

// refusalsIn names each event that a night would refuse, with the cause.
func refusalsIn(history *events.TradeHistory) (refusals []string) {
	for _, exception := range history.Refused {
		refusal, _, _ := strings.Cut(exception.Message, ", and is left out")
		refusals = append(refusals, refusal)
	}
	return refusals
}

// describe says what an event does.
func describe(event book.TradeEvent) string {
	text := string(event.Kind)
	switch {
	case event.Kind == book.Novation:
		text += " to " + event.Counterparty
	case event.Kind == book.Transfer:
		text += " to " + event.Book
	case event.Notional.Set:
		text += " of " + event.Notional.Value.String()
	case event.Kind == book.Unwind:
		text += " of all that is left"
	}
	if event.Amount.Set {
		text += " for " + event.Amount.Value.String()
	}
	return text
}
