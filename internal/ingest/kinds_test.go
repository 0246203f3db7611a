package ingest

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/eodmtm/eodmtm/internal/pgtest"
)

func TestKindsMatchTheSchema(t *testing.T) {
	t.Parallel()
	db := pgtest.New(t)
	db.Expect(`SELECT left(tablename, -length('_history')) COLLATE "C" FROM pg_tables WHERE schemaname = 'eodmtm' AND tablename LIKE '%\_history' ORDER BY 1`,
		slices.Sorted(slices.Values(KindNames()))...)
	sqlTypes := map[Type]string{Date: "date", Number: "double precision", Money: "numeric", Integer: "integer", Bool: "boolean"}
	for _, kind := range Kinds {
		var want []string
		for _, column := range kind.Columns {
			sqlType, special := sqlTypes[column.Type]
			if !special {
				sqlType = "text"
			}
			want = append(want, fmt.Sprintf("%s|%s|%t|%s", column.Name, sqlType, column.Required || column.Default != "", column.Default))
		}
		slices.Sort(want)
		db.Expect(fmt.Sprintf(`
			SELECT concat_ws('|', column_name, data_type, (is_nullable = 'NO')::text, btrim(split_part(coalesce(column_default, ''), '::', 1), '''')) COLLATE "C"
			FROM information_schema.columns WHERE table_schema = 'eodmtm' AND table_name = '%s' AND column_name <> 'revision' ORDER BY 1`, kind.Name), want...)
		db.Expect(fmt.Sprintf(`
			SELECT string_agg(attname, ',' ORDER BY array_position(conkey, attnum))
			FROM pg_constraint JOIN pg_attribute ON attrelid = conrelid AND attnum = ANY (conkey)
			WHERE conrelid = '%s'::regclass AND contype IN ('p', 'u') GROUP BY conname`, kind.Name), strings.Join(kind.Key, ","))
	}
}

func TestEachKindIsKnownByItsOwnHeader(t *testing.T) {
	t.Parallel()
	for _, kind := range Kinds {
		layouts := layoutsOf(strings.Split(kind.columnList(""), ", "), Options{})
		if len(layouts) != 1 || layouts[0].kind != kind || layouts[0].lack != "" || len(layouts[0].fields) != len(kind.Columns) {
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
