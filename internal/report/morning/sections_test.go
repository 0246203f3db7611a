package morning_test

import (
	"bytes"
	"html"
	"regexp"
	"strings"
	"testing"

	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/job"
	"github.com/eodmtm/eodmtm/internal/load"
	"github.com/eodmtm/eodmtm/internal/pgtest"
	"github.com/eodmtm/eodmtm/internal/report/morning"
)

const (
	mon = "2026-06-08"
	tue = "2026-06-09"
	wed = "2026-06-10"
)

// desk has three names quoted at their trades' coupon, so that a mark is its accrued: SMALL earns 100 a day,
// LARGE 1,000, and BOUGHT pays 10,000. On Monday they have accrued 81 days.
type desk struct {
	*pgtest.DB
	t *testing.T
}

func setup(t *testing.T) desk {
	t.Parallel()
	d := desk{pgtest.New(t), t}
	d.Exec(`
		INSERT INTO rates (date, curve, instrument, tenor, rate_pct)
		SELECT DATE '2026-06-08' + day, 'USD-SOFR', 'zero', '10Y', 4 + day / 100.0 FROM generate_series(0, 2) day;
		INSERT INTO trades (
			trade_id, book, counterparty, entity, currency, side, notional, coupon_bp, trade_date, maturity_date)
		SELECT id, 'CREDIT', 'BANK', entity, 'USD', side, notional, 100, '2026-04-01', '2031-06-20'
		FROM (VALUES ('SMALL', 'ALDER', 'sell', 3.6e6), ('LARGE', 'BIRCH', 'sell', 36e6),
			('BOUGHT', 'CEDAR', 'buy', 360e6)) t (id, entity, side, notional);
		INSERT INTO cds_quotes (date, entity, currency, tenor, spread_bp)
		SELECT date, entity, 'USD', '5Y', 100 FROM rates, trades`)
	return d
}

// report runs a night, and returns the words of its report.
func (d desk) report(date string) string {
	request := job.Request{Date: dates.MustParse(date), Settings: load.DefaultSettings(), Force: true}
	outcome := must(job.Job{DB: d.DB.DB, Workers: 2}.Run(d.t.Context(), request))
	var page bytes.Buffer
	if err := morning.Write(d.t.Context(), d.DB.DB, outcome.Run, &page); err != nil {
		d.t.Fatal(err)
	}
	_, body, _ := strings.Cut(page.String(), "<body>")
	words := html.UnescapeString(regexp.MustCompile(`<[^>]*>`).ReplaceAllString(body, " "))
	return strings.ReplaceAll(strings.Join(strings.Fields(words), " "), "\u2212", "-")
}

func expectInOrder(t *testing.T, report string, phrases ...string) {
	t.Helper()
	rest := report
	for _, phrase := range phrases {
		var found bool
		_, rest, found = strings.Cut(rest, phrase)
		if !found {
			t.Fatalf("%q is missing or out of order in:\n%s", phrase, report)
		}
	}
}

func TestAWarningWithAnAmountIsNotGreenAndTheLargestComesFirst(t *testing.T) {
	d := setup(t)
	expectInOrder(t, d.report(mon), "Complete, no errors")
	d.Exec("DELETE FROM cds_quotes WHERE date = $1 AND entity = 'ALDER'", tue)
	d.Exec("UPDATE cds_quotes SET spread_bp = 170 WHERE date = $1 AND entity = 'BIRCH'", tue)
	expectInOrder(t, d.report(tue), "Warnings to check", "large move", "stale", "+100 USD", "5Y +70.0 bp")
}

func TestABankHolidayIsSaidOnce(t *testing.T) {
	d := setup(t)
	const eve, juneteenth = "2026-06-18", "2026-06-19"
	d.Exec("UPDATE cds_quotes SET date = $1 WHERE date = $2", eve, wed)
	d.Exec("UPDATE rates SET date = $1 WHERE date = $2", eve, wed)
	d.report(eve)
	report := d.report(juneteenth)
	const message = "is a bank holiday for USD"
	if count := strings.Count(report, message); count != 1 {
		t.Errorf("%q is there %d times in:\n%s", message, count, report)
	}
	expectInOrder(t, report, "times)", "P&L concerned: -8,900 USD")
}

func TestBreaksStayUntilALaterStatementClearsThem(t *testing.T) {
	d := setup(t)
	statement := func(date, status, firstSeen string) {
		d.Exec(`
			WITH statement AS (
				INSERT INTO statements (date, counterparty, run_id, file, sha256, settings)
				SELECT date, 'BANK', run_id, 'bank.csv', '', '{}' FROM official_runs WHERE date = $1
				RETURNING statement_id)
			INSERT INTO statement_lines (statement_id, break_key, currency, status, our_mtm, their_mtm, first_seen)
			SELECT statement_id, 'LARGE', 'USD', $2, 81000, 31000, nullif($3, '')::date FROM statement`,
			date, status, firstSeen)
	}
	d.report(mon)
	statement(mon, "break", mon)
	expectInOrder(t, d.report(tue), "Needs attention", "statement of "+mon+": 1 open break", "1 day old", "50,000 USD")
	d.report(mon)
	expectInOrder(t, d.report(tue), "1 open break", "has been run again")
	statement(tue, "matched", "")
	if report := d.report(wed); strings.Contains(report, "Needs attention") {
		t.Errorf("a cleared break still needs attention:\n%s", report)
	}
}

func TestTheDesksSections(t *testing.T) {
	d := setup(t)
	d.report(mon)
	expectInOrder(t, d.report(tue), "Largest default exposures losses in USD, indices looked through BIRCH -21,600,000",
		"ALDER -2,160,000 Month and year to date")
	d.Exec(`
		INSERT INTO trade_events (trade_id, date, kind, book) VALUES ('SMALL', '2026-06-10', 'transfer', 'MACRO');
		INSERT INTO trade_events (trade_id, date, kind, amount) VALUES ('LARGE', '2026-06-10', 'unwind', 85000);
		INSERT INTO trades (trade_id, book, counterparty, entity, currency, side, notional, coupon_bp,
			trade_date, maturity_date, upfront_amount)
		VALUES ('FRESH', 'MACRO', 'BANK', 'ALDER', 'USD', 'sell', 3.6e6, 100, '2026-06-10', '2031-06-20', -8000)`)
	expectInOrder(t, d.report(wed),
		"CREDIT -7,000 -15,900 -15,900", "MACRO +400 +400 +400", "Total -6,600 -15,500 -15,500",
		"New FRESH 1 +300 USD", "Unwound LARGE 1 +3,000 USD", "Moved SMALL 1 +100 USD",
		"No name in the book is in default",
		"2026-06-15 termination, upfront +77,000 USD")

	d.Exec(`
		INSERT INTO credit_events (entity, determination_date, auction_date, final_price, settlement_date)
		VALUES ('CEDAR', '2026-06-09', '2026-06-10', 25, '2026-06-11')`)
	expectInOrder(t, d.report(wed), "Defaults and settlements",
		"CEDAR USD, 1 trade; determined 2026-06-09, final price 25, settles 2026-06-11 269,180,000")
	expectInOrder(t, d.report("2026-06-11"), "Defaults and settlements", "settled 2026-06-11 0 0 +269,180,000")
}
