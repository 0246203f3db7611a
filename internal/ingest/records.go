package ingest

import (
	"cmp"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/ingest/spelling"
)

// record is the current row of a table that is read into memory instead of stored.
type record struct {
	lineReport
	kind  *Kind
	visit func(*record)
	line  int
	cells []string
}

// readRecords visits each row of the tables, and keeps what is said of them.
func (result *Result) readRecords(tables []table, visit func(*record)) (firstErr error) {
	for _, t := range tables {
		r := &record{lineReport: *t.newReport(), kind: t.kind, visit: visit}
		err := result.recordProblem(t.scan(r))
		firstErr = cmp.Or(firstErr, err)
		result.recordLines(&r.lineReport)
	}
	return firstErr
}

// Row implements rowReceiver.
func (r *record) Row(line int, cells []string) error {
	r.line = line
	r.cells = cells
	r.visit(r)
	return nil
}

func (r *record) text(column string) string { return r.cells[r.kind.position(column)] }

func (r *record) number(column string) book.Optional[float64] {
	return parseCell(r, column, spelling.ParseNativeNumber)
}

func (r *record) rejectCell(column, cause string) { r.Reject(r.line, column, r.text(column), cause) }

// parseCell rejects a cell that does not parse, or that is blank and required.
func parseCell[T comparable](r *record, column string, parse func(string) (T, error)) book.Optional[T] {
	if r.text(column) == "" {
		if r.kind.column(column).Required {
			r.rejectCell(column, causeBlank)
		}
		return book.Optional[T]{}
	}
	value, err := parse(r.text(column))
	if err != nil {
		r.rejectCell(column, err.Error())
	}
	return book.Some(value)
}
