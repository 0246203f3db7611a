package export_test

import (
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/eodmtm/eodmtm/internal/pgtest"
	"github.com/eodmtm/eodmtm/internal/report/export"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

var update = flag.Bool("update", false, "write docs/views.md again from the schema's comments")

const viewsPage = "../../../docs/views.md"

const viewsIntroduction = "# Views\n\n" +
	"Results are read through these views in the schema `eodmtm`. " +
	"Apart from `runs`, they show official runs only, so a sum\n" +
	"over one date counts each trade once. Each view of results has an `all_` twin with every published run. " +
	"No number is ever NaN or infinite.\n" +
	"Every view begins with `date`, `run_id` and `model`, and one of results ends with `official`. " +
	"See [Queries](queries.md) for ready SQL.\n\n" +
	"This page is the schema's own comments, which `\\d+ marks` shows in psql.\n"

const publicViews = `relkind = 'v'
	AND relnamespace = 'eodmtm'::regnamespace
	AND relname NOT IN ('run_records', 'summarised_runs', 'held_locks')`

// columnRowsSQL gives a view's rows of the page, without the columns that the introduction covers.
const columnRowsSQL = `
	SELECT format('| %s | %s | %s |', attname, format_type(atttypid, NULL), col_description(attrelid, attnum))
	FROM pg_attribute
	WHERE attrelid = $1::text::regclass
		AND (attnum > 3 AND (attname <> 'official' OR $1 = 'runs') OR $1 = 'official_runs')
	ORDER BY attnum`

func TestEveryViewAndColumnIsDocumented(t *testing.T) {
	t.Parallel()
	db := pgtest.New(t)
	db.Expect(`SELECT relname, attname FROM pg_class c JOIN pg_attribute ON attrelid = c.oid
		WHERE ` + publicViews + ` AND (col_description(c.oid, attnum) IS NULL OR obj_description(c.oid) IS NULL)`)

	page := viewsIntroduction
	for view := range strings.Lines(db.Text(`SELECT relname FROM pg_class
		WHERE ` + publicViews + ` AND relname NOT LIKE 'all\_%' ORDER BY oid`)) {
		view = strings.TrimSpace(view)
		if !export.IsView(view) {
			t.Errorf("%s cannot be exported", view)
		}
		page += fmt.Sprintf("\n## %s\n\n%s\n\n| Column | Type | Meaning |\n|---|---|---|\n%s\n", view,
			db.Text("SELECT obj_description($1::text::regclass)", view),
			db.Text(columnRowsSQL, view))
	}
	page = strings.NewReplacer("double precision", "float8", "timestamp with time zone", "timestamptz").Replace(page)
	if *update {
		if err := os.WriteFile(viewsPage, []byte(page), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if written, err := os.ReadFile(viewsPage); err != nil || string(written) != page {
		t.Errorf("docs/views.md differs from the schema's comments (%v); "+
			"run: go test ./internal/report/export -update", err)
	}
}
