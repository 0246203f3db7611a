package job_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/job"
)

// prune drops all that it may, and checks the plan: each run as id, why, and any reason to keep it.
func (d desk) prune(before dates.Date, want ...string) {
	d.t.Helper()
	d.pruneUnder(job.Retention{Before: before}, want...)
}

func (d desk) pruneUnder(policy job.Retention, want ...string) {
	d.t.Helper()
	plan, err := job.PlanPrune(d.t.Context(), d.Conn, policy)
	var got []string
	for _, run := range plan {
		got = append(got, strings.TrimSpace(fmt.Sprint(run.RunID, " ", run.Why, " ", run.KeptBecause)))
		dropped, err := job.Prune(d.t.Context(), d.Conn, run.RunID, policy)
		if err != nil || dropped != (run.KeptBecause == "") {
			d.t.Errorf("%+v: dropped is %t, %v", run, dropped, err)
		}
	}
	if err != nil || !slices.Equal(got, want) {
		d.t.Errorf("the plan is %q, %v\nwant %q", got, err, want)
	}
}

func TestPruneKeepsWhatIsSignedOffOrNeeded(t *testing.T) {
	const fri = "2026-06-12"
	d := setup(t)
	d.smallBook(mon, tue, wed, thu, fri)
	d.run(mon)
	d.Exec("SELECT sign_off(1, 'ops', false)")
	d.run(mon, force, func(r *job.Request) { r.Restate = "a late quote" }) // 2
	d.run(tue)
	d.run(tue, force) // 4
	d.run(wed)
	d.run(tue, force) // 6
	d.run(tue, trial)
	const official = "SELECT date, trade_id, mtm FROM marks ORDER BY 1, 2"
	marks := d.Text(official)
	d.prune(dates.None,
		"1 superseded it is signed off",
		"3 superseded",
		"4 superseded the P&L of run 5 starts from it",
		"7 trial")
	d.Expect(official, marks)
	d.expectReplay(5)

	d.run(wed) // 8
	d.run(thu)
	last := d.run(fri) // 10
	d.prune(dates.MustParse("2030-01-01"),
		"1 superseded it is signed off",
		"2 old",
		"4 superseded",
		"6 old",
		"5 superseded",
		"8 old",
		"9 old the P&L of run 10 starts from it",
		"10 old the next night starts from it")
	d.Expect("SELECT DISTINCT run_id FROM all_marks ORDER BY 1", "1", "9", "10")
	d.Expect("SELECT DISTINCT run_id FROM curve_results ORDER BY 1", "1", "9", "10")
	d.Expect(`SELECT count(*) FROM pg_class WHERE relname ~ '^(trade|cash)_results_\d+$'`, "6")
	// Run 1 is not official again.
	d.Expect("SELECT run_id, pnl_outdated FROM runs WHERE official ORDER BY 1", "9|f", "10|f")
	d.expectReplay(last.ID)
	if !d.run(thu).Unchanged || d.run(thu, trial).Previous != 0 {
		t.Error("a repeat of the oldest night should do nothing, and a trial of it have no P&L")
	}
	if _, err := d.try(thu, force); err == nil || !strings.Contains(err.Error(), "have been pruned") {
		t.Errorf("a rerun that would lose its P&L gives %v", err)
	}
	d.run("2026-06-15")
}

func TestPruneGivesWayToALongQuery(t *testing.T) {
	d := setup(t)
	d.smallBook(mon)
	run := d.run(mon, trial)
	if _, err := d.Session().Exec(t.Context(), "BEGIN; SELECT count(*) FROM all_marks"); err != nil {
		t.Fatal(err)
	}
	_, err := job.Prune(t.Context(), d.Conn, run.ID, job.Retention{})
	if err == nil || !strings.Contains(err.Error(), "prune again") {
		t.Errorf("got %v", err)
	}
	d.Expect("SELECT count(*) FROM all_marks", "2")
}
