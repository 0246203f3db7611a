package ingest

// This file has what reading trade_events needs beyond any other kind.

import (
	"slices"
	"strings"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/ingest/spelling"
)

// eventsWithTerms returns the layout of a list of events that also shows some of each trade's terms, and so has more
// headers of trades than of events. candidates has the best first. It returns nil for any other table.
func eventsWithTerms(candidates []*layout) *layout {
	best := candidates[0]
	at := slices.IndexFunc(candidates, func(l *layout) bool { return l.kind == TradeEvents && l.whyUnusable == "" })
	if at < 0 || best.kind != Trades || len(best.missing()) == 0 {
		return nil
	}
	events := candidates[at]
	kindField := events.fieldIndex(TradeEvents.position("kind"))
	if kindField >= 0 && spelling.Squash(events.fields[kindField].header) == "type" {
		return nil // a blotter has a type too
	}
	return events
}

// partialWords are in the names of unwinds that leave some of the trade.
var partialWords = []string{"partial", "decrease", "reduction"}

// completeEvent spells the row's kind natively. A blank notional unwinds the whole trade, so it rejects a row whose
// notional is blank by accident.
func (r *tableReader) completeEvent(from row) {
	cells := namedCells{kind: r.kind, cells: r.cells}
	written := cells.Get("kind")
	cells.Set("kind", spelling.TradeEventKinds.Native(written))
	if cells.Get("kind") != string(book.Unwind) || cells.Get("notional") != "" {
		return
	}
	const remedy = "give the notional that is taken off, or write unwind and leave it blank to take off all"
	isInKind := func(word string) bool { return strings.Contains(spelling.Squash(written), word) }
	if slices.ContainsFunc(partialWords, isInKind) {
		r.reject("kind", written, "it has no notional; "+remedy)
		return
	}
	if i := r.fieldIndex(r.kind.position("notional")); i >= 0 && from.at(r.fields[i].source) != "" {
		r.reject(r.fields[i].header, from.at(r.fields[i].source), "a gap; "+remedy)
	}
}
