package ingest_test

import (
	"strings"
	"testing"

	"github.com/eodmtm/eodmtm/internal/ingest"
	"github.com/eodmtm/eodmtm/internal/ingest/ingesttest"
	"github.com/eodmtm/eodmtm/internal/ingest/spelling"
)

// trade returns a row of trades from its id, and its cells from the side on.
func trade(id, rest string) string { return id + ",B,C,ACME,USD," + rest + "\n" }

const (
	tradeDates = ",2026-01-15,2030-12-20"
	// plainTrades is a file of one trade in the native spelling, and storedTrade is that trade's tradeColumns.
	plainTrades  = tradesHeader + "T1,B,C,ACME,USD,buy,10000000,100" + tradeDates + "\n"
	storedTrade  = "T1 ACME USD buy 10000000.00 100 2026-01-15 2030-12-20"
	tradeColumns = "trade_id, entity, currency, side, notional, coupon_bp, trade_date, maturity_date, upfront_amount"
)

func tabbed(text string) string { return strings.ReplaceAll(text, ",", "\t") }

func TestAmountsAndSidesOfTrades(t *testing.T) {
	t.Parallel()
	ingesttest.Check(t, "trades", tradeColumns, map[string]ingesttest.Case{
		"synonyms in any order": {
			File: "Maturity,B/S,Deal No.,PORTFOLIO,Cpty,Ref Entity,Ccy," +
				"Notional (mm),Coupon (%),Trade Date,Upfront Fee\n" +
				`20-Dec-30,Buy Protection,T1,B,C,ACME,usd,10,1,"Jan 15, 2026","(1,234.50)"`,
			Rows: []string{storedTrade + " -1234.50"},
		},
		"units in cells": {
			File: tradesHeader + trade("T1", "B,10mm,1%"+tradeDates),
			Rows: []string{storedTrade},
		},
		"thousands in a header": {
			File: edited(plainTrades, "notional", "Notional (USD '000)", "10000000", "10000"),
			Rows: []string{storedTrade},
		},
		"thousands with commas": {
			File: edited(plainTrades, "10000000", `"500,000"`),
			Rows: []string{edited(storedTrade, "10000000", "500000")},
		},
		"thousands with points": {
			File:     tabbed(edited(plainTrades, "10000000", "500.000")),
			Problems: []string{"--decimal point or --decimal comma"},
		},
		"the mark stated": {
			File:    edited(plainTrades, "10000000", "500.000"),
			Options: ingest.Options{Decimal: spelling.Comma},
			Rows:    []string{edited(storedTrade, "10000000", "500000")},
		},
		"the mark from another row": {
			File: edited(plainTrades, "10000000", "10.000.000") + trade("T2", "buy,500.000,100"+tradeDates),
			Rows: []string{storedTrade, edited(storedTrade, "T1", "T2", "10000000", "500000")},
		},
		"against the stated mark": {
			File:     edited(plainTrades, "10000000", "1234.5"),
			Options:  ingest.Options{Decimal: spelling.Comma},
			Problems: []string{"against --decimal"},
		},
		"another currency's sign": {
			File:     edited(plainTrades, "10000000", "€10m"),
			Problems: []string{`the amount is in EUR, but the row's currency is "USD"`},
		},
		"millions unsaid": {
			File:     edited(plainTrades, "10000000", "10"),
			Rows:     []string{edited(storedTrade, "10000000", "10")},
			Warnings: []string{"for 10 million, write 10mm"},
		},
		"millions said twice": {
			File:     edited(plainTrades, "notional", "Notional MM"),
			Rows:     []string{edited(storedTrade, "10000000", "10000000000000")},
			Warnings: []string{"a trillion or more"},
		},
		"long": {
			File:     edited(plainTrades, "buy", "Long"),
			Problems: []string{`line 2, column side, value "Long": desks use`},
		},
	})
}

func TestDatesOfTrades(t *testing.T) {
	t.Parallel()
	ingesttest.Check(t, "trades", tradeColumns, map[string]ingesttest.Case{
		"the order from another column": {
			File: tradesHeader + trade("T1", "buy,10000000,100,01/02/2026,12/20/2030"),
			Rows: []string{edited(storedTrade, "01-15", "01-02")},
		},
		"the order from a later row": {
			File: tradesHeader + trade("T1", "buy,10000000,100,01/02/2026,2030-12-20") +
				trade("T2", "buy,10000000,100,15/01/2026,2030-12-20"),
			Rows: []string{edited(storedTrade, "01-15", "02-01"), edited(storedTrade, "T1", "T2")},
		},
		"the order left open": {
			File: edited(plainTrades, "2026-01-15", "01/02/2026"),
			Problems: []string{
				"2026-02-01 or 2026-01-02, and no date in the file settles which; say with --date-order",
			},
		},
		"the order stated": {
			File:    edited(plainTrades, "2026-01-15", "01/02/2026"),
			Options: ingest.Options{DateOrder: spelling.MDY},
			Rows:    []string{edited(storedTrade, "01-15", "01-02")},
		},
		"the wrong order": {
			File:     edited(plainTrades, "2026-01-15", "15/01/2026"),
			Options:  ingest.Options{DateOrder: spelling.MDY},
			Problems: []string{"check --date-order"},
		},
		"mixed orders": {
			File:     tradesHeader + trade("T1", "buy,10000000,100,01/15/2026,20/12/2030"),
			Problems: []string{"the file mixes orders"},
		},
		"a count of days": {
			File:     edited(plainTrades, "2026-01-15", "46037"),
			Rows:     []string{storedTrade},
			Warnings: []string{"count of days"},
		},
	})
}

func TestRowsAndTextsOfTrades(t *testing.T) {
	t.Parallel()
	ingesttest.Check(t, "trades", tradeColumns, map[string]ingesttest.Case{
		"titles, blanks and a total": {
			File: "Blotter\nAs of 15 June\n\n" + tradesHeader + ",,,,,,,,,\n" +
				trade("T1", "buy,10000000,100"+tradeDates) + "\nTotal,,,,,,10000000,,,\n",
			Rows:     []string{storedTrade},
			Warnings: []string{"line 8"},
		},
		"a name that is Total": {
			File: edited(plainTrades, "ACME", "Total"),
			Rows: []string{edited(storedTrade, "ACME", "Total")},
		},
		"no rows": {
			File:     tradesHeader + "No trades today\n",
			Warnings: []string{"no rows under the header", "a note under the table"},
		},
		"a row cut short": {
			File:     plainTrades + "T2,B,C,ACME,USD,buy,100",
			Problems: []string{"line 3: 7 cells under 10 headers"},
		},
		"a comma unquoted": {
			File:     edited(plainTrades, "10000000", "10,000,000"),
			Problems: []string{"12 cells under 10 headers"},
		},
		"Windows-1252": {
			File:     edited(plainTrades, "ACME", "SOCI\xc9T\xc9"),
			Rows:     []string{edited(storedTrade, "ACME", "SOCIÉTÉ")},
			Warnings: []string{"Windows-1252"},
		},
		"a no-break space": {
			File: edited(plainTrades, "ACME", "ACME\u00a0CO"),
			Rows: []string{edited(storedTrade, "ACME", "ACME CO")},
		},
		"an id cut short": {
			File:     edited(plainTrades, "T1", "1.23457E+11"),
			Problems: []string{"save the column as text"},
		},
		"an id made a float": {
			File:     edited(plainTrades, "T1", "17.0"),
			Rows:     []string{edited(storedTrade, "T1", "17.0")},
			Warnings: []string{"kept with its .0"},
		},
		"a formula's error": {
			File:     edited(plainTrades, "ACME", "#REF!"),
			Problems: []string{"a spreadsheet's error"},
		},
	})
}

func TestHeadersAndFilesOfTrades(t *testing.T) {
	t.Parallel()
	ingesttest.Check(t, "trades", tradeColumns, map[string]ingesttest.Case{
		"an unknown column": {
			File:     edited(plainTrades, "maturity_date", "maturity_date,Trader", "12-20", "12-20,Kim"),
			Rows:     []string{storedTrade},
			Warnings: []string{"unknown columns, which are not read: Trader"},
		},
		"a missing column": {
			File:     edited(plainTrades, "entity", "Kreditname"),
			Problems: []string{"no column for entity; name one with --map"},
		},
		"a mapped column": {
			File:    edited(plainTrades, "entity", "Kreditname"),
			Options: ingest.Options{Map: []string{"kreditname=entity"}},
			Rows:    []string{storedTrade},
		},
		"a misspelt mapping": {
			File:     plainTrades,
			Options:  ingest.Options{Map: []string{"Cupon=coupon_pct"}},
			Rows:     []string{storedTrade},
			Warnings: []string{"--map Cupon=coupon_pct: no table has that header"},
		},
		"one column twice": {
			File:     edited(plainTrades, "maturity_date", "maturity_date,Notional", "12-20", "12-20,5"),
			Problems: []string{"both mean notional"},
		},
		"set fills only gaps": {
			File:    edited(plainTrades, "USD", ""),
			Options: ingest.Options{Set: []string{"currency=usd", "entity=OTHER"}},
			Rows:    []string{storedTrade},
		},
		"a zip in a zip": {
			File:     ingesttest.Zipped("inner.zip", ingesttest.Zipped("trades.csv", plainTrades)),
			Problems: []string{"unpack it first"},
		},
		"empty": {
			File:     "",
			Problems: []string{"it is empty"},
		},
		"no header": {
			File:     trade("T1", "buy,10000000,100"+tradeDates),
			Problems: []string{"no header is recognised"},
		},
	})
}
