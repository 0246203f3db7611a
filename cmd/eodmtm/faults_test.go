package main

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/eodmtm/eodmtm/internal/database"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/localpg"
	"github.com/eodmtm/eodmtm/internal/pgtest"
)

const bookSize = 3000

func smallSite(t *testing.T) site {
	t.Parallel()
	return newSite(t, pgtest.New(t), bookSize)
}

// interrupter signals commands at moments drawn from a seed, each within the time that an undisturbed one took.
type interrupter struct {
	random *rand.Rand
	span   time.Duration
}

func newInterrupter(seed uint64, undisturbed func()) interrupter {
	started := time.Now()
	undisturbed()
	return interrupter{rand.New(rand.NewPCG(seed, 9)), time.Since(started)}
}

func (i interrupter) strike(p process) exitCode {
	time.Sleep(time.Duration(i.random.Float64() * float64(i.span)))
	_ = p.Process.Signal([]os.Signal{syscall.SIGKILL, syscall.SIGTERM}[i.random.IntN(2)]) // it may have ended
	return p.end()
}

func TestASignalledRunIsWholeOrAbsent(t *testing.T) {
	s := smallSite(t)
	monday := s.marksOf(mon)
	signals := newInterrupter(1, func() { s.must("run", "--date", tue) })
	tuesday := s.marksOf(tue)
	for range 12 {
		const latest = "SELECT max(run_id) FROM official_runs"
		before := s.Text(latest)
		code := signals.strike(s.start("run", "--date", tue, "--force"))
		s.expectTidy()
		published := s.Text(latest) != before
		if code == exitDone && !published || code == exitFailed && published || code > exitFailed {
			t.Errorf("the run exits with %d, and published is %t", code, published)
		}
		if s.marksOf(mon) != monday || s.marksOf(tue) != tuesday {
			t.Fatal("the official marks changed")
		}
	}
	s.must("run", "--date", wed)
}

func TestSignalledRiskIsWholeOrAbsent(t *testing.T) {
	s := smallSite(t)
	signals := newInterrupter(5, func() { s.must("risk", "--date", mon) })
	const storedSQL = `
		SELECT DISTINCT (SELECT sum(pnl_cents) FROM stress_results WHERE risk_id = r.risk_id),
			(SELECT count(*) FROM ir01_results WHERE risk_id = r.risk_id)
		FROM risk_log r`
	whole := s.Text(storedSQL)
	for range 8 {
		before := s.Number("SELECT count(*) FROM risk_log")
		code := signals.strike(s.start("risk", "--date", mon))
		stored := s.Number("SELECT count(*) FROM risk_log") > before
		if code == exitDone && !stored || code == exitFailed && stored || code > exitFailed {
			t.Errorf("risk exits with %d, and stored is %t", code, stored)
		}
		s.Expect(storedSQL, whole)
	}
}

func TestARunKilledWithItsMarksWrittenLeavesNothing(t *testing.T) {
	s := smallSite(t)
	runs, release := s.stall(tue)
	s.expectEnd(s.start("status", "--date", tue), exitDateHeld, `"state":"running"`)
	_ = runs[0].Process.Kill()
	runs[0].end()
	s.expectTidy()
	release()
	s.expectEnd(s.start("status", "--date", tue), exitFailed, "abandoned")
	s.must("run", "--date", tue)
	s.Expect("SELECT status FROM run_log ORDER BY run_id", "published", "failed", "published")
}

func tradesFile(t *testing.T, notional int) string {
	t.Helper()
	var text strings.Builder
	text.WriteString("trade_id,book,counterparty,entity,currency,side,notional,coupon_bp,trade_date,maturity_date\n")
	for i := range bookSize {
		fmt.Fprintf(&text, "T%d,CREDIT,BANK,N1,USD,buy,%d,100,2026-04-01,2031-06-20\n", i+1, notional)
	}
	path := filepath.Join(t.TempDir(), "trades.csv")
	if err := os.WriteFile(path, []byte(text.String()), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestASignalledImportIsWholeOrAbsent(t *testing.T) {
	s := smallSite(t)
	signals := newInterrupter(2, func() { s.must("import", tradesFile(t, 1000)) })
	for notional := 1001; notional < 1010; notional++ {
		code := signals.strike(s.start("import", tradesFile(t, notional)))
		stored := s.Number("SELECT count(*) FROM trades WHERE notional = $1", notional)
		if code == exitDone && stored != bookSize || code == exitFailed && stored > 0 {
			t.Errorf("the import exits with %d, and stored %g trades", code, stored)
		}
		s.Expect(`
			SELECT count(DISTINCT notional),
				(SELECT count(*) FROM trades_history) = (SELECT sum(changed) FROM imports)
			FROM trades`,
			"1|t")
	}
	s.must("import", tradesFile(t, 2000))
	s.must("replay", "1")
}

func TestASignalledSnapshotIsWholeOrAbsent(t *testing.T) {
	s := smallSite(t)
	// Each snapshot lists every trade with less notional than the last, and so unwinds part of each.
	snapshot := func(day int) process {
		date := dates.MustParse(tue) + dates.Date(day)
		return s.start("import", "--snapshot", date.String(), "--force", tradesFile(t, 1000-day))
	}
	signals := newInterrupter(7, func() { s.expectEnd(snapshot(0), exitDone, "") })
	for day := 1; day <= 5; day++ {
		code := signals.strike(snapshot(day))
		stored := s.Number("SELECT count(*) FROM trade_events WHERE kind = 'unwind' AND date = $1::date + $2::int",
			tue, day)
		if code == exitDone && stored == 0 || code == exitFailed && stored > 0 || stored > 0 && stored != bookSize {
			t.Errorf("the snapshot exits with %d, and stored %g unwinds", code, stored)
		}
	}
	s.must("replay", "1")
}

func TestASignalledTradeEventIsWholeOrAbsent(t *testing.T) {
	s := smallSite(t)
	commands := []string{"unwind --notional 1000 --amount 5", "novate --counterparty OTHER", "transfer --book OTHER"}
	enter := func(n int) process {
		return s.start(strings.Fields(fmt.Sprintf("%s T%d --date %s", commands[n%len(commands)], n, tue))...)
	}
	signals := newInterrupter(8, func() { s.expectEnd(enter(1), exitDone, "") })
	for n := 2; n <= 13; n++ {
		code := signals.strike(enter(n))
		stored := s.Number("SELECT count(*) FROM trade_events WHERE trade_id = $1", fmt.Sprint("T", n))
		if code == exitDone && stored != 1 || code == exitFailed && stored > 0 || code > exitFailed {
			t.Errorf("the command exits with %d, and stored %g events", code, stored)
		}
		s.expectEnd(enter(n), exitDone, "") // as its user would, not knowing
	}
	s.Expect("SELECT count(*), count(DISTINCT trade_id) FROM trade_events", "13|13")
	s.must("run", "--date", tue)
}

func TestASignalledMigrationGoesOnNextTime(t *testing.T) {
	t.Parallel()
	const objects = `
		SELECT (SELECT count(*) FROM pg_class WHERE relnamespace = 'eodmtm'::regnamespace),
			(SELECT count(*) FROM pg_trigger),
			(SELECT count(*) FROM rate_curves)`
	whole := site{pgtest.Empty(t), t}
	signals := newInterrupter(3, func() { whole.must("migrate") })
	for range 5 {
		s := site{pgtest.Empty(t), t}
		signals.strike(s.start("migrate"))
		s.must("migrate")
		s.Expect(objects, whole.Text(objects))
	}
}

func TestConnectionFaultsAreRetried(t *testing.T) {
	s := smallSite(t)
	s.must("run", "--date", tue)
	tuesday := s.marksOf(tue)
	random := rand.New(rand.NewPCG(4, 9))
	midCopy := func() int { return 50_000 + random.IntN(500_000) }
	for _, c := range []struct {
		name     string
		fault    func([]byte, int) mishap
		statuses []string
	}{
		{"while connecting", after(0, cutBoth), []string{"published"}},
		{"in the middle of COPY", after(midCopy(), cutBoth), []string{"failed", "published"}},
		{"unnoticed by the server", after(midCopy(), cutClient), []string{"failed", "published"}},
		{"before the commit arrives", atCommit(cutClient), []string{"failed", "published"}},
		{"before the commit's answer arrives", atCommit(loseAnswer), []string{"published"}},
	} {
		t.Log(c.name)
		last := s.Text("SELECT max(run_id) FROM runs")
		s.must("run", "--date", tue, "--force", "--db", s.faultyWire(false, c.fault))
		s.Expect("SELECT status FROM run_log WHERE run_id > "+last+" ORDER BY run_id", c.statuses...)
		s.expectTidy()
		if s.marksOf(tue) != tuesday {
			t.Errorf("%s: the marks differ", c.name)
		}
	}
	alwaysCut := s.faultyWire(true, after(midCopy(), cutBoth))
	s.expectEnd(s.start("run", "--date", wed, "--retries", "2", "--db", alwaysCut), exitFailed, "trying again")
	s.Expect("SELECT status FROM runs WHERE date = '"+wed+"'", "failed", "failed", "failed")

	s.must("import", tradesFile(t, 1000), "--db", s.faultyWire(false, after(50_000, cutBoth)))
	s.must("import", tradesFile(t, 2000), "--db", s.faultyWire(false, atCommit(loseAnswer)))
	unretried := s.start("import", tradesFile(t, 3000), "--retries", "0",
		"--db", s.faultyWire(false, atCommit(loseAnswer)))
	s.expectEnd(unretried, exitFailed, "the commit got no answer")
	s.Expect("SELECT count(*) FROM trades_history", fmt.Sprint(3*bookSize))
}

func openServer(t *testing.T, folder string, settings ...string) *localpg.Server {
	t.Helper()
	options := localpg.Options{Folder: folder, BinDir: pgtest.BinDir, MayCreate: true, Settings: settings}
	server, err := localpg.Open(t.Context(), options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(server.Close)
	return server
}

// privateServer starts a durable server of the test's own, as --db FOLDER does.
func privateServer(t *testing.T, folder string, settings ...string) (*localpg.Server, *pgtest.DB) {
	t.Helper()
	server := openServer(t, folder, settings...)
	db, err := database.OpenOrCreate(t.Context(), database.Location{Address: server.URL(localpg.Database)})
	if err != nil {
		t.Fatal(err)
	}
	db.Close()
	return server, pgtest.At(t, server.URL(localpg.Database))
}

func serverFolder(t *testing.T) string {
	t.Helper()
	// Under root, the server's account cannot enter t.TempDir.
	folder, err := os.MkdirTemp("", "eodmtm-test-") //nolint:usetesting // see above
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = os.RemoveAll(folder) })
	return folder
}

func TestARunOutlivesARestartAndACrashOfTheServer(t *testing.T) {
	t.Parallel()
	folder := serverFolder(t)
	server, db := privateServer(t, folder)
	s := newSite(t, db, bookSize)
	s.Expect("SHOW fsync", "on")
	monday := s.marksOf(mon)

	runs, _ := s.stall(tue)
	server.Close()
	_, s.DB = privateServer(t, folder)
	s.expectEnd(runs[0], exitDone, "trying again")
	tuesday := s.marksOf(tue)

	// When a backend is killed, PostgreSQL drops every session and recovers from its log.
	runs, _ = s.stall(wed)
	if err := syscall.Kill(int(s.Conn.PgConn().PID()), syscall.SIGKILL); err != nil {
		t.Fatal(err)
	}
	s.expectEnd(runs[0], exitDone, "trying again")
	s.Conn = s.Session()
	s.expectTidy()
	if s.marksOf(mon) != monday || s.marksOf(tue) != tuesday || tuesday == noMarks {
		t.Error("published marks were lost")
	}
	s.Expect("SELECT status FROM run_log ORDER BY run_id", "published", "failed", "published", "failed", "published")
}

func TestAWriteWithoutRoomChangesNothing(t *testing.T) {
	t.Parallel()
	folder := serverFolder(t)
	server, db := privateServer(t, folder)
	s := newSite(t, db, 60_000)
	monday := s.marksOf(mon)
	server.Close()

	// The command's server inherits a limit on file size, in blocks of 512 bytes,
	// that a log segment fits and the marks do not.
	limited := s.launch("sh", "-c", `ulimit -f 33000 && exec eodmtm run --date "$0" --db "$1"`, tue, folder)
	s.expectEnd(limited, exitFailed, "make room")
	_, s.DB = privateServer(t, folder)
	s.expectTidy()
	if s.marksOf(mon) != monday || s.marksOf(tue) != noMarks {
		t.Error("the failed run changed the marks")
	}
	s.Expect("SELECT failure LIKE '%could not%' FROM runs WHERE status = 'failed'", "t")
	s.must("run", "--date", tue, "--db", folder) // beside this test's own use of the folder
}

func TestTimeoutEndsAStuckNight(t *testing.T) {
	s := smallSite(t)
	release := s.hold("LOCK curve_results IN SHARE MODE")
	s.expectEnd(s.start("run", "--date", tue, "--timeout", "2s"), exitFailed, "--timeout 2s has passed")
	s.expectTidy()
	release()
	s.must("run", "--date", tue)
}

func TestRunsImportsAndQueriesSideBySide(t *testing.T) {
	s := smallSite(t)
	monday := s.marksOf(mon)
	// A report that never ends.
	s.hold("SELECT sum(mtm) FROM all_marks; SELECT count(*) FROM cashflows, runs, exceptions")
	runs, release := s.stall(tue, wed)
	s.expectEnd(s.start("run", "--date", tue), exitDateHeld, "another run holds")
	s.must("import", tradesFile(t, 1000))
	s.must("export", "marks", "--date", mon)
	release()
	for _, run := range runs {
		s.expectEnd(run, exitDone, "")
	}
	s.expectTidy()
	if s.marksOf(mon) != monday {
		t.Error("Monday changed")
	}
	s.Expect("SELECT count(*) FROM marks WHERE notional = 1000", "0")
	// Wednesday began before Tuesday was published, so its P&L spans both days until it is run again.
	s.expectEnd(s.start("status", "--date", wed), exitAttention, `"pnl_outdated":true`)
	s.must("run", "--date", wed)
	s.must("status", "--date", wed)
	s.must("replay", "2")
}
