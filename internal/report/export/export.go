// Package export writes views and queries as CSV, JSON and workbooks.
package export

import (
	"context"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"
	"github.com/xuri/excelize/v2"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/load"
)

// viewOrder lists the views that can be exported, each with the order of its rows.
var viewOrder = map[string]string{
	"runs":            "run_id",
	"official_runs":   "date",
	"marks":           "trade_id",
	"cs01_buckets":    "trade_id, node_date",
	"cs01_ladder":     "currency, years",
	"credit_curves":   "curve_no, node_date",
	"discount_curves": "curve, node_date",
	"price_checks":    "entity, seniority, currency, doc_clause, NOT used, curve_source",
	"proxy_factors":   "tenor, trait, category",
	"equity_signals":  "entity",
	"pnl":             "trade_id",
	"cashflows":       "trade_id, pay_date, kind",
	"name_risk":       "entity, currency",
	"breaks":          "counterparty, statement_id, line, trade_id",
	"exceptions":      "severity, code, entity, trade_id, message",
}

// Views returns the names of the views that can be exported, their all_ twins aside.
func Views() []string { return slices.Sorted(maps.Keys(viewOrder)) }

// IsView reports whether name is a view that can be exported.
func IsView(name string) bool {
	view, isTwin := strings.CutPrefix(name, "all_")
	return viewOrder[view] != "" && (!isTwin || !listsRuns(view))
}

func listsRuns(view string) bool { return view == "runs" || view == "official_runs" }

// Selection says which rows of a view to export. Without a date or a run, it is the latest official run's.
type Selection struct {
	View string
	Date dates.Date
	Run  book.RunID
}

// Query is a statement with its arguments.
type Query struct {
	SQL  string
	Args []any
	// Name is what a spreadsheet calls the rows.
	Name string
}

// Query returns the statement that gives the selected rows. It fails if there is no such run, lest nothing pass for an empty book.
func (s Selection) Query(ctx context.Context, conn *pgx.Conn) (Query, error) {
	view, everyRun := strings.CutPrefix(s.View, "all_")
	date, id := s.Date, s.Run
	if !listsRuns(view) {
		if !everyRun || id != 0 || date == dates.None {
			run, err := load.PublishedRun(ctx, conn, date, id)
			if err != nil {
				return Query{}, err
			}
			if date = run.Date; !everyRun {
				id = run.ID
			}
		}
		s.View = "all_" + view
	}
	conditions := []string{"true"}
	if date != dates.None {
		conditions = append(conditions, fmt.Sprintf("date = '%s'", date))
	}
	if id != 0 {
		conditions = append(conditions, fmt.Sprintf("run_id = %d", id))
	}
	if view == "breaks" && !everyRun {
		conditions = append(conditions, "NOT replaced")
	}
	return Query{Name: view, SQL: fmt.Sprintf("SELECT * FROM %s WHERE %s ORDER BY run_id, %s",
		pgx.Identifier{s.View}.Sanitize(), strings.Join(conditions, " AND "), viewOrder[view])}, nil
}

// StatementQuery returns the statement that we send a counterparty: our marks, from our side.
func StatementQuery(ctx context.Context, conn *pgx.Conn, date dates.Date, id book.RunID, counterparty string) (Query, error) {
	run, err := load.PublishedRun(ctx, conn, date, id)
	if err != nil {
		return Query{}, err
	}
	return Query{Name: "statement", Args: []any{run.Date.Time(), run.ID, counterparty}, SQL: `
		SELECT date, trade_id, their_trade_id, entity, side, notional, currency, coupon_bp, trade_date, maturity_date, mtm, currency AS mtm_currency
		FROM all_marks WHERE date = $1 AND run_id = $2 AND counterparty = $3 ORDER BY trade_id`}, load.CheckCounterparty(ctx, conn, run, counterparty)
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

func export(ctx context.Context, conn *pgx.Conn, query Query, newWriter func([]column) tableWriter) (count int64, err error) {
	rows, err := conn.Query(ctx, query.SQL, append([]any{pgx.QueryResultFormats{pgx.TextFormatCode}}, query.Args...)...)
	if err != nil {
		return 0, err
	}
	defer rows.Close()
	more := rows.Next()
	if rows.Err() != nil {
		return 0, rows.Err()
	}
	var columns []column
	for _, field := range rows.FieldDescriptions() {
		columns = append(columns, column{field.Name, kindOf(field.DataTypeOID), field.DataTypeOID == pgtype.NumericOID})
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
