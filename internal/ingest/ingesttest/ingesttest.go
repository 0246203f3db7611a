// Package ingesttest holds what the tests of ingest and of its formats share.
package ingesttest

import (
	"archive/zip"
	"fmt"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/eodmtm/eodmtm/internal/ingest"
	"github.com/eodmtm/eodmtm/internal/pgtest"
)

// Import imports texts as the files f1, f2 and so on.
func Import(t *testing.T, db *pgtest.DB, options ingest.Options, texts ...string) (ingest.Result, error) {
	t.Helper()
	if err := options.Check(); err != nil {
		t.Fatal(err)
	}
	var files []*ingest.File
	for i, text := range texts {
		files = append(files, ingest.FromBytes(fmt.Sprint("f", i+1), []byte(text)))
	}
	return ingest.Import(t.Context(), db.Conn, files, options)
}

// MustImport is Import for texts that must be stored.
func MustImport(t *testing.T, db *pgtest.DB, options ingest.Options, texts ...string) ingest.Result {
	t.Helper()
	result, err := Import(t, db, options, texts...)
	if err != nil {
		t.Fatalf("%v: %v", err, result.Problems.First)
	}
	return result
}

// ExpectMessages checks that there is a message for each wanted piece of text, in order, and no other.
func ExpectMessages(t *testing.T, got []ingest.Problem, want ...string) {
	t.Helper()
	matches := len(got) == len(want)
	for i := 0; matches && i < len(want); i++ {
		matches = strings.Contains(got[i].Error(), want[i])
	}
	if !matches {
		t.Errorf("\n got %q\nwant %q", got, want)
	}
}

// Case is a file, and what importing it must come to.
type Case struct {
	File    string
	Options ingest.Options
	// Rows are the stored rows, sorted, with the checked columns joined by spaces. A refused file must leave none.
	Rows []string
	// Warnings and Problems hold a piece of each message.
	Warnings, Problems []string
}

// Check imports each case's file into an emptied table of one database.
func Check(t *testing.T, table, columns string, cases map[string]Case) {
	t.Helper()
	db := pgtest.New(t)
	rowsSQL := fmt.Sprintf(`SELECT concat_ws(' ', %s) COLLATE "C" FROM %s ORDER BY 1`, columns, table)
	for name, tc := range cases {
		t.Run(name, func(t *testing.T) {
			db.Exec("DELETE FROM " + table)
			result, err := Import(t, db, tc.Options, tc.File)
			wantRefusal := len(tc.Problems) > 0
			if (err != nil) != wantRefusal {
				t.Errorf("the error is %v", err)
			}
			ExpectMessages(t, result.Problems.First, tc.Problems...)
			if !wantRefusal {
				ExpectMessages(t, result.Warnings, tc.Warnings...)
			}
			if got := db.Text(rowsSQL); got != strings.Join(tc.Rows, "\n") {
				t.Errorf("\n got %q\nwant %q", strings.Split(got, "\n"), tc.Rows)
			}
		})
	}
}

// ReadFile returns the text of a sample file.
func ReadFile(t testing.TB, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// Zipped takes pairs of a name and a text.
func Zipped(pairs ...string) string {
	var packed strings.Builder
	writer := zip.NewWriter(&packed)
	for i := 0; i < len(pairs); i += 2 {
		entry, _ := writer.Create(pairs[i]) // writing to memory cannot fail
		_, _ = io.WriteString(entry, pairs[i+1])
	}
	_ = writer.Close()
	return packed.String()
}

// Edited replaces pairs of texts, each of which must be there.
func Edited(text string, pairs ...string) string {
	for i := 0; i < len(pairs); i += 2 {
		if !strings.Contains(text, pairs[i]) {
			panic("the sample has no " + pairs[i])
		}
		text = strings.ReplaceAll(text, pairs[i], pairs[i+1])
	}
	return text
}
