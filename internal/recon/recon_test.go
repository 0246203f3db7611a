package recon_test

import (
	"bytes"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/ingest"
	"github.com/eodmtm/eodmtm/internal/job"
	"github.com/eodmtm/eodmtm/internal/legs"
	"github.com/eodmtm/eodmtm/internal/load"
	"github.com/eodmtm/eodmtm/internal/pgtest"
	"github.com/eodmtm/eodmtm/internal/recon"
	"github.com/eodmtm/eodmtm/internal/report/export"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

// The last night is the eve of a coupon date.
const mon, tue, wed, thu = "2025-06-16", "2025-06-17", "2025-06-18", "2025-06-19"

type desk struct {
	*pgtest.DB
	t testing.TB
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// setup books a trade with the given ids on a steep curve, or on an index if the id says so, and marks four nights.
func setup(t testing.TB, ids ...string) desk {
	d := desk{pgtest.New(t), t}
	d.Exec(`
		INSERT INTO rates (date, curve, instrument, tenor, rate_pct)
		SELECT DATE '2025-06-16' + n, 'USD-SOFR', 'ois', '5Y', 4
		FROM generate_series(0, 3) n;
		INSERT INTO fx_rates
		SELECT date, 'EUR', 'USD', 1.25
		FROM rates;
		INSERT INTO cds_quotes (date, entity, currency, tenor, spread_bp)
		SELECT date, 'ACME', 'USD', y || 'Y', 100 * y + 9 * (date - DATE '2025-06-16')
		FROM rates, unnest('{1,3,5}'::int[]) y;
		INSERT INTO cds_quotes (date, entity, currency, tenor, quote_type, coupon_bp, price, factor)
		SELECT date, 'IDX', 'USD', '5Y', 'price', 100, 90, CASE WHEN date < '2025-06-17' THEN 0.9 ELSE 0.8 END
		FROM rates`)
	d.Exec(`
		INSERT INTO trades (trade_id, their_trade_id, book, counterparty, entity, currency, side, notional,
			coupon_bp, trade_date, maturity_date)
		SELECT id, 'X-' || id, 'B', 'BANK', CASE WHEN id ~ 'factor|index' THEN 'IDX' ELSE 'ACME' END, 'USD', 'buy',
			3.6e7, 100, '2025-01-06', '2030-06-20'
		FROM unnest($1::text[]) id`, ids)
	return d
}

func (d desk) run(date string, change ...func(*job.Request)) {
	request := job.Request{Date: dates.MustParse(date), Settings: load.DefaultSettings()}
	request.Settings.ReportCurrency = "EUR"
	for _, change := range change {
		change(&request)
	}
	must(job.Job{DB: d.DB.DB, Workers: 2}.Run(d.t.Context(), request))
}

// reconcile takes a statement whose lines a query gives.
func (d desk) reconcile(date string, view recon.View, query export.Query) recon.Outcome {
	var text bytes.Buffer
	if err := (export.Output{Writer: &text}).WriteQuery(d.t.Context(), d.Conn, query); err != nil {
		d.t.Fatal(err)
	}
	return d.reconcileText(date, view, &text)
}

// reconcileOurOwn takes the statement that we would send.
func (d desk) reconcileOurOwn(date string) {
	var text bytes.Buffer
	run := must(load.PublishedRun(d.t.Context(), d.Conn, dates.MustParse(date), 0))
	must(export.WriteStatement(d.t.Context(), d.Conn, run, "BANK", export.Output{Writer: &text}))
	d.reconcileText(date, recon.Ours, &text)
}

func (d desk) reconcileText(date string, view recon.View, text *bytes.Buffer) recon.Outcome {
	lines, result, err := ingest.ReadStatement(ingest.FromBytes("statement.csv", text.Bytes()), ingest.Options{})
	if err != nil {
		d.t.Fatal(err, result.Problems)
	}
	settings := recon.DefaultSettings
	settings.View = view
	statement := recon.Statement{
		Date:         dates.MustParse(date),
		Counterparty: "BANK",
		File:         "statement.csv",
		SHA256:       "0",
		Lines:        lines,
	}
	return must(recon.Reconcile(d.t.Context(), d.Conn, statement, settings))
}

func (d desk) reconcileMarks(date, columns string) recon.Outcome {
	sql := "SELECT " + columns + " FROM marks WHERE date = '" + date + "' ORDER BY trade_id"
	return d.reconcile(date, recon.Theirs, export.Query{SQL: sql})
}

func TestEveryPlantedCauseComesBack(t *testing.T) {
	t.Parallel()
	// Each line is named for what it should come back as, and is right but for one assignment. The trade whose coupon
	// they let go too early is in mid-period, where its accrued is far from that coupon of 92,000.
	plants := map[string]string{
		"notional":                              "notional = 3.5e7",
		"coupon":                                "coupon_bp = 500",
		"maturity":                              "maturity_date = '2030-12-20'",
		"side":                                  "side = 'buy'",
		"entity":                                "entity = 'ACNE'",
		"currency":                              "currency = 'EUR'",
		"currency, with no rate":                "mtm_currency = 'CHF'",
		"sign":                                  "mtm = -mtm",
		"accrued":                               "mtm = -clean",
		"coupon_timing":                         "mtm = mtm - 92000",
		"factor":                                "mtm = mtm / 0.8",
		"factor, the one before":                "mtm = mtm / 0.8 * 0.9",
		"stale_date":                            "mtm = -previous",
		"model":                                 "mtm = -flat",
		"spread":                                "mtm = mtm - 40 * cs01",
		"matched":                               "mtm = mtm + 0.49 * cs01",
		"matched, an index's factored notional": "notional = 0.8 * notional",
		"matched, by their id":                  "trade_id = NULL",
		"matched, in euros":                     "mtm = mtm / 1.25, mtm_currency = 'EUR'",
		"matched, on its terms":                 "trade_id = 'unknown', their_trade_id = NULL",
		"matched, twice":                        "mtm = mtm",
	}
	ids := []string{"ours_only"}
	for id := range plants {
		ids = append(ids, id)
	}
	d := setup(t, ids...)
	d.Exec(`
		UPDATE trades SET notional = 1234567
		WHERE trade_id ~ 'terms';
		UPDATE trades SET maturity_date = '2030-05-01'
		WHERE trade_id = 'coupon_timing'`)
	d.run(mon)
	d.run(tue)
	d.run(wed)
	d.run(wed, func(r *job.Request) {
		r.Trial = true
		r.Settings.Model = legs.ISDAFlat
	})
	d.Exec(`
		CREATE TEMP TABLE sent AS
		SELECT trade_id AS plant, trade_id, their_trade_id, entity, 'sell' AS side, notional, coupon_bp,
			maturity_date, currency, currency AS mtm_currency, -mtm AS mtm, clean_mtm AS clean, cs01::numeric,
			(SELECT mtm FROM all_marks f WHERE f.trade_id = m.trade_id AND run_id = 4) AS flat,
			(SELECT mtm FROM all_marks p WHERE p.trade_id = m.trade_id AND run_id = 2) AS previous
		FROM marks m
		WHERE date = '2025-06-18' AND trade_id <> 'ours_only'`)
	for id, change := range plants {
		d.Exec("UPDATE sent SET "+change+" WHERE plant = $1", id)
	}
	d.Exec(`
		INSERT INTO sent
		SELECT *
		FROM sent
		WHERE plant ~ 'twice';
		INSERT INTO sent (their_trade_id, mtm)
		VALUES ('stranger', 5)`)
	const columns = "trade_id, their_trade_id, entity, side, notional, coupon_bp, maturity_date, " +
		"currency, mtm_currency, mtm"
	outcome := d.reconcile(wed, recon.Theirs, export.Query{SQL: "SELECT " + columns + " FROM sent"})
	if outcome.Notices != nil {
		t.Error(outcome.Notices)
	}
	d.Expect(`
		SELECT trade_id, their_trade_id, status, cause
		FROM breaks
		WHERE coalesce(cause, status) IS DISTINCT FROM split_part(trade_id, ',', 1)
		ORDER BY 1`,
		"matched, twice|X-matched, twice|theirs_only|duplicate",
		"|stranger|theirs_only|")
	d.Expect("SELECT count(*), count(*) FILTER (WHERE detail ~ '^likely') FROM breaks", fmt.Sprint(len(plants)+3, "|8"))
	d.ExpectNear("SELECT implied_spread_move_bp FROM breaks WHERE cause = 'spread'", 40, 1e-6)
	d.Expect("SELECT trade_id FROM breaks WHERE over_threshold ORDER BY 1", "factor", "factor, the one before", "sign")
	d.Expect("SELECT abs(difference) <= 0.01, statement_currency FROM breaks WHERE trade_id ~ 'euros'", "t|EUR")
}

func TestACouponCountedOnTheOtherSideOfItsDate(t *testing.T) {
	t.Parallel()
	d := setup(t, "A")
	d.run(thu)
	d.reconcileMarks(thu, "trade_id, -mtm + 92000 AS mtm")
	d.Expect("SELECT cause, difference FROM breaks", "coupon_timing|-92000.00")
}

func TestAWholeStatementsFaultIsSaidOnce(t *testing.T) {
	t.Parallel()
	d := setup(t, "A", "B", "C")
	d.run(mon)
	d.run(tue)
	for columns, want := range map[string]string{
		"mtm":               "reversed in sign",
		"side, mtm":         "--view ours",
		"-clean_mtm AS mtm": "looks clean",
		"-mtm AS mtm":       "",
		"-(SELECT mtm FROM all_marks WHERE run_id = 1 LIMIT 1) AS mtm": "a day old",
		"date - 1 AS date, -mtm AS mtm":                                "is dated 2025-06-16",
	} {
		notices := d.reconcileMarks(tue, "trade_id, "+columns).Notices
		if len(notices) != min(1, len(want)) || !strings.Contains(fmt.Sprint(notices), want) {
			t.Errorf("%s: got %q, want %q", columns, notices, want)
		}
	}
	d.Expect("SELECT (SELECT count(*) FROM breaks), count(*), count(DISTINCT statement_id) FROM all_breaks", "3|18|6")
}

func TestOurOwnStatementHasNoBreak(t *testing.T) {
	t.Parallel()
	d := setup(t, "=1+1", "'@x", "-5", "index", `a "b", c`)
	d.run(mon)
	d.reconcileOurOwn(mon)
	d.Expect("SELECT status, count(*), max(abs(difference)), count(detail) FROM breaks GROUP BY 1", "matched|5|0.00|0")
}

func TestLinesThatCannotBeToldApartAreNotGuessed(t *testing.T) {
	t.Parallel()
	d := setup(t, "A", "B", "C")
	d.Exec("UPDATE trades SET counterparty = 'OTHER' WHERE trade_id = 'C'")
	d.run(mon)
	const firstWithoutID = `
		SELECT nullif(trade_id, 'A') AS trade_id, entity, notional, -mtm AS mtm
		FROM marks
		WHERE trade_id <> 'B'`
	d.reconcile(mon, recon.Theirs, export.Query{SQL: firstWithoutID})
	d.Expect("SELECT status, detail FROM breaks ORDER BY line, trade_id",
		"theirs_only|its terms fit 2 of our trades and 2 lines, so it needs an id",
		"theirs_only|our trade C is booked with OTHER",
		"ours_only|not on their statement",
		"ours_only|not on their statement")
}

func TestBreaksAgeAndAcceptanceLapses(t *testing.T) {
	t.Parallel()
	d := setup(t, "A", "B")
	off := func(date string, a, b int) {
		d.reconcileMarks(date, fmt.Sprintf("trade_id, -mtm + CASE trade_id WHEN 'A' THEN %d ELSE %d END AS mtm", a, b))
	}
	const state = "SELECT first_seen, age_days, open, accepted_by, note FROM breaks WHERE trade_id = "
	for _, date := range []string{mon, tue, wed, thu} {
		d.run(date)
	}
	off(wed, 20_000, 20_000)
	off(mon, 20_000, 20_000) // out of order
	d.Expect("SELECT DISTINCT first_seen FROM breaks", mon)
	off(tue, 20_000, 0)
	d.Expect(state+"'B' ORDER BY date", mon+"|0|t||", "||f||", wed+"|0|t||")

	must(recon.Annotate(t.Context(), d.Conn, recon.Note{
		Date:    dates.MustParse(tue),
		TradeID: "X-A",
		Text:    "their close is earlier",
		By:      "ops",
		Accepts: true,
	}))
	off(thu, 41_000, 0)
	d.Expect(state+"'A' ORDER BY date",
		mon+"|0|t||",
		mon+"|1|f|ops|their close is earlier",
		mon+"|2|f|ops|their close is earlier",
		mon+"|3|t||their close is earlier")
	if _, err := recon.Annotate(t.Context(), d.Conn, recon.Note{TradeID: "B", Text: "x", By: "ops"}); err == nil {
		t.Error("a matched line took a note")
	}
	d.Refuses("UPDATE statement_lines SET status = 'matched'", "statements stay on record")
}

func BenchmarkReconcile100000Lines(b *testing.B) {
	ids := make([]string, 100_000)
	for i := range ids {
		ids[i] = fmt.Sprint("T", i)
	}
	d := setup(b, ids...)
	d.run(mon)
	d.run(tue)
	const oneInTenBroken = "trade_id, entity, notional, " +
		"-mtm + CASE WHEN trade_id LIKE '%0' THEN 50000 ELSE 0 END AS mtm"
	d.reconcileMarks(mon, oneInTenBroken)
	for b.Loop() {
		must(recon.Summarise(b.Context(), d.Conn, d.reconcileMarks(tue, oneInTenBroken), 10))
	}
}
