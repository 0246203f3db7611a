package ingest

import (
	"strings"
	"testing"

	"github.com/eodmtm/eodmtm/internal/ingest/spelling"
)

// trade returns a row of trades from its id, and its cells from the side on.
func trade(id, rest string) string { return id + ",B,C,ACME,USD," + rest + "\n" }

func TestTradesAsPeopleWriteThem(t *testing.T) {
	t.Parallel()
	const dates, stored = ",2026-01-15,2030-12-20", "T1 ACME USD buy 10000000.00 100 2026-01-15 2030-12-20"
	plain, one := tradesHeader+trade("T1", "buy,10000000,100"+dates), list(stored)
	tabbed := func(text string) string { return strings.ReplaceAll(text, ",", "\t") }
	checkReadings(t, "trades", "trade_id, entity, currency, side, notional, coupon_bp, trade_date, maturity_date, upfront_amount", map[string]reading{
		"synonyms in any order": {file: "Maturity,B/S,Deal No.,PORTFOLIO,Cpty,Ref Entity,Ccy,Notional (mm),Coupon (%),Trade Date,Upfront Fee\n" +
			`20-Dec-30,Buy Protection,T1,B,C,ACME,usd,10,1,"Jan 15, 2026","(1,234.50)"`, rows: list(stored + " -1234.50")},
		"units in cells":        {file: tradesHeader + trade("T1", "B,10mm,1%"+dates), rows: one},
		"thousands in a header": {file: edited(plain, "notional", "Notional (USD '000)", "10000000", "10000"), rows: one},
		"thousands with commas": {file: edited(plain, "10000000", `"500,000"`), rows: list(edited(stored, "10000000", "500000"))},
		"thousands with points": {file: tabbed(edited(plain, "10000000", "500.000")), problems: list("--decimal point or --decimal comma")},
		"the mark stated":       {file: edited(plain, "10000000", "500.000"), options: Options{Decimal: spelling.Comma}, rows: list(edited(stored, "10000000", "500000"))},
		"the mark from another row": {file: edited(plain, "10000000", "10.000.000") + trade("T2", "buy,500.000,100"+dates),
			rows: list(stored, edited(stored, "T1", "T2", "10000000", "500000"))},
		"against the stated mark": {file: edited(plain, "10000000", "1234.5"), options: Options{Decimal: spelling.Comma}, problems: list("against --decimal")},
		"another currency's sign": {file: edited(plain, "10000000", "€10m"), problems: list(`the amount is in EUR, but the row's currency is "USD"`)},
		"millions unsaid":         {file: edited(plain, "10000000", "10"), rows: list(edited(stored, "10000000", "10")), warnings: list("for 10 million, write 10mm")},
		"millions said twice":     {file: edited(plain, "notional", "Notional MM"), rows: list(edited(stored, "10000000", "10000000000000")), warnings: list("a trillion or more")},
		"long":                    {file: edited(plain, "buy", "Long"), problems: list(`line 2, column side, value "Long": desks use`)},

		"the order from another column": {file: tradesHeader + trade("T1", "buy,10000000,100,01/02/2026,12/20/2030"), rows: list(edited(stored, "01-15", "01-02"))},
		"the order from a later row": {file: tradesHeader + trade("T1", "buy,10000000,100,01/02/2026,2030-12-20") + trade("T2", "buy,10000000,100,15/01/2026,2030-12-20"),
			rows: list(edited(stored, "01-15", "02-01"), edited(stored, "T1", "T2"))},
		"the order left open": {file: edited(plain, "2026-01-15", "01/02/2026"), problems: list("2026-02-01 or 2026-01-02, and no date in the file settles which; say with --date-order")},
		"the order stated":    {file: edited(plain, "2026-01-15", "01/02/2026"), options: Options{DateOrder: spelling.MDY}, rows: list(edited(stored, "01-15", "01-02"))},
		"the wrong order":     {file: edited(plain, "2026-01-15", "15/01/2026"), options: Options{DateOrder: spelling.MDY}, problems: list("check --date-order")},
		"mixed orders":        {file: tradesHeader + trade("T1", "buy,10000000,100,01/15/2026,20/12/2030"), problems: list("the file mixes orders")},
		"a count of days":     {file: edited(plain, "2026-01-15", "46037"), rows: one, warnings: list("count of days")},

		"titles, blanks and a total": {file: "Blotter\nAs of 15 June\n\n" + tradesHeader + ",,,,,,,,,\n" + trade("T1", "buy,10000000,100"+dates) + "\nTotal,,,,,,10000000,,,\n",
			rows: one, warnings: list("line 8")},
		"a name that is Total": {file: edited(plain, "ACME", "Total"), rows: list(edited(stored, "ACME", "Total"))},
		"no rows":              {file: tradesHeader + "No trades today\n", warnings: list("no rows under the header", "a note under the table")},
		"a row cut short":      {file: plain + "T2,B,C,ACME,USD,buy,100", problems: list("line 3: 7 cells under 10 headers")},
		"a comma unquoted":     {file: edited(plain, "10000000", "10,000,000"), problems: list("12 cells under 10 headers")},
		"Windows-1252":         {file: edited(plain, "ACME", "SOCI\xc9T\xc9"), rows: list(edited(stored, "ACME", "SOCIÉTÉ")), warnings: list("Windows-1252")},
		"a no-break space":     {file: edited(plain, "ACME", "ACME\u00a0CO"), rows: list(edited(stored, "ACME", "ACME CO"))},
		"an id cut short":      {file: edited(plain, "T1", "1.23457E+11"), problems: list("save the column as text")},
		"an id made a float":   {file: edited(plain, "T1", "17.0"), rows: list(edited(stored, "T1", "17.0")), warnings: list("kept with its .0")},
		"a formula's error":    {file: edited(plain, "ACME", "#REF!"), problems: list("a spreadsheet's error")},

		"an unknown column":   {file: edited(plain, "maturity_date", "maturity_date,Trader", "12-20", "12-20,Kim"), rows: one, warnings: list("unknown columns, which are not read: Trader")},
		"a missing column":    {file: edited(plain, "entity", "Kreditname"), problems: list("no column for entity; name one with --map")},
		"a mapped column":     {file: edited(plain, "entity", "Kreditname"), options: Options{Map: list("kreditname=entity")}, rows: one},
		"a misspelt mapping":  {file: plain, options: Options{Map: list("Cupon=coupon_pct")}, rows: one, warnings: list("--map Cupon=coupon_pct: no table has that header")},
		"one column twice":    {file: edited(plain, "maturity_date", "maturity_date,Notional", "12-20", "12-20,5"), problems: list("both mean notional")},
		"set fills only gaps": {file: edited(plain, "USD", ""), options: Options{Set: list("currency=usd", "entity=OTHER")}, rows: one},
		"a zip in a zip":      {file: zipped("inner.zip", zipped("trades.csv", plain)), problems: list("unpack it first")},
		"empty":               {file: "", problems: list("it is empty")},
		"no header":           {file: trade("T1", "buy,10000000,100"+dates), problems: list("no header is recognised")},
	})
}

func TestQuotesAndTheirUnits(t *testing.T) {
	t.Parallel()
	const name, bare = "2026-06-15,ACME,USD,", "Date,Ticker,Ccy,Tenor,Spread,Recovery\n"
	one := list("5Y 85 40")
	checkReadings(t, "cds_quotes", "tenor, spread_bp, recovery_pct", map[string]reading{
		"units in cells":      {file: bare + name + "60M,0.85%,40%", rows: one},
		"units in headers":    {file: edited(bare, "Spread", "Spread (%)", "Recovery", "Recovery (decimal)") + name + "5 years,0.85,0.4", rows: one},
		"units mapped":        {file: bare + name + "5y,0.0085,0.4", options: Options{Map: list("Spread=spread_decimal", "Recovery=recovery_decimal")}, rows: one},
		"clearly as stored":   {file: bare + name + "5Y,85,40", rows: one, warnings: list("read as spread_bp", "read as recovery_pct")},
		"a spread left open":  {file: bare + name + "5Y,0.85,40", problems: list("--map 'Spread=spread_pct'")},
		"recovery left open":  {file: bare + name + "5Y,85bp,0.4", problems: list("--map 'Recovery=recovery_decimal'")},
		"against the header":  {file: quotesHeader + name + "5Y,0.0085,0.4", rows: list("5Y 0.0085 0.4"), warnings: list("for 85 bp, write 85", "for a recovery of 40%, write 40")},
		"an amount's unit":    {file: quotesHeader + name + "5Y,85mm,40", problems: list("makes no sense for spread_bp")},
		"a comma left open":   {file: quotesHeader + name + `5Y,"1,250",40`, problems: list("--decimal")},
		"a point among tabs":  {file: strings.ReplaceAll(quotesHeader+name+"5Y,1.250,40", ",", "\t"), problems: list("--decimal")},
		"a native point":      {file: quotesHeader + name + "5Y,85.125,40", rows: list("5Y 85.125 40")},
		"a decimal comma":     {file: "date;entity;currency;tenor;spread_bp;recovery_pct\n15.06.2026;ACME;USD;5Y;1.250;37,5", rows: list("5Y 1250 37.5")},
		"a gap":               {file: quotesHeader + name + "3Y,#N/A N/A,40\n" + name + "5Y,85,40", rows: one, warnings: list("line 2: the row's value is a gap")},
		"tenors as columns":   {file: "Date,Ticker,Ccy,1Y,3Y,60M\n" + name + "#N/A,60bp,0.85%", rows: list("3Y 60", "5Y 85"), warnings: list("that tenor is left out")},
		"tenors in both ways": {file: "Date,Ticker,Ccy,Tenor,5Y\n" + name + "5Y,85", problems: list("keep one form")},
		"a second table": {file: quotesHeader + name + "5Y,85,40\n\n" + edited(quotesHeader, "_bp", "_pct") + name + "7Y,1.25,40",
			options: Options{Rejects: discard}, problems: list("line 4: another header starts here")},
	})
}

func TestRatesAndTheirUnits(t *testing.T) {
	t.Parallel()
	const file = "As Of,Curve,Type,Term,Rate\n2026-06-15,usd-sofr,OIS,12M,"
	one := list("USD-SOFR ois 1Y 3.66")
	checkReadings(t, "rates", "curve, instrument, tenor, rate_pct", map[string]reading{
		"clearly percent":   {file: file + "3.66", rows: one, warnings: list("read as rate_pct")},
		"left open":         {file: file + "0.0366", problems: list("--map 'Rate=rate_decimal'")},
		"basis points":      {file: file + "366bp", rows: one},
		"tenors as columns": {file: "Date,1Y (%),2Y (%)\n2026-06-15,3.66,\n", options: Options{Set: list("curve=USD-SOFR", "instrument=ois")}, rows: one},
	})
}

func TestMistakesInFlags(t *testing.T) {
	t.Parallel()
	for want, options := range map[string]Options{
		"write HEADER=COLUMN": {Map: list("Spread")}, "sprd is not a column": {Map: list("Spread=sprd")},
		"write COLUMN=VALUE": {Set: list("colour=red")}, "not a number": {Set: list("coupon_bp=high")}, "--date-order": {Set: list("date=01/02/2026")},
	} {
		if err := options.Check(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want %q", options, err, want)
		}
	}
}
