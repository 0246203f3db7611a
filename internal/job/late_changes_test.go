package job_test

import "testing"

func TestALateBookingWarnsEvenWithoutAMark(t *testing.T) {
	d := setup(t)
	d.smallBook(mon, tue)
	d.run(mon)
	d.trade("LATE", "CEDAR")
	d.run(tue)
	d.expectExceptions(tue, "error|no_curve|CEDAR|LATE", "warning|history_rewritten|CEDAR|LATE")
}

func TestAPurgedTradeStaysAnOpeningBalanceWhenTheFirstNightIsRunAgain(t *testing.T) {
	d := setup(t)
	d.smallBook(mon, tue, wed, thu)
	d.quotes("CEDAR", 200, tue)
	d.trade("GONE", "CEDAR", "upfront_amount = 5000, termination_date = '"+wed+"', termination_amount = 700")
	for _, night := range []string{mon, tue, wed} {
		d.run(night)
	}
	d.Exec("DELETE FROM trades WHERE trade_id = 'GONE'")
	d.run(thu)
	for _, night := range []string{mon, tue, wed, thu} {
		d.run(night, force)
	}
	d.Expect("SELECT date, cash FROM pnl WHERE trade_id = 'GONE'", wed+"|700.00")
}

func TestATradeThatIsReinstatedByItsOpeningIsAnOpeningBalance(t *testing.T) {
	d := setup(t)
	d.smallBook(mon, tue, wed)
	d.run(mon)
	d.trade("TAKEN", "ACME", "cancelled = true")
	d.Exec("INSERT INTO trade_events (trade_id, date, kind) VALUES ('TAKEN', $1::text::date, 'opening')", wed)
	d.run(tue)
	d.Exec("UPDATE trades SET cancelled = false WHERE trade_id = 'TAKEN'")
	d.run(wed)
	d.Expect("SELECT date FROM marks WHERE trade_id = 'TAKEN'", wed)
	d.Expect("SELECT date, pnl FROM pnl WHERE trade_id = 'TAKEN'")
}

// purgeBeforeADefault books two trades that mature on Wednesday, and purges one of them. Then it comes out that
// their name had defaulted on Tuesday.
func purgeBeforeADefault(d desk, announced string) (nights []string) {
	nights = []string{mon, tue, wed, thu, "2026-06-12", "2026-06-15"}
	d.smallBook(append(nights, "2026-06-16")...)
	d.quotes("CEDAR", 200, tue)
	d.run(mon)
	for _, id := range []string{"KEPT", "PURGED"} {
		d.trade(id, "CEDAR", "trade_date = '"+tue+"', maturity_date = '"+wed+"', upfront_amount = 5000")
	}
	d.run(tue)
	d.run(wed)
	d.Exec("CREATE TEMP TABLE purged AS SELECT * FROM trades WHERE trade_id = 'PURGED'")
	d.Exec("DELETE FROM trades WHERE trade_id = 'PURGED'")
	d.run(thu)
	d.Exec(`
		INSERT INTO credit_events (
			entity, determination_date, announced_date, auction_date, final_price, settlement_date)
		VALUES ('CEDAR', $1::text::date, $2::text::date, '2026-06-12', 20, '2026-06-15')`, tue, announced)
	d.run("2026-06-12")
	d.run("2026-06-15")
	return nights
}

func TestALaterDefaultDoesNotUndoAPurge(t *testing.T) {
	d := setup(t)
	nights := purgeBeforeADefault(d, "2026-06-12")
	for _, night := range nights {
		d.run(night, force)
	}
	d.Expect("SELECT date, kind FROM cashflows WHERE trade_id = 'PURGED' ORDER BY 1", tue+"|upfront", wed+"|coupon")
}

func TestAPurgedTradeThatIsRestoredForItsClaimCountsItsCashOnce(t *testing.T) {
	d := setup(t)
	purgeBeforeADefault(d, tue)
	d.Exec("INSERT INTO trades TABLE purged")
	d.run("2026-06-16")
	const cashSQL = "SELECT kind, sum(amount) FROM cashflows WHERE trade_id = $1 GROUP BY 1 ORDER BY 1"
	want := d.Text(cashSQL, "KEPT")
	if got := d.Text(cashSQL, "PURGED"); got != want {
		t.Errorf("got\n%s\nwant its twin's\n%s", got, want)
	}
}

func TestSumsOfSharesThatOverflowCostTheMark(t *testing.T) {
	d := setup(t)
	d.smallBook(mon, tue)
	d.trade("PLAIN", "ACME")
	d.run(mon)
	d.Exec("UPDATE trades SET coupon_bp = 4000 WHERE trade_id = 'B'")
	d.Exec(`
		INSERT INTO trade_events (trade_id, date, kind, reference, notional, amount)
		SELECT 'A', $1::text::date, 'increase', n, 1, 1e15 FROM generate_series(1, 184) n
		UNION ALL
		SELECT 'B', $1::text::date, 'increase', n, 9e14, 0 FROM generate_series(1, 11) n`, tue)
	d.run(tue)
	d.expectExceptions(tue, "error|not_valued|ACME|A", "error|not_valued|BOREAL|B")
}
