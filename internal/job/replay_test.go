package job_test

import (
	"strings"
	"testing"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/job"
)

// tamper changes stored results, as only a superuser who turns the triggers off can.
func (d desk) tamper(sql string) {
	d.t.Helper()
	d.Exec("SET session_replication_role = replica; " + sql + "; RESET session_replication_role")
}

func TestAnotherProgramNeedOnlyAgreeInItsAmounts(t *testing.T) {
	d := setup(t)
	d.smallBook(mon, tue)
	d.trade("SMALL", "ACME", "notional = 1000")
	d.Exec("INSERT INTO trade_events (trade_id, date, kind, notional, amount) VALUES ('B', $1, 'unwind', 1e6, 5)", tue)
	d.run(mon)
	d.run(tue)
	d.Exec("CREATE TEMP TABLE kept AS TABLE trade_results_2; CREATE TEMP TABLE kept_cash AS TABLE cash_results_2")
	expect := func(change string, isReproduced bool, words string) {
		t.Helper()
		d.tamper(change)
		comparison := must(d.job.Replay(t.Context(), 2))
		if comparison.IsReproduced() != isReproduced || !strings.Contains(comparison.String(), words) {
			t.Errorf("after %s, want %t and %q, got:\n%s", change, isReproduced, words, comparison)
		}
		d.tamper(`
			DELETE FROM trade_results_2; INSERT INTO trade_results_2 TABLE kept;
			DELETE FROM cash_results_2; INSERT INTO cash_results_2 TABLE kept_cash`)
	}
	set := func(id, change string) string {
		return "UPDATE trade_results_2 SET " + change + " WHERE trade_id = '" + id + "'"
	}
	expect(set("A", "mtm_cents = mtm_cents + 1"), false, "the same build")

	d.tamper(`UPDATE run_log SET settings = settings || '{"processor": "abacus"}'`)
	expect(set("A", "mtm_cents = mtm_cents + 1"), true, "another kind of processor (abacus")

	d.tamper("UPDATE run_log SET version = '0.9'")
	expect("SELECT", true, "bit for bit")
	expect(set("A", "cs01 = 2 * cs01"), true, "cs01")
	// A ten-millionth of A's ten million is 100 cents.
	expect(set("A", "mtm_cents = mtm_cents + 100"), true, "another build (0.9")
	expect(set("A", "mtm_cents = mtm_cents + 101"), false, "mtm, cash or pnl of 1 trade,")
	expect(set("SMALL", "mtm_cents = mtm_cents + 1"), true, "mtm_cents")
	expect(set("SMALL", "mtm_cents = mtm_cents + 2"), false, "SMALL")
	expect(set("A", "previous_mtm_cents = previous_mtm_cents + 101"), false, "amounts that disagree")
	expect(set("A", "cash_cents = 101, previous_mtm_cents = previous_mtm_cents + 101"), false, "amounts that disagree")
	expect(set("A", "cash_cents = NULL"), false, "amounts that disagree")
	expect("DELETE FROM trade_results_2 WHERE trade_id = 'A'", false, "amounts that disagree")
	expect("DELETE FROM cash_results_2", false, "cashflows")
}

func TestReplayAfterEarlierNightsArePruned(t *testing.T) {
	d := setup(t)
	const fri = "2026-06-12"
	d.smallBook(mon, tue, wed, thu, fri)
	d.trade("LATE", "CEDAR") // an opening balance that is first marked on the second night
	d.quotes("CEDAR", 200, tue, wed, thu, fri)
	d.Exec("INSERT INTO trade_events (trade_id, date, kind, notional, amount) VALUES ('B', $1, 'unwind', 1e6, 5)", tue)
	for _, date := range []string{mon, tue, wed, thu} {
		d.run(date)
	}
	d.Exec("UPDATE trades SET coupon_bp = 500 WHERE trade_id = 'LATE'")
	d.run(fri)
	for _, run := range []book.RunID{1, 2, 3} {
		if !must(job.Prune(t.Context(), d.Conn, run, job.Retention{Before: dates.MustParse(fri)})) {
			t.Fatalf("run %d was kept", run)
		}
	}
	d.expectReplay(5)
	if _, err := d.job.Replay(t.Context(), 4); err == nil || !strings.Contains(err.Error(), "has been pruned") {
		t.Errorf("a run whose night before is gone: %v", err)
	}
}
