package job_test

import (
	"fmt"
	"testing"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/job"
	"github.com/eodmtm/eodmtm/internal/legs"
)

const partsThatMoved = `
	SELECT string_agg(key, ' ' ORDER BY key)
	FROM pnl p, jsonb_each_text(to_jsonb(p))
	WHERE trade_id = 'A'
		AND value <> '0.00'
		AND key IN ('new_trade', 'amendment', 'time', 'rates', 'spread', 'recovery', 'credit_event', 'override',
			'model_change', 'unexplained', 'fx')`

func discountOnLibor(r *job.Request) { r.Settings.Discount = []book.CurveName{"USD-LIBOR"} }

func underOtherTiming(r *job.Request) {
	for _, model := range legs.Models() {
		if model.Timing != r.Settings.Model.Timing {
			r.Settings.Model = model
			return
		}
	}
}

func reportIn(currency book.Currency) option {
	return func(r *job.Request) { r.Settings.ReportCurrency = currency }
}

func TestEachInputMovesItsOwnPartOfPnL(t *testing.T) {
	t.Parallel()
	tonight := " WHERE date = '" + tue + "'"
	for _, tc := range []struct {
		want, change string
		options      []option
	}{
		{"time", "SELECT", nil},
		{"time", "UPDATE trades SET book = 'MOVED'", nil},
		{"time", "CREATE TEMP TABLE kept AS TABLE trades; DELETE FROM trades; INSERT INTO trades TABLE kept", nil},
		{"time", "DELETE FROM cds_quotes" + tonight + "; DELETE FROM rates" + tonight, nil},
		{"amendment time", "UPDATE trades SET notional = 2e7", nil},
		{"amendment time", "UPDATE trades SET entity = 'BOREAL'", nil},
		{"amendment", "UPDATE trades SET cancelled = true WHERE trade_id = 'A'", nil},
		{"amendment", "DELETE FROM trades WHERE trade_id = 'A'", nil},
		{
			"amendment",
			"UPDATE trades SET termination_date = '" + tue + "', termination_amount = 5 WHERE trade_id = 'A'",
			nil,
		},
		{"new_trade", "SELECT", nil},
		{"rates time", "UPDATE rates SET rate_pct = 4.1" + tonight, nil},
		{"spread time", "UPDATE cds_quotes SET spread_bp = spread_bp + 5" + tonight, nil},
		{"recovery time", "UPDATE cds_quotes SET recovery_pct = 35" + tonight, nil},
		{
			"credit_event time",
			"INSERT INTO credit_events (entity, determination_date) VALUES ('ACME', '" + tue + "')",
			nil,
		},
		{"override time", "INSERT INTO overrides VALUES ('" + tue + "', 'A', 1000, 'a test', 'me')", nil},
		{"fx time", "UPDATE fx_rates SET rate = 1.3" + tonight, nil},
		{"model_change time", "SELECT", []option{discountOnLibor}},
		{"model_change time", "SELECT", []option{underOtherTiming}},
	} {
		for _, model := range legs.Models() {
			t.Run(tc.want+" under "+model.Name, func(t *testing.T) {
				d := setup(t)
				d.smallBook(mon, tue)
				d.Exec(`
					UPDATE trades SET maturity_date = '2030-06-20';
					INSERT INTO rates (date, curve, instrument, tenor, rate_pct)
					SELECT date, 'USD-LIBOR', 'zero', tenor, 5
					FROM rates;
					INSERT INTO fx_rates
					SELECT DISTINCT date, 'EUR', 'USD', 1.25
					FROM rates`)
				if tc.want == "new_trade" {
					d.Exec("UPDATE trades SET trade_date = $1 WHERE trade_id = 'A'", tue)
				}
				d.run(mon, under(model), reportIn("EUR"))
				d.Exec(tc.change)
				d.run(tue, append([]option{under(model), reportIn("EUR")}, tc.options...)...)
				d.Expect(partsThatMoved, tc.want)
				d.Expect("SELECT count(*) FROM pnl WHERE abs(unexplained_report) > 0.05 OR unexplained <> 0", "0")
				d.Expect("SELECT count(*) FROM exceptions WHERE code = 'pnl_step_skipped'", "0")
			})
		}
	}
}

// Each step of P&L must be what a night of its own would give with those inputs.
func TestPartsAreFullRevaluations(t *testing.T) {
	d := setup(t)
	d.smallBook(mon, tue)
	d.trade("bespoke", "ACME", "maturity_date = '2029-11-07', coupon_bp = 73, frequency = '6M'")
	d.run(mon)
	d.run(tue)
	for _, change := range []string{
		"rates SET rate_pct = 3.8",
		"cds_quotes SET spread_bp = 1.1 * spread_bp",
		"cds_quotes SET recovery_pct = 30",
	} {
		d.Exec("UPDATE "+change+" WHERE date = $1", tue)
		d.run(tue)
	}
	d.Expect(`
		SELECT count(*)
		FROM pnl
		JOIN (
			SELECT trade_id, array_agg(mtm ORDER BY run_id) AS m FROM all_marks GROUP BY 1
		) nights USING (trade_id)
		WHERE (time, rates, spread, recovery) = (m[2] - m[1], m[3] - m[2], m[4] - m[3], m[5] - m[4])`,
		"3")
}

func TestAnUnbuildableStepPassesItsShareOn(t *testing.T) {
	d := setup(t)
	d.upfrontBook()
	// Sixty-five points can be paid only at tonight's lower recovery.
	d.Exec("UPDATE cds_quotes SET upfront_pct = 65, recovery_pct = 20 WHERE entity = 'BOREAL' AND date = $1", tue)
	d.run(mon)
	d.run(tue)
	d.Expect("SELECT time, spread, recovery FROM pnl WHERE trade_id = '3'", "100.00|0.00|-1980000.00")
	d.Expect("SELECT entity FROM exceptions WHERE code = 'pnl_step_skipped'", "BOREAL")
}

func TestAnUnmarkedTradeResumesFromItsLastMark(t *testing.T) {
	d := setup(t)
	nights := []string{"2026-06-18", "2026-06-19", "2026-06-22", "2026-06-23"}
	d.smallBook(nights...)
	d.Exec("DELETE FROM cds_quotes WHERE entity = 'ACME' AND date IN ('2026-06-19', '2026-06-22')")
	for i, night := range nights {
		if i == 2 {
			d.Exec("UPDATE trades SET notional = 3.6e6 WHERE trade_id = 'A'")
		}
		d.run(night, func(r *job.Request) { r.Settings.StaleDays = 0 })
	}
	// The coupon of 94 days left the mark while it had none, and is counted on the amended notional.
	d.Expect(`
		SELECT date, previous_date,
			previous_mtm = (SELECT mtm FROM marks WHERE trade_id = 'A' AND date = '2026-06-18'), cash, spread,
			abs(amendment + 0.64 * previous_mtm) <= 0.01
		FROM pnl
		WHERE trade_id = 'A'`,
		"2026-06-23|2026-06-18|t|-9400.00|0.00|t")
}

func TestCashIsListedUntilItIsPaid(t *testing.T) {
	d := setup(t)
	const wed, thu, sun = "2026-06-17", "2026-06-18", "2026-06-21"
	d.smallBook(wed, thu)
	d.Exec("UPDATE trades SET notional = 3.6e6")
	d.run(wed)
	d.trade("new", "ACME", "notional = 3.6e6, trade_date = '"+thu+"', upfront_amount = -700, counterparty = 'FUND'")
	d.trade("late", "ACME", "notional = 3.6e6, trade_date = '2026-03-02', upfront_amount = 11, counterparty = 'FUND'")
	d.Exec("UPDATE trades SET termination_date = $1, termination_amount = 900 WHERE trade_id = 'B'", thu)
	d.run(thu)
	d.run(sun)
	d.Expect("SELECT date, trade_id, kind, pay_date, amount FROM cashflows ORDER BY 1, 2, 4",
		thu+"|B|termination|2026-06-23|900.00",
		thu+"|late|upfront|2026-03-05|11.00",
		thu+"|late|coupon|2026-03-20|-8800.00",
		thu+"|new|upfront|2026-06-23|-700.00",
		sun+"|A|coupon|2026-06-22|-9400.00",
		sun+"|late|coupon|2026-06-22|-9400.00",
		sun+"|new|coupon|2026-06-22|-9400.00")
	d.expectQuery("unpaid_cash", "",
		"BANK|2026-06-22|USD|1|-9400.00",
		"BANK|2026-06-23|USD|1|900.00",
		"FUND|2026-06-22|USD|2|-18800.00",
		"FUND|2026-06-23|USD|1|-700.00")

	// Purging a trade that is over is not a cancellation.
	// Nor is loading it again a new trade;
	// but one that was deleted while live has its cash reversed, and then brought back.
	d.Exec(`
		CREATE TEMP TABLE gone AS
		SELECT *
		FROM trades
		WHERE trade_id IN ('B', 'late');
		DELETE FROM trades
		WHERE trade_id IN ('B', 'late')`)
	d.run("2026-06-22")
	d.Exec("INSERT INTO trades TABLE gone")
	d.run("2026-06-23")
	d.Expect("SELECT date, trade_id, cash FROM pnl WHERE trade_id IN ('B', 'late') AND date > '"+sun+"' ORDER BY 1",
		"2026-06-22|late|18189.00",
		"2026-06-23|late|-18189.00")
}

func TestARerunFlagsTheNightMeasuredFromIt(t *testing.T) {
	d := setup(t)
	d.smallBook(mon, tue, wed)
	for _, night := range []string{mon, tue, wed} {
		d.run(night)
	}
	d.Exec("UPDATE cds_quotes SET spread_bp = spread_bp + 1 WHERE date = $1", mon)
	d.run(mon)
	d.Expect("SELECT date FROM runs WHERE pnl_outdated", tue)
	outdated := must(d.job.Outdated(t.Context()))
	if fmt.Sprint(outdated) != "["+tue+" "+wed+"]" {
		t.Errorf("got %v", outdated)
	}
	for _, night := range outdated {
		d.run(night.String())
	}
	d.Expect("SELECT date FROM runs WHERE pnl_outdated")
	d.Expect(`
		SELECT sum(pnl) = (
			SELECT sum(mtm) FILTER (WHERE date = '`+wed+`') - sum(mtm) FILTER (WHERE date = '`+mon+`')
			FROM marks)
		FROM pnl`,
		"t")
}

func TestReportingCurrency(t *testing.T) {
	d := setup(t)
	d.upfrontBook()
	d.Exec(`
		INSERT INTO fx_rates
		VALUES ('2026-06-08', 'EUR', 'USD', 1.25), ('2026-06-08', 'GBP', 'USD', 2.5),
			('2026-06-09', 'EUR', 'USD', 1.5)`)
	d.run(mon, reportIn("GBP"))
	d.expectQuery("totals_in_report_currency", "", "CREDIT|GBP|3|0|-68490.00|*|||0", "HEDGE|GBP|1|0|-11160.00|*|||0")
	d.run(tue, reportIn("GBP"))
	// 99,900 euros went from 0.5 to 0.6 pounds each, and the mark fell by 100 of them.
	d.Expect("SELECT fx, time_report, pnl_report, unexplained_report FROM pnl WHERE trade_id = '4'",
		"9990.00|-60.00|9930.00|0.00")
	d.Expect("SELECT count(*) FROM exceptions WHERE code = 'stale_fx_rate'", "2")

	d.Exec("DELETE FROM fx_rates WHERE base = 'EUR'")
	d.run(tue, reportIn("GBP"))
	d.Expect("SELECT code FROM exceptions WHERE severity = 'error'", "no_fx_rate")
	d.Expect("SELECT mtm, mtm_report FROM marks WHERE trade_id = '4' AND date = '"+tue+"'", "99800.00|")
	d.expectQuery("totals_in_report_currency", "", "CREDIT|GBP|3|1|||||0", "HEDGE|GBP|1|0|-25520.00|*|-14360.00|0.00|0")
}
