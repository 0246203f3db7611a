package ingest_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/eodmtm/eodmtm/internal/ingest"
	"github.com/eodmtm/eodmtm/internal/ingest/ingesttest"
	"github.com/eodmtm/eodmtm/internal/pgtest"
)

func TestFootersOfTrades(t *testing.T) {
	t.Parallel()
	cases := make(map[string]ingesttest.Case)
	for _, footer := range []string{
		"Confidential",
		"CREDIT Total,,,,,,10000000,,,",
		"Net,,,,USD,,10000000,,,",
		",,,Average,,,10000000,100,,",
		"Indicative only, not an offer, and subject to change.",
		"Printed on July 15, 2026, by the desk",
		",,Source: the desk,,,,,,,",
		strings.Repeat("A long disclaimer, line after line\n", 30),
	} {
		cases[fmt.Sprintf("%.20s", footer)] = ingesttest.Case{
			File:     plainTrades + footer,
			Rows:     []string{"T1"},
			Warnings: []string{"left out"},
		}
	}
	for _, damaged := range []string{"T2", "T2,Credit desk", "ABC,B,C,ACME,USD,buy", "ABC,B,C"} {
		cases[damaged] = ingesttest.Case{File: plainTrades + damaged, Problems: []string{"cut short"}}
	}
	cases["a note among the rows"] = ingesttest.Case{
		File:     tradesHeader + "Confidential\n" + strings.TrimPrefix(plainTrades, tradesHeader),
		Problems: []string{"line 2"},
	}
	ingesttest.Check(t, "trades", "trade_id", cases)
}

func TestFootersThatCouldBeNames(t *testing.T) {
	t.Parallel()
	const wide = "Ticker,5Y (bp)\nACME,128\n"
	set := ingest.Options{Set: []string{"date=2026-06-15", "currency=USD"}}
	leftOut := []string{"left out"}
	acme := []string{"ACME"}
	both := []string{"ACME", "TOTAL"}
	ingesttest.Check(t, "cds_quotes", "entity", map[string]ingesttest.Case{
		"a total":           {File: wide + "TOTAL,128", Options: set, Rows: acme, Warnings: leftOut},
		"a subtotal":        {File: wide + "Banks Total,128\nACME,128", Options: set, Rows: acme, Warnings: leftOut},
		"an average":        {File: wide + "Weighted avg.,128", Options: set, Rows: acme, Warnings: leftOut},
		"among other names": {File: wide + "TOTAL,48\nACME,128", Options: set, Rows: both},
		"a longer name":     {File: wide + "Total SA,48", Options: set, Rows: []string{"ACME", "Total SA"}},
		"its own date":      {File: quotesHeader + "2026-06-15,TOTAL,EUR,5Y,48,40", Rows: []string{"TOTAL"}},
	})
	ingesttest.Check(t, "entities", "entity", map[string]ingesttest.Case{
		"a bare name": {File: "entity,name,sector\nACME,Acme,Energy\nTOTAL,,", Rows: both},
		"a note":      {File: "entity,name,sector\nACME,,\nSource: the desk,,", Rows: acme, Warnings: leftOut},
		"a disclaimer": {
			File:     "entity,name,sector\nACME,,\nFor information, not an offer, and subject to change.",
			Rows:     acme,
			Warnings: leftOut,
		},
	})

	db := pgtest.New(t)
	for _, want := range []string{"added", "staged"} {
		result := ingesttest.MustImport(t, db, set, "entity,name\nTOTAL,Total SA", wide+"TOTAL,48\nAverage,88")
		ingesttest.ExpectMessages(t, result.Warnings, "Average")
		if got := db.Text("SELECT entity FROM cds_quotes ORDER BY 1"); got != "ACME\nTOTAL" {
			t.Errorf("%s: got %q", want, got)
		}
	}
}

func TestFootersOfStatements(t *testing.T) {
	t.Parallel()
	db := pgtest.New(t)
	ingesttest.MustImport(t, db, ingest.Options{}, edited(plainTrades, "T1", "MAX"))
	for last, want := range map[string]string{
		"Net,5\n\nDisclaimer: indicative only, not an offer.": "T1",
		"Net amount payable,5":                                "T1",
		"BANK-A Total,5":                                      "T1",
		"Values as of July 15, 2026":                          "T1",
		"NET-7,5":                                             "T1 NET-7",
		"CDS on Acme,5":                                       "T1 CDS on Acme",
		"MAX,5":                                               "T1 MAX",
	} {
		file := ingest.FromBytes("f", []byte("trade_id,mtm\nT1,5\n"+last))
		lines, result, err := ingest.ReadStatementAgainst(t.Context(), db.Conn, file, ingest.Options{})
		var ids []string
		for _, line := range lines {
			ids = append(ids, line.TradeID)
		}
		isWarned := len(result.Warnings) > 0
		if got := strings.Join(ids, " "); got != want || err != nil || isWarned != (want == "T1") {
			t.Errorf("%q: got %q, %v, %v", last, got, result.Warnings, result.Problems.First)
		}
	}
}
