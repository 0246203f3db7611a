package export

import (
	"cmp"
	"fmt"
	"io"
	"strconv"
	"time"

	"github.com/xuri/excelize/v2"
)

// xlsxWriter writes numbers and dates as such, and text as text, which a spreadsheet never runs.
// It keeps the first error for close.
type xlsxWriter struct {
	out          io.Writer
	columns      []column
	name         string
	rowsPerSheet int // the header included

	file                 *excelize.File
	sheet                *excelize.StreamWriter
	sheets, row          int
	headerStyle          int
	dateStyle, centStyle int
	cells                []any
	err                  error
}

func newXLSXWriter(out io.Writer, columns []column, name string, rowsPerSheet int) *xlsxWriter {
	w := &xlsxWriter{
		out:          out,
		columns:      columns,
		name:         name,
		rowsPerSheet: rowsPerSheet,
		file:         excelize.NewFile(),
		cells:        make([]any, len(columns)),
	}
	style := func(style excelize.Style) int {
		id, err := w.file.NewStyle(&style)
		w.keep(err)
		return id
	}
	w.headerStyle = style(excelize.Style{Font: &excelize.Font{Bold: true}})
	w.dateStyle = style(excelize.Style{CustomNumFmt: new("yyyy-mm-dd")})
	w.centStyle = style(excelize.Style{CustomNumFmt: new("#,##0.00")})
	w.keep(w.file.SetSheetName(w.file.GetSheetName(0), name))
	w.startSheet()
	return w
}

func (w *xlsxWriter) keep(err error) { w.err = cmp.Or(w.err, err) }

func (w *xlsxWriter) startSheet() {
	name := w.name
	w.sheets++
	if w.sheets > 1 {
		name = fmt.Sprintf("%s %d", name, w.sheets)
		_, err := w.file.NewSheet(name)
		w.keep(cmp.Or(w.sheet.Flush(), err))
	}
	sheet, err := w.file.NewStreamWriter(name)
	w.keep(err)
	if w.err != nil {
		return
	}
	const columnWidth = 17
	w.keep(sheet.SetPanes(&excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"}))
	w.keep(sheet.SetColWidth(1, len(w.columns), columnWidth))
	header := make([]any, len(w.columns))
	for i, column := range w.columns {
		header[i] = excelize.Cell{StyleID: w.headerStyle, Value: column.name}
	}
	w.sheet = sheet
	w.row = 1
	w.keep(sheet.SetRow("A1", header))
}

func (w *xlsxWriter) writeRow(cells [][]byte) error {
	if w.row == w.rowsPerSheet {
		w.startSheet()
	}
	for i, cell := range cells {
		w.cells[i] = w.cell(w.columns[i], cell)
	}
	w.row++
	if w.err == nil {
		w.keep(w.sheet.SetRow("A"+strconv.Itoa(w.row), w.cells))
	}
	return w.err
}

func (w *xlsxWriter) cell(c column, text []byte) any {
	switch {
	case text == nil:
		return nil
	case c.kind == boolCell:
		return text[0] == 't'
	case c.kind == dateCell:
		date, err := time.Parse(time.DateOnly, string(text))
		w.keep(err)
		return excelize.Cell{StyleID: w.dateStyle, Value: date}
	case c.kind == numberCell:
		number, err := strconv.ParseFloat(string(text), 64)
		w.keep(err)
		if c.isMoney {
			return excelize.Cell{StyleID: w.centStyle, Value: number}
		}
		return number
	}
	return string(text)
}

func (w *xlsxWriter) close() error {
	if w.err == nil {
		w.keep(w.sheet.Flush())
	}
	if w.err == nil {
		w.keep(w.file.Write(w.out))
	}
	return cmp.Or(w.err, w.file.Close())
}
