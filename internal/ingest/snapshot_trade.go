package ingest

// This file decides what a snapshot means for one trade.

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
)

// snapshotReference marks the events that a snapshot wrote, and that another of the same date replaces.
const snapshotReference = "snapshot"

// listing is what a snapshot says of a trade.
type listing struct {
	isListed bool
	// position is zero in the columns that the file lacks.
	position
	// isEndedOnFile says that the trade has a termination or a cancellation that the file has no column for.
	isEndedOnFile bool
}

// or fills in what the file lacks.
func (l listing) or(known position) position {
	return position{
		notional: cmp.Or(l.notional, known.notional),
		Holder: book.Holder{
			Book:         cmp.Or(l.Book, known.Book),
			Counterparty: cmp.Or(l.Counterparty, known.Counterparty),
		},
	}
}

// comparison holds a trade on file against a snapshot.
type comparison struct {
	life
	date dates.Date
	// earlier are the events of an earlier snapshot of this date, and others all the rest.
	earlier, others []book.TradeEvent

	// wanted are the events that take the place of earlier.
	wanted []book.TradeEvent
	// correction is the position to write to trades, if it is too soon for an event.
	correction book.Optional[position]
	// doubts are warnings that the books may now be wrong without a night saying so.
	warnings, doubts []string
}

func newComparison(l life, tradeEvents []book.TradeEvent, date dates.Date) *comparison {
	c := &comparison{life: l, date: date}
	for _, event := range tradeEvents {
		if event.Date == date && event.Reference == snapshotReference && event.Kind != book.Opening {
			c.earlier = append(c.earlier, event)
		} else {
			c.others = append(c.others, event)
		}
	}
	return c
}

// positionWith returns the trade on the snapshot's date, if these were the snapshot's events.
func (c *comparison) positionWith(snapshotEvents []book.TradeEvent) position {
	return positionOn(c.date, c.with(c.others, snapshotEvents))
}

func (c *comparison) hasStarted() bool {
	return !c.trade.Cancelled && c.trade.TradeDate <= c.date && c.with(c.others).Opening <= c.date
}

// isRunning reports whether the trade is in the books and within its life, whatever has been unwound.
func (c *comparison) isRunning() bool {
	return c.trade.IsLive(c.date) && c.date < c.end && c.hasStarted()
}

func (c *comparison) isLiveWith(snapshotEvents []book.TradeEvent) bool {
	return c.isRunning() && c.positionWith(snapshotEvents).notional > 0
}

func (c *comparison) want(event book.TradeEvent) {
	event.Date = c.date
	event.Reference = snapshotReference
	for _, earlier := range c.earlier {
		withAmount := event
		withAmount.Amount = earlier.Amount
		if withAmount == earlier {
			event = earlier // somebody may have filled in its cash
		}
	}
	c.wanted = append(c.wanted, event)
}

// leaveAlone is for a trade that the snapshot does not speak for.
func (c *comparison) leaveAlone() { c.wanted = c.earlier }

// takeAsMissing is for a trade that the snapshot would list if it were live.
func (c *comparison) takeAsMissing() {
	if !c.isLiveWith(nil) {
		return
	}
	c.want(book.TradeEvent{Kind: book.Unwind})
	c.checkTerminationIsPaid()
	if c.end != c.trade.MaturityDate {
		c.warnings = append(c.warnings, "it has defaulted and not yet settled, so its unwind takes the place of the "+
			"payout; if it is still held, list it and import the snapshot again")
	}
}

func (c *comparison) takeAsListed(listed listing) {
	if !c.isRunning() {
		c.takeAsListedOutsideLife(listed)
		return
	}
	from := c.positionWith(nil)
	known := c.positionWith(c.earlier)
	known.notional = cmp.Or(known.notional, from.notional) // it is listed, so it has not vanished
	to := listed.or(known)
	if to.notional > from.notional {
		c.want(book.TradeEvent{Kind: book.Increase, Notional: book.Some(to.notional - from.notional)})
	}
	if to.Counterparty != from.Counterparty {
		c.want(book.TradeEvent{Kind: book.Novation, Counterparty: to.Counterparty})
	}
	if to.Book != from.Book {
		c.want(book.TradeEvent{Kind: book.Transfer, Book: to.Book})
	}
	if to.notional < from.notional {
		c.want(book.TradeEvent{Kind: book.Unwind, Notional: book.Some(from.notional - to.notional)})
	}
	switch {
	case to.notional == 0:
		c.wanted = nil
		c.doubts = append(c.doubts, "it is listed without a notional, but has been unwound; give its notional")
	case c.positionWith(c.wanted) != to:
		c.wanted = nil
		c.doubts = append(c.doubts, fmt.Sprintf("its row contradicts another event of %s, which stands; "+
			"correct the file, or that row of trade_events", c.date))
	}
}

// takeAsListedOutsideLife is for a trade that can have no event on the date.
func (c *comparison) takeAsListedOutsideLife(listed listing) {
	trade := c.trade
	isEnded := trade.Cancelled || trade.TerminationDate != dates.None && trade.TerminationDate <= c.date
	if isEnded && listed.isEndedOnFile {
		c.warnings = append(c.warnings, "it is listed, but is terminated or cancelled on file, and stays so; "+
			"if it is live, correct it with a plain import")
	}
	last := positionOn(c.date, c.unterminated().with(c.others))
	c.checkTerminationIsPaid()
	booked := position{trade.Notional, book.Holder{Book: trade.Book, Counterparty: trade.Counterparty}}
	hasChanged := slices.ContainsFunc(c.others, func(e book.TradeEvent) bool { return e.Kind != book.Opening })
	switch {
	case listed.or(booked) == booked || listed.or(last) == last:
	case !c.hasStarted() && !hasChanged:
		c.correction = book.Some(listed.or(booked))
	default:
		c.warnings = append(c.warnings, fmt.Sprintf("it is not live on %s, so it keeps its notional, book and "+
			"counterparty; a plain import corrects them", c.date))
	}
}

// checkTerminationIsPaid doubts a termination that finds nothing left to end, since its cash would be lost.
func (c *comparison) checkTerminationIsPaid() {
	if c.trade.Cancelled || !c.trade.TerminationAmount.Set {
		return
	}
	if c.unterminated().with(c.others, c.wanted).NotionalOn(c.trade.TerminationDate) == 0 {
		c.doubts = append(c.doubts, "it is unwound before its termination, so its termination_amount is not paid; "+
			"move that amount to the unwind in trade_events, or delete the unwind")
	}
}

// lacking returns those of some events that others do not have.
func lacking(some, others []book.TradeEvent) []book.TradeEvent {
	return slices.DeleteFunc(slices.Clone(some), func(e book.TradeEvent) bool { return slices.Contains(others, e) })
}

func (c *comparison) added() []book.TradeEvent     { return lacking(c.wanted, c.earlier) }
func (c *comparison) withdrawn() []book.TradeEvent { return lacking(c.earlier, c.wanted) }

// checkConsequences warns of what the wanted events do to the trade's others.
func (c *comparison) checkConsequences() {
	for _, refusal := range refusalsIn(c.with(c.others, c.wanted)) {
		c.warnings = append(c.warnings, refusal+"; correct or delete its row in trade_events")
	}
	for _, event := range c.withdrawn() {
		if event.Amount.Set {
			c.doubts = append(c.doubts,
				"the "+describe(event)+" is withdrawn with its cash; enter that again if it was paid")
		}
	}
	later := slices.IndexFunc(c.others, func(e book.TradeEvent) bool {
		return e.Reference == snapshotReference && e.Date > c.date
	})
	if later >= 0 && c.positionWith(c.wanted) != c.positionWith(c.earlier) {
		c.doubts = append(c.doubts, fmt.Sprintf("the snapshot of %s was compared with the trade as it stood before; "+
			"import the later snapshots again, in order", c.others[later].Date))
	}
}
