package formats_test

import (
	"testing"

	"github.com/eodmtm/eodmtm/internal/ingest"
	"github.com/eodmtm/eodmtm/internal/ingest/ingesttest"
	"github.com/eodmtm/eodmtm/internal/pgtest"
)

func TestMarkitSingleNames(t *testing.T) {
	t.Parallel()
	markitNames := ingesttest.ReadFile(t, "testdata/markit.csv")
	quotes := []string{
		"2026-06-15 ACME SNRFOR USD XR14 5Y par_spread 83 40",
		"2026-06-15 ACME SUBLT2 USD XR14 5Y par_spread 127.5 20",
		"2026-06-15 ACME SUBLT2 USD XR14 6M par_spread 50 20",
		"2026-06-15 GONE SNRFOR EUR MM14 recovery 12.5",
	}
	bare := edited(markitNames, "%", "")
	const columns = "date, entity, seniority, currency, doc_clause, tenor, quote_type, spread_bp, recovery_pct"
	ingesttest.Check(t, "cds_quotes", columns, map[string]ingesttest.Case{
		"as published": {
			File: markitNames,
			Rows: quotes,
		},
		"without its signs": {
			File:     bare,
			Problems: []string{"--map 'tenors=spread_pct'"},
		},
		"with units stated": {
			File:    bare,
			Options: ingest.Options{Map: []string{"tenors=spread_pct", "Recovery=recovery_pct"}},
			Rows:    quotes,
		},
	})
}

func TestMarkitFillsEntitiesAndKeepsTheRest(t *testing.T) {
	t.Parallel()
	markitNames := ingesttest.ReadFile(t, "testdata/markit.csv")
	db := pgtest.New(t)
	db.Exec("INSERT INTO entities (entity, name, proxy_entity) VALUES ('GONE', 'Old name', 'ACME')")
	ingesttest.MustImport(t, db, ingest.Options{}, markitNames)
	db.Expect(`
		SELECT entity, name, red_code, sector, region, rating, is_financial, proxy_entity
		FROM entities
		ORDER BY 1`,
		"ACME|Acme Corp|00A1B2|Financials|N.Amer|A|t|", "GONE|Gone, Inc|9Z8Y7X|Energy|Europe|CCC|f|ACME")
}

func TestMarkitIndices(t *testing.T) {
	t.Parallel()
	markitIndex := ingesttest.ReadFile(t, "testdata/markit_index.csv")
	const older = "line 2: an older version"
	const columns = "entity, currency, maturity_date, quote_type, price, spread_bp, coupon_bp"
	ingesttest.Check(t, "cds_quotes", columns, map[string]ingesttest.Case{
		"no coupon": {
			File:     markitIndex,
			Problems: []string{"--set coupon_bp="},
		},
		"no currency": {
			File:     markitIndex,
			Options:  ingest.Options{Set: []string{"coupon_bp=500"}},
			Rows:     []string{"IDX.HY.46 USD 2031-06-20 price 106.25 350 500"},
			Warnings: []string{older, "USD is taken"},
		},
		"the wrong coupon": {
			File:     markitIndex,
			Options:  ingest.Options{Set: []string{"coupon_bp=100", "currency=eur"}},
			Rows:     []string{"IDX.HY.46 EUR 2031-06-20 price 106.25 350 100"},
			Warnings: []string{older, "the price and the spread disagree"},
		},
	})
	ingesttest.Check(t, "entities", "entity, red_code, is_index", map[string]ingesttest.Case{
		"the latest version's code": {
			File:     markitIndex,
			Options:  ingest.Options{Set: []string{"coupon_bp=500", "currency=USD"}},
			Rows:     []string{"IDX.HY.46 2I65BB t"},
			Warnings: []string{older},
		},
	})
}

func TestTreasuryYields(t *testing.T) {
	t.Parallel()
	treasuryFile := ingesttest.ReadFile(t, "testdata/treasury.csv")
	const curve = "USD-TREASURY par_yield "
	all := []string{curve + "2026-06-12 10Y 4.2", curve + "2026-06-15 10Y 4.125", curve + "2026-06-15 6W 3.71"}
	ingesttest.Check(t, "rates", "curve, instrument, date, tenor, rate_pct", map[string]ingesttest.Case{
		"as published": {
			File: treasuryFile,
			Rows: all,
		},
		"saved day first": {
			File: edited(treasuryFile, "06/15", "15/06", "06/12", "12/06"),
			Rows: all,
		},
		"one early day": {
			File:     "Date,1 Yr,2 Yr\n06/12/2026,3.5,\n",
			Rows:     []string{curve + "2026-06-12 1Y 3.5"},
			Warnings: []string{"the format's own, mdy, is taken"},
		},
		"decimals, and a column dropped": {
			File:    "Date,1 Yr,2 Yr,Note\n2026-06-12,0.035,,x\n",
			Options: ingest.Options{Map: []string{"tenors=rate_decimal", "Note="}},
			Rows:    []string{curve + "2026-06-12 1Y 3.5"},
		},
	})
}

func TestECBRates(t *testing.T) {
	t.Parallel()
	ecbFile := ingesttest.ReadFile(t, "testdata/ecb.csv")
	day := []string{"2026-06-15 EUR JPY 186.75", "2026-06-15 EUR USD 1.168"}
	ingesttest.Check(t, "fx_rates", "date, base, currency, rate", map[string]ingesttest.Case{
		"daily": {
			File: ecbFile,
			Rows: day,
		},
		"history, zipped": {
			File: ingesttest.Zipped("rates.csv", "Date,USD,JPY,CYP,\n2026-06-15,1.168,186.75,N/A,\n"),
			Rows: day,
		},
		"no date": {
			File:     edited(ecbFile, "15 June 2026", ""),
			Problems: []string{"line 2, column date: blank"},
		},
	})
}

func TestStrataTrades(t *testing.T) {
	t.Parallel()
	strataFile := ingesttest.ReadFile(t, "testdata/strata.csv")
	set := ingest.Options{Set: []string{"book=B", "counterparty=C"}}
	// Until the roll on 20 March, five years end on 20 December.
	trades := []string{
		"3 ACME GBP buy 2000000.00 75 2026-03-02 2030-12-20 GB -1000.00",
		"4 IDX EUR sell 1000000.00 500 2026-03-02 2025-12-22 2030-12-20 250.00",
	}
	warnings := []string{"another product, Swap, left out (2 in all)", `"LongFinal": this term cannot be held`}
	const columns = "trade_id, entity, currency, side, notional, coupon_bp, " +
		"trade_date, effective_date, maturity_date, calendar, upfront_amount"
	ingesttest.Check(t, "trades", columns, map[string]ingesttest.Case{
		"mixed products": {
			File:     strataFile,
			Options:  set,
			Rows:     trades,
			Warnings: warnings,
		},
		"a column mapped": {
			File:     edited(strataFile, "Fixed Rate", "Running", "0.75", "75", ",5,EUR", ",500,EUR"),
			Options:  ingest.Options{Set: set.Set, Map: []string{"Running=coupon_bp"}},
			Rows:     trades,
			Warnings: warnings,
		},
		"no book": {
			File:     strataFile,
			Problems: []string{"no column for book, counterparty"},
		},
		"an unknown convention": {
			File:     edited(strataFile, "GBP-STANDARD", "GBP-ODD"),
			Options:  set,
			Problems: []string{"not one of Strata's CDS conventions"},
		},
		"a CDS cut short": {
			File:     edited(strataFile, "Swap,2", "CDS,2"),
			Options:  set,
			Problems: []string{"line 3: 3 cells under 16 headers"},
		},
	})
}
