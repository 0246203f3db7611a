package report

import (
	"context"
	"iter"
	"maps"
	"slices"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/pgwire"
)

// namedRow is a row of a small table, by column name and without run_id. A table's rows all have the same columns.
type namedRow map[string]any

// withKey adds the columns that name a credit curve.
func (row namedRow) withKey(key book.CurveKey) namedRow {
	row["entity"] = text(key.Entity)
	row["seniority"] = text(key.Seniority)
	row["currency"] = text(key.Currency)
	row["doc_clause"] = text(key.DocClause)
	return row
}

// text, float and date store a value as the bulk tables do: what is blank or not finite is null.

func text[T ~string](value T) pgtype.Text {
	return pgtype.Text{String: string(value), Valid: value != ""}
}

func float(value float64) pgtype.Float8 { return pgwire.StoredFloat(value) }

func date(value dates.Date) pgtype.Date {
	return pgtype.Date{Time: value.Time(), Valid: value != dates.None}
}

// floatIf is null unless the value is known.
func floatIf(known bool, value float64) pgtype.Float8 {
	if !known {
		return pgtype.Float8{}
	}
	return float(value)
}

// array returns one value of each item.
func array[Item, Value any](items []Item, valueOf func(Item) Value) pgtype.FlatArray[Value] {
	values := make([]Value, len(items))
	for i, item := range items {
		values[i] = valueOf(item)
	}
	return values
}

// oneRowEach makes each item's row when it is needed, so that a table's rows are never all in memory.
func oneRowEach[Item any](items []Item, rowOf func(Item) namedRow) iter.Seq[namedRow] {
	return rowsOfEach(items, func(item Item) []namedRow { return []namedRow{rowOf(item)} })
}

// rowsOfEach is oneRowEach for items that have several rows.
func rowsOfEach[Item any](items []Item, rowsOf func(Item) []namedRow) iter.Seq[namedRow] {
	return func(yield func(namedRow) bool) {
		for _, item := range items {
			for _, row := range rowsOf(item) {
				if !yield(row) {
					return
				}
			}
		}
	}
}

// copyNamedRows stores a run's rows in a small table.
func copyNamedRows(ctx context.Context, conn *pgx.Conn, table string, run book.RunID, rows iter.Seq[namedRow]) error {
	next, stop := iter.Pull(rows)
	defer stop()
	row, more := next()
	if !more {
		return nil
	}
	row["run_id"] = int64(run)
	columns := slices.Sorted(maps.Keys(row))
	values := make([]any, len(columns))
	_, err := conn.CopyFrom(ctx, pgx.Identifier{table}, columns, pgx.CopyFromFunc(func() ([]any, error) {
		if !more {
			return nil, nil
		}
		row["run_id"] = int64(run)
		for i, name := range columns {
			values[i] = row[name]
		}
		row, more = next()
		return values, nil
	}))
	return err
}
