package load

import (
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/pgwire"
)

// tradeVersion is a version of a trade. supersededIn is zero if it is the one that the night sees.
type tradeVersion struct {
	book.Trade
	supersededIn book.Revision
}

func tradeVersionFields(version *tradeVersion) pgwire.Fields {
	return append(tradeFields(&version.Trade), pgwire.Int64("superseded_in", &version.supersededIn))
}

// eventVersion is a version of a trade's event. supersededIn is zero if it has not been replaced or deleted.
type eventVersion struct {
	tradeID string
	book.TradeEvent
	revision, supersededIn book.Revision
}

// eventVersionsSQL gives every version that had been written by a snapshot.
const eventVersionsSQL = `
	SELECT @columns
	FROM (
		SELECT trade_id, date, kind, reference, notional, amount, counterparty, book, revision,
			0::bigint AS superseded_in
		FROM trade_events
		UNION ALL
		SELECT trade_id, date, kind, reference, notional, amount, counterparty, book, revision, superseded_in
		FROM trade_events_history
	) versions
	WHERE revision <@ @snapshot AND @condition
	ORDER BY trade_id`

func eventVersionFields(event *eventVersion) pgwire.Fields {
	return pgwire.Fields{
		pgwire.Text("trade_id", &event.tradeID),
		pgwire.Date("date", &event.Date),
		pgwire.Text("kind", &event.Kind),
		pgwire.Text("reference", &event.Reference),
		pgwire.OptionalNumeric("notional", &event.Notional),
		pgwire.OptionalNumeric("amount", &event.Amount),
		pgwire.Text("counterparty", &event.Counterparty),
		pgwire.Text("book", &event.Book),
		pgwire.Int64("revision", &event.revision),
		pgwire.Int64("superseded_in", &event.supersededIn),
	}
}

// sees reports whether a snapshot holds a version that one revision wrote and another, if any, superseded.
func (bounds revisionRanges) sees(written, superseded book.Revision) bool {
	return bounds.contains(written) && !bounds.contains(superseded)
}

// versions is what is on file of one trade.
type versions struct {
	trades []tradeVersion
	events []eventVersion
}

// recordIn returns the trade as a snapshot has it, and reports whether it has. Of a deleted trade, that is
// the version that was deleted, with the events that it had then.
func (v *versions) recordIn(snapshot revisionRanges, history *runHistory, record *book.Record) bool {
	var deleted *tradeVersion
	for i := range v.trades {
		version := &v.trades[i]
		if snapshot.sees(version.Revision, version.supersededIn) {
			record.Trade = version.Trade
			isSeen := func(e *eventVersion) bool { return snapshot.sees(e.revision, e.supersededIn) }
			record.Events = v.eventsWhere(isSeen)
			return true
		}
		if snapshot.contains(version.supersededIn) && (deleted == nil || version.supersededIn > deleted.supersededIn) {
			deleted = version
		}
	}
	if deleted == nil || !v.wasEverBooked(deleted, history) {
		return false
	}
	by := deleted.supersededIn
	record.Trade = deleted.Trade
	record.DeletedOn = history.deletionBy(by).judgedOn
	record.Events = v.eventsWhere(func(e *eventVersion) bool {
		return e.revision <= by && (e.supersededIn == 0 || e.supersededIn >= by)
	})
	return true
}

// wasEverBooked reports whether a deleted trade belongs in the books at all: a run has seen it, or it was done
// and purged between two nights. An old trade that was loaded and deleted again between two runs does not.
func (v *versions) wasEverBooked(deleted *tradeVersion, history *runHistory) bool {
	for _, version := range v.trades {
		if version.supersededIn == 0 || version.supersededIn > deleted.supersededIn {
			continue
		}
		last := history.deletionBy(version.supersededIn).lastRun
		if last != nil && last.seen.contains(version.Revision) {
			return true
		}
	}
	d := history.deletionBy(deleted.supersededIn)
	return d.lastRun != nil && deleted.TradeDate > d.lastNight
}

func (v *versions) eventsWhere(isWanted func(*eventVersion) bool) (events []book.TradeEvent) {
	for i := range v.events {
		if isWanted(&v.events[i]) {
			events = append(events, v.events[i].TradeEvent)
		}
	}
	slices.SortFunc(events, book.CompareTradeEvents)
	return events
}
