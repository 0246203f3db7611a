package load

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/pgwire"
)

// Window is the dates whose quotes a night reads.
type Window struct {
	Snapshot Snapshot
	From, To dates.Date
	// Entities, unless it is nil, limits the CDS and bond quotes to those of some names.
	Entities []string
}

// bind writes @snapshot, @from and @to into the SQL as constants, which lets the planner fold them.
func (w Window) bind(sql string) string {
	return pgwire.Expand(sql, pgwire.Fragments{
		"snapshot": w.Snapshot.SQL(),
		"from":     dateLiteral(w.From),
		"to":       dateLiteral(w.To),
	})
}

func dateLiteral(date dates.Date) string { return "DATE '" + date.String() + "'" }

// loader runs one query after another, keeping the first error and the digest of what was read.
type loader struct {
	conn   *pgx.Conn
	window Window
	digest Digest
	err    error
}

// prepare returns a query and its arguments. In sql, @is_wanted says whether a row's entity is one of the window's.
func (l *loader) prepare(sql string) (string, []any) {
	sql = l.window.bind(sql)
	if l.window.Entities == nil || !strings.Contains(sql, "@is_wanted") {
		return pgwire.Expand(sql, pgwire.Fragments{"is_wanted": "true"}), nil
	}
	return pgwire.Expand(sql, pgwire.Fragments{"is_wanted": "entity = ANY ($1)"}), []any{l.window.Entities}
}

// record takes the outcome of one query. The input's name is part of the digest.
func (l *loader) record(input string, rowsByRevision map[book.Revision]int64, err error) {
	for revision, count := range rowsByRevision {
		l.digest.add(input, revision, count)
	}
	if err != nil {
		l.err = fmt.Errorf("reading %s: %w", input, err)
	}
}

// inputRow is a struct that pgx fills by column name, and that gives one of package book's values.
type inputRow[Value any] interface {
	revision() book.Revision
	value() Value
}

// versioned is embedded in each inputRow.
type versioned struct{ Revision book.Revision }

func (v versioned) revision() book.Revision { return v.Revision }

// read reads a small input.
func read[Row inputRow[Value], Value any](ctx context.Context, l *loader, input, sql string) []Value {
	if l.err != nil {
		return nil
	}
	rowsByRevision := make(map[book.Revision]int64)
	sql, args := l.prepare(sql)
	rows, _ := l.conn.Query(ctx, sql, args...) // rows carries the error
	values, err := pgx.CollectRows(rows, func(next pgx.CollectableRow) (Value, error) {
		row, err := pgx.RowToStructByName[Row](next)
		rowsByRevision[row.revision()]++
		return row.value(), err
	})
	l.record(input, rowsByRevision, err)
	return values
}

// readBulk reads an input that may have millions of rows. In sql, @columns stands for the revision and the fields.
func readBulk[Row any](ctx context.Context, l *loader, input, sql string, fieldsOf func(*Row) pgwire.Fields) []Row {
	if l.err != nil {
		return nil
	}
	var row Row
	var revision book.Revision
	fields := append(fieldsOf(&row), pgwire.Int64("revision", &revision))

	// One slice that kept growing would leave five times its size in garbage.
	const rowsPerChunk = 2048
	var chunks [][]Row
	var chunk []Row
	rowsByRevision := make(map[book.Revision]int64)
	sql, args := l.prepare(sql)
	rows := pgwire.Select(ctx, l.conn, fields, sql, args...)
	for rows.Next() {
		if len(chunk) == rowsPerChunk {
			chunks = append(chunks, chunk)
			chunk = make([]Row, 0, rowsPerChunk)
		}
		chunk = append(chunk, row)
		rowsByRevision[revision]++
	}
	l.record(input, rowsByRevision, rows.Close())
	return slices.Concat(append(chunks, chunk)...)
}
