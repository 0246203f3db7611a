package ingest_test

import (
	"strings"
	"testing"

	"github.com/eodmtm/eodmtm/internal/ingest"
	"github.com/eodmtm/eodmtm/internal/ingest/ingesttest"
	"github.com/eodmtm/eodmtm/internal/pgtest"
)

func TestTradeEventsAsPeopleWriteThem(t *testing.T) {
	t.Parallel()
	const columns = "trade_id, date, kind, reference, notional, amount, counterparty, book"
	ingesttest.Check(t, "trade_events", columns, map[string]ingesttest.Case{
		"synonyms, in a zip": {
			File: ingesttest.Zipped("events.csv", "Deal No;Event Date;Event Type;Ref;Notional (mm);Fee;New Cpty\n"+
				"A;13.05.2026;Partial Termination;x;2,5;-1.200,50;\nB;13.05.2026;Assignment;;;;SOUTH\n"),
			Rows: []string{"A 2026-05-13 unwind x 2500000.00 -1200.50", "B 2026-05-13 novation SOUTH"},
		},
		"the old counterparty beside the new": {
			File:     "trade_id,date,kind,counterparty,new counterparty\nA,2026-05-13,novation,NORTH,SOUTH\n",
			Rows:     []string{"A 2026-05-13 novation SOUTH"},
			Warnings: []string{"not read: counterparty"},
		},
		"with terms of the trade": {
			File: "trade_id,date,event,notional,entity,ccy,side,maturity\n" +
				"A,2026-05-13,unwind,5000,X,USD,buy,2030-06-20\n",
			Rows:     []string{"A 2026-05-13 unwind 5000.00"},
			Warnings: []string{"not read: entity, ccy, side, maturity"},
		},
		"a notional that is blank by accident": {
			File:     "trade_id,date,kind,notional\nA,2026-05-13,partial unwind,\nB,2026-05-13,unwind,#N/A\n",
			Problems: []string{"it has no notional", "a gap"},
		},
		"a blotter with a date and a type": {
			File: "trade_id,date,type,book,counterparty,entity,ccy,side,notional\n" +
				"A,2026-05-13,CDS,B,C,X,USD,buy,5000\n",
			Problems: []string{"it looks like trades"},
		},
	})
}

func TestASuccessionLoopFailsTheImport(t *testing.T) {
	t.Parallel()
	db := pgtest.New(t)
	const header = "Ticker,Succeeded By,Succession Date\n"
	const back = header + "B,A,2026-05-14\n"
	ingesttest.MustImport(t, db, ingest.Options{}, header+"A,B,2026-05-13\n")
	for _, options := range []ingest.Options{{}, {DryRun: true}, {Rejects: dropRejects}} {
		_, err := ingesttest.Import(t, db, options, back)
		const want = "loop, from B to A to B; clear one of them; nothing was stored"
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v", err)
		}
	}
	const successions = "SELECT entity, successor FROM entities WHERE successor IS NOT NULL"
	ingesttest.MustImport(t, db, ingest.Options{}, back, header+"A,,\n")
	db.Expect(successions, "B|A")
	ingesttest.MustImport(t, db, ingest.Options{}, header+"A,B,2026-05-13\nB,,\n")
	db.Expect(successions, "A|B")
}

func TestOnlyNewSeasonedTradesAreOpened(t *testing.T) {
	t.Parallel()
	db := pgtest.New(t)
	ingesttest.MustImport(t, db, ingest.Options{}, tradesHeader+held("SAME")+held("EDITED")+held("DELETED"))
	db.Exec("DELETE FROM trades WHERE trade_id = 'DELETED'")
	trades := tradesHeader + held("SAME") + held("EDITED", "NORTH", "SOUTH") + held("DELETED") + held("NEW") +
		held("OWN") + held("LATER", "2025-08-22", "2026-05-13")
	const own = "trade_id,date,kind\nOWN,2026-05-01,opening\n"
	result := ingesttest.MustImport(t, db, ingest.Options{Opening: may12}, trades, own)
	if want := (ingest.Openings{Date: may12, Written: 1, DoneLater: 1}); *result.Openings != want {
		t.Errorf("got %v, want %v", *result.Openings, want)
	}
	db.Expect("SELECT trade_id, date, kind FROM trade_events ORDER BY 1",
		"NEW|2026-05-12|opening", "OWN|2026-05-01|opening")
}

func TestAnImportSaysWhatItBlanks(t *testing.T) {
	t.Parallel()
	db := pgtest.New(t)
	plain := tradesHeader + held("A") + held("B") + held("C")
	ingesttest.MustImport(t, db, ingest.Options{}, plain)
	db.Exec("UPDATE trades SET upfront_amount = 5 WHERE trade_id < 'C'")
	db.Exec("UPDATE trades SET seniority = 'SUBLT2' WHERE trade_id = 'A'")
	result := ingesttest.MustImport(t, db, ingest.Options{}, plain+held("NEW"))
	ingesttest.ExpectMessages(t, result.Warnings, "values: seniority in 1 row, upfront_amount in 2 rows;")
	ingesttest.ExpectMessages(t, ingesttest.MustImport(t, db, ingest.Options{}, plain).Warnings)
}
