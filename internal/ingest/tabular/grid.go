package tabular

import "math"

// cell is one cell of a spreadsheet or of a web page's table.
type cell struct {
	text string
	Traits
}

// span is a merged range that has begun.
type span struct {
	cell
	firstColumn int
	lastLine    int
}

// grid lays cells out as Records, and gives each cell of a merged range the value of its first.
// Lines and columns count from 1.
type grid struct {
	record Record
	// spans holds the last range that began in each column.
	spans []*span
}

func (g *grid) startRow(line int) {
	g.record = Record{Line: min(max(line, 1), math.MaxInt32), Cells: g.record.Cells[:0], Traits: g.record.Traits[:0]}
}

// spanAt returns the range that covers a column of the current row, or nil.
func (g *grid) spanAt(column int) *span {
	if column < 1 || column > len(g.spans) {
		return nil
	}
	if s := g.spans[column-1]; s != nil && s.lastLine >= g.record.Line {
		return s
	}
	return nil
}

// put adds a cell to the current row. A value that lies hidden under a merged range is dropped.
func (g *grid) put(column int, c cell) error {
	switch {
	case c.text == "" || g.spanAt(column) != nil:
		return nil
	case column <= len(g.record.Cells):
		return errorf(g.record.Line, "its cells are out of order; open the workbook and save it again")
	case column > MaxColumns:
		return errTooManyColumns(g.record.Line)
	}
	g.set(column, c)
	return nil
}

func (g *grid) set(column int, c cell) {
	for len(g.record.Cells) < column {
		g.record.Cells = append(g.record.Cells, "")
		g.record.Traits = append(g.record.Traits, Traits{})
	}
	g.record.Cells[column-1] = c.text
	g.record.Traits[column-1] = c.Traits
}

// merge starts a range in the current row, whose first cell has been put.
func (g *grid) merge(firstColumn, lastColumn, lastLine int) {
	if firstColumn < 1 {
		return
	}
	merged := &span{firstColumn: firstColumn, lastLine: lastLine}
	if firstColumn <= len(g.record.Cells) {
		merged.cell = cell{text: g.record.Cells[firstColumn-1], Traits: g.record.Traits[firstColumn-1]}
	}
	// A title may well be merged across the whole sheet, so a range is cut to the limit and not refused.
	for column := firstColumn; column <= min(lastColumn, MaxColumns); column++ {
		for len(g.spans) < column {
			g.spans = append(g.spans, nil)
		}
		g.spans[column-1] = merged
		if column > firstColumn && column <= len(g.record.Cells) {
			g.set(column, cell{})
		}
	}
}

// endRow fills in the merged ranges and hands the row on. A row with no value of its own stays empty.
func (g *grid) endRow(visit func(*Record) error) error {
	if len(g.record.Cells) > 0 {
		g.fillSpans()
	}
	if err := checkLimits(&g.record); err != nil {
		return err
	}
	return visit(&g.record)
}

func (g *grid) fillSpans() {
	for column := 1; column <= len(g.spans); column++ {
		s := g.spanAt(column)
		if s == nil || s.text == "" {
			continue
		}
		g.record.RunsOn = g.record.RunsOn || s.lastLine > g.record.Line
		copied := s.cell
		switch {
		case column > s.firstColumn:
			copied.Origin = FromLeft
		case column > len(g.record.Cells) || g.record.Cells[column-1] == "":
			copied.Origin = FromAbove
		}
		g.set(column, copied)
	}
}

// freeColumnAfter returns the next column of the current row that no range covers.
func (g *grid) freeColumnAfter(column int) int {
	column++
	for g.spanAt(column) != nil {
		column++
	}
	return column
}
