// Package export writes views and queries as CSV, JSON and workbooks.
package export

import (
	"context"
	"io"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"
	"github.com/xuri/excelize/v2"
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
}

// tableWriter writes rows whose cells are in PostgreSQL's text form, nil being null.
type tableWriter interface {
	writeRow(cells [][]byte) error
	close() error
}

// Write writes a query's rows, unrounded, and returns how many there were.
func Write(ctx context.Context, conn *pgx.Conn, query Query, format Format, out io.Writer) (int64, error) {
	return export(ctx, conn, query, func(columns []column) tableWriter {
		switch format {
		case JSON:
			return newJSONWriter(out, columns)
		case XLSX:
			return newXLSXWriter(out, columns, query.Name, excelize.TotalRows)
		}
		return newCSVWriter(out, columns)
	})
}

// export writes a query's rows to the writer that newWriter makes for its columns.
func export(
	ctx context.Context, conn *pgx.Conn, query Query, newWriter func([]column) tableWriter,
) (count int64, err error) {
	args := append([]any{pgx.QueryResultFormats{pgx.TextFormatCode}}, query.Args...)
	rows, err := conn.Query(ctx, query.SQL, args...)
	if err != nil {
		return 0, err
	}
	defer rows.Close()
	more := rows.Next() // a query that fails at once must write no header
	if rows.Err() != nil {
		return 0, rows.Err()
	}
	var columns []column
	for _, field := range rows.FieldDescriptions() {
		columns = append(columns, column{
			name:    field.Name,
			kind:    kindOf(field.DataTypeOID),
			isMoney: field.DataTypeOID == pgtype.NumericOID,
		})
	}
	table := newWriter(columns)
	for ; more; more = rows.Next() {
		cells := rows.RawValues()
		for i, cell := range cells {
			if columns[i].kind == timeCell && cell != nil {
				cells[i] = []byte(toRFC3339.Replace(string(cell)))
			}
		}
		if err := table.writeRow(cells); err != nil {
			return count, err
		}
		count++
	}
	if rows.Err() != nil {
		return count, rows.Err()
	}
	return count, table.close()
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
