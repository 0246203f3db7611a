package job_test

import (
	"bytes"
	"strings"
	"testing"

	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/job"
	"github.com/eodmtm/eodmtm/internal/report/export"
)

func (d desk) upcomingCash(night job.Outcome, aheadDays int) []string {
	d.t.Helper()
	var out bytes.Buffer
	err := export.WriteUpcomingCash(d.t.Context(), d.DB.DB, d.Conn, night.Run, aheadDays, export.Output{Writer: &out})
	if err != nil {
		d.t.Fatal(err)
	}
	return strings.Fields(strings.ReplaceAll(out.String(), ",", "|"))[1:]
}

// The twin is the cash that the nights themselves go on to count.
func TestUpcomingCashIsWhatTheNightsPay(t *testing.T) {
	d := setup(t)
	var days []string
	for day := dates.MustParse(mon); day <= dates.MustParse("2026-06-24"); day = day.AddWeekdays(1) {
		days = append(days, day.String())
	}
	d.smallBook(days...)
	d.quotes("INDEX", 80, days...)
	d.quotes("FALLEN", 900, days...)
	d.quotes("FALLING", 900, days...)
	d.trade("index", "INDEX")
	d.trade("priced", "FALLEN")
	d.trade("purged", "ACME", "termination_date = '"+tue+"', termination_amount = 700")
	d.trade("short", "ACME", "maturity_date = '2026-06-20'")
	d.trade("unpriced", "FALLING")
	d.trade("wrong", "ACME")
	d.Exec(`
		INSERT INTO index_members (index, entity, weight_pct)
		VALUES ('INDEX', 'ACME', 70), ('INDEX', 'FALLEN', 10), ('INDEX', 'FALLING', 20);
		INSERT INTO credit_events (entity, determination_date, auction_date, final_price, settlement_date)
		VALUES ('FALLEN', '2026-05-15', '2026-06-09', 30, '2026-06-16'),
			('FALLING', '2026-06-01', '2026-06-15', 20, '2026-06-18');
		INSERT INTO trade_events (trade_id, date, kind, notional, amount, counterparty)
		VALUES ('A', '2026-06-12', 'unwind', 4e6, 1234, NULL), ('B', '2026-06-15', 'novation', NULL, -50, 'OTHER')`)
	d.run(mon)
	d.run(tue)
	d.Exec("DELETE FROM trades WHERE trade_id IN ('purged', 'wrong')")
	listed := d.upcomingCash(d.run(wed), 12)
	for _, day := range days[3:] {
		d.run(day)
	}

	// On Wednesday, the auction that settles on the 18th is still to come.
	d.Expect(`
		SELECT trade_id, book, counterparty, currency, kind, pay_date, amount
		FROM cashflows
		WHERE pay_date BETWEEN '`+wed+`' AND '2026-06-22' AND (kind, pay_date) <> ('settlement', '2026-06-18')
		ORDER BY trade_id, pay_date`, listed...)
	const payments = 9 // two each of A, B and index, and one each of priced, purged and short
	if len(listed) != payments {
		t.Errorf("%d payments, want %d: %q", len(listed), payments, listed)
	}
}

func TestATradeThatComesBackUnderItsOldIDIsRestored(t *testing.T) {
	d := setup(t)
	d.smallBook(mon, tue, wed, thu)
	d.run(mon)
	d.Exec("UPDATE trades SET trade_id = 'renamed' WHERE trade_id = 'A'")
	d.run(tue)
	d.Exec("UPDATE trades SET trade_id = 'A' WHERE trade_id = 'renamed'")
	d.run(wed)
	d.Expect("SELECT count(*) FROM trade_deletions", "2")
	d.Expect("SELECT new_trade = pnl, previous_mtm FROM pnl WHERE (date, trade_id) = ('"+wed+"', 'A')", "t|0.00")

	d.Exec("UPDATE trades SET their_trade_id = 'X' || trade_id")
	d.run(thu)
	d.Expect("SELECT count(*) FROM trade_deletions", "2")
	d.Expect(`
		SELECT their_trade_id, amendment, new_trade
		FROM marks JOIN pnl USING (date, trade_id)
		WHERE date = '`+thu+`'
		ORDER BY 1`, "XA|0.00|0.00", "XB|0.00|0.00")
}
