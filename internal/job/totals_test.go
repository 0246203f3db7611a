package job_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/job"
	"github.com/eodmtm/eodmtm/internal/pgtest"
)

func inEuros(r *job.Request) { r.Settings.ReportCurrency = "EUR" }

// busyWeek has 2,000 trades, and each way in which a mark can enter or leave an account. The rate of 1.25 makes
// half cents.
func (d desk) busyWeek() {
	d.smallBook(mon, tue, wed, thu)
	d.quotes("FICKLE", 200, mon, thu)
	d.trade("F", "FICKLE")
	d.trade("G", "FICKLE", "book = 'ALONE'")
	d.Exec(`
		INSERT INTO fx_rates (date, base, currency, rate)
		SELECT DATE '2026-06-08' + day, 'USD', 'EUR', 1.23 + day / 100.0 FROM generate_series(0, 3) day;
		UPDATE cds_quotes SET spread_bp = spread_bp + extract(day FROM date);
		INSERT INTO trades (
			trade_id, book, counterparty, entity, currency, side, notional, coupon_bp, trade_date, maturity_date)
		SELECT trade_id || i, 'BOOK' || i % 3, 'BANK' || i % 7, entity, currency, side, 1e5 * i, coupon_bp, trade_date,
			maturity_date - i
		FROM trades, generate_series(1, 1000) i
		WHERE trade_id IN ('A', 'B')`)
	night := func(date string) { d.run(date, inEuros, func(r *job.Request) { r.Settings.StaleDays = 0 }) }
	night(mon)
	d.Exec(`
		UPDATE trades SET book = 'CORRECTED' WHERE trade_id IN ('A1', 'G');
		UPDATE trades SET cancelled = true WHERE trade_id = 'A2';
		DELETE FROM trades WHERE trade_id = 'A3'`)
	d.trade("N", "ACME", "trade_date = '2026-06-09', upfront_amount = 1234.57")
	night(tue)
	d.Exec(`
		UPDATE trades SET counterparty = 'OTHER' WHERE trade_id IN ('A4', 'F');
		UPDATE trades SET termination_date = '2026-06-10', termination_amount = 5000.02 WHERE trade_id = 'B5'`)
	night(wed)
	night(thu)
}

// expectTotalsOfTrades holds book_totals against the trades' own rows, and against the night before.
func (d desk) expectTotalsOfTrades() {
	d.t.Helper()
	same := func(view, filter, count string, columns ...string) {
		d.t.Helper()
		sums := "sum(" + strings.Join(columns, "), sum(") + ")"
		const sumsSQL = "SELECT date, book, counterparty, currency, %s, %s FROM %s " +
			"GROUP BY 1, 2, 3, 4 ORDER BY 1, 2, 3, 4"
		d.Expect(fmt.Sprintf(sumsSQL, "sum("+count+")", sums, "book_totals WHERE "+filter),
			d.Text(fmt.Sprintf(sumsSQL, "count(*)", sums, view)))
	}
	same("marks", "trades > 0", "trades", "mtm", "accrued", "clean_mtm", "mtm_report")
	same("unmarked", "unmarked_trades > 0", "unmarked_trades", "0")
	same("pnl", "pnl_trades > 0", "pnl_trades", "pnl", "cash", "new_trade", "amendment", "time", "rates", "spread",
		"pnl_report", "fx", "new_trade_report", "amendment_report", "time_report", "spread_report")
	d.Expect(`
		SELECT date, book, counterparty
		FROM book_totals
		WHERE mtm <> previous_mtm + opening + transfers + unmarked + pnl - cash
			OR (mtm_report = previous_mtm_report + opening_report + transfers_report + unmarked_report
				+ pnl_report - cash_report) IS NOT TRUE`)
	d.Expect(`
		SELECT date, book, counterparty
		FROM (SELECT date, book, counterparty, previous_mtm, previous_mtm_report FROM book_totals) tonight
		FULL JOIN (
			SELECT date + 1 AS date, book, counterparty, mtm, mtm_report FROM book_totals WHERE date < '2026-06-11'
		) before USING (date, book, counterparty)
		WHERE coalesce(previous_mtm, 0) <> coalesce(mtm, 0)
			OR coalesce(previous_mtm_report, 0) <> coalesce(mtm_report, 0)`)
	d.Expect("SELECT date FROM book_totals GROUP BY date HAVING sum(transfers) <> 0")
}

func TestBookTotalsAreTheTradesSummedAndRollForward(t *testing.T) {
	d := setup(t)
	d.busyWeek()
	d.expectTotalsOfTrades()
	d.Expect("SELECT date, trade_id, last_marked FROM unmarked WHERE date = '"+wed+"' ORDER BY 2",
		wed+"|F|"+mon, wed+"|G|"+mon)
	d.Expect("SELECT date, activity, largest FROM activity_results ORDER BY 1, 2",
		tue+"|amended|{A3,A2}", tue+"|moved|{A1}", tue+"|new|{N}", wed+"|moved|{A4}", wed+"|unwound|{B5}",
		thu+"|moved|{F,G}")
	d.Expect("SELECT tenor, round(cs01::numeric, 4) FROM cs01_ladder ORDER BY date, 1",
		d.Text("SELECT tenor, round(sum(cs01)::numeric, 4) FROM cs01_buckets GROUP BY date, 1 ORDER BY date, 1"))
	d.Expect("SELECT entity, round(cs01::numeric, 4), round(jtd::numeric) FROM name_risk ORDER BY date, 1", d.Text(`
		SELECT entity, round(sum(cs01)::numeric, 4), round(sum(jtd)::numeric)
		FROM marks GROUP BY date, 1 ORDER BY date, 1`))
	d.expectQuery("net_exposure", "date="+mon, strings.Split(d.Text(`
		SELECT counterparty, 'EUR', count(*), sum(mtm_report), greatest(sum(mtm_report), 0.00),
			sum(greatest(mtm_report, 0.00)), 0, 0
		FROM marks WHERE date = $1 GROUP BY 1 ORDER BY 4 DESC`, mon), "\n")...)

	for _, workers := range []int{1, 5} {
		d.job.Workers = workers
		d.expectReplay(4)
	}
}

// The runs are copied into a database of the schema before summaries, which then has to make its own.
func TestMigrationGivesStoredRunsTheSameSummaries(t *testing.T) {
	const schemaWithoutSummaries = 9
	d := setup(t)
	d.busyWeek()
	old := desk{DB: pgtest.Empty(t), t: t}
	must(old.MigrateTo(t.Context(), schemaWithoutSummaries))
	copyRows := func(from, into string) {
		rows := d.Text("SELECT coalesce(json_agg(t), '[]') FROM " + from + " t")
		old.Exec(fmt.Sprintf(`INSERT INTO %s OVERRIDING SYSTEM VALUE
			SELECT * FROM json_populate_recordset(NULL::%[1]s, $1::text::json)`, into), rows)
	}
	copyRows("(SELECT (jsonb_populate_record(r, '{\"status\": \"running\"}')).* FROM run_log r)", "run_log")
	copyRows("curve_results", "curve_results")
	for run := 1; run <= 4; run++ {
		old.Exec("SELECT open_results($1)", run)
		for _, table := range []string{"trade_results_", "cash_results_"} {
			copyRows(fmt.Sprint(table, run), fmt.Sprint(table, run))
		}
		old.Exec("SELECT publish_run(run_id, counts, baselines) FROM run_log WHERE run_id = $1", run)
	}
	must(old.Migrate(t.Context()))

	old.expectTotalsOfTrades()
	for _, sql := range []string{
		`SELECT to_jsonb(t) - '{cs01,ir01,rec01,cs01_report}'::text[]
		FROM book_totals t ORDER BY date, book, counterparty`,
		`SELECT to_jsonb(t) - '{cs01,ir01,rec01}'::text[] FROM name_totals t ORDER BY date, entity`,
		`SELECT date, tenor, years, round(cs01::numeric, 4), fx_rate FROM cs01_ladder ORDER BY 1, 2`,
		`SELECT * FROM book_pnl ORDER BY date, book`,
		`SELECT * FROM cash_due_results ORDER BY date, kind`,
		`SELECT * FROM activity_results WHERE date < '2026-06-11' ORDER BY date, activity`,
	} {
		old.Expect(sql, d.Text(sql))
	}
}

func TestTotalsBeyondABigintAreExact(t *testing.T) {
	d := setup(t)
	d.smallBook(mon)
	d.Exec(`
		INSERT INTO trades (
			trade_id, book, counterparty, entity, currency, side, notional, coupon_bp, trade_date, maturity_date)
		SELECT i, book, counterparty, entity, currency, side, 99e11, coupon_bp, trade_date, maturity_date
		FROM trades, generate_series(1, 10000) i
		WHERE trade_id = 'A'`)
	d.run(mon)
	d.Expect("SELECT bought FROM name_totals WHERE entity = 'ACME'", "99000000010000000.00")
}

func TestPeriodsOutliveAPruneOfSignedNights(t *testing.T) {
	d := setup(t)
	d.rates("2025-12-30", "2025-12-31", "2026-01-02", "2026-02-02", "2026-02-03")
	// Quoted at its coupon, the trade earns 1,000 a day from 22 December.
	d.Exec(`INSERT INTO cds_quotes (date, entity, currency, tenor, spread_bp)
		SELECT DISTINCT date, 'ACME', 'USD', '5Y', 100 FROM rates`)
	d.trade("A", "ACME", "side = 'sell', notional = 36e6, trade_date = '2025-10-01', maturity_date = '2030-12-20'")
	for date := range strings.Lines(d.Text("SELECT DISTINCT date FROM rates ORDER BY 1")) {
		d.Exec("SELECT sign_off($1, 'ops', true)", d.run(strings.TrimSpace(date)).ID)
	}
	d.run("2026-02-03", trial) // 6
	d.pruneUnder(job.Retention{Before: dates.MustParse("2026-02-03"), SignedOff: true},
		"1 old", "2 old", "3 old", "4 old the P&L of run 5 starts from it", "6 trial")

	d.Expect("SELECT DISTINCT run_id FROM all_marks ORDER BY 1", "4", "5")
	d.Expect("SELECT run_id FROM all_book_totals ORDER BY 1", "1", "2", "3", "4", "5")
	d.Expect("SELECT status, signed_by FROM runs WHERE run_id = 1", "pruned|ops")
	d.Refuses("DELETE FROM book_total_results WHERE run_id = 1", "never change")
	d.Refuses("UPDATE run_log SET status = 'pruned' WHERE run_id = 5", "never changes")
	d.expectQuery("period_pnl", "", "CREDIT|USD|1000.00|32000.00|34000.00")
	d.expectQuery("period_pnl", "date=2025-12-31", "CREDIT|USD|1000.00|1000.00|1000.00")
	d.expectQuery("roll_forward", "from=2026-01-01", "CREDIT|USD|10000.00|0.00|0.00|0.00|34000.00|0.00|44000.00|0")
	d.expectQuery("totals_by_name", "date=2025-12-30", "ACME|USD|1|9000.00|0.00|9000.00|*|*|*|0|0")

	d.run("2026-02-03", force, func(r *job.Request) { r.Restate = "to leave a signed run superseded" })
	d.pruneUnder(job.Retention{Before: dates.MustParse("2026-02-01"), SignedOff: true}, "5 superseded it is signed off")
}

func TestAPeriodWarnsOfOutdatedPnL(t *testing.T) {
	d := setup(t)
	d.smallBook(mon, tue)
	d.run(mon)
	d.run(tue)
	d.run(mon, force)
	for _, name := range []string{"period_pnl", "roll_forward"} {
		if out := d.psql(readyQuery(name)); !strings.Contains(out, "the P&L of "+tue+" starts from a superseded run") {
			t.Errorf("%s gives %s", name, out)
		}
	}
}
