package main

import (
	"crypto/sha256"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/eodmtm/eodmtm/internal/database"
	"github.com/eodmtm/eodmtm/internal/localpg"
	"github.com/eodmtm/eodmtm/internal/pgtest"
	"github.com/eodmtm/eodmtm/migrations"
)

// The schemas of the first and the latest release. Later migrations may still be rewritten, and have no dump.
const (
	firstReleasedSchema = 6
	releasedSchema      = 15
)

var release = flag.Bool("release", false, "add a database of the present schema to testdata/released")

// postgresTool runs pg_dump or pg_restore on the site's database.
func (s site) postgresTool(name string, args ...string) process {
	s.t.Helper()
	program, err := localpg.FindClient(pgtest.BinDir, name)
	if err != nil {
		s.t.Fatal(err)
	}
	return s.launch(program, append(args, "--no-owner", "--dbname", s.URL)...)
}

// releasedSite has the demo's book as the first release stored it, not yet migrated.
func releasedSite(t *testing.T) site {
	t.Helper()
	s := site{pgtest.Empty(t), t}
	s.must("restore", releaseName(firstReleasedSchema))
	return s
}

// demoSite has the demo's book, a correction, an override and a sign-off, so that nearly every table has rows.
func demoSite(t *testing.T) site {
	t.Helper()
	folder := serverFolder(t)
	_, db := privateServer(t, folder)
	s := site{db, t}
	s.must("demo", "--db", s.URL, "-o", filepath.Join(t.TempDir(), "report.html"))
	s.DB = pgtest.At(t, strings.Replace(s.URL, "/"+db.Name()+"?", "/eodmtm_demo?", 1))
	s.Exec("UPDATE cds_quotes SET spread_bp = spread_bp + 1 WHERE date = '2026-06-22' AND entity = 'CORVANE'")
	s.must("override", "CDS0001", "--date", "2026-06-22", "--mtm", "5", "--reason", "agreed", "--by", "ops")
	s.must("run", "--date", "2026-06-22")
	s.must("signoff", "--date", "2026-06-22", "--by", "ops")
	return s
}

// releaseName ties a dump to the exact text of the migrations that made its schema.
func releaseName(version int64) string {
	hash := sha256.New()
	names, _ := fs.Glob(migrations.Files, "*.sql")
	for _, name := range names[:version] {
		text, _ := fs.ReadFile(migrations.Files, name)
		hash.Write(text)
	}
	return fmt.Sprintf("testdata/released/schema-%d-%.4x.dump", version, hash.Sum(nil))
}

// rowSumsSQL gives, for each table, a query that sums up the columns which it has now.
// A migration may add a built-in curve, in a revision of its own.
const rowSumsSQL = `
	SELECT format('SELECT count(*), sum(hashtext(ROW(%s)::text)) FROM %I %s',
		string_agg(quote_ident(attname), ', ' ORDER BY attnum), relname,
		CASE WHEN relname IN ('rate_curves', 'revisions')
			THEN 'WHERE revision <= ' || (SELECT max(revision) FROM revisions)
		END)
	FROM pg_class
	JOIN pg_attribute ON attrelid = pg_class.oid AND attnum > 0 AND NOT attisdropped
	WHERE relnamespace = 'eodmtm'::regnamespace AND relkind = 'r' AND relname <> 'schema_versions'
	GROUP BY relname`

func (s site) expectMigrationToKeepEveryRow() {
	s.t.Helper()
	before := make(map[string]string)
	for query := range strings.SplitSeq(s.Text(rowSumsSQL), "\n") {
		before[query] = s.Text(query)
	}
	s.must("migrate")
	for query, want := range before {
		s.Expect(query, want)
	}
}

func TestEveryReleasedDatabaseOpensWhole(t *testing.T) {
	t.Parallel()
	if *release {
		dump := releaseName(database.LatestSchema())
		demoSite(t).must("backup", dump)
		t.Skipf("wrote %s; now set releasedSchema to %d", dump, database.LatestSchema())
	}
	if _, err := os.Stat(releaseName(releasedSchema)); err != nil {
		t.Errorf("%v; undo any edit to a released migration, or to release a schema, run: "+
			"go test ./cmd/eodmtm -run Released -release", err)
	}
	dumps, _ := filepath.Glob("testdata/released/*.dump")
	for _, dump := range dumps {
		s := site{pgtest.Empty(t), t}
		s.must("restore", dump)
		version, err := database.SchemaVersion(t.Context(), s.Conn)
		if err != nil || dump != releaseName(version) {
			t.Errorf("a migration that made %s has been edited (%v); undo that, and add a new one", dump, err)
		}
		s.expectMigrationToKeepEveryRow()
		for run := range strings.SplitSeq(s.Text("SELECT run_id FROM runs WHERE status = 'published'"), "\n") {
			s.expectEnd(s.start("replay", run), exitDone, "another build")
		}
		s.must("explain", "CDS0002", "--run", "6")
		s.must("run", "--date", "2026-06-22", "--trial")
	}
}

func TestInputsSurviveEachStepOfMigration(t *testing.T) {
	t.Parallel()
	const firstWithInputs = 2
	for version := int64(firstWithInputs); version < database.LatestSchema(); version++ {
		s := site{pgtest.Empty(t), t}
		if _, err := s.MigrateTo(t.Context(), version); err != nil {
			t.Fatal(err)
		}
		s.Exec("INSERT INTO entities (entity, rating) VALUES ('ACME', 'A')")
		s.Exec("UPDATE entities SET rating = 'B'")
		s.expectMigrationToKeepEveryRow()
	}
}

func TestAUsersViewOfOldVersionsSurvivesMigration(t *testing.T) {
	t.Parallel()
	s := site{pgtest.Empty(t), t}
	if _, err := s.MigrateTo(t.Context(), firstReleasedSchema); err != nil {
		t.Fatal(err)
	}
	s.Exec("INSERT INTO entities (entity, rating) VALUES ('ACME', 'A')")
	s.Exec("CREATE VIEW public.first_ratings AS SELECT * FROM entities_as_of('{[1,3)}')")
	s.Exec("UPDATE entities SET rating = 'B'")
	s.must("migrate")
	s.Expect("SELECT entity, rating FROM public.first_ratings", "ACME|A")
}

func TestAUsersOwnAONIAOutlivesTheBuiltInOne(t *testing.T) {
	t.Parallel()
	const aoniaSQL = "SELECT family, spot_lag_days, fixed_day_count FROM rate_curves WHERE curve = 'AUD-AONIA'"
	pgtest.New(t).Expect(aoniaSQL, "overnight|1|ACT/ACT")
	s := site{pgtest.Empty(t), t}
	if _, err := s.MigrateTo(t.Context(), firstReleasedSchema); err != nil {
		t.Fatal(err)
	}
	s.Exec("INSERT INTO rate_curves (curve, currency) VALUES ('AUD-AONIA', 'AUD')")
	s.must("migrate")
	s.Expect(aoniaSQL, "|2|ACT/360")
}

func TestAnOlderProgramOnlyReads(t *testing.T) {
	s := smallSite(t)
	s.Exec("INSERT INTO schema_versions (version_id, is_applied) VALUES (999, true)")
	writingCommands := []string{
		"migrate",
		"import " + tradesFile(t, 1),
		"run --date " + tue,
		"prune --yes",
		"signoff --by ops --date " + mon,
	}
	for _, command := range writingCommands {
		s.expectEnd(s.start(strings.Fields(command)...), exitFailed, "install a newer eodmtm")
	}
	s.must("export", "marks")
}
