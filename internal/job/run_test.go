package job_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/job"
	"github.com/eodmtm/eodmtm/internal/legs"
)

func TestARepeatDoesNothingAndARerunSupersedes(t *testing.T) {
	d := setup(t)
	d.smallBook(mon)
	d.run(mon)
	const addTuesdaysRate = `
		INSERT INTO rates (date, curve, instrument, tenor, rate_pct)
		VALUES ('` + tue + `', 'USD-SOFR', 'ois', '1Y', 4)`
	for _, tc := range []struct {
		change  string
		options []option
		runs    bool
	}{
		{"SELECT", nil, false},
		{"UPDATE trades SET notional = notional", nil, false},
		{addTuesdaysRate, nil, false},
		{"SELECT", []option{force}, true},
		{"UPDATE cds_quotes SET spread_bp = 121 WHERE entity = 'ACME' AND tenor = '5Y'", nil, true},
		{"UPDATE trades SET book = 'OTHER' WHERE trade_id = 'A'", nil, true},
		{"DELETE FROM rates WHERE tenor = '10Y'", nil, true},
		{"SELECT", []option{under(legs.ISDAFlat)}, true},
		{"SELECT", nil, true}, // the same as an older run, which is no longer official
		{"DELETE FROM trades WHERE trade_id = 'B'", nil, true},
		{"SELECT", []option{trial}, true},
		{"SELECT", []option{trial}, false},
	} {
		d.Exec(tc.change)
		if outcome := d.run(mon, tc.options...); outcome.Unchanged == tc.runs {
			t.Errorf("after %s with %d options: unchanged is %t", tc.change, len(tc.options), outcome.Unchanged)
		}
	}
	d.Expect("SELECT run_id, trade_id FROM marks", "8|A")
	d.Expect("SELECT count(*), count(DISTINCT run_id) FROM all_marks", "16|9")
	d.Expect("SELECT run_id FROM runs WHERE official", "8")
}

func TestOneBadNameDoesNotCostTheNight(t *testing.T) {
	d := setup(t)
	d.smallBook(mon, tue)
	d.quotes("LATE", 90, mon)
	d.quotes("OLD", 90, "2026-06-01")
	d.quotes("EDGE", 90, "2026-06-02")
	d.quotes("BENT", 90, mon, tue)
	d.Exec("UPDATE cds_quotes SET spread_bp = 900 WHERE entity = 'BENT' AND tenor = '1Y' AND date = $1", tue)
	for _, entity := range []string{"LATE", "OLD", "EDGE", "BENT", "UNKNOWN"} {
		d.trade(entity, entity)
	}
	d.trade("YEN", "ACME", "currency = 'JPY'")

	if counts := d.run(tue).Counts; counts.Marks != 5 || counts.Unmarked != 3 || counts.Errors != 4 {
		t.Errorf("%+v", counts)
	}
	d.Expect("SELECT trade_id, curve_source, quote_date, fair_value_level FROM marks ORDER BY 1",
		"A|cds|"+tue+"|2", "B|cds|"+tue+"|2", "BENT|stale|"+mon+"|2", "EDGE|stale|2026-06-02|2", "LATE|stale|"+mon+"|2")
	d.expectExceptions(tue,
		"error|negative_hazard|BENT|",
		"error|no_curve|OLD|OLD",
		"error|no_curve|UNKNOWN|UNKNOWN",
		"error|no_rates|ACME|YEN",
		"warning|stale_quotes|EDGE|",
		"warning|stale_quotes|LATE|")
	d.Expect("SELECT message ~ 'stale quotes of "+mon+" stand in' FROM exceptions WHERE entity = 'BENT'", "t")
	d.ExpectNear("SELECT breakeven_spread_bp FROM marks WHERE trade_id = 'LATE'", 90, 1e-8)
}

func TestANightWithNothingToMarkFails(t *testing.T) {
	d := setup(t)
	for _, step := range []struct {
		prepare func()
		remedy  string
	}{
		{func() {}, "no trade is live"},
		{func() { d.trade("A", "ACME") }, "import rates for USD-SOFR or USD-LIBOR"},
		{func() { d.rates(mon) }, "no curve for ACME"},
	} {
		step.prepare()
		if _, err := d.try(mon); !errors.Is(err, job.ErrNothingToMark) || !strings.Contains(err.Error(), step.remedy) {
			t.Errorf("got %v, want %q", err, step.remedy)
		}
	}
	d.Expect("SELECT status, count(*), count(failure) FROM runs GROUP BY 1", "failed|3|3")
	d.Expect("SELECT count(*) FROM all_exceptions", "0")
}

func TestOnlyLiveTradesAreMarked(t *testing.T) {
	d := setup(t)
	d.rates(tue)
	d.quotes("ACME", 120, tue)
	for id, change := range map[string]string{
		"traded today":     "trade_date = '" + tue + "'",
		"matures tomorrow": "maturity_date = '" + wed + "'",
		"ends tomorrow":    "termination_date = '" + wed + "'",
		"x1":               "trade_date = '" + wed + "'",
		"x2":               "maturity_date = '" + tue + "'",
		"x3":               "termination_date = '" + tue + "'",
		"x4":               "cancelled = true",
	} {
		d.trade(id, "ACME", change)
	}
	d.run(tue)
	d.Expect("SELECT trade_id FROM marks ORDER BY 1", "ends tomorrow", "matures tomorrow", "traded today")
}

func TestDiscountCurveChoice(t *testing.T) {
	d := setup(t)
	d.quotes("ACME", 120, mon, tue, "2026-06-16")
	d.trade("A", "ACME")
	d.rates(mon)
	d.Exec(`
		INSERT INTO rate_curves (curve, currency)
		VALUES ('USD-FUNDING', 'USD');
		INSERT INTO rates (date, curve, instrument, tenor, rate_pct)
		SELECT day, curve, 'zero', '1Y', 5
		FROM unnest('{2026-06-09,2026-06-16}'::date[]) day, unnest('{USD-LIBOR,USD-FUNDING}'::text[]) curve`)
	chosen := func(date string) string {
		return "SELECT DISTINCT curve, quote_date FROM discount_curves WHERE date = '" + date + "'"
	}

	d.run(tue)
	d.Expect(chosen(tue), "USD-SOFR|"+mon)
	d.expectExceptions(tue, "warning|stale_rates||")
	d.run("2026-06-16")
	d.Expect(chosen("2026-06-16"), "USD-LIBOR|2026-06-16")
	d.run(tue, func(r *job.Request) { r.Settings.Discount = []book.CurveName{"USD-FUNDING"} })
	d.Expect(chosen(tue), "USD-FUNDING|"+tue)
	d.ExpectNear("SELECT ln(discount_factor) FROM discount_curves WHERE curve = 'USD-FUNDING'", -0.05, 1e-14)
}

func TestBlankClauseMatchesALoneCandidate(t *testing.T) {
	d := setup(t)
	d.rates(mon)
	d.quotes("ONE", 100, mon)
	d.Exec("UPDATE cds_quotes SET doc_clause = 'XR14'")
	d.quotes("BLANK", 200, mon)
	d.trade("1", "ONE")
	d.trade("2", "ONE", "doc_clause = 'XR14'")
	d.trade("3", "BLANK", "doc_clause = 'MM14'")
	d.run(mon)
	d.Expect("SELECT curve_source, round(breakeven_spread_bp) FROM marks ORDER BY trade_id",
		"cds|100",
		"cds|100",
		"cds|200")
	d.Expect("SELECT count(*) FROM credit_curves", "6")
}

func TestAnotherRunHoldsTheDate(t *testing.T) {
	d := setup(t)
	d.smallBook(mon, tue)
	if err := job.LockDate(t.Context(), d.Session(), dates.MustParse(mon)); err != nil {
		t.Fatal(err)
	}
	if _, err := d.try(mon); !errors.Is(err, job.ErrDateHeld) {
		t.Errorf("got %v", err)
	}
	d.run(tue)
	d.run(mon, trial)
}

func TestAnOutdatedSchemaStopsTheRun(t *testing.T) {
	d := setup(t)
	d.smallBook(mon)
	d.Exec("DELETE FROM schema_versions WHERE version_id > 1")
	if _, err := d.try(mon); err == nil || !strings.Contains(err.Error(), "eodmtm migrate") {
		t.Errorf("got %v", err)
	}
}

// randomBookSQL draws from a fixed seed. {prefix} decides the names, and {order} the order of the rows.
const randomBookSQL = `
	SELECT setseed(0.25);

	CREATE TEMP TABLE q AS
	SELECT n, 20 + 300 * random() AS level
	FROM generate_series(1, 12) n;

	CREATE TEMP TABLE t AS
	SELECT i,
		1 + floor(12 * random()) AS n,
		round(1e7 * random()::numeric, 2) + 1 AS notional,
		CASE
			WHEN random() < 0.6 THEN (DATE '2026-06-20' + interval '3 months' * floor(30 * random()))::date
			ELSE DATE '2026-06-09' + floor(3000 * random())::int
		END AS maturity,
		(ARRAY[100, 500, 73.5, 25, 1000, 0])[1 + floor(6 * random())] AS coupon,
		random() < 0.9 AS accrued
	FROM generate_series(1, 700) i;

	INSERT INTO cds_quotes (date, entity, currency, tenor, spread_bp)
	SELECT '` + mon + `', '{prefix}' || md5('{prefix}' || n), 'USD', y || 'Y', level * (1 + y / 20.0)
	FROM q, unnest('{1,3,5,10}'::int[]) y
	ORDER BY (y, n) {order};

	INSERT INTO trades (
		trade_id, their_trade_id, book, counterparty, entity, currency,
		side, notional, coupon_bp, trade_date, maturity_date, pay_accrued_on_default)
	SELECT md5('{prefix}' || i || side), i, 'B', 'C', '{prefix}' || md5('{prefix}' || n), 'USD',
		side, notional, coupon, '2026-01-05', maturity, accrued
	FROM t, unnest('{buy,sell}'::text[]) side
	ORDER BY i {order}`

// randomBook makes the same trades and quotes every time, but for their names and the order of insertion.
func (d desk) randomBook(prefix, order string) {
	d.rates(mon)
	d.Exec(strings.NewReplacer("{prefix}", prefix, "{order}", order).Replace(randomBookSQL))
}

const figures = `mtm, pv, accrued, protection_pv, premium_pv, rpv01,
	breakeven_spread_bp, upfront_pct, quoted_spread_bp, cs01, ir01, rec01, jtd`

func TestBuyMirrorsSellAndNamesOrderAndWorkersChangeNothing(t *testing.T) {
	one := setup(t)
	other := newDesk(t)
	one.randomBook("A", "ASC")
	other.randomBook("Z", "DESC")
	one.job.Workers = 1
	other.job.Workers = 7
	for _, model := range legs.Models() {
		one.run(mon, under(model))
		other.run(mon, under(model))
		const all = "SELECT " + figures + " FROM marks ORDER BY their_trade_id, side"
		if one.Text(all) != other.Text(all) {
			t.Errorf("%s: the two books differ", model)
		}
		one.Expect(`
			SELECT count(*), bool_and((b.mtm, b.pv, b.accrued, b.cs01, b.ir01, b.rec01, b.jtd, b.rpv01)
				= (-s.mtm, -s.pv, -s.accrued, -s.cs01, -s.ir01, -s.rec01, -s.jtd, s.rpv01)),
				count(b.cs01 + b.ir01 + b.rec01 + b.jtd)
			FROM marks b
			JOIN marks s USING (their_trade_id)
			WHERE (b.side, s.side) = ('buy', 'sell')`,
			"700|t|700")
		// Bumps are one-sided, so the buckets add up to the whole only to first order.
		one.ExpectNear(`SELECT max(abs(cs01 - total) / (abs(cs01) + 1)) FROM marks
			JOIN (SELECT trade_id, sum(cs01) AS total FROM cs01_buckets GROUP BY 1) b USING (trade_id)`, 0, 0.005)
	}
}
