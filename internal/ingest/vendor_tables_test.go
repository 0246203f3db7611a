package ingest

import (
	"testing"

	"github.com/eodmtm/eodmtm/internal/pgtest"
)

const markitNames = `Composites

"Date","Ticker","ShortName","RedCode","Tier","Ccy","DocClause","Spread6m","Spread5y","Recovery","Rating5y","Sector","Region","AvRating","ImpliedRating"
"15-JUN-26","ACME","Acme Corp","00A1B2","SNRFOR","USD","XR14","","0.83%","40%","BB","Financials","N.Amer","A","BBB"
"15-JUN-26","ACME","Acme Corp","00A1B2","SUBLT2","USD","XR14","0.5%","1.275%","20%","BB","Financials","N.Amer","A","BBB"
"15-JUN-26","GONE","Gone, Inc","9Z8Y7X","SNRFOR","EUR","MM14","","","12.5%","","Energy","Europe","","CCC"
`

func TestMarkitSingleNames(t *testing.T) {
	t.Parallel()
	quotes := list("2026-06-15 ACME SNRFOR USD XR14 5Y par_spread 83 40", "2026-06-15 ACME SUBLT2 USD XR14 5Y par_spread 127.5 20",
		"2026-06-15 ACME SUBLT2 USD XR14 6M par_spread 50 20", "2026-06-15 GONE SNRFOR EUR MM14 recovery 12.5")
	bare := edited(markitNames, "%", "")
	checkReadings(t, "cds_quotes", "date, entity, seniority, currency, doc_clause, tenor, quote_type, spread_bp, recovery_pct", map[string]reading{
		"as published":      {file: markitNames, rows: quotes},
		"without its signs": {file: bare, problems: list("--map 'tenors=spread_pct'")},
		"with units stated": {file: bare, options: Options{Map: list("tenors=spread_pct", "Recovery=recovery_pct")}, rows: quotes},
	})
}

func TestMarkitFillsEntitiesAndKeepsTheRest(t *testing.T) {
	t.Parallel()
	db := pgtest.New(t)
	db.Exec("INSERT INTO entities (entity, name, proxy_entity) VALUES ('GONE', 'Old name', 'ACME')")
	mustImport(t, db, Options{}, markitNames)
	db.Expect("SELECT entity, name, red_code, sector, region, rating, is_financial, proxy_entity FROM entities ORDER BY 1",
		"ACME|Acme Corp|00A1B2|Financials|N.Amer|A|t|", "GONE|Gone, Inc|9Z8Y7X|Energy|Europe|CCC|f|ACME")
}

const markitIndex = `"Date","Name","Series","Version","Term","RED Code","Maturity","Composite Price","Composite Spread"
"15-JUN-26","IDX.HY","46","1","5Y","2I65AA","20-JUN-31","105.1%","3.8%"
"15-JUN-26","IDX.HY","46","2","5Y","2I65BB","20-JUN-31","106.25%","3.5%"
`

func TestMarkitIndices(t *testing.T) {
	t.Parallel()
	const older = "line 2: an older version"
	checkReadings(t, "cds_quotes", "entity, currency, maturity_date, quote_type, price, spread_bp, coupon_bp", map[string]reading{
		"no coupon": {file: markitIndex, problems: list("--set coupon_bp=")},
		"no currency": {file: markitIndex, options: Options{Set: list("coupon_bp=500")},
			rows: list("IDX.HY.46 USD 2031-06-20 price 106.25 350 500"), warnings: list(older, "USD is taken")},
		"the wrong coupon": {file: markitIndex, options: Options{Set: list("coupon_bp=100", "currency=eur")},
			rows: list("IDX.HY.46 EUR 2031-06-20 price 106.25 350 100"), warnings: list(older, "the price and the spread disagree")},
	})
	checkReadings(t, "entities", "entity, red_code, is_index", map[string]reading{
		"the latest version's code": {file: markitIndex, options: Options{Set: list("coupon_bp=500", "currency=USD")}, rows: list("IDX.HY.46 2I65BB t"), warnings: list(older)},
	})
}

const treasuryFile = "Date,\"1.5 Month\",\"10 Yr\"\n06/15/2026,3.71,4.125\n06/12/2026,,4.2\n"

func TestTreasuryYields(t *testing.T) {
	t.Parallel()
	const curve = "USD-TREASURY par_yield "
	all := list(curve+"2026-06-12 10Y 4.2", curve+"2026-06-15 10Y 4.125", curve+"2026-06-15 6W 3.71")
	checkReadings(t, "rates", "curve, instrument, date, tenor, rate_pct", map[string]reading{
		"as published":    {file: treasuryFile, rows: all},
		"saved day first": {file: edited(treasuryFile, "06/15", "15/06", "06/12", "12/06"), rows: all},
		"one early day":   {file: "Date,1 Yr,2 Yr\n06/12/2026,3.5,\n", rows: list(curve + "2026-06-12 1Y 3.5"), warnings: list("the format's own, mdy, is taken")},
		"decimals, and a column dropped": {file: "Date,1 Yr,2 Yr,Note\n2026-06-12,0.035,,x\n", options: Options{Map: list("tenors=rate_decimal", "Note=")},
			rows: list(curve + "2026-06-12 1Y 3.5")},
	})
}

const ecbFile = "Date, USD, JPY, CYP, \n15 June 2026, 1.168, 186.75, N/A, \n"

func TestECBRates(t *testing.T) {
	t.Parallel()
	day := list("2026-06-15 EUR JPY 186.75", "2026-06-15 EUR USD 1.168")
	checkReadings(t, "fx_rates", "date, base, currency, rate", map[string]reading{
		"daily":           {file: ecbFile, rows: day},
		"history, zipped": {file: zipped("rates.csv", "Date,USD,JPY,CYP,\n2026-06-15,1.168,186.75,N/A,\n"), rows: day},
		"no date":         {file: edited(ecbFile, "15 June 2026", ""), problems: list("line 2, column date: blank")},
	})
}

const strataFile = `Strata Trade Type,Id,Trade Date,Convention,Buy Sell,Tenor,Fixed Rate,Currency,Notional,Start Date,End Date,Legal Entity Id,CDS Index Id,Premium Direction,Premium Amount,Stub Convention
Swap,1,02/03/2026,GBP-FIXED-1Y-LIBOR-3M,Buy,P5Y,0.4,,2000000,,,,,,,
Swap,2,02/03/2026
CDS,3,02/03/2026,GBP-STANDARD,Buy,5Y,0.75,,2000000,,,ACME,,Pay,1000,
CDS Index,4,02/03/2026,,Sell,,5,EUR,1000000,22/12/2025,20/12/2030,ACME;BOREAL,IDX,Receive,250,LongFinal
`

func TestStrataTrades(t *testing.T) {
	t.Parallel()
	set := Options{Set: list("book=B", "counterparty=C")}
	// Until the roll on 20 March, five years end on 20 December.
	trades := list("3 ACME GBP buy 2000000.00 75 2026-03-02 2030-12-20 GB -1000.00", "4 IDX EUR sell 1000000.00 500 2026-03-02 2025-12-22 2030-12-20 250.00")
	warnings := list("another product, Swap, left out (2 in all)", `"LongFinal": this term cannot be held`)
	checkReadings(t, "trades", "trade_id, entity, currency, side, notional, coupon_bp, trade_date, effective_date, maturity_date, calendar, upfront_amount", map[string]reading{
		"mixed products": {file: strataFile, options: set, rows: trades, warnings: warnings},
		"a column mapped": {file: edited(strataFile, "Fixed Rate", "Running", "0.75", "75", ",5,EUR", ",500,EUR"),
			options: Options{Set: set.Set, Map: list("Running=coupon_bp")}, rows: trades, warnings: warnings},
		"no book":               {file: strataFile, problems: list("no column for book, counterparty")},
		"an unknown convention": {file: edited(strataFile, "GBP-STANDARD", "GBP-ODD"), options: set, problems: list("not one of Strata's CDS conventions")},
		"a CDS cut short":       {file: edited(strataFile, "Swap,2", "CDS,2"), options: set, problems: list("line 3: 3 cells under 16 headers")},
	})
}
