package export

import (
	"context"

	"github.com/jackc/pgx/v5"
)

// Cell is one value of a query's result, in PostgreSQL's text form.
type Cell struct {
	Column   string
	Text     string
	IsNull   bool
	IsNumber bool
	IsBool   bool
}

// Collect returns a small query's rows.
func Collect(ctx context.Context, conn *pgx.Conn, query Query) ([][]Cell, error) {
	var table collector
	err := export(ctx, conn, query, func(columns []column) (tableWriter, error) {
		table.columns = columns
		return &table, nil
	})
	return table.rows, err
}

type collector struct {
	columns []column
	rows    [][]Cell
}

func (c *collector) writeRow(cells [][]byte) error {
	row := make([]Cell, len(cells))
	for i, column := range c.columns {
		row[i] = Cell{
			Column:   column.name,
			Text:     string(cells[i]),
			IsNull:   cells[i] == nil,
			IsNumber: column.kind == numberCell,
			IsBool:   column.kind == boolCell,
		}
	}
	c.rows = append(c.rows, row)
	return nil
}

func (*collector) close() error { return nil }
