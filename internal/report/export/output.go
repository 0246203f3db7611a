package export

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"
)

// Output says where rows go, and in what form.
type Output struct {
	io.Writer
	Format Format
	// Columns chooses the columns and their order. Without any, all are written.
	Columns []string
	// IsTerminal has control characters in users' text written as escapes.
	IsTerminal bool
}

// ErrBadColumns is the cause when Output.Columns does not fit the rows.
var ErrBadColumns = errors.New("--columns")

// open returns the writer of a table that has some columns.
func (o Output) open(name string, columns []column) (tableWriter, error) {
	if len(o.Columns) == 0 {
		return o.newWriter(name, columns), nil
	}
	names := make([]string, len(columns))
	for i, column := range columns {
		names[i] = column.name
	}
	var places []int
	var chosen []column
	for _, wanted := range o.Columns {
		place := slices.Index(names, strings.ToLower(strings.TrimSpace(wanted)))
		if place < 0 {
			return nil, fmt.Errorf("%w: %s has no column %q; choose from %s",
				ErrBadColumns, name, wanted, strings.Join(names, ", "))
		}
		if slices.Contains(places, place) {
			return nil, fmt.Errorf("%w: %s is named twice; name it once", ErrBadColumns, names[place])
		}
		places = append(places, place)
		chosen = append(chosen, columns[place])
	}
	return &columnChooser{tableWriter: o.newWriter(name, chosen), places: places}, nil
}

func (o Output) newWriter(name string, columns []column) tableWriter {
	switch o.Format {
	case JSON:
		return newJSONWriter(o.Writer, columns)
	case XLSX:
		return newXLSXWriter(o.Writer, columns, name, excelize.TotalRows)
	}
	return newCSVWriter(o.Writer, columns, o.IsTerminal)
}

// columnChooser passes on the cells at some places of each row.
type columnChooser struct {
	tableWriter
	places []int
	cells  [][]byte
}

func (c *columnChooser) writeRow(cells [][]byte) error {
	c.cells = c.cells[:0]
	for _, place := range c.places {
		c.cells = append(c.cells, cells[place])
	}
	return c.tableWriter.writeRow(c.cells)
}
