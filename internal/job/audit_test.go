package job_test

import (
	"encoding/json"
	"math"
	"strings"
	"testing"

	"github.com/eodmtm/eodmtm/internal/audit"
	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/legs"
	"github.com/eodmtm/eodmtm/internal/load"
)

func (d desk) expectReplay(id book.RunID) {
	d.t.Helper()
	if comparison := must(d.job.Replay(d.t.Context(), id)); comparison.Differing > 0 {
		d.t.Error(comparison.Document)
	}
}

func TestReplayFindsOneChangedBit(t *testing.T) {
	d := setup(t)
	d.smallBook(mon, tue)
	d.run(mon)
	d.run(tue)
	d.Exec("UPDATE cds_quotes SET spread_bp = 77; DELETE FROM rates; UPDATE trades SET notional = 5")
	d.expectReplay(2)

	// Only a superuser who turns the triggers off can do this.
	d.Exec(`
		SET session_replication_role = replica;
		UPDATE trade_results SET rpv01 = rpv01 * (1 + 2.3e-16)
		WHERE run_id = 2 AND trade_id = 'B';
		DELETE FROM discount_results
		WHERE run_id = 2 AND node_date > '2035-01-01'`)
	comparison := must(d.job.Replay(t.Context(), 2))
	text := comparison.String()
	if comparison.IsReproduced() || !strings.Contains(text, "the same build") {
		t.Error(text)
	}
	if comparison.Differing != 2 || !strings.Contains(text, "rpv01") || !strings.Contains(text, "absent") {
		t.Error(text)
	}
	d.expectReplay(1)
}

// Without accrual on default, the periods that explain lists are the whole premium leg.
func TestExplainsPeriodsAddUpToThePremiumLeg(t *testing.T) {
	d := setup(t)
	d.smallBook(mon)
	d.Exec("UPDATE trades SET pay_accrued_on_default = false, maturity_date = '2030-02-10'")
	for _, model := range legs.Models() {
		run := d.run(mon, under(model)).Run
		d.Exec("UPDATE cds_quotes SET spread_bp = spread_bp + 1")
		var explained struct {
			Warning []string
			Basis   struct {
				Discount float64 `json:"settlement_discount_factor"`
			}
			Periods []struct {
				Amount, Survival float64
				Discount         float64 `json:"discount_factor"`
			}
			Value struct {
				Premium float64 `json:"premium_pv"`
			}
		}
		document := must(audit.Explain(t.Context(), d.Conn, run, "B"))
		if err := json.Unmarshal(must(json.Marshal(document)), &explained); err != nil {
			t.Fatal(err)
		}
		var sum float64
		for _, period := range explained.Periods {
			sum += period.Amount * period.Discount * period.Survival / explained.Basis.Discount
		}
		if !(math.Abs(sum-explained.Value.Premium) < 0.1) || len(explained.Periods) != 15 || explained.Warning != nil {
			t.Errorf("%s: the periods give %.2f: %+v", model, sum, explained)
		}
	}
}

func TestOverrides(t *testing.T) {
	d := setup(t)
	d.upfrontBook()
	d.trade("5", "UNKNOWN", "notional = 3.6e6")
	d.Exec(`
		INSERT INTO overrides
		SELECT '2026-06-08', unnest('{1,5,typo}'::text[]), 50000, 'a dealer''s quote', 'risk'`)
	if counts := d.run(mon).Counts; counts.Errors > 0 {
		t.Errorf("%+v", counts)
	}
	d.Expect(`
		SELECT trade_id, status, fair_value_level, curve_source, mtm, clean_mtm, model_mtm, cs01 > 0
		FROM marks
		WHERE status <> 'live'
		ORDER BY 1`,
		"1|overridden|3|cds|50000.00|66200.00|55800.00|t",
		"5|overridden|3|override|50000.00|58100.00||")
	d.expectExceptions(mon,
		"warning|overridden|ACME|1",
		"warning|overridden|UNKNOWN|5",
		"warning|unused_override||typo")
	d.run(tue)
	d.Expect("SELECT pnl, time, spread, override FROM pnl WHERE trade_id = '1'", "77600.00|-200.00|72000.00|5800.00")
	monday := must(load.RunByID(t.Context(), d.Conn, 1))
	text := must(audit.Explain(t.Context(), d.Conn, monday, "5")).String()
	if !strings.Contains(text, "a dealer's quote") {
		t.Error(text)
	}
}

func TestSignOffNoticesAnOverrideThatTheRunHasNotSeen(t *testing.T) {
	d := setup(t)
	d.smallBook(mon)
	d.run(mon)
	d.Exec("INSERT INTO overrides VALUES ($1, 'A', 5, 'dealer poll', 'risk')", mon)
	d.Refuses("SELECT sign_off(1, 'ops', false)", "overrides of 2026-06-08 have changed")
	d.run(mon)
	d.Expect("SELECT sign_off(2, 'ops', false)", "t")
}
