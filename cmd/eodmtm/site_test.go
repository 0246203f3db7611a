package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/eodmtm/eodmtm/internal/pgtest"
)

// Weekdays in June 2026.
const (
	mon = "2026-06-08"
	tue = "2026-06-09"
	wed = "2026-06-10"
)

// site is a database that real eodmtm processes work on.
type site struct {
	*pgtest.DB
	t *testing.T
}

// newSite fills a database with a book and three days' market, and marks Monday.
func newSite(t *testing.T, db *pgtest.DB, trades int) site {
	t.Helper()
	s := site{db, t}
	s.must("migrate")
	s.Exec(`
		INSERT INTO rates (date, curve, instrument, tenor, rate_pct)
		SELECT $1::date + day, 'USD-SOFR', 'ois', '5Y', 4
		FROM generate_series(0, 2) day`, mon)
	s.Exec(`
		INSERT INTO cds_quotes (date, entity, currency, tenor, spread_bp)
		SELECT $1::date + day, 'N' || n, 'USD', '5Y', 100 + 10 * n + day
		FROM generate_series(0, 2) day, generate_series(0, 9) n`, mon)
	s.Exec(`
		INSERT INTO trades (
			trade_id, book, counterparty, entity, currency, side, notional, coupon_bp, trade_date, maturity_date)
		SELECT 'T' || n, 'CREDIT', 'BANK', 'N' || n % 10, 'USD', 'buy', 1e6 + n, 100, '2026-04-01', '2031-06-20'
		FROM generate_series(1, $1) n`, trades)
	s.must("run", "--date", mon)
	return s
}

// file writes a text, and returns its path.
func (s site) file(name, text string) string {
	s.t.Helper()
	path := filepath.Join(s.t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		s.t.Fatal(err)
	}
	return path
}

// process is a command that has been started.
type process struct {
	*exec.Cmd
	said *bytes.Buffer
}

func (s site) launch(program string, args ...string) process {
	s.t.Helper()
	p := process{exec.CommandContext(s.t.Context(), program, args...), new(bytes.Buffer)}
	p.Env = append(os.Environ(), "EODMTM_DB="+s.URL, "EODMTM_TIMEOUT=3m", "GORACE="+raceOptions)
	p.Stdout = p.said
	p.Stderr = p.said
	if err := p.Start(); err != nil {
		s.t.Fatal(err)
	}
	return p
}

func (s site) start(args ...string) process { return s.launch("eodmtm", args...) }

// end waits, and returns the exit code: -1 after a fatal signal.
func (p process) end() exitCode {
	_ = p.Wait() // the state has the outcome
	return exitCode(p.ProcessState.ExitCode())
}

func (s site) expectEnd(p process, want exitCode, saying string) {
	s.t.Helper()
	got := p.end()
	if got != want || !strings.Contains(p.said.String(), saying) {
		s.t.Fatalf("%v exits with %d, want %d and %q; it said:\n%s", p.Args, got, want, saying, p.said)
	}
}

func (s site) must(args ...string) {
	s.t.Helper()
	s.expectEnd(s.start(args...), exitDone, "")
}

// await polls until a condition in SQL holds.
func (s site) await(condition string) {
	s.t.Helper()
	deadline := time.Now().Add(2 * time.Minute)
	for s.Text("SELECT "+condition) != "t" {
		if time.Now().After(deadline) {
			s.t.Fatal("gave up waiting until", condition)
		}
		time.Sleep(10 * time.Millisecond)
	}
}

// hold runs a statement in a transaction that stays open until release is called.
func (s site) hold(statement string) (release func()) {
	s.t.Helper()
	session := s.Session()
	if _, err := session.Exec(s.t.Context(), "BEGIN; "+statement); err != nil {
		s.t.Fatal(err)
	}
	return func() { _ = session.Close(s.t.Context()) }
}

// stall starts runs, and returns once each has written its marks and waits to write its curves.
func (s site) stall(days ...string) (runs []process, release func()) {
	s.t.Helper()
	release = s.hold("LOCK curve_results IN SHARE MODE")
	for _, day := range days {
		runs = append(runs, s.start("run", "--force", "--date", day))
		s.await("count(*) = " + strconv.Itoa(len(runs)) + `
			FROM pg_locks
			WHERE NOT granted AND relation = 'curve_results'::regclass AND ` + thisDatabase)
	}
	return runs, release
}

const thisDatabase = "database = (SELECT oid FROM pg_database WHERE datname = current_database())"

// marksOf sums up a date's official marks and P&L, whichever run made them.
func (s site) marksOf(day string) string {
	s.t.Helper()
	return s.Text(`
		SELECT count(*), sum(mtm), sum(hashtext(trade_id || mtm || cs01)),
			(SELECT sum(pnl) FROM pnl WHERE date = $1)
		FROM marks
		WHERE date = $1`, day)
}

const noMarks = "0|||"

// expectTidy checks that no run seems to be at work, and that only published runs have left anything.
func (s site) expectTidy() {
	s.t.Helper()
	s.await("NOT EXISTS (SELECT FROM runs WHERE status = 'running')")
	s.Expect(`
		SELECT substring(relname FROM '\d+$')::bigint
		FROM pg_class
		WHERE relname ~ '^(trade|cash)_results_\d+$'
		UNION
		SELECT run_id
		FROM curve_results
		UNION
		SELECT run_id
		FROM exception_results
		EXCEPT
		SELECT run_id
		FROM runs
		WHERE status = 'published'`)
	s.Expect(`
		SELECT run_id
		FROM runs
		WHERE status = 'published'
			AND (counts -> 'marks')::bigint
			<> (SELECT count(*) FROM all_marks WHERE (date, run_id) = (runs.date, runs.run_id))`)
}
