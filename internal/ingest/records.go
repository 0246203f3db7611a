package ingest

import (
	"cmp"

	"github.com/eodmtm/eodmtm/internal/book"
)

// record is the current row of a table that is read into memory instead of stored.
type record struct {
	findings
	kind  *Kind
	take  func(*record)
	line  int
	cells []string
}

// readRecords calls take with each row of the tables, and keeps what is said of them.
func (result *Result) readRecords(tables []Table, take func(*record)) (err error) {
	for _, table := range tables {
		r := &record{findings: findings{file: table.Name}, kind: table.Kind, take: take}
		err = cmp.Or(err, result.keep(table.Scan(r)))
		result.Problems.append(r.problems)
		result.Warnings = append(result.Warnings, r.listWarnings()...)
	}
	return err
}

// Row implements Receiver.
func (r *record) Row(line int, cells []string) error {
	r.line, r.cells = line, cells
	r.take(r)
	return nil
}

func (r *record) text(column string) string { return r.cells[r.kind.position(column)] }

func (r *record) rejectCell(column, cause string) { r.Reject(r.line, column, r.text(column), cause) }

func parseCell[T comparable](r *record, column string, parse func(string) (T, error)) book.Optional[T] {
	if r.text(column) == "" {
		if r.kind.Columns[r.kind.position(column)].Required {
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
