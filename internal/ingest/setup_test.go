package ingest

import (
	"archive/zip"
	"fmt"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/eodmtm/eodmtm/internal/pgtest"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

const (
	tradesHeader = "trade_id,book,counterparty,entity,currency,side,notional,coupon_bp,trade_date,maturity_date\n"
	quotesHeader = "date,entity,currency,tenor,spread_bp,recovery_pct\n"
)

// importTexts imports texts as the files f1, f2 and so on.
func importTexts(t *testing.T, db *pgtest.DB, options Options, texts ...string) (Result, error) {
	t.Helper()
	if err := options.Check(); err != nil {
		t.Fatal(err)
	}
	var files []*File
	for i, text := range texts {
		files = append(files, FromBytes(fmt.Sprint("f", i+1), []byte(text)))
	}
	return Import(t.Context(), db.Conn, files, options)
}

func mustImport(t *testing.T, db *pgtest.DB, options Options, texts ...string) Result {
	t.Helper()
	result, err := importTexts(t, db, options, texts...)
	if err != nil {
		t.Fatalf("%v: %v", err, result.Problems.First)
	}
	return result
}

// expectSaid checks that there is a message for each wanted piece of text, in order, and no other.
func expectSaid(t *testing.T, said []Problem, want ...string) {
	t.Helper()
	matches := len(said) == len(want)
	for i := 0; matches && i < len(want); i++ {
		matches = strings.Contains(said[i].Error(), want[i])
	}
	if !matches {
		t.Errorf("\n got %q\nwant %q", said, want)
	}
}

// reading is a file, and what importing it must come to.
type reading struct {
	file    string
	options Options
	// rows are those of the test's query; a refused file must leave none.
	rows, warnings, problems []string
}

func list(items ...string) []string { return items }

// checkReadings imports each file into an emptied table of one database.
func checkReadings(t *testing.T, table, columns string, cases map[string]reading) {
	t.Helper()
	db := pgtest.New(t)
	for name, tc := range cases {
		t.Run(name, func(t *testing.T) {
			db.Exec("DELETE FROM " + table)
			result, err := importTexts(t, db, tc.options, tc.file)
			if (err != nil) != (len(tc.problems) > 0) {
				t.Errorf("the error is %v", err)
			}
			expectSaid(t, result.Problems.First, tc.problems...)
			if len(tc.problems) == 0 {
				expectSaid(t, result.Warnings, tc.warnings...)
			}
			got := db.Text(fmt.Sprintf(`SELECT line FROM (SELECT concat_ws(' ', %s) AS line FROM %s) lines ORDER BY line COLLATE "C"`, columns, table))
			if got != strings.Join(tc.rows, "\n") {
				t.Errorf("\n got %q\nwant %q", strings.Split(got, "\n"), tc.rows)
			}
		})
	}
}

// zipped takes pairs of a name and a text.
func zipped(pairs ...string) string {
	var packed strings.Builder
	writer := zip.NewWriter(&packed)
	for i := 0; i < len(pairs); i += 2 {
		entry, _ := writer.Create(pairs[i]) // writing to memory cannot fail
		_, _ = io.WriteString(entry, pairs[i+1])
	}
	_ = writer.Close()
	return packed.String()
}

// edited replaces pairs of texts, each of which must be there.
func edited(text string, pairs ...string) string {
	for i := 0; i < len(pairs); i += 2 {
		if !strings.Contains(text, pairs[i]) {
			panic("the sample has no " + pairs[i])
		}
		text = strings.ReplaceAll(text, pairs[i], pairs[i+1])
	}
	return text
}
