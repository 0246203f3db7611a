package job_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/job"
	"github.com/eodmtm/eodmtm/internal/legs"
	"github.com/eodmtm/eodmtm/internal/risk"
)

func (d desk) risk(date string) {
	d.t.Helper()
	request := job.RiskRequest{Date: dates.MustParse(date), Settings: risk.DefaultSettings()}
	outcome, err := d.job.Risk(d.t.Context(), request)
	if err != nil {
		d.t.Fatal(err)
	}
	if len(outcome.Results.Disagreements) > 0 {
		d.t.Error(outcome.Results.Disagreements)
	}
}

// history gives every curve that is quoted on Monday a month of earlier quotes.
func (d desk) history() {
	d.t.Helper()
	d.Exec(`
		INSERT INTO cds_quotes (date, entity, currency, tenor, spread_bp)
		SELECT date - back, entity, currency, tenor, spread_bp * (1 + 0.05 * sin(back * length(entity)))
		FROM cds_quotes, generate_series(1, 35) back
		WHERE date = $1::text::date AND extract(isodow FROM date - back) < 6`, mon)
}

// mixedBook has many trades for each contract, and terms of every kind.
func (d desk) mixedBook() {
	d.t.Helper()
	d.Exec(`
		INSERT INTO trades (
			trade_id, book, counterparty, entity, currency, side, notional, coupon_bp, trade_date, maturity_date,
			effective_date, frequency, binary_payout_pct, fixed_recovery_pct, reference_coupon_pct,
				pay_accrued_on_default)
		SELECT 'T' || n, 'BOOK' || n % 3, 'BANK' || n % 4, (ARRAY['ACME', 'BOREAL'])[1 + n % 2], 'USD',
			CASE WHEN n % 5 < 2 THEN 'sell' ELSE 'buy' END, 1e6 * (1 + n % 7),
				(ARRAY[100, 500, 100, 237])[1 + n / 2 % 4],
			'2026-04-01',
				(ARRAY['2027-06-20', '2031-06-20', '2030-02-11', '2031-06-20', '2033-12-20'])[1 + n % 5]::date,
			CASE WHEN n % 11 = 0 THEN date '2026-12-20' END, CASE WHEN n % 13 = 0 THEN '6M' END,
			CASE WHEN n % 17 = 1 THEN 100 END, CASE WHEN n % 17 = 2 THEN 25 END, CASE WHEN n % 17 = 3 THEN 6 END,
				n % 19 > 0
		FROM generate_series(1, 120) n`)
	d.Exec("UPDATE trades SET first_coupon_date = '2027-06-20' WHERE trade_id IN ('T2', 'T3', 'T4')")
}

// expectTwin holds a scenario's P&L against the marks of a run on quotes that have been moved in the same way.
// That run values every trade by itself, and knows nothing of scenarios.
func (d desk) expectTwin(scenario string, base, moved job.Outcome) {
	d.t.Helper()
	d.Expect(fmt.Sprintf(`
		SELECT count(*), count(*) FILTER (WHERE abs(pnl - change) <= 0.01 * trades AND change <> 0)
		FROM (
			SELECT level, name, sum(moved.mtm - base.mtm) AS change, count(*) AS trades
			FROM all_marks base JOIN all_marks moved USING (trade_id),
				LATERAL (VALUES
					('total', ''), ('book', base.book), ('counterparty', base.counterparty), ('entity', base.entity)
				) part (level, name)
			WHERE base.run_id = %d AND moved.run_id = %d
			GROUP BY level, name
		) twin
		FULL JOIN (SELECT * FROM all_stress WHERE run_id = %[1]d AND scenario = '%[3]s') stress USING (level, name)`,
		base.ID, moved.ID, scenario), "10|10")
}

func TestNettedStressEqualsARunTradeByTrade(t *testing.T) {
	for _, model := range legs.Models() {
		t.Run(model.Name, func(t *testing.T) {
			d := setup(t)
			d.rates(mon)
			d.quotes("ACME", 120, mon)
			d.quotes("BOREAL", 400, mon)
			d.mixedBook()
			d.Exec(`
				INSERT INTO scenarios (scenario, factor, shift_bp, shift_pct, recovery_pct)
				VALUES ('all', 'spread', 35, 60, NULL), ('all', 'rate', -75, NULL, NULL),
					('all', 'recovery', NULL, NULL, 30)`)
			base := d.run(mon, under(model))
			d.risk(mon)
			d.Exec(`
				UPDATE cds_quotes SET spread_bp = spread_bp * 1.6 + 35, recovery_pct = 30;
				UPDATE rates SET rate_pct = rate_pct - 0.75`)
			d.expectTwin("all", base, d.run(mon, under(model), trial))
		})
	}
}

func TestEveryCurveSourceGivesItsOwnCS01AndJumpToDefault(t *testing.T) {
	for _, model := range legs.Models() {
		t.Run(model.Name, func(t *testing.T) {
			d := setup(t)
			d.rates(mon, tue)
			d.quotes("ACME", 120, mon, tue)
			d.quotes("STALE", 300, mon)
			d.Exec(`
				INSERT INTO bond_quotes (date, entity, currency, bond_id, maturity_date, coupon_pct, price)
				VALUES ('2026-06-09', 'BONDS', 'USD', 'B31', '2031-03-01', 5, 96);
				INSERT INTO entities (entity, proxy_entity) VALUES ('PROXY', 'ACME');
				INSERT INTO index_members (index, entity, weight_pct)
					VALUES ('INDEX', 'ACME', 60), ('INDEX', 'STALE', 40);
				INSERT INTO scenarios (scenario, factor, shift_bp)
					VALUES ('bp', 'spread', 1), ('all fail', 'default', NULL)`)
			for _, entity := range []string{"ACME", "STALE", "BONDS", "PROXY", "INDEX"} {
				d.trade(entity, entity)
			}
			d.trade("FORWARD", "ACME", "effective_date = '2027-06-20'")
			d.run(tue, under(model))
			d.risk(tue)
			d.Expect(`
				SELECT curve_source, abs(sum(cs01) - min(pnl)) < 0.01
				FROM marks JOIN stress ON name = entity AND level = 'entity' AND scenario = 'bp'
				GROUP BY 1
				ORDER BY 1`,
				"bond|t", "cds|t", "intrinsic|t", "proxy|t", "stale|t")
			d.ExpectNear(`
				SELECT pnl - (SELECT sum(jtd) FROM name_risk) FROM stress
					WHERE level = 'total' AND scenario = 'all fail'`,
				0, 0.01)
		})
	}
}

func TestAShockThatNoCurveFitsIsNearlyADefaultUnderEveryModel(t *testing.T) {
	for _, model := range legs.Models() {
		t.Run(model.Name, func(t *testing.T) {
			d := setup(t)
			d.smallBook(mon)
			d.Exec("INSERT INTO scenarios (scenario, factor, shift_bp) VALUES ('vast', 'spread', 1e6)")
			d.run(mon, under(model))
			d.risk(mon)
			// Default is days away, so only a little discounting and premium part it from a default today.
			d.Expect(`
				SELECT entity, abs(pnl / jtd - 1) < 0.01
				FROM marks JOIN stress ON name = entity AND scenario = 'vast'
				ORDER BY 1`,
				"ACME|t", "BOREAL|t")
		})
	}
}

func TestRiskIsTheSameForAnyWorkersAndIsReplayed(t *testing.T) {
	d := setup(t)
	d.smallBook(mon)
	d.mixedBook()
	d.history()
	d.Exec("INSERT INTO scenarios (scenario, factor, shift_bp) VALUES ('mine', 'spread', 10)")
	run := d.run(mon)
	d.job.Workers = 1
	d.risk(mon)
	d.Expect("SELECT sum(es_contribution) = max(es) FILTER (WHERE level = 'total') * 4 FROM var", "t")
	d.Exec("UPDATE scenarios SET shift_bp = 20; DELETE FROM cds_quotes WHERE date < '2026-05-20'")

	d.job.Workers = 7
	comparison, err := d.job.Replay(t.Context(), run.ID)
	if err != nil || comparison.IsRiskDifferent ||
		!strings.Contains(comparison.String(), "reproduced in every figure") {
		t.Errorf("the replay gives %v: %s", err, comparison)
	}
	d.Exec(`
		ALTER TABLE stress_results DISABLE TRIGGER refuse_change;
		UPDATE stress_results SET pnl_cents = pnl_cents + 1 WHERE level = 'total' AND scenario = 'mine'`)
	comparison, err = d.job.Replay(t.Context(), run.ID)
	if err != nil || !comparison.IsRiskDifferent || !strings.Contains(comparison.String(), "mine") {
		t.Errorf("the replay of altered results gives %v: %s", err, comparison)
	}
}

func TestStoredRiskNeverChangesAndItsBacktestOutlivesPrune(t *testing.T) {
	d := setup(t)
	d.smallBook(mon, tue, wed, thu)
	d.history()
	for _, date := range []string{mon, tue, wed, thu} {
		d.run(date)
		d.risk(date)
	}
	d.risk(thu)
	d.Expect("SELECT count(*), count(*) FILTER (WHERE official) FROM risk_runs", "5|4")
	tables := []string{"stress_results", "var_results", "book_var_results", "var_move_results", "ir01_results"}
	for _, table := range tables {
		d.Refuses("INSERT INTO "+table+" TABLE "+table, "never change")
		d.Refuses("DELETE FROM "+table, "refused")
		d.Refuses("UPDATE "+table+" SET run_id = run_id", "refused")
	}
	const backtestSQL = "SELECT * FROM backtest ORDER BY date, level"
	backtest := d.Text(backtestSQL)

	d.Expect("SELECT prune_run(run_id, '2026-06-11') FROM official_runs WHERE date < '2026-06-10'", "t", "t")
	d.Expect("SELECT DISTINCT level FROM var WHERE date = '2026-06-08' ORDER BY 1", "book", "total")
	d.Expect(`
		SELECT (SELECT min(date) FROM stress), (SELECT min(date) FROM var_scenarios),
			(SELECT min(date) FROM ir01_buckets)`,
		wed+"|"+wed+"|"+wed)
	d.Expect("SELECT count(var) FROM backtest", "6")
	d.Expect(backtestSQL, strings.Split(backtest, "\n")...)
}

func TestAScenarioThatMakesNoSenseIsRefused(t *testing.T) {
	d := setup(t)
	for values, rule := range map[string]string{
		"(factor) VALUES ('s', 'spreads')":                      "factor_is_known",
		"(factor, rating) VALUES ('s', 'spread', 'Baa3')":       "rating_is_known",
		"(factor, sector) VALUES ('s', 'rate', 'Energy')":       "currency_selects_rates_and_fx",
		"(factor, tenor) VALUES ('s', 'default', '5Y')":         "tenor_fits_factor",
		"(factor, shift_bp) VALUES ('s', 'fx', 100)":            "shift_bp_fits_factor",
		"(factor, shift_pct) VALUES ('s', 'rate', 1)":           "shift_pct_fits_factor",
		"(factor, recovery_pct) VALUES ('s', 'spread', 20)":     "recovery_pct_fits_factor",
		"(factor) VALUES ('s', 'recovery')":                     "recovery_is_given",
		"(factor, shift_pct) VALUES ('s', 'spread', -150)":      "shift_pct_is_valid",
		"(factor, shift_bp) VALUES ('s', 'spread', 'NaN')":      "shift_bp_is_valid",
		"(factor, currency) VALUES ('s', 'fx', 'euro')":         "currency_is_valid",
		"(factor, recovery_pct) VALUES ('s', 'default', 100.5)": "recovery_pct_is_valid",
	} {
		d.Refuses("INSERT INTO scenarios (scenario, "+values[1:], rule)
	}
}

func TestAMoveAcrossAMembersAuctionIsNotTheIndexsOwn(t *testing.T) {
	d := setup(t)
	d.rates(mon)
	d.quotes("ACME", 120, mon)
	d.history()
	// The index drops from 300 to 100 bp when the defaulter leaves it, and is otherwise still.
	d.Exec(`
		INSERT INTO index_members (index, entity, weight_pct) VALUES ('INDEX', 'ACME', 90), ('INDEX', 'GONE', 10);
		INSERT INTO credit_events (entity, determination_date, auction_date, final_price, settlement_date)
		VALUES ('GONE', '2026-05-01', '2026-05-19', 30, '2026-05-22');
		INSERT INTO cds_quotes (date, entity, currency, maturity_date, spread_bp)
		SELECT DISTINCT date, 'INDEX', 'USD', date '2031-06-20', CASE WHEN date <= '2026-05-19' THEN 300 ELSE 100 END
		FROM cds_quotes`)
	d.trade("I", "INDEX")
	d.run(mon)
	d.risk(mon)
	// That one move of 25 follows ACME instead, by less than a tenth.
	d.Expect(`
		SELECT from_date, abs(pnl) < 10 * (SELECT cs01 FROM marks)
			FROM var_scenarios WHERE level = 'total' AND pnl <> 0`,
		"2026-05-19|t")
	d.ExpectNear("SELECT borrowed_pct FROM var WHERE level = 'total'", 4, 1e-9)
}

func TestReadyRiskQueries(t *testing.T) {
	d := setup(t)
	d.smallBook(mon)
	d.history()
	d.Exec(`
		UPDATE trades SET book = entity;
		INSERT INTO entities (entity, sector, rating)
			VALUES ('ACME', 'Energy', 'Baa3'), ('BOREAL', 'Energy', 'Average');
		INSERT INTO scenarios (scenario, factor, entity) VALUES ('boreal fails', 'default', 'BOREAL')`)
	d.run(mon)
	d.risk(mon)
	d.risk(mon) // superseded results must not count
	ofMarks := func(figure, where string) string {
		return d.Text("SELECT round(sum(" + figure + ")::numeric, 2) FROM marks WHERE " + where)
	}
	const acme, boreal = "entity = 'ACME'", "entity = 'BOREAL'"
	d.expectQuery("risk_by_sector", "",
		"Energy|USD|2|"+ofMarks("cs01", "true")+"|"+ofMarks("jtd", "true")+"|"+ofMarks("jtd", boreal))
	d.expectQuery("risk_by_rating", "",
		"BBB|USD|1|"+ofMarks("cs01", acme)+"|*|*", "NR|USD|1|"+ofMarks("cs01", boreal)+"|*|*")
	d.expectQuery("stress_by_book", "", append([]string{
		"boreal fails|total||USD|" + ofMarks("jtd", boreal) + "|0",
		"boreal fails|book|ACME|USD|0.00|0",
	}, slices.Repeat([]string{"*|*|*|USD|*|0"}, 28)...)...)
	// Of 25 moves, both measures take the worst.
	worst := d.Text("SELECT -min(pnl) FROM var_scenarios WHERE level = 'total'")
	d.expectQuery("worst_days", "top=1", "recent|1|*|*|USD|-"+worst)
	d.expectQuery("var_by_book", "",
		"recent|total||USD|25|1|99|"+worst+"|97.5|"+worst+"|"+worst+"|0.0|0",
		"recent|book|ACME|USD|25|1|99|*|97.5|*|*||0",
		"recent|book|BOREAL|USD|25|1|99|*|97.5|*|*||0")
	d.expectQuery("var_contributors", "top=1", "recent|BOREAL|USD|*|*|*|*|0")
	d.expectQuery("ir01_ladder", "",
		"USD|USD-SOFR|ois|1Y|2027-06-10|*", "USD|USD-SOFR|ois|5Y|2031-06-10|*", "USD|USD-SOFR|ois|10Y|2036-06-10|*")
}

// Basel's table for 250 days at 99% is green to 4, amber from 5 and red from 10.
func TestTheBacktestsZonesAndKupiecsStatistic(t *testing.T) {
	d := setup(t)
	d.Exec(`
		DROP VIEW backtest, var;
		CREATE VIEW var AS
		SELECT date '2026-01-01' AS date, 'book' AS level, lpad(n::text, 2, '0') AS name, n, 'recent' AS period,
			1 AS horizon_days, 99::numeric AS confidence_pct
		FROM unnest('{0,4,5,9,10}'::int[]) n;
		CREATE VIEW backtest AS
		SELECT date - age AS date, level, name, age <= n OR age > 250 AS hypothetical_exception,
			false AS actual_exception
		FROM var, generate_series(1, 300) age`)
	d.expectQuery("var_backtest", "date=2026-01-01",
		"book|00|250|0|0|green|5.02517",
		"book|04|250|4|0|green|0.76914",
		"book|05|250|5|0|amber|*",
		"book|09|250|9|0|amber|*",
		"book|10|250|10|0|red|12.95549")
}
