package job_test

import (
	"testing"

	"github.com/eodmtm/eodmtm/internal/job"
	"github.com/eodmtm/eodmtm/internal/legs"
)

// floater gives a name a five-year floater at par on Tuesday.
func (d desk) floater(entity string, marginBP float64) {
	d.t.Helper()
	d.Exec(`INSERT INTO bond_quotes (date, entity, currency, bond_id, maturity_date, kind, margin_bp, price)
		VALUES ($1::text::date, $2, 'USD', $2 || '-FRN', '2031-06-20', 'floater', $3, 100)`, tue, entity, marginBP)
}

func TestEachNameGetsTheFirstSourceThatHasACurve(t *testing.T) {
	d := setup(t)
	d.rates(mon, tue)
	d.Exec(`
		INSERT INTO rates (date, curve, instrument, tenor, rate_pct)
		SELECT date, 'EUR-ESTR', instrument, tenor, 2
		FROM rates`)
	d.quotes("QUOTED", 120, tue)
	d.quotes("CLAUSED", 120, tue)
	d.Exec("UPDATE cds_quotes SET doc_clause = 'XR14'")
	d.floater("QUOTED", 125)
	d.quotes("STALE", 90, mon)
	d.floater("STALE", 90)
	d.floater("BONDED", 200)
	for _, peer := range []string{"P1", "P2", "P3", "P4", "P5"} {
		d.quotes(peer, 300, tue)
	}
	d.Exec(`
		INSERT INTO entities (entity, sector, region, rating)
		SELECT unnest('{P1,P2,P3,P4,P5,BONDED,CHILD,PEERED}'::text[]), 'Energy', 'Europe', 'BB';
		UPDATE entities SET proxy_entity = 'QUOTED'
		WHERE entity IN ('BONDED', 'CHILD')`)
	for _, entity := range []string{"QUOTED", "STALE", "BONDED", "CHILD", "PEERED"} {
		d.trade(entity, entity)
	}
	d.trade("clause", "CLAUSED", "doc_clause = 'MR14'")
	d.trade("currency", "QUOTED", "currency = 'EUR'")
	d.trade("tier", "QUOTED", "seniority = 'SUBLT2'")
	d.trade("tier of peers", "PEERED", "seniority = 'SUBLT2'")

	for _, model := range legs.Models() {
		if counts := d.run(tue, under(model)).Counts; counts.Errors > 0 {
			t.Errorf("%s: %+v", model, counts)
		}
		// A tier keeps the default probabilities, so its spread grows with its loss: by 80/60.
		d.Expect(`
			SELECT trade_id, curve_source, quote_date, fair_value_level, recovery_pct,
				round(breakeven_spread_bp::numeric / 5) * 5,
				cs01 > 3000 AND ir01 < 100 AND jtd > 0 AND rec01 IS NOT NULL
			FROM marks
			ORDER BY 1`,
			"BONDED|bond|"+tue+"|2|40|200|t",
			"CHILD|proxy|"+tue+"|3|40|120|t",
			"PEERED|proxy|"+tue+"|3|40|300|t",
			"QUOTED|cds|"+tue+"|2|40|120|t",
			"STALE|stale|"+mon+"|2|40|90|t",
			"clause|proxy|"+tue+"|3|40|120|t",
			"currency|proxy|"+tue+"|3|40|120|t",
			"tier|proxy|"+tue+"|3|20|160|t",
			"tier of peers|proxy|"+tue+"|3|20|400|t")
		d.ExpectNear(`
			SELECT max(survival) - min(survival)
			FROM credit_curves
			WHERE entity = 'QUOTED' AND currency = 'USD' AND tenor = '5Y'`, 0, 1e-12)
	}
	d.Expect("SELECT code, count(*) FROM exceptions GROUP BY 1 ORDER BY 1", "proxy_curve|6", "stale_quotes|1")
	d.Expect(`
		SELECT trait, category, round(factor::numeric, 6), peers
		FROM proxy_factors
		WHERE tenor = '5Y'
		ORDER BY 1`,
		"level||300.000000|5",
		"rating|BB|1.000000|5",
		"region|Europe|1.000000|5",
		"sector|Energy|1.000000|5",
		"seniority|SNRFOR|1.000000|5")
	d.Expect(`
		SELECT curve_source, used, round(basis_bp::numeric, -1)
		FROM price_checks
		WHERE entity = 'BONDED'
		ORDER BY 1`,
		"bond|t|0",
		"proxy|f|-80")
}

func TestARefusedBondLeavesTheRest(t *testing.T) {
	d := setup(t)
	d.rates(mon)
	d.Exec(`
		INSERT INTO bond_quotes (date, entity, currency, bond_id, maturity_date, coupon_pct, yield_pct)
		SELECT $1::text::date, 'ACME', 'USD', id, maturity::date, 5, yield
		FROM (VALUES
			('SHORT', '2028-06-15', 6),
			('RICH', '2030-06-15', 4.1),
			('LONG', '2033-06-15', 6.5)) b (id, maturity, yield)`, mon)
	d.trade("A", "ACME")
	d.run(mon)
	d.Expect("SELECT severity, code, message ~ 'RICH.* a price from [0-9.]+ to [0-9.]+ .a yield from' FROM exceptions",
		"error|bond_refused|t")
	d.Expect("SELECT node_date FROM credit_curves ORDER BY 1", "2028-06-15", "2033-06-15")
	// 6% and 6.5% at two and seven years are 6.3% at five, and 4% on ACT/360 once a year is 4.015% twice a year.
	d.ExpectNear("SELECT yield_spread_bp FROM price_checks", 630-401.5, 1)
}

func TestPriceChecksWarn(t *testing.T) {
	d := setup(t)
	week := []string{"2026-06-03", "2026-06-04", "2026-06-05", mon, tue}
	d.rates(tue)
	d.quotes("FROZEN", 100, week...)
	d.quotes("SLEEPY", 100, week[1:]...)
	d.quotes("JUMPED", 100, mon)
	d.quotes("JUMPED", 130, tue)
	d.quotes("MOVED", 100, mon)
	d.quotes("MOVED", 120, tue)
	d.floater("MOVED", 150)
	d.floater("SLEEPY", 170)
	for _, entity := range []string{"FROZEN", "SLEEPY", "JUMPED", "MOVED"} {
		d.trade(entity, entity)
	}
	d.run(tue)
	d.expectExceptions(tue,
		"warning|large_basis|SLEEPY|",
		"warning|large_move|JUMPED|",
		"warning|unchanged_quotes|FROZEN|")
	d.ExpectNear("SELECT previous_spread_bp FROM price_checks WHERE entity = 'JUMPED'", 100, 1e-8)
	d.ExpectNear("SELECT basis_bp FROM price_checks WHERE entity = 'SLEEPY' AND NOT used", 70, 1)
	d.expectQuery("price_checks", "",
		"USD|SLEEPY|SNRFOR|bond|100.0|*|*|the bonds of "+tue,
		"USD|MOVED|SNRFOR|bond|120.0|*|*|the bonds of "+tue)

	d.run(tue, func(r *job.Request) {
		r.Settings.BasisBP = 0
		r.Settings.MovePct = 15
		r.Settings.UnchangedDays = 0
	})
	d.expectExceptions(tue, "warning|large_move|JUMPED|", "warning|large_move|MOVED|")
}

func TestModelComparison(t *testing.T) {
	d := setup(t)
	d.upfrontBook()
	d.trade("binary", "ACME", "binary_payout_pct = 60, coupon_bp = 0")
	d.run(mon)
	d.run(mon, trial, under(legs.OKaneTurnbull))
	d.run(mon, trial, func(r *job.Request) { r.Settings.RecoveryPct = new(70.0) })
	// Upfronts fix every clean value under any model or recovery. The papers accrue a day less: 100 on 3.6 million.
	change := d.Text(`
		SELECT max(mtm) FILTER (WHERE run_id = 3) - max(mtm) FILTER (WHERE run_id = 1)
		FROM all_marks
		WHERE trade_id = 'binary'`)
	d.expectQuery("model_comparison", "",
		"2|okane-turnbull||EUR|1|0|100.00|0.00|100.00|100.00|*", "2|okane-turnbull||USD|4|0|*|*|*|*|*",
		"3|isda|70|EUR|1|0|0.00|0.00|0.00|0.00|*", "3|isda|70|USD|4|0|"+change+"|"+change+"|"+change+"|"+change+"|*")
	// Half the loss needs about twice the defaults.
	d.ExpectNear("SELECT max(mtm) / min(mtm) FROM all_marks WHERE trade_id = 'binary' AND run_id <> 2", 1.9, 0.1)
	d.Expect("SELECT run_id FROM official_runs", "1")
}
