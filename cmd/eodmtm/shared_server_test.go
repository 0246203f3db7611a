package main

import (
	"strings"
	"testing"

	"github.com/eodmtm/eodmtm/internal/pgtest"
	queries "github.com/eodmtm/eodmtm/sql"
)

// With an old run's tables locked, whatever would lock every stored run waits, and fails.
func TestNothingLocksTheRunsThatItDoesNotRead(t *testing.T) {
	t.Parallel()
	s := newSite(t, pgtest.New(t), 10)
	s.Exec(`
		INSERT INTO rates (date, curve, instrument, tenor, rate_pct) VALUES ('2025-01-06', 'USD-SOFR', 'ois', '5Y', 4);
		INSERT INTO cds_quotes (date, entity, currency, tenor, spread_bp) VALUES ('2025-01-06', 'N1', 'USD', '5Y', 100);
		UPDATE trades SET trade_date = '2025-01-02' WHERE trade_id = 'T1'`)
	s.must("run", "--date", "2025-01-06")
	s.must("run", "--date", mon, "--to", tue, "--risk")
	s.expectEnd(s.start("query", "trade_history", "trade=T1", "from=2025-01-01"), exitDone, "2025-01-06")
	s.hold("LOCK trade_results_2, cash_results_2")
	s.Exec("ALTER DATABASE " + s.Name() + " SET lock_timeout = '5s'")

	s.expectEnd(s.start("query", "trade_history", "trade=T1"), exitDone, "Nights before 2025-06-09 are left out")
	commands := []string{
		"replay 4", "explain T1", "diff 3 4", "report -o -", "export upcoming_cash", "export pnl", "risk",
		"export cashflows --date " + mon + " --to " + tue, "status --date " + tue, "run --date " + wed,
	}
	for _, query := range queries.All() {
		commands = append(commands, "query "+query.Name)
	}
	for _, command := range commands {
		s.must(strings.Fields(command)...)
	}
}

func TestADatabaseThatIsNotUTF8(t *testing.T) {
	t.Parallel()
	admin := site{pgtest.Empty(t), t}
	s := admin.database(admin.Name()+"_western", "TEMPLATE template0 ENCODING 'WIN1252' LOCALE 'C'")
	s.expectEnd(s.start("migrate"), exitFailed, "needs UTF-8")
	s.expectEnd(s.start("restore", releaseName(firstReleasedSchema)), exitFailed, "needs UTF-8")
	s.Expect(bookSchemasSQL)

	// The first release let one be made. In it the euro sign sorts before é, and in UTF-8 after.
	s.expectEnd(s.postgresTool("pg_restore", "--exit-on-error", releaseName(firstReleasedSchema)), exitDone, "")
	s.must("migrate")
	s.Exec(`
		INSERT INTO trades (
			trade_id, book, counterparty, entity, currency, side, notional, coupon_bp, trade_date, maturity_date)
		SELECT id, 'CREDIT', 'NEW', 'CORVANE', currency, 'buy', 1e6 * n, 100, '2026-06-22', '2031-06-20'
		FROM unnest('{€1,é2,€3,é4}'::text[]) WITH ORDINALITY ids (id, n),
			(SELECT min(currency) AS currency FROM cds_quotes WHERE entity = 'CORVANE') quoted`)
	s.start("run", "--date", "2026-06-23").end()
	s.Exec("DELETE FROM trades WHERE trade_id = '€1'; UPDATE trades SET notional = 5e6 WHERE trade_id = 'é2'")
	s.must("unwind", "€3", "--date", "2026-06-24", "--notional", "1e6", "--amount", "0")
	s.start("run", "--date", "2026-06-24").end()
	s.Expect("SELECT trade_id, notional FROM marks WHERE date = '2026-06-24' AND counterparty = 'NEW' ORDER BY 2",
		"€3|2000000.00", "é4|4000000.00", "é2|5000000.00")
	s.Expect("SELECT count(previous_book) FROM pnl WHERE date = '2026-06-24' AND counterparty = 'NEW'", "4")
	statement := s.file("statement.csv", "trade_id,notional,mtm\n"+strings.ReplaceAll(
		s.Text("SELECT trade_id, notional, -mtm FROM marks WHERE date = '2026-06-24' AND counterparty = 'NEW'"),
		"|", ","))
	s.must("reconcile", statement, "--date", "2026-06-24", "--counterparty", "NEW")
	s.must("export", "upcoming_cash")
}

func TestEveryCommandFitsInSevenConnections(t *testing.T) {
	t.Parallel()
	admin := site{pgtest.Empty(t), t}
	login := admin.Name() + "_limited"
	admin.Exec("CREATE ROLE " + login + " LOGIN; CREATE SCHEMA eodmtm AUTHORIZATION " + login)
	s := newSite(t, admin.as(login).DB, 10)
	s.Exec("UPDATE trades SET notional = 5e6 WHERE trade_id = 'T1'")
	s.must("unwind", "T2", "--date", tue, "--notional", "1000", "--amount", "0")
	admin.Exec("ALTER ROLE " + login + " CONNECTION LIMIT 8") // the test has one
	for _, command := range []string{"run --risk --date " + tue, "replay 2", "export upcoming_cash", "report -o -"} {
		admin.await("count(*) = 1 FROM pg_stat_activity WHERE usename = '" + login + "'")
		s.must(strings.Fields(command + " --retries 0")...)
	}
}
