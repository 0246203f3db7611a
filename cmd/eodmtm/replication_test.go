package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/eodmtm/eodmtm/internal/localpg"
	"github.com/eodmtm/eodmtm/internal/pgtest"
)

// database makes another database on the site's server.
func (s site) database(name, options string) site {
	s.t.Helper()
	s.Exec("CREATE DATABASE " + name + " " + options)
	return site{pgtest.At(s.t, s.urlOf(name)), s.t}
}

func (s site) urlOf(database string) string {
	return strings.Replace(s.URL, "/"+s.Name()+"?", "/"+database+"?", 1)
}

// conninfo is the site's address as one of PostgreSQL's own processes takes it.
func (s site) conninfo() string {
	config := s.Conn.Config()
	return fmt.Sprintf("host=%s port=%d user=%s dbname=%s", config.Host, config.Port, config.User, config.Database)
}

func TestInputsFedByLogicalReplicationKeepTheirVersions(t *testing.T) {
	t.Parallel()
	_, db := privateServer(t, serverFolder(t), "wal_level=logical", "fsync=off")
	s := newSite(t, db, 2)
	upstream := s.database("upstream", "")
	upstream.Exec(`
		CREATE SCHEMA eodmtm;
		CREATE TABLE trades (
			trade_id text PRIMARY KEY, book text DEFAULT 'CREDIT', counterparty text DEFAULT 'BANK',
			entity text DEFAULT 'N1', currency text DEFAULT 'USD', side text DEFAULT 'buy', notional numeric,
			coupon_bp float8 DEFAULT 100, trade_date date DEFAULT '2026-04-01',
			maturity_date date DEFAULT '2031-06-20', seniority text DEFAULT '');
		INSERT INTO trades (trade_id, notional) VALUES ('RAISED', 1e7), ('GONE', 2e7), ('SAME', 3e7);
		CREATE PUBLICATION feed FOR TABLE trades`)
	upstream.Exec("SELECT pg_create_logical_replication_slot('feed', 'pgoutput')")
	s.Exec("CREATE SUBSCRIPTION feed CONNECTION '" + upstream.conninfo() + "' " +
		"PUBLICATION feed WITH (create_slot = false)")
	s.await("count(*) = 5 FROM trades")
	s.must("run", "--date", tue)

	upstream.Exec(`
		UPDATE trades SET notional = 4e7 WHERE trade_id = 'RAISED';
		UPDATE trades SET notional = 5e7 WHERE trade_id = 'RAISED';
		UPDATE trades SET notional = notional WHERE trade_id = 'SAME';
		DELETE FROM trades WHERE trade_id = 'GONE';
		INSERT INTO trades (trade_id, notional) VALUES ('NEW', 6e7)`)
	s.await("EXISTS (SELECT FROM trades WHERE trade_id = 'NEW')")
	s.Expect("SELECT trade_id, notional FROM trades_history ORDER BY 1", "GONE|20000000.00", "RAISED|10000000.00")
	s.Expect("SELECT count(*) FROM trade_deletions", "1")
	s.expectEnd(s.start("run", "--date", tue), exitDone, `"unchanged":false`)
	s.Expect("SELECT seniority, notional FROM marks WHERE trade_id = 'RAISED'", "SNRFOR|50000000.00")
	s.expectEnd(s.start("replay", "2"), exitDone, "bit for bit")
}

func TestEveryInputKeepsVersionsUnderTheReplicaRole(t *testing.T) {
	t.Parallel()
	s := newSite(t, pgtest.New(t), 2)
	s.Exec("CALL add_input_column('cds_quotes', 'dealer', 'text')")
	s.Exec("SET session_replication_role = replica")
	s.Exec("UPDATE cds_quotes SET dealer = 'X' WHERE entity = 'N1'")
	s.Expect("SELECT count(*), count(dealer) FROM cds_quotes_history", "3|0")
	s.Refuses("TRUNCATE cds_quotes", "use DELETE")
	s.Expect(`
		SELECT tgrelid::regclass FROM pg_trigger WHERE tgname = 'open_revision'
		EXCEPT
		SELECT tgrelid
		FROM pg_trigger
		WHERE tgenabled IN ('A', 'R')
			AND tgname IN ('open_row_revision', 'stamp_insert', 'stamp_update', 'keep_row', 'refuse_change')
		GROUP BY tgrelid
		HAVING count(*) = 5`)
}

func TestAllWorksUnderAPublicationOfAllTables(t *testing.T) {
	t.Parallel()
	s := releasedSite(t)
	s.Exec("CREATE PUBLICATION everything FOR ALL TABLES")
	s.must("migrate")
	s.Expect(`
		SELECT relname
		FROM pg_class
		WHERE relnamespace = 'eodmtm'::regnamespace AND relkind = 'r' AND NOT relispartition AND relreplident <> 'f'
			AND NOT EXISTS (SELECT FROM pg_index WHERE indrelid = pg_class.oid AND indisprimary)`)
	s.Exec("UPDATE cds_quotes SET spread_bp = spread_bp + 1 WHERE entity = 'CORVANE'")
	statement := s.file("statement.csv", "trade_id,mtm\nCDS0002,1\n")
	counterparty := s.Text("SELECT counterparty FROM trades WHERE trade_id = 'CDS0002'")
	for _, date := range []string{"2026-06-22", "2026-06-19"} { // the second ages the breaks of the first
		s.expectEnd(s.start("reconcile", statement, "--date", date, "--counterparty", counterparty), exitAttention, "")
	}
	s.must("prune", "--yes")
	s.Expect("SELECT run_id FROM runs WHERE status = 'pruned'", "6")
}

func TestAHotStandbySaysWhatItCannotKnowOrDo(t *testing.T) {
	t.Parallel()
	primaryFolder := serverFolder(t)
	server, db := privateServer(t, primaryFolder, "fsync=off")
	primary := newSite(t, db, 10)
	server.Close()
	standbyFolder := serverFolder(t)
	primary.expectEnd(primary.launch("cp", "-pR", primaryFolder+"/.", standbyFolder), exitDone, "")
	if err := os.WriteFile(filepath.Join(standbyFolder, "data", "standby.signal"), nil, 0o666); err != nil {
		t.Fatal(err)
	}
	if err := os.Chmod(filepath.Join(standbyFolder, "data", "standby.signal"), 0o666); err != nil {
		t.Fatal(err) // under root, the server has another account
	}
	_, primary.DB = privateServer(t, primaryFolder, "fsync=off")
	standbyServer := openServer(t, standbyFolder, "primary_conninfo="+primary.conninfo())
	standby := site{pgtest.At(t, standbyServer.URL(localpg.Database)), t}

	runs, release := primary.stall(tue)
	standby.await("count(*) = 2 FROM runs")
	standby.Expect("SELECT status, failure FROM runs WHERE run_id = 2", "running|")
	standby.expectEnd(standby.start("status", "--date", tue), exitDateHeld,
		"cannot know whether its job is still alive")
	release()
	primary.expectEnd(runs[0], exitDone, "")
	standby.await("count(*) = 2 FROM official_runs")
	for _, command := range []string{
		"status --date " + tue, "export marks", "export upcoming_cash", "query totals_by_book", "explain T1",
		"diff 1 2", "report -o -", "prune",
	} {
		standby.must(strings.Fields(command)...)
	}
	for _, command := range []string{
		"replay 1", "run --date " + wed, "risk", "migrate", "prune --yes", "signoff --by ops --date " + mon,
		"import " + tradesFile(t, 1),
	} {
		standby.expectEnd(standby.start(strings.Fields(command)...), exitFailed, "hot standby")
	}
}
