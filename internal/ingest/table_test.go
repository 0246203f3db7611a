package ingest_test

import (
	"strings"
	"testing"

	"github.com/eodmtm/eodmtm/internal/ingest"
	"github.com/eodmtm/eodmtm/internal/ingest/ingesttest"
)

func TestQuotesAndTheirUnits(t *testing.T) {
	t.Parallel()
	const name = "2026-06-15,ACME,USD,"
	const bare = "Date,Ticker,Ccy,Tenor,Spread,Recovery\n"
	one := []string{"5Y 85 40"}
	ingesttest.Check(t, "cds_quotes", "tenor, spread_bp, recovery_pct", map[string]ingesttest.Case{
		"units in cells": {
			File: bare + name + "60M,0.85%,40%",
			Rows: one,
		},
		"units in headers": {
			File: edited(bare, "Spread", "Spread (%)", "Recovery", "Recovery (decimal)") +
				name + "5 years,0.85,0.4",
			Rows: one,
		},
		"units mapped": {
			File:    bare + name + "5y,0.0085,0.4",
			Options: ingest.Options{Map: []string{"Spread=spread_decimal", "Recovery=recovery_decimal"}},
			Rows:    one,
		},
		"clearly as stored": {
			File:     bare + name + "5Y,85,40",
			Rows:     one,
			Warnings: []string{"read as spread_bp", "read as recovery_pct"},
		},
		"a spread left open": {
			File:     bare + name + "5Y,0.85,40",
			Problems: []string{"--map 'Spread=spread_pct'"},
		},
		"recovery left open": {
			File:     bare + name + "5Y,85bp,0.4",
			Problems: []string{"--map 'Recovery=recovery_decimal'"},
		},
		"against the header": {
			File:     quotesHeader + name + "5Y,0.0085,0.4",
			Rows:     []string{"5Y 0.0085 0.4"},
			Warnings: []string{"for 85 bp, write 85", "for a recovery of 40%, write 40"},
		},
		"an amount's unit": {
			File:     quotesHeader + name + "5Y,85mm,40",
			Problems: []string{"makes no sense for spread_bp"},
		},
		"a comma left open": {
			File:     quotesHeader + name + `5Y,"1,250",40`,
			Problems: []string{"--decimal"},
		},
		"a point among tabs": {
			File:     strings.ReplaceAll(quotesHeader+name+"5Y,1.250,40", ",", "\t"),
			Problems: []string{"--decimal"},
		},
		"a native point": {
			File: quotesHeader + name + "5Y,85.125,40",
			Rows: []string{"5Y 85.125 40"},
		},
		"a decimal comma": {
			File: "date;entity;currency;tenor;spread_bp;recovery_pct\n15.06.2026;ACME;USD;5Y;1.250;37,5",
			Rows: []string{"5Y 1250 37.5"},
		},
		"a gap": {
			File:     quotesHeader + name + "3Y,#N/A N/A,40\n" + name + "5Y,85,40",
			Rows:     one,
			Warnings: []string{"line 2: the row's value is a gap"},
		},
		"tenors as columns": {
			File:     "Date,Ticker,Ccy,1Y,3Y,60M\n" + name + "#N/A,60bp,0.85%",
			Rows:     []string{"3Y 60", "5Y 85"},
			Warnings: []string{"that tenor is left out"},
		},
		"tenors in both ways": {
			File:     "Date,Ticker,Ccy,Tenor,5Y\n" + name + "5Y,85",
			Problems: []string{"keep one form"},
		},
		"a second table": {
			File: quotesHeader + name + "5Y,85,40\n\n" +
				edited(quotesHeader, "_bp", "_pct") + name + "7Y,1.25,40",
			Options:  ingest.Options{Rejects: discard},
			Problems: []string{"line 4: another header starts here"},
		},
	})
}

func TestRatesAndTheirUnits(t *testing.T) {
	t.Parallel()
	const file = "As Of,Curve,Type,Term,Rate\n2026-06-15,usd-sofr,OIS,12M,"
	one := []string{"USD-SOFR ois 1Y 3.66"}
	ingesttest.Check(t, "rates", "curve, instrument, tenor, rate_pct", map[string]ingesttest.Case{
		"clearly percent": {
			File:     file + "3.66",
			Rows:     one,
			Warnings: []string{"read as rate_pct"},
		},
		"left open": {
			File:     file + "0.0366",
			Problems: []string{"--map 'Rate=rate_decimal'"},
		},
		"basis points": {
			File: file + "366bp",
			Rows: one,
		},
		"tenors as columns": {
			File:    "Date,1Y (%),2Y (%)\n2026-06-15,3.66,\n",
			Options: ingest.Options{Set: []string{"curve=USD-SOFR", "instrument=ois"}},
			Rows:    one,
		},
	})
}

func TestMistakesInFlags(t *testing.T) {
	t.Parallel()
	for want, options := range map[string]ingest.Options{
		"write HEADER=COLUMN":  {Map: []string{"Spread"}},
		"sprd is not a column": {Map: []string{"Spread=sprd"}},
		"write COLUMN=VALUE":   {Set: []string{"colour=red"}},
		"not a number":         {Set: []string{"coupon_bp=high"}},
		"--date-order":         {Set: []string{"date=01/02/2026"}},
	} {
		if err := options.Check(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want %q", options, err, want)
		}
	}
}
