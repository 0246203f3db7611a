// Package export writes views and queries as CSV, JSON and workbooks.
package export

import (
	"context"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"
)

// Query is a statement with its arguments.
type Query struct {
	SQL  string
	Args []any
	// Name is what a spreadsheet calls the rows.
	Name string
}

// Format is a file format for exports.
type Format string

// The formats.
const (
	CSV  Format = "csv"
	JSON Format = "json"
	XLSX Format = "xlsx"
)

type cellKind uint8

const (
	textCell cellKind = iota
	numberCell
	boolCell
	dateCell
	timeCell
	jsonCell
)

type column struct {
	name    string
	kind    cellKind
	isMoney bool
	isFloat bool
}

// tableWriter writes rows whose cells are in PostgreSQL's text form, nil being null.
type tableWriter interface {
	writeRow(cells [][]byte) error
	close() error
}

// WriteQuery writes a query's rows, unrounded.
func (o Output) WriteQuery(ctx context.Context, conn *pgx.Conn, query Query) error {
	return export(ctx, conn, query, func(columns []column) (tableWriter, error) { return o.open(query.Name, columns) })
}

// export writes a query's rows to the writer that newWriter makes for its columns.
func export(ctx context.Context, conn *pgx.Conn, query Query, newWriter func([]column) (tableWriter, error)) error {
	args := append([]any{pgx.QueryResultFormats{pgx.TextFormatCode}}, query.Args...)
	rows, err := conn.Query(ctx, query.SQL, args...)
	if err != nil {
		return err
	}
	defer rows.Close()
	more := rows.Next() // a query that fails at once must write no header
	if rows.Err() != nil {
		return rows.Err()
	}
	var columns []column
	for _, field := range rows.FieldDescriptions() {
		columns = append(columns, column{
			name:    field.Name,
			kind:    kindOf(field.DataTypeOID),
			isMoney: field.DataTypeOID == pgtype.NumericOID,
			isFloat: field.DataTypeOID == pgtype.Float8OID,
		})
	}
	table, err := newWriter(columns)
	if err != nil {
		return err
	}
	for ; more; more = rows.Next() {
		cells := rows.RawValues()
		for i, cell := range cells {
			if columns[i].kind == timeCell && cell != nil {
				cells[i] = []byte(toRFC3339.Replace(string(cell)))
			}
		}
		if err := table.writeRow(cells); err != nil {
			return err
		}
	}
	if rows.Err() != nil {
		return rows.Err()
	}
	return table.close()
}

// toRFC3339 respells a time of a session whose zone is UTC.
var toRFC3339 = strings.NewReplacer(" ", "T", "+00", "Z")

func kindOf(oid uint32) cellKind {
	switch oid {
	case pgtype.Int2OID, pgtype.Int4OID, pgtype.Int8OID, pgtype.Float8OID, pgtype.NumericOID:
		return numberCell
	case pgtype.BoolOID:
		return boolCell
	case pgtype.DateOID:
		return dateCell
	case pgtype.TimestamptzOID:
		return timeCell
	case pgtype.JSONBOID:
		return jsonCell
	}
	return textCell
}
