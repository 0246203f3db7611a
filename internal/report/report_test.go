package report

import (
	"fmt"
	"os"
	"slices"
	"testing"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/load"
	"github.com/eodmtm/eodmtm/internal/pgtest"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

const schemaColumnsSQL = `
	SELECT attname, replace(atttypid::regtype::text, 'double precision', 'float8')
	FROM pg_attribute
	WHERE attrelid = '%s'::regclass AND attnum > 0 AND NOT attisdropped
	ORDER BY attname || '|'`

// namesAndTypes lists a table's columns as schemaColumnsSQL does.
func namesAndTypes[Row any](table bulkTable[Row]) []string {
	var lines []string
	for _, group := range table {
		for _, column := range group.columns {
			lines = append(lines, column.name+"|"+column.sqlType)
		}
	}
	slices.Sort(lines)
	return lines
}

func TestBulkColumnsMatchTheSchema(t *testing.T) {
	t.Parallel()
	db := pgtest.New(t)
	for table, columns := range map[Table][]string{
		tradeResults:     namesAndTypes(tradeResultColumns),
		cashResults:      namesAndTypes(cashResultColumns),
		exceptionResults: namesAndTypes(exceptionResultColumns),
		packedResults:    namesAndTypes(packedMarkResultColumns),
		firstMarkResults: namesAndTypes(firstMarkResultColumns),
		bookTotalResults: namesAndTypes(bookTotalColumns),
		nameTotalResults: namesAndTypes(nameTotalColumns),
		nameRiskResults:  namesAndTypes(nameRiskColumns),
	} {
		db.Expect(fmt.Sprintf(schemaColumnsSQL, table), columns...)
	}
}

func TestPanicsAreKeptByStackAndStoredWithoutIt(t *testing.T) {
	t.Parallel()
	writer := NewWriter(nil, &load.Run{ID: 1}, replayedTable)
	defer writer.Close()
	add := func(stack string) {
		exception := book.Errorf(book.InternalError, "ACME", "index out of range")
		exception.Stack = stack
		if err := writer.addExceptions([]*book.Exception{exception}); err != nil {
			t.Fatal(err)
		}
	}
	for _, stack := range []string{"first", "", "second", "first"} {
		add(stack)
	}
	if len(writer.Panics) != 2 || writer.Panics[0].Stack != "first" || writer.Panics[1].Stack != "second" {
		t.Errorf("got the panics %v, want the first and the second", writer.Panics)
	}
	for i := range 2 * mostPanics {
		add(fmt.Sprint(i))
	}
	if len(writer.Panics) != mostPanics {
		t.Errorf("got %d panics, want %d", len(writer.Panics), mostPanics)
	}
	// Each is stored: it is the night's Usage that leaves one exception for one cause.
	const added = 4 + 2*mostPanics
	if writer.Counts.Errors != added || writer.exceptions.Count != added {
		t.Errorf("counted %d errors and stored %d, want %d", writer.Counts.Errors, writer.exceptions.Count, added)
	}
}
