package ingest_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/eodmtm/eodmtm/internal/ingest"
	"github.com/eodmtm/eodmtm/internal/ingest/ingesttest"
	"github.com/eodmtm/eodmtm/internal/pgtest"
)

func TestNamesAcross(t *testing.T) {
	t.Parallel()
	across := func(mappings ...string) ingest.Options {
		return ingest.Options{NamesAcross: true, Set: []string{"tenor=5Y", "currency=USD"}, Map: mappings}
	}
	const file = "Date,RR,Cedar Corp\n2026-01-15,68,105\n2026-01-16,,110\n"
	all := []string{"2026-01-15 Cedar Corp 105", "2026-01-15 RR 68", "2026-01-16 Cedar Corp 110"}
	inferred := []string{"read as spread_bp"}
	withUnits := edited(file, "RR", "RR (bp)", "Corp", "Corp (bp)")
	stated := across("names=spread_bp")
	decimals := edited(file, ",68", ",0.0068", ",105", ",0.0105", ",110", ",0.011")
	ingesttest.Check(t, "cds_quotes", "date, entity, spread_bp", map[string]ingesttest.Case{
		"clearly basis points": {File: file, Options: across(), Rows: all, Warnings: inferred},
		"a unit left open":     {File: decimals, Options: across(), Problems: []string{"--map 'names=spread_decimal'"}},
		"a unit mapped":        {File: decimals, Options: across("names=spread_decimal"), Rows: all},
		"units in headers":     {File: withUnits, Options: across(), Rows: all},
		"dates unheaded":       {File: edited(file, "Date", ""), Options: stated, Rows: all},
		"a column left out": {
			File:     file,
			Options:  across("names=spread_bp", "Cedar Corp="),
			Rows:     all[1:2],
			Warnings: []string{"no values"},
		},
		"a title and an average": {
			File:     "As of,2026-01-16\n" + file + "Average,68,107.5",
			Options:  stated,
			Rows:     all,
			Warnings: []string{"Average"},
		},
		"a column of notes": {File: edited(file, ",68", ",ok"), Options: stated, Problems: []string{"--map 'RR='"}},
		"a name twice":      {File: edited(file, "Cedar Corp", "RR"), Options: stated, Problems: []string{"both mean"}},
		"without the flag":  {File: edited(file, "RR", "ALDER"), Problems: []string{"--names-across"}},
	})
}

func TestGapsAndTenorsInHistories(t *testing.T) {
	t.Parallel()
	const wide = "date,ticker,ccy,par_spread_1y,spread5y,7_Year\n2026-06-15,ACME,USD,18,59,74"
	inBP := ingest.Options{Map: []string{"tenors=spread_bp"}}
	ingesttest.Check(t, "cds_quotes", "tenor, spread_bp", map[string]ingesttest.Case{
		"an empty level": {
			File:     quotesHeader + "2026-06-15,ACME,USD,5Y,85,40\n2026-06-16,ACME,USD,5Y,,40",
			Rows:     []string{"5Y 85"},
			Warnings: []string{"a gap"},
		},
		"no level and no date": {File: quotesHeader + ",ACME,USD,5Y,,40", Problems: []string{"column date: blank"}},
		"fields as tenors":     {File: wide, Options: inBP, Rows: []string{"1Y 18", "5Y 59", "7Y 74"}},
		"a tenor twice": {
			File:     edited(wide, "7_Year", "5_Year"),
			Options:  inBP,
			Problems: []string{"--map 'spread5y=' or --map '5_Year='"},
		},
		"a synonym that misleads": {
			File:     edited(wide, "7_Year", "Type", ",74", ",CDS"),
			Options:  inBP,
			Problems: []string{"--map 'Type='"},
		},
	})
	ingesttest.Check(t, "fx_rates", "rate", map[string]ingesttest.Case{
		"a holiday": {
			File:     "date,base,currency,rate\n2026-01-16,EUR,USD,1.085\n2026-01-19,EUR,USD,",
			Rows:     []string{"1.085"},
			Warnings: []string{"a gap"},
		},
	})
}

func TestHabitsOfBlotters(t *testing.T) {
	t.Parallel()
	withUpfront := func(cell string) string {
		return edited(plainTrades, "maturity_date", "maturity_date,upfront_amount", "12-20", "12-20,"+cell)
	}
	dated := func(traded, matures string) string {
		return tradesHeader + "T1,B,C,ACME,USD,buy,1e7,100," + traded + "," + matures
	}
	inEuros := edited(plainTrades, "USD", "EUR")
	plain := []string{"100 2030-12-20"}
	ingesttest.Check(t, "trades", "coupon_bp, maturity_date, upfront_amount", map[string]ingesttest.Case{
		"a coupon beside a spread": {
			File:     edited(plainTrades, "coupon_bp", "Spread (bp),Cpn (bp)", ",100,", ",137.5,100,"),
			Rows:     plain,
			Warnings: []string{"not read: Spread (bp)"},
		},
		"an accountant's zero": {File: withUpfront(`" $ -  "`), Rows: []string{"100 2030-12-20 0.00"}},
		"a bare dash":          {File: withUpfront("-"), Rows: plain, Warnings: []string{"a gap"}},
		"Canadian dollars":     {File: edited(plainTrades, "USD", "CAD", "10000000", "$10mm"), Rows: plain},
		"dollars for euros":    {File: edited(inEuros, "10000000", "$10mm"), Problems: []string{"is in $"}},
		"dollars in a header":  {File: edited(inEuros, "notional", "Notional ($)"), Problems: []string{"is in $"}},
		"yen for dollars":      {File: withUpfront("¥500"), Problems: []string{"is in ¥"}},
		"other dollars":        {File: withUpfront("A$500"), Problems: []string{"is in AUD"}},
		"dollars against --set": {
			File:     edited(plainTrades, "currency,", "", "USD,", "", "10000000", "$10mm"),
			Options:  ingest.Options{Set: []string{"currency=EUR"}},
			Problems: []string{"is in $"},
		},
		"a year first or last": {
			File:     dated("26/01/15", "30/12/20"),
			Rows:     []string{"100 2020-12-30"},
			Warnings: []string{"--date-order", "--date-order"},
		},
		"a year that is no day": {
			File:    dated("26/01/15", "31/06/20"),
			Options: ingest.Options{DateOrder: "ymd"},
			Rows:    []string{"100 2031-06-20"},
		},
		"a year first unsaid": {File: dated("26/01/15", "31/06/20"), Problems: []string{"--date-order ymd"}},
	})
}

// Staging makes and drops a table for each file, which is many times slower than a plain copy.
func TestADryRunOfNewRowsNeedsNoStaging(t *testing.T) {
	t.Parallel()
	db := pgtest.New(t)
	const file = quotesHeader + "2026-06-15,ACME,usd,60M,85,40\n"
	direct := ingesttest.MustImport(t, db, ingest.Options{DryRun: true}, file).Stored[0]
	db.Exec("CREATE TEMP TABLE staged ()")
	ingesttest.MustImport(t, db, ingest.Options{DryRun: true}, file)
	db.Exec("DROP TABLE staged")
	repeated := file + strings.TrimPrefix(file, quotesHeader)
	staged := ingesttest.MustImport(t, db, ingest.Options{DryRun: true}, repeated).Stored[0]
	if direct.Added != 1 || len(direct.Examples) != 1 || !slices.Equal(direct.Examples, staged.Examples) {
		t.Errorf("got %+v, want %+v", direct.RowCounts, staged.RowCounts)
	}
	db.Expect("SELECT count(*) FROM cds_quotes", "0")
}

func TestAPanelsMessagesOfferNoFlags(t *testing.T) {
	t.Parallel()
	firms := ingest.FromBytes("firms", []byte("month;entity;dtd;firm_return;outcome;colour\n2020-01;A;1,234;0;0;red"))
	months := ingest.FromBytes("months", []byte("month,index_return,Bill Rate\n2020-01,0,0.02"))
	_, _, result, _ := ingest.ReadPanel(firms, months)
	ingesttest.ExpectMessages(t, result.Problems.First, "decimal points", "(decimal) to the header")
	ingesttest.ExpectMessages(t, result.Warnings, "not read: colour")
	for _, message := range slices.Concat(result.Problems.First, result.Warnings) {
		if strings.Contains(message.Cause, "--") {
			t.Errorf("a flag is offered: %v", message)
		}
	}
}
