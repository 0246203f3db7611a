package report

import (
	"strings"

	"github.com/eodmtm/eodmtm/internal/pgwire"
)

// bulkTable lists the columns of a table that can have as many rows as the book has trades. COPY names them,
// so their order is free, and a test holds their names and types against the schema.
type bulkTable[Row any] []columnGroup[Row]

// columnGroup is columns that are null together.
type columnGroup[Row any] struct {
	// present says whether a row has these columns. Nil means that every row has.
	present func(*Row) bool
	columns []column[Row]
}

type column[Row any] struct {
	name    string
	sqlType string
	// encode writes exactly one field.
	encode func(*wire, *Row)
}

// wire keeps each column to one line.
type wire = pgwire.Rows

func (t bulkTable[Row]) encode(out *wire, row *Row) {
	var width int
	for _, group := range t {
		width += len(group.columns)
	}
	out.Start(width)
	for _, group := range t {
		if group.present != nil && !group.present(row) {
			for range group.columns {
				out.Null()
			}
			continue
		}
		for i := range group.columns {
			group.columns[i].encode(out, row)
		}
	}
}

// copyTarget returns a table's name with the column list, as COPY takes them.
func (t bulkTable[Row]) copyTarget(table string) string {
	var names []string
	for _, group := range t {
		for _, column := range group.columns {
			names = append(names, column.name)
		}
	}
	return table + " (" + strings.Join(names, ", ") + ")"
}
