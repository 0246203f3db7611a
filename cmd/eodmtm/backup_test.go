package main

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/eodmtm/eodmtm/internal/localpg"
	"github.com/eodmtm/eodmtm/internal/pgtest"
)

// backup returns the path of a new backup of the site.
func (s site) backup() string {
	s.t.Helper()
	major := int(s.Number("SELECT current_setting('server_version_num')::int / 10000"))
	if len(localpg.ClientsFor(pgtest.BinDir, "pg_dump", major)) == 0 {
		s.expectEnd(s.start("backup", filepath.Join(s.t.TempDir(), "none")), exitFailed, "cannot find a pg_dump")
		s.t.Skipf("PostgreSQL %d is installed without its pg_dump", major)
	}
	file := filepath.Join(s.t.TempDir(), "book.dump")
	s.must("backup", file)
	return file
}

// contents sums up every row of every table.
func (s site) contents() string {
	s.t.Helper()
	var sums []string
	for query := range strings.SplitSeq(s.Text(rowSumsSQL+" ORDER BY relname"), "\n") {
		sums = append(sums, s.Text(query))
	}
	return strings.Join(sums, " ")
}

const bookSchemasSQL = "SELECT nspname FROM pg_namespace WHERE nspname LIKE 'eodmtm%'"

func TestABackupRestoredIntoANewFolderReplays(t *testing.T) {
	t.Parallel()
	original := demoSite(t)
	backup := original.backup()
	folder := filepath.Join(serverFolder(t), "new")
	original.must("restore", backup, "--db", folder)
	_, db := privateServer(t, folder)
	s := site{db, t}
	if s.contents() != original.contents() {
		t.Error("the restored tables differ")
	}
	s.expectEnd(s.start("restore", backup), exitFailed, "left alone")
	s.Exec("UPDATE trades SET notional = notional + 1")
	for _, run := range []string{"1", "6", "7"} {
		s.expectEnd(s.start("replay", run), exitDone, "bit for bit")
	}
	s.Refuses("DELETE FROM trade_results_7", "never change")
	s.expectEnd(s.start("run", "--date", "2026-06-22"), exitFailed, "signed off")
	s.must("run", "--date", "2026-06-22", "--restate", "notionals")
}

func TestARestoreThatFailsLeavesNothing(t *testing.T) {
	t.Parallel()
	s := site{pgtest.Empty(t), t}
	whole, err := os.ReadFile(releaseName(firstReleasedSchema))
	if err != nil {
		t.Fatal(err)
	}
	cutShort := s.file("short.dump", string(whole[:len(whole)-5000]))
	folder := filepath.Join(t.TempDir(), "new")
	for _, address := range []string{s.URL, s.urlOf(s.Name() + "_new"), folder} {
		s.expectEnd(s.start("restore", cutShort, "--db", address), exitFailed, "nothing was restored")
		s.expectEnd(s.start("restore", tradesFile(t, 1), "--db", address), exitFailed, "as a backup")
		s.expectEnd(s.start("restore", "missing.dump", "--db", address), exitFailed, "no such file")
	}
	s.Expect(bookSchemasSQL)
	s.Expect("SELECT datname FROM pg_database WHERE datname = '" + s.Name() + "_new'")
	if _, err := os.Stat(folder); err == nil {
		t.Error("the folder was left behind")
	}

	kept := s.file("kept.dump", "yesterday's")
	s.expectEnd(s.start("backup", kept), exitFailed, "nothing to back up")
	if text, _ := os.ReadFile(kept); string(text) != "yesterday's" {
		t.Errorf("a failed backup left %q", text)
	}
}

func TestASignalledRestoreIsWholeOrAbsent(t *testing.T) {
	t.Parallel()
	backup := releaseName(firstReleasedSchema)
	whole := site{pgtest.Empty(t), t}
	signals := newInterrupter(6, func() { whole.must("restore", backup) })
	for range 6 {
		s := site{pgtest.Empty(t), t}
		code := signals.strike(s.start("restore", backup))
		schemas := s.Text(bookSchemasSQL)
		if code == exitDone && schemas != "eodmtm" || code == exitFailed && schemas != "" || code > exitFailed {
			t.Errorf("the restore exits with %d, and leaves %q", code, schemas)
		}
		if schemas != "eodmtm" {
			s.start("restore", backup).end() // it is refused if the killed one's last commit has arrived since
		}
		s.Expect(bookSchemasSQL, "eodmtm")
		if s.contents() != whole.contents() {
			t.Error("the restored tables differ")
		}
	}
}

// earlierRunsSQL stores a copy of one mark on each of so many earlier days, as a night would.
const earlierRunsSQL = `
	DO $$
	DECLARE
		first run_log := (SELECT run_log FROM run_log WHERE run_id = 1);
		mark trade_results := (SELECT t FROM trade_results_1 t LIMIT 1);
	BEGIN
		FOR days IN REVERSE @count..1 LOOP
			mark.date := first.date - days;
			mark.run_id := start_run(mark.date, false, first.version, first.settings, first.revisions, '', NULL, NULL);
			PERFORM open_results(mark.run_id);
			EXECUTE format('INSERT INTO trade_results_%s SELECT ($1).*', mark.run_id) USING mark;
			PERFORM publish_run(mark.run_id, first.counts || '{"marks": 1}', NULL), pg_advisory_unlock_all();
			COMMIT;
		END LOOP;
	END $$`

func (s site) addEarlierRuns(count int) {
	s.t.Helper()
	s.Exec(strings.Replace(earlierRunsSQL, "@count", strconv.Itoa(count), 1))
}

// A server with a fifteenth of the usual locks stands to 200 runs as a usual one does to ten years.
func TestMoreRunsThanOneTransactionCanLockAreRestoredAndMigrated(t *testing.T) {
	t.Parallel()
	original := releasedSite(t)
	original.addEarlierRuns(200)
	backup := original.backup()
	_, db := privateServer(t, serverFolder(t), "fsync=off", "max_locks_per_transaction=10", "max_connections=30")
	s := site{db, t}
	s.expectEnd(s.postgresTool("pg_restore", "--single-transaction", backup), exitFailed, "out of shared memory")
	s.expectEnd(s.start("restore", backup), exitDone, "eodmtm migrate")
	s.must("migrate")
	s.Expect("SELECT count(*) FROM nights WHERE has_totals", "206")
}
