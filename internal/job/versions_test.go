package job_test

import (
	"context"
	"testing"

	"golang.org/x/sync/errgroup"
)

const readByRun = "SELECT trade_id, notional FROM runs, trades_as_of(revisions) WHERE run_id = "

func TestPlainSQLKeepsEveryVersion(t *testing.T) {
	d := setup(t)
	d.smallBook(mon)
	d.run(mon)
	d.Exec(`
		UPDATE trades SET notional = 5, revision = 1
		WHERE trade_id = 'A';
		UPDATE trades SET notional = 6
		WHERE trade_id = 'A'`)
	d.run(mon)
	d.Exec("DELETE FROM trades WHERE trade_id = 'B'")
	d.Exec(`
		CREATE TEMP TABLE copied AS
		SELECT *
		FROM trades;
		UPDATE copied SET trade_id = 'C';
		INSERT INTO trades
		SELECT *
		FROM copied`)
	d.Exec("INSERT INTO trades SELECT * FROM copied ON CONFLICT (trade_id) DO UPDATE SET notional = 7")
	d.run(mon)

	d.Expect(readByRun+"1 ORDER BY 1", "A|10000000.00", "B|10000000.00")
	d.Expect(readByRun+"2 ORDER BY 1", "A|6.00", "B|10000000.00")
	d.Expect(readByRun+"3 ORDER BY 1", "A|6.00", "C|7.00")
	d.Expect("SELECT count(*) FROM trades_history WHERE notional = 5", "0") // never visible to anyone
	for _, statement := range []string{
		"TRUNCATE trades",
		"DELETE FROM trades_history",
		"UPDATE cds_quotes_history SET spread_bp = 1",
		"DELETE FROM revisions",
	} {
		d.Refuses(statement, "is refused")
	}
}

func TestBlanksFromSQLMeanTheDefault(t *testing.T) {
	d := setup(t)
	d.trade("A", "ACME", "seniority = NULL, frequency = '', cancelled = NULL, doc_clause = '', calendar = ''")
	d.Expect("SELECT seniority, frequency, cancelled, doc_clause IS NULL, calendar IS NULL FROM trades",
		"SNRFOR|3M|f|t|t")
	d.Expect("SELECT count(*) FROM trades_history", "0")
}

func TestTheDatabaseRefusesBadInputs(t *testing.T) {
	d := setup(t)
	d.smallBook(mon)
	for _, statement := range []string{
		"UPDATE trades SET notional = 'NaN'",
		"UPDATE trades SET coupon_bp = 'NaN'",
		"UPDATE trades SET side = 'long'",
		"UPDATE trades SET maturity_date = 'infinity'",
		"UPDATE trades SET maturity_date = trade_date",
		"UPDATE trades SET calendar = 'MARS'",
		"UPDATE trades SET currency = 'usd'",
		"UPDATE trades SET book = ''",
		"UPDATE trades SET upfront_amount = 'NaN'",
		"UPDATE cds_quotes SET spread_bp = 'Infinity'",
		"UPDATE cds_quotes SET spread_bp = -1",
		"UPDATE cds_quotes SET spread_bp = NULL",
		"UPDATE cds_quotes SET recovery_pct = 100",
		"UPDATE cds_quotes SET tenor = '60M' WHERE tenor = '5Y'",
		"UPDATE cds_quotes SET tenor = 'soon'",
		"UPDATE cds_quotes SET tenor = '5Y'",
		"UPDATE rates SET rate_pct = 'NaN'",
		"UPDATE rates SET curve = 'USD-SOFFR'",
	} {
		d.Refuses(statement, "violates")
	}
}

func TestAnOpenTransactionIsWhollyOut(t *testing.T) {
	d := setup(t)
	d.smallBook(mon)
	slow := must(d.Session().Begin(t.Context()))
	must(slow.Exec(t.Context(), "UPDATE trades SET notional = 1 WHERE trade_id = 'A'"))
	d.Exec("UPDATE trades SET notional = 2 WHERE trade_id = 'B'") // a later revision that commits first
	d.run(mon)
	if err := slow.Commit(t.Context()); err != nil {
		t.Fatal(err)
	}
	d.Expect(readByRun+"1 ORDER BY 1", "A|10000000.00", "B|2.00")
	d.run(mon)
	d.Expect("SELECT notional FROM all_marks WHERE trade_id = 'A' ORDER BY run_id", "10000000.00", "1.00")
}

func TestWritesDuringRunsAreWhollyInOrOut(t *testing.T) {
	d := setup(t)
	d.smallBook(mon)
	// Every transaction keeps A's coupon equal to its five-year quote,
	// so its clean value is zero unless a run mixes two transactions.
	const step = `
		UPDATE trades SET coupon_bp = 120 + (coupon_bp::int + 1) % 7 WHERE trade_id = 'A';
		UPDATE cds_quotes SET spread_bp = (SELECT coupon_bp FROM trades WHERE trade_id = 'A')
		WHERE entity = 'ACME' AND tenor = '5Y'`
	d.Exec(step)
	writing, stop := context.WithCancel(t.Context())
	var writer errgroup.Group
	session := d.Session()
	writer.Go(func() (err error) {
		for writing.Err() == nil && err == nil {
			_, err = session.Exec(t.Context(), step)
		}
		return err
	})
	for range 12 {
		d.run(mon, force)
	}
	stop()
	if err := writer.Wait(); err != nil {
		t.Fatal(err)
	}
	d.Expect(`
		SELECT count(*), max(abs(clean_mtm)) <= 0.01, count(DISTINCT trade_revision) > 1,
			bool_and(m.coupon_bp = t.coupon_bp)
		FROM all_marks m
		JOIN runs USING (run_id), trades_as_of(revisions) t
		WHERE m.trade_id = 'A' AND t.trade_id = 'A'`,
		"12|t|t|t")
}

func TestPublishedResultsNeverChange(t *testing.T) {
	d := setup(t)
	d.smallBook(mon)
	d.trade("C", "UNKNOWN")
	d.run(mon)
	for _, table := range []string{
		"trade_results",
		"trade_results_1",
		"curve_results",
		"discount_results",
		"exception_results",
	} {
		for _, statement := range []string{
			"UPDATE " + table + " SET run_id = 1",
			"DELETE FROM " + table,
			"TRUNCATE " + table,
		} {
			d.Refuses(statement, "published results never change")
		}
	}
	d.Refuses("INSERT INTO exception_results SELECT * FROM exception_results", "published results never change")
	d.Refuses("UPDATE run_log SET status = 'failed'", "never changes")
	d.Refuses("DELETE FROM run_log", "is refused")
}
