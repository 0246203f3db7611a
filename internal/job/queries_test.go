package job_test

import (
	"bytes"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/pgtest"
	queries "github.com/eodmtm/eodmtm/sql"
)

func readyQuery(name string) []byte {
	all := queries.All()
	return all[slices.IndexFunc(all, func(query queries.Query) bool { return query.Name == name })].SQL
}

func (d desk) psql(script []byte, variables ...string) string {
	d.t.Helper()
	args := []string{"-XqAt", "--set=ON_ERROR_STOP=1"}
	for _, variable := range variables {
		args = append(args, "--set="+variable)
	}
	cmd := must(d.Psql(d.t.Context(), pgtest.BinDir, args...))
	defer cmd.Close()
	cmd.Stdin = bytes.NewReader(script)
	out, err := cmd.CombinedOutput()
	if err != nil {
		d.t.Fatalf("%v: %s", err, out)
	}
	return strings.TrimSpace(string(out))
}

// expectQuery checks a ready query's rows. In a wanted row, * stands for any one cell.
func (d desk) expectQuery(name, variables string, want ...string) {
	d.t.Helper()
	got := d.psql(readyQuery(name), strings.Fields(variables)...)
	literal := regexp.QuoteMeta(strings.Join(want, "\n"))
	pattern := "^" + strings.ReplaceAll(literal, `\*`, `[^|\n]*`) + "$"
	if !regexp.MustCompile(pattern).MatchString(got) {
		d.t.Errorf("%s:\n got %q\nwant %q", name, strings.Split(got, "\n"), want)
	}
}

// upfrontBook is quoted in points at its trades' own terms, so that each mark can be worked out by hand: the clean
// value is the upfront, and 3.6 million at 100 bp accrues 100 a day (81 days on Monday, 82 on Tuesday).
func (d desk) upfrontBook() {
	d.rates(mon, tue)
	d.Exec(`
		INSERT INTO rates (date, curve, instrument, tenor, rate_pct)
		SELECT date, 'EUR-ESTR', instrument, tenor, 2
		FROM rates;
		INSERT INTO cds_quotes (date, entity, currency, tenor, quote_type, coupon_bp, upfront_pct)
		SELECT day::date, entity, currency, '5Y', 'upfront', 100, points
		FROM (VALUES
			('2026-06-08', 'ACME', 'USD', 1), ('2026-06-09', 'ACME', 'USD', 2),
			('2026-06-08', 'BOREAL', 'USD', 10), ('2026-06-09', 'BOREAL', 'USD', 5),
			('2026-06-08', 'ACME', 'EUR', 3)) q (day, entity, currency, points)`)
	d.trade("1", "ACME", "notional = 7.2e6")
	d.trade("2", "ACME", "notional = 3.6e6, side = 'sell', book = 'HEDGE'")
	d.trade("3", "BOREAL", "notional = 3.6e6, side = 'sell', counterparty = 'FUND'")
	d.trade("4", "ACME", "notional = 3.6e6, currency = 'EUR'")
}

func TestReadyQueries(t *testing.T) {
	d := setup(t)
	d.upfrontBook()
	d.trade("5", "UNKNOWN")
	d.run(mon)
	d.run(tue)
	d.run(tue, force) // a superseded run must not count
	cs01 := func(where string) string {
		return d.Text("SELECT round(sum(cs01)::numeric, 2) FROM all_marks WHERE run_id = 3 AND " + where)
	}

	d.expectQuery("totals_by_book", "",
		"CREDIT|EUR|1|99800.00|108000.00|-8200.00|"+cs01("trade_id = '4'")+"|*|*|0|0",
		"CREDIT|USD|2|-44200.00|-36000.00|-8200.00|"+cs01("trade_id IN ('1', '3')")+"|*|*|0|1",
		"HEDGE|USD|1|-63800.00|-72000.00|8200.00|"+cs01("trade_id = '2'")+"|*|*|0|0")
	d.expectQuery("totals_by_counterparty", "date="+mon,
		"BANK|EUR|1|99900.00|*|*|*|*|*|0|0",
		"BANK|USD|2|27900.00|*|*|*|*|*|0|1",
		"FUND|USD|1|-351900.00|*|*|*|*|*|0|0")
	d.expectQuery("totals_by_name", "",
		"ACME|EUR|1|99800.00|*|*|*|*|*|0|0",
		"ACME|USD|2|63800.00|*|*|*|*|*|0|0",
		"BOREAL|USD|1|-171800.00|*|*|*|*|*|0|0",
		"UNKNOWN|USD|0|||||||0|1")
	d.expectQuery("cs01_ladder", "", "EUR|5Y|"+cs01("currency = 'EUR'"), "USD|5Y|"+cs01("currency = 'USD'"))
	d.expectQuery("jump_to_default", "",
		"EUR|ACME|2052000.00|0.00|2052000.00",
		"USD|ACME|2088000.00|0.00|2088000.00",
		"USD|BOREAL|-1980000.00|0.00|-1980000.00")
	d.expectQuery("notional", "",
		"ACME|EUR|3600000.00|0.00|3600000.00|3600000.00|0",
		"UNKNOWN|USD|||||1",
		"ACME|USD|7200000.00|3600000.00|3600000.00|10800000.00|0",
		"BOREAL|USD|0.00|3600000.00|-3600000.00|3600000.00|0")
	d.expectQuery("counterparty_exposure", "",
		"BANK|EUR|1|99800.00|99800.00|99800.00|0",
		"BANK|USD|2|63800.00|63800.00|127600.00|1",
		"FUND|USD|1|-171800.00|0.00|0.00|0")
	d.expectQuery("largest_moves", "top=2",
		"EUR|4|ACME|99900.00|99800.00|0.00|-100.00",
		"USD|3|BOREAL|-351900.00|-171800.00|0.00|180100.00",
		"USD|1|ACME|55800.00|127600.00|0.00|71800.00")
	const nothingElse = "|0.00|0.00|0.00|0.00"
	d.expectQuery("pnl_explain", "",
		"CREDIT|EUR|-100.00|0.00|0.00|-100.00|0.00|0.00"+nothingElse,
		"CREDIT|USD|251900.00|0.00|0.00|-100.00|0.00|252000.00"+nothingElse,
		"HEDGE|USD|-35900.00|0.00|0.00|100.00|0.00|-36000.00"+nothingElse)
	d.expectQuery("trade_history", "trade=4",
		mon+"|live|cds|EUR|99900.00|108000.00|-8100.00|*|*|*|CREDIT|*|ACME",
		tue+"|live|stale|EUR|99800.00|108000.00|-8200.00|*|*|*|CREDIT|*|ACME")
	breakeven := func(date string) string {
		return d.Text(`
			SELECT round(breakeven_spread_bp::numeric, 2)
			FROM marks
			WHERE trade_id = '3' AND date = '` + date + `'`)
	}
	d.expectQuery("curve_history", "entity=BOREAL",
		mon+"|SNRFOR|USD||cds|5Y|2031-06-20|"+breakeven(mon)+"|*|*",
		tue+"|SNRFOR|USD||cds|5Y|2031-06-20|"+breakeven(tue)+"|*|*")
	d.expectQuery("not_on_todays_quotes", "",
		"ACME|4|live|stale|"+mon+"|"+tue+"|2|EUR|99800.00",
		"UNKNOWN|5|no mark: no_curve||||||")
}

// plan returns the executed plan of a ready query's last statement.
func (d desk) plan(name string, variables ...string) string {
	const explain = "EXPLAIN (ANALYZE, BUFFERS, COSTS OFF, TIMING OFF)"
	script := bytes.Replace(readyQuery(name), []byte("\\endif\n\nSELECT"), []byte("\\endif\n"+explain+" SELECT"), 1)
	return d.psql(script, variables...)
}

func TestQueriesDoNotSlowDownAsNightsPileUp(t *testing.T) {
	d := setup(t)
	const nights, trades = 250, 400
	var days []string
	for date := dates.MustParse(mon); len(days) < nights; date = date.AddWeekdays(1) {
		days = append(days, date.String())
	}
	d.smallBook(days...)
	d.Exec(`
		INSERT INTO trades (
			trade_id, book, counterparty, entity, currency, side, notional, coupon_bp, trade_date, maturity_date)
		SELECT i, book, counterparty, entity, currency, side, notional, coupon_bp, trade_date, maturity_date
		FROM trades, generate_series(3, $1::int) i
		WHERE trade_id = 'A'`, trades)
	scans := regexp.MustCompile(`(\w+ Scan|Bitmap Heap Scan)( using \w+)? on trade_results_\d+.*`)
	for _, date := range days {
		d.run(date)
	}
	d.Exec("ANALYZE run_log")

	for _, query := range queries.All() {
		if !query.OutlivesPrune() {
			continue
		}
		plan := d.plan(query.Name, "date="+days[0])
		if !strings.Contains(plan, "Scan") || regexp.MustCompile(`(trade|cash)_results`).MatchString(plan) {
			t.Errorf("%s does not read summaries alone:\n%s", query.Name, plan)
		}
	}
	totals := d.plan("totals_by_book", "date="+days[0])
	const oneRowOnce = `.*rows=1(\.00)? loops=1\)` // PostgreSQL 18 gives two decimals
	if !regexp.MustCompile(`Scan.* on book_total_results ` + oneRowOnce).MatchString(totals) {
		t.Errorf("one night's totals read more than that night once:\n%s", totals)
	}
	history := d.plan("trade_history", "trade=A")
	probes := scans.FindAllString(history, -1)
	oneProbe := regexp.MustCompile(`^Index Scan` + oneRowOnce)
	isNotOneProbe := func(scan string) bool { return !oneProbe.MatchString(scan) }
	if len(probes) != nights || slices.ContainsFunc(probes, isNotOneProbe) {
		t.Errorf("a trade's history is not one index probe a night:\n%s", history)
	}
}
