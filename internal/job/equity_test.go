package job_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/eodmtm/eodmtm/internal/equity"
	"github.com/eodmtm/eodmtm/internal/job"
	"github.com/eodmtm/eodmtm/internal/legs"
)

// shares gives names all the same year of prices and debt, so that they all have the same intensity.
func (d desk) shares(entities ...string) {
	d.t.Helper()
	d.Exec(`
		INSERT INTO macro (date, index_level, bill_rate_pct)
		SELECT day, 5000, 4
		FROM generate_series(DATE '2025-05-01', '2026-06-30', '1 day') day
		WHERE extract(isodow FROM day) < 6
		ON CONFLICT DO NOTHING`)
	d.Exec(`
		INSERT INTO equity_prices (date, entity, market_cap)
		SELECT date, entity, 1000 * exp(0.03 * sin((date - DATE '2025-01-01') ^ 2))
		FROM macro, unnest($1::text[]) entity`, entities)
	d.Exec(`INSERT INTO balance_sheets SELECT entity, period_end, period_end + 30, 1500, 1000, 200, 4000
		FROM unnest($1::text[]) entity, unnest('{2025-03-31,2026-03-31}'::date[]) period_end`, entities)
}

func premiumOfThree(r *job.Request) { r.Settings.Equity.PremiumFactor = 3 }

func TestSharesNeedAPremiumToMarkAName(t *testing.T) {
	d := setup(t)
	d.smallBook(mon, tue)
	d.shares("LISTED")
	d.trade("L", "LISTED")
	d.run(mon)
	d.expectExceptions(mon, "error|no_curve|LISTED|L")
	d.Expect("SELECT status, premium_status, hazard, coefficients FROM equity_signals",
		"ok|no_premium||shipped (unverified)")

	for _, model := range legs.Models() {
		d.run(mon, premiumOfThree, under(model))
		d.expectExceptions(mon, "warning|equity_curve|LISTED|")
		d.Expect("SELECT curve_source, fair_value_level, cs01 > 0 FROM marks WHERE trade_id = 'L'", "equity|3|t")
		// The credit triangle: a year's premium, at 365/360, pays for the expected loss.
		d.ExpectNear(`
			SELECT breakeven_spread_bp / 1e4 * 365 / 360 / (0.6 * 3 * intensity)
			FROM marks
			JOIN equity_signals USING (entity)`, 1, 0.03)
	}
	d.run(mon, premiumOfThree)
	d.ExpectNear(`
		SELECT max(abs(survival - exp(-3 * intensity * (node_date - c.date) / 365)))
		FROM credit_curves c
		JOIN equity_signals USING (entity)`, 0, 1e-14)

	second := d.run(tue, premiumOfThree)
	d.Expect("SELECT abs(unexplained) < 0.05, spread <> 0 FROM pnl WHERE trade_id = 'L'", "t|t")
	d.Exec("UPDATE equity_prices SET market_cap = 2 * market_cap WHERE date > $1", tue)
	if !d.run(tue, premiumOfThree).Unchanged {
		t.Error("prices from after the date changed its run")
	}
	d.Exec("UPDATE equity_prices SET market_cap = market_cap / 2 WHERE date = $1", tue)
	if d.run(tue, premiumOfThree).Unchanged {
		t.Error("a corrected price did not change the run")
	}
	d.Expect(`
		SELECT max(breakeven_spread_bp) > greatest(2 * min(breakeven_spread_bp), 100 + min(breakeven_spread_bp))
		FROM marks
		WHERE trade_id = 'L'`, "t")
	d.expectExceptions(tue, "error|implausible_move|LISTED|", "warning|equity_curve|LISTED|")
	d.expectReplay(second.ID)
}

func TestPeersSetThePremiumAndShowWhoIsQuotedTooTight(t *testing.T) {
	d := setup(t)
	d.rates(mon)
	for i, spreadBP := range []float64{300, 300, 300, 300, 300, 100} {
		name := fmt.Sprint("PEER", i)
		d.shares(name)
		d.quotes(name, spreadBP, mon)
	}
	d.shares("LISTED")
	d.trade("L", "LISTED")
	d.trade("P", "PEER0")
	d.run(mon)
	d.expectExceptions(mon, "warning|equity_curve|LISTED|", "warning|equity_warning|PEER5|")
	d.ExpectNear(`
		SELECT hazard / (SELECT market_hazard FROM equity_signals WHERE entity = 'PEER0')
		FROM equity_signals
		WHERE entity = 'LISTED'`, 1, 1e-12)
	d.ExpectNear(`
		SELECT spread_5y_bp
		FROM price_checks
		WHERE entity = 'PEER0' AND curve_source = 'equity' AND NOT used AND firm_only_spread_bp IS NULL`, 300, 10)

	// Under these, the firm's own shock is 1% a year, and the common one 6% with even odds:
	// a quarter of the total is its own.
	d.Exec("INSERT INTO entities (entity, is_financial) VALUES ('PEER1', true)")
	common := d.run(mon, func(r *job.Request) {
		r.Settings.Equity.FewestFinancials = 1
		r.Settings.Equity.Coefficients = equity.Coefficients{
			Name:   "ours",
			Shocks: equity.CommonShocks,
			Values: []float64{math.Log(0.01), 0, 0, 0, 0, math.Log(0.06), 0, 0, 0},
		}
	})
	d.ExpectNear(`
		SELECT firm_only_spread_bp / spread_5y_bp
		FROM price_checks
		WHERE entity = 'PEER0' AND curve_source = 'equity'`, 0.25, 0.001)
	d.expectReplay(common.ID)

	d.Exec("UPDATE equity_prices SET market_cap = market_cap * 1000 WHERE entity = 'PEER2' AND date < $1", mon)
	d.run(mon)
	d.Expect("SELECT status, code FROM equity_signals JOIN exceptions USING (entity) WHERE entity = 'PEER2'",
		"sigma_at_bound|equity_warning")
}
