package export

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"strconv"
	"time"

	"github.com/xuri/excelize/v2"
)

// sampleRows is how many rows decide the columns' widths, which a sheet states before its first row.
const sampleRows = 500

// xlsxWriter writes numbers and dates as such, and text as text, which a spreadsheet never runs.
// It keeps the first error for close.
type xlsxWriter struct {
	out          io.Writer
	columns      []column
	name         string
	rowsPerSheet int // the header included

	// sample holds the first rows, until widths has been worked out from them.
	sample [][][]byte
	widths []float64

	file        *excelize.File
	sheet       *excelize.StreamWriter
	sheets, row int
	headerStyle int
	styles      []int // by column
	cells       []any
	err         error
}

func newXLSXWriter(out io.Writer, columns []column, name string, rowsPerSheet int) *xlsxWriter {
	w := &xlsxWriter{
		out:          out,
		columns:      columns,
		name:         name,
		rowsPerSheet: rowsPerSheet,
		file:         excelize.NewFile(),
		styles:       make([]int, len(columns)),
		cells:        make([]any, len(columns)),
	}
	style := func(style excelize.Style) int {
		id, err := w.file.NewStyle(&style)
		w.keep(err)
		return id
	}
	w.headerStyle = style(excelize.Style{Font: &excelize.Font{Bold: true}})
	for i, column := range columns {
		if format := column.numberFormat(); format != "" {
			w.styles[i] = style(excelize.Style{CustomNumFmt: &format})
		}
	}
	w.keep(w.file.SetSheetName(w.file.GetSheetName(0), name))
	return w
}

func (w *xlsxWriter) keep(err error) { w.err = cmp.Or(w.err, err) }

func (w *xlsxWriter) writeRow(cells [][]byte) error {
	if w.widths != nil {
		w.addRow(cells)
		return w.err
	}
	kept := make([][]byte, len(cells))
	for i, cell := range cells {
		kept[i] = bytes.Clone(cell)
	}
	w.sample = append(w.sample, kept)
	if len(w.sample) == sampleRows {
		w.writeSample()
	}
	return w.err
}

// writeSample sizes the columns, and starts the first sheet with the rows that were held back.
func (w *xlsxWriter) writeSample() {
	for i, column := range w.columns {
		var cells [][]byte
		for _, row := range w.sample {
			cells = append(cells, row[i])
		}
		w.widths = append(w.widths, column.width(cells))
	}
	w.startSheet()
	for _, row := range w.sample {
		w.addRow(row)
	}
}

func (w *xlsxWriter) startSheet() {
	name := w.name
	w.sheets++
	if w.sheets > 1 {
		name = fmt.Sprintf("%s %d", name, w.sheets)
		_, err := w.file.NewSheet(name)
		w.keep(err)
	}
	sheet, err := w.file.NewStreamWriter(name)
	w.keep(err)
	if w.err != nil {
		return
	}
	w.keep(sheet.SetPanes(frozenPanes(w.columns)))
	header := make([]any, len(w.columns))
	for i, column := range w.columns {
		w.keep(sheet.SetColWidth(i+1, i+1, w.widths[i]))
		header[i] = excelize.Cell{StyleID: w.headerStyle, Value: column.name}
	}
	w.sheet = sheet
	w.row = 1
	w.keep(sheet.SetRow("A1", header))
}

// endSheet puts a filter on the header. The stream writes that out with the rest of the sheet's settings.
func (w *xlsxWriter) endSheet() {
	if w.err != nil {
		return
	}
	lastCell, err := excelize.CoordinatesToCellName(len(w.columns), w.row)
	w.keep(err)
	w.keep(w.file.AutoFilter(w.sheet.Sheet, "A1:"+lastCell, nil))
	w.keep(w.sheet.Flush())
}

func (w *xlsxWriter) addRow(cells [][]byte) {
	if w.row == w.rowsPerSheet {
		w.endSheet()
		w.startSheet()
	}
	for i, cell := range cells {
		w.cells[i] = w.cell(i, cell)
	}
	w.row++
	if w.err == nil {
		w.keep(w.sheet.SetRow("A"+strconv.Itoa(w.row), w.cells))
	}
}

func (w *xlsxWriter) cell(column int, text []byte) any {
	kind := w.columns[column].kind
	switch {
	case text == nil:
		return nil
	case kind == boolCell:
		return text[0] == 't'
	case kind == dateCell:
		date, err := time.Parse(time.DateOnly, string(text))
		w.keep(err)
		return excelize.Cell{StyleID: w.styles[column], Value: date}
	case kind == numberCell:
		number, err := strconv.ParseFloat(string(text), 64)
		w.keep(err)
		return excelize.Cell{StyleID: w.styles[column], Value: number}
	}
	return string(text)
}

func (w *xlsxWriter) close() error {
	if w.widths == nil {
		w.writeSample()
	}
	w.endSheet()
	if w.err == nil {
		w.keep(w.file.Write(w.out))
	}
	return cmp.Or(w.err, w.file.Close())
}
