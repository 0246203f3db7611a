package ingest

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/eodmtm/eodmtm/internal/pgtest"
)

const (
	inputTablesSQL = `
		SELECT left(tablename, -length('_history')) COLLATE "C"
		FROM pg_tables
		WHERE schemaname = 'eodmtm' AND tablename LIKE '%\_history'
		ORDER BY 1`

	// columnsSQL gives each column's name, type, whether it is NOT NULL, and default.
	columnsSQL = `
		SELECT concat_ws('|', column_name, data_type, (is_nullable = 'NO')::text,
			btrim(split_part(coalesce(column_default, ''), '::', 1), '''')) COLLATE "C"
		FROM information_schema.columns
		WHERE table_schema = 'eodmtm' AND table_name = $1 AND column_name <> 'revision'
		ORDER BY 1`

	keySQL = `
		SELECT string_agg(attname, ',' ORDER BY array_position(conkey, attnum))
		FROM pg_constraint
		JOIN pg_attribute ON attrelid = conrelid AND attnum = ANY (conkey)
		WHERE conrelid = $1::text::regclass AND contype IN ('p', 'u')
		GROUP BY conname`
)

var sqlTypes = map[Type]string{
	Date:    "date",
	Number:  "double precision",
	Money:   "numeric",
	Integer: "integer",
	Bool:    "boolean",
}

func TestKindsMatchTheSchema(t *testing.T) {
	t.Parallel()
	db := pgtest.New(t)
	db.Expect(inputTablesSQL, slices.Sorted(slices.Values(KindNames()))...)
	for _, kind := range Kinds {
		var columns []string
		for _, column := range kind.Columns {
			sqlType := cmp.Or(sqlTypes[column.Type], "text")
			notNull := column.Required || column.Default != ""
			columns = append(columns, fmt.Sprintf("%s|%s|%t|%s", column.Name, sqlType, notNull, column.Default))
		}
		slices.Sort(columns)
		want := strings.Join(columns, "\n")
		if got := db.Text(columnsSQL, kind.Name); got != want {
			t.Errorf("the columns of %s:\n got %q\nwant %q", kind.Name, got, want)
		}
		want = strings.Join(kind.Key, ",")
		if got := db.Text(keySQL, kind.Name); got != want {
			t.Errorf("the key of %s: got %q, want %q", kind.Name, got, want)
		}
	}
}

func TestEachKindIsKnownByItsOwnHeader(t *testing.T) {
	t.Parallel()
	for _, kind := range Kinds {
		layouts := layoutsOf(kind.columnNames(), Options{})
		isKnown := len(layouts) == 1 && layouts[0].kind == kind
		if !isKnown || layouts[0].whyUnusable != "" || len(layouts[0].fields) != len(kind.Columns) {
			t.Errorf("%s is read as %+v", kind.Name, layouts)
			continue
		}
		for i, f := range layouts[0].fields {
			if f.column != i || f.unit != unitOf(f.header) {
				t.Errorf("%s.%s is read as %s in unit %d", kind.Name, f.header, kind.Columns[f.column].Name, f.unit)
			}
		}
	}
}
