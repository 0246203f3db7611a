package ingest_test

import (
	"cmp"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/ingest"
	"github.com/eodmtm/eodmtm/internal/ingest/ingesttest"
	"github.com/eodmtm/eodmtm/internal/pgtest"
)

var may12, _ = dates.Parse("2026-05-12")

// held returns a row of trades, with any pairs of texts replaced.
func held(id string, edits ...string) string {
	return id + edited(",FLOW,NORTH,ALDER,USD,buy,10mm,100,2025-08-22,2030-06-20\n", edits...)
}

func dropRejects(string, func(io.Writer) error) error { return nil }

func snapshotOf(books ...string) ingest.Options {
	return ingest.Options{Snapshot: &ingest.Snapshot{Date: may12, Books: books}}
}

const eventsOfMay12SQL = `
	SELECT concat_ws(' ', trade_id, kind, notional::bigint, amount, counterparty, book)
	FROM trade_events
	WHERE reference = 'snapshot' AND date = '2026-05-12'
	ORDER BY trade_id, kind`

// In each case, the book starts with the trade A, of 10 million in FLOW with NORTH.
func TestWhatASnapshotMakesOfATrade(t *testing.T) {
	t.Parallel()
	db := pgtest.New(t)
	event := func(values string) string {
		return "INSERT INTO trade_events (trade_id, date, kind, reference, notional, amount) " +
			"VALUES ('A', " + values + ")"
	}
	const settled = `
		INSERT INTO credit_events (entity, determination_date, auction_date, final_price, settlement_date)
		VALUES ('ALDER', '2026-04-01', '2026-05-05', 30, '2026-05-12')`
	const succession = `
		INSERT INTO entities (entity, successor, succession_date)
		VALUES ('ALDER', 'BIRCH', '2026-05-01')`
	const none = tradesHeader
	lower := tradesHeader + held("A", "10mm", "7mm")
	ending := edited(tradesHeader, "\n", ",termination_date,termination_amount\n") + held("A", "\n", ",2026-05-12,9\n")
	const traded = "10000000 FLOW ALDER"
	for name, tc := range map[string]struct {
		before, file, events, trade, warning string
		doubts                               int
	}{
		"all at once": {
			file:   tradesHeader + held("A", "10mm", "12mm", "FLOW", "HEDGE", "NORTH", "SOUTH"),
			events: "A increase 2000000\nA novation SOUTH\nA transfer HEDGE",
		},
		"corrected": {
			before: event("'2026-05-12', 'unwind', 'snapshot', 1e6, NULL"), file: lower, events: "A unwind 3000000",
		},
		"cash is kept": {
			before: event("'2026-05-12', 'unwind', 'snapshot', 3e6, 5"), file: lower, events: "A unwind 3000000 5.00",
		},
		"cash is withdrawn": {
			before: event("'2026-05-12', 'unwind', 'snapshot', 3e6, 5"), file: tradesHeader + held("A"),
			warning: "withdrawn with its cash", doubts: 1,
		},
		"reappears": {
			before: event("'2026-05-11', 'unwind', 'snapshot', NULL, NULL"), file: lower, events: "A increase 7000000",
		},
		"entered by hand": {
			before: event("'2026-05-12', 'unwind', NULL, 2e6, 5"), file: lower, events: "A unwind 1000000",
		},
		"contradicted": {
			before: event("'2026-05-12', 'unwind', NULL, NULL, 5"), file: lower, warning: "contradicts", doubts: 1,
		},
		"a later event": {
			before: event("'2026-05-13', 'unwind', NULL, 8e6, 5"), file: lower, events: "A unwind 3000000",
			warning: "takes off 8000000.00 when 7000000.00 is left",
		},
		"a later snapshot": {
			before: event("'2026-05-13', 'unwind', 'snapshot', 3e6, NULL"), file: lower, events: "A unwind 3000000",
			warning: "later snapshots again", doubts: 1,
		},
		"no column for notional": {
			before: event("'2026-05-11', 'unwind', NULL, 3e6, 5"), file: "trade_id,book\nA,HEDGE\n",
			events: "A transfer HEDGE",
		},
		"terminated by the file": {before: event("'2026-05-12', 'unwind', 'snapshot', NULL, NULL"), file: ending},
		"terminated too late": {
			before: event("'2026-05-11', 'unwind', 'snapshot', NULL, NULL"), file: ending,
			warning: "is not paid", doubts: 1,
		},
		"listed but cancelled": {
			before: "UPDATE trades SET cancelled = true", file: tradesHeader + held("A"), warning: "stays so",
		},
		"listed before it is done": {
			file: tradesHeader + held("A", "10mm", "7mm", "2025-08-22", "2026-05-13"), trade: "7000000 FLOW ALDER",
		},
		"listed after it settled":  {before: settled, file: lower, warning: "not live"},
		"on its successor":         {before: succession, file: tradesHeader + held("A", "ALDER", "BIRCH")},
		"missing":                  {file: none, events: "A unwind"},
		"missing, matured":         {before: "UPDATE trades SET maturity_date = '2026-05-12'", file: none},
		"missing, terminated":      {before: "UPDATE trades SET termination_date = '2026-05-12'", file: none},
		"missing, cancelled":       {before: "UPDATE trades SET cancelled = true", file: none},
		"missing, not yet done":    {before: "UPDATE trades SET trade_date = '2026-05-13'", file: none},
		"missing, not yet opened":  {before: event("'2026-05-13', 'opening', NULL, NULL, NULL"), file: none},
		"missing, already unwound": {before: event("'2026-05-12', 'unwind', NULL, NULL, 5"), file: none},
		"missing, settled":         {before: settled, file: none},
		"missing, not yet settled": {
			before: edited(settled, "05-12", "05-13"), file: none, events: "A unwind", warning: "not yet settled",
		},
	} {
		db.Exec("DELETE FROM trades; DELETE FROM trade_events; DELETE FROM credit_events; DELETE FROM entities")
		ingesttest.MustImport(t, db, ingest.Options{}, tradesHeader+held("A"))
		db.Exec(tc.before)
		result := ingesttest.MustImport(t, db, snapshotOf(), tc.file)
		var warnings string
		for _, warning := range result.Warnings {
			if warning.Column == "trade_id" {
				warnings += warning.Cause
			}
		}
		isWarned := strings.Contains(warnings, tc.warning) && (warnings == "") == (tc.warning == "")
		if !isWarned || result.Snapshot.Doubts != tc.doubts {
			t.Errorf("%s: %d doubts, and the warnings %q", name, result.Snapshot.Doubts, warnings)
		}
		if got := db.Text(eventsOfMay12SQL); got != tc.events {
			t.Errorf("%s: got the events %q, want %q", name, got, tc.events)
		}
		const tradeSQL = "SELECT concat_ws(' ', notional::bigint, book, entity) FROM trades"
		if got := db.Text(tradeSQL); got != cmp.Or(tc.trade, traded) {
			t.Errorf("%s: the trade is now %s", name, got)
		}
		const latestSQL = "SELECT revision FROM trades UNION SELECT revision FROM trade_events ORDER BY 1"
		latest := db.Text(latestSQL)
		again := ingesttest.MustImport(t, db, snapshotOf(), tc.file)
		if len(again.Snapshot.Changes) > 0 || db.Text(latestSQL) != latest {
			t.Errorf("%s: a repeat did %q", name, again.Snapshot.Changes)
		}
	}
}

func TestATradeMovesBetweenTwoDesksSnapshots(t *testing.T) {
	t.Parallel()
	db := pgtest.New(t)
	ingesttest.MustImport(t, db, ingest.Options{}, tradesHeader+held("A")+held("B")+held("H", "FLOW", "HEDGE"))
	flow := tradesHeader + held("B")
	ingesttest.MustImport(t, db, snapshotOf("FLOW"), flow)
	db.Expect(eventsOfMay12SQL, "A unwind")
	ingesttest.MustImport(t, db, snapshotOf("HEDGE"),
		tradesHeader+held("A", "FLOW", "HEDGE"), tradesHeader+held("H", "FLOW", "HEDGE"))
	ingesttest.MustImport(t, db, snapshotOf("FLOW"), flow)
	db.Expect(eventsOfMay12SQL, "A transfer HEDGE")
	if _, err := ingesttest.Import(t, db, snapshotOf("Flow"), flow); err == nil {
		t.Error("a misspelt book was taken")
	}
}

func TestARejectedRowIsNoVanishedTrade(t *testing.T) {
	t.Parallel()
	db := pgtest.New(t)
	ingesttest.MustImport(t, db, ingest.Options{}, tradesHeader+held("A")+held("B")+held("C"))
	options := snapshotOf()
	options.Rejects = dropRejects
	result := ingesttest.MustImport(t, db, options, "trade_id,notional\nA,7mm\nB,lots\nC,-5mm\nNEW,1mm\n")
	ingesttest.ExpectMessages(t, result.Problems.First, "lots", "a notional is above 0", "a new trade")
	ingesttest.ExpectMessages(t, result.Warnings, "no trade is unwound")
	db.Expect(eventsOfMay12SQL, "A unwind 3000000")
}

func TestASnapshotMayLoseAFifthOfTheBook(t *testing.T) {
	t.Parallel()
	db := pgtest.New(t)
	first := func(count int) string {
		file := tradesHeader
		for i := range count {
			file += held(fmt.Sprint("T", i))
		}
		return file
	}
	ingesttest.MustImport(t, db, ingest.Options{}, first(60))
	_, err := ingesttest.Import(t, db, snapshotOf(), first(47))
	if err == nil || !strings.Contains(err.Error(), "lacks 13 of the 60") {
		t.Errorf("the error is %v", err)
	}
	ingesttest.MustImport(t, db, snapshotOf(), first(48))
	db.Expect("SELECT count(*) FROM trade_events", "12")
}
