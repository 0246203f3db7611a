package events

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/booktest"
	"github.com/eodmtm/eodmtm/internal/dates"
)

const million = 1_000_000_00

// sized is an unwind or an increase of some millions, for some cents. No millions means all that is left.
func sized(kind book.TradeEventKind, day string, millions, amount book.Cents) book.TradeEvent {
	notional := book.Optional[book.Cents]{Value: millions * million, Set: millions > 0}
	return book.TradeEvent{Date: date(day), Kind: kind, Notional: notional, Amount: book.Some(amount)}
}

func historyOf(trade book.Trade, auction dates.Date, tradeEvents ...book.TradeEvent) *TradeHistory {
	history := new(TradeHistory)
	history.Reset(&trade)
	history.Auction = auction
	slices.SortFunc(tradeEvents, book.CompareTradeEvents)
	history.Apply(tradeEvents, date("2031-12-31"), date("2031-07-01"))
	return history
}

func TestEventsCutATradeIntoShares(t *testing.T) {
	// A share is: millions, start, upfront, end, termination amount.
	for name, tc := range map[string]struct {
		events []book.TradeEvent
		want   []string
	}{
		"none": {nil, []string{"10 2026-04-01 900  0"}},
		"a partial unwind": {
			[]book.TradeEvent{sized(book.Unwind, "2026-05-04", 4, 70)},
			[]string{"4 2026-04-01 900 2026-05-04 70", "6 2026-04-01 0  0"},
		},
		"an increase comes first on its day, and the oldest share goes first": {
			[]book.TradeEvent{sized(book.Unwind, "2026-05-04", 12, 60), sized(book.Increase, "2026-05-04", 5, 30)},
			[]string{"10 2026-04-01 900 2026-05-04 50", "2 2026-05-04 30 2026-05-04 10", "3 2026-05-04 0  0"},
		},
		"all that is left comes last on its day": {
			[]book.TradeEvent{sized(book.Unwind, "2026-05-04", 0, 1), sized(book.Unwind, "2026-05-04", 3, 2)},
			[]string{"3 2026-04-01 900 2026-05-04 2", "7 2026-04-01 0 2026-05-04 1"},
		},
		"no cent is lost in dividing": {
			[]book.TradeEvent{
				sized(book.Increase, "2026-05-04", 10, 0), sized(book.Increase, "2026-05-05", 10, 0),
				sized(book.Unwind, "2026-05-06", 0, 101),
			},
			[]string{
				"10 2026-04-01 900 2026-05-06 34", "10 2026-05-04 0 2026-05-06 34", "10 2026-05-05 0 2026-05-06 33",
			},
		},
		"one that is still to come": {
			[]book.TradeEvent{sized(book.Unwind, "2032-01-05", 4, 70)}, []string{"10 2026-04-01 900  0"},
		},
	} {
		trade := booktest.Trade("ELM")
		trade.UpfrontAmount = book.Some(book.Cents(900))
		history := historyOf(trade, dates.None, tc.events...)
		var got []string
		for _, s := range history.Shares {
			got = append(got, fmt.Sprintf("%d %s %d %s %d",
				s.Notional/million, s.TradeDate, s.UpfrontAmount.Value, s.TerminationDate, s.TerminationAmount.Value))
		}
		if !slices.Equal(got, tc.want) || history.Refused != nil {
			t.Errorf("%s: got %q and %v, want %q", name, got, history.Refused, tc.want)
		}
	}
}

func TestAnImpossibleEventIsLeftOut(t *testing.T) {
	opening := func(day string) book.TradeEvent { return book.TradeEvent{Date: date(day), Kind: book.Opening} }
	for cause, tc := range map[string]struct {
		terminated, auction dates.Date
		events              []book.TradeEvent
	}{
		"before the trade was done":  {events: []book.TradeEvent{sized(book.Unwind, "2026-03-31", 1, 0)}},
		"not before the trade's end": {events: []book.TradeEvent{sized(book.Unwind, "2031-07-01", 1, 0)}},
		"when 10000000.00 is left":   {events: []book.TradeEvent{sized(book.Unwind, "2026-05-04", 11, 0)}},
		"follows another":            {events: []book.TradeEvent{opening("2026-05-04"), opening("2026-05-05")}},
		"not before the trade's maturity": {
			events: []book.TradeEvent{sized(book.Increase, "2031-06-20", 1, 0)},
		},
		"after the auction": {
			auction: date("2026-05-01"), events: []book.TradeEvent{sized(book.Increase, "2026-05-04", 1, 0)},
		},
		"after the trade's termination": {
			terminated: date("2026-05-01"), events: []book.TradeEvent{sized(book.Increase, "2026-05-04", 1, 0)},
		},
		"after the whole trade was unwound": {
			events: []book.TradeEvent{sized(book.Unwind, "2026-05-04", 0, 0), sized(book.Unwind, "2026-05-05", 1, 0)},
		},
	} {
		trade := booktest.Trade("ELM")
		trade.TerminationDate = tc.terminated
		history := historyOf(trade, tc.auction, tc.events...)
		if len(history.Refused) != 1 || !strings.Contains(history.Refused[0].Message, cause) {
			t.Errorf("%s: got %v", cause, history.Refused)
		}
		if len(history.Shares) != 1 || history.Shares[0].Notional != trade.Notional {
			t.Errorf("%s: the trade was split or resized", cause)
		}
	}
}

func TestAHistoryGivesEachDaysNotionalAndHolder(t *testing.T) {
	history := historyOf(booktest.Trade("ELM"), dates.None,
		sized(book.Increase, "2026-05-04", 5, 0),
		sized(book.Unwind, "2026-05-06", 12, 0),
		book.TradeEvent{Date: date("2026-05-05"), Kind: book.Novation, Counterparty: "SOUTH"},
		book.TradeEvent{Date: date("2026-05-06"), Kind: book.Transfer, Book: "RUNOFF"},
	)
	for day, want := range map[string]string{
		"2026-03-31": "0 {CREDIT NORTH}",
		"2026-05-03": "10 {CREDIT NORTH}",
		"2026-05-04": "15 {CREDIT NORTH}",
		"2026-05-05": "15 {CREDIT SOUTH}",
		"2026-05-06": "3 {RUNOFF SOUTH}",
	} {
		got := fmt.Sprintf("%d %v", history.NotionalOn(date(day))/million, history.HolderOn(date(day)))
		if got != want {
			t.Errorf("%s: got %s, want %s", day, got, want)
		}
	}
}
