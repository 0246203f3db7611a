package ingest

import (
	"github.com/eodmtm/eodmtm/internal/ingest/formats"
	"github.com/eodmtm/eodmtm/internal/ingest/tabular"
)

// table is the rows of one kind that a file holds.
type table struct {
	// name is the file's, with the sheet or entry in brackets.
	name   string
	sha256 string
	kind   *Kind
	format string
	// scan hands on every row. It may be called more than once.
	scan func(rowReceiver) error

	// lacks lists the columns that the file has no place for. In XML that may be any optional one.
	lacks []string

	guesses []guess

	onConflict    formats.OnConflict
	needsREDCodes bool
	source        *sourceSheet // nil for XML
	names         *knownNames  // nil for XML
}

func (t table) newReport() *lineReport { return &lineReport{file: t.name, guesses: t.guesses} }

// sourceSheet is the sheet that a table's rows come from.
type sourceSheet struct {
	sheet  tabular.Sheet
	header []string
	// asText returns a row's cells as a text file must have them to mean the same.
	asText func(row) []string
}

// rowReceiver takes a table's rows.
type rowReceiver interface {
	// Row takes the cells of one row, in the kind's order and the native spelling.
	Row(line int, cells []string) error
	// Reject records a problem with a line.
	Reject(line int, column, value, cause string)
	// Warn records how a line was read, or that it was left out. Lines with one cause are counted together.
	Warn(line int, column, value, cause string)
}
