package tabular

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"math"
	"strconv"
	"strings"
)

// xmlWorkbook is an XML Spreadsheet 2003: one document that holds all its sheets.
type xmlWorkbook struct {
	text      []byte
	formats   map[string]numberFormat // by style
	since1904 bool
	sheets    []Sheet
}

// XMLSheets returns the sheets of an XML Spreadsheet 2003. The warning says if its encoding had to be guessed.
func XMLSheets(c Content) (sheets []Sheet, warning *Error, err error) {
	text, warning, err := c.document()
	if err != nil {
		return nil, nil, err
	}
	w := &xmlWorkbook{text: text, formats: make(map[string]numberFormat)}
	err = w.readOutline()
	return w.sheets, warning, err
}

func (w *xmlWorkbook) tokensOf(text []byte) *tokens {
	t := newTokens(bytes.NewReader(text))
	t.isDecoded = true
	t.flattened = "Data" // its children are only fonts
	return t
}

// readOutline reads all but the rows, and notes where each sheet's are.
func (w *xmlWorkbook) readOutline() error {
	document := w.tokensOf(w.text)
	var sheet Sheet
	var sheetStart int64
	for {
		offset := document.decoder.InputOffset()
		token, err := document.next()
		switch token := token.(type) {
		case nil:
			return err
		case xml.StartElement:
			if token.Name.Local == "Worksheet" {
				sheet = Sheet{Name: (&Element{Attributes: token.Attr}).Attribute("Name")}
				sheetStart = offset
			} else if err := w.readSetting(document, token, &sheet); err != nil {
				return err
			}
		case xml.EndElement:
			if token.Name.Local != "Worksheet" {
				continue
			}
			if len(w.sheets) == maxSheets {
				return errTooManySheets
			}
			w.addSheet(sheet, w.text[sheetStart:document.decoder.InputOffset()])
		}
	}
}

// readSetting reads an element if it says something of the workbook or of the current sheet.
func (w *xmlWorkbook) readSetting(document *tokens, start xml.StartElement, sheet *Sheet) error {
	switch start.Name.Local {
	case "Date1904":
		w.since1904 = true
	case "Visible":
		visible, err := document.element(start)
		sheet.Hidden = strings.HasSuffix(visible.Text(), "Hidden")
		return err
	case "Styles":
		styles, err := document.element(start)
		for _, style := range styles.All("Style") {
			format := w.formats[style.Attribute("Parent")]
			if own := style.Child("NumberFormat"); own != nil {
				format = namedFormat(own.Attribute("Format"))
			}
			w.formats[style.Attribute("ID")] = format
		}
		return err
	}
	return nil
}

// namedFormat reads a format code, or one of the names that stand for a code in this format.
func namedFormat(code string) numberFormat {
	switch code {
	case "Percent":
		return percentFormat
	case "General Date", "Short Date", "Medium Date", "Long Date":
		return dateFormat
	case "Euro Currency":
		return parseNumberFormat("€0")
	case "General Number", "Currency", "Fixed", "Standard", "Scientific", "Yes/No", "True/False", "On/Off",
		"Short Time", "Medium Time", "Long Time":
		return numberFormat{}
	}
	return parseNumberFormat(code)
}

func (w *xmlWorkbook) addSheet(sheet Sheet, text []byte) {
	sheet.Since1904 = w.since1904
	sheet.Size = int64(len(text))
	sheet.Scan = func(progress func(int64), visit func(*Record) error) error {
		scan := &xmlSheetScan{xmlWorkbook: w}
		err := scan.readRows(w.tokensOf(text), visit)
		if progress != nil {
			progress(int64(len(text)))
		}
		return err
	}
	w.sheets = append(w.sheets, sheet)
}

// xmlSheetScan is one pass over a sheet. A cell without a style has its row's, its column's or its table's.
type xmlSheetScan struct {
	*xmlWorkbook
	grid         grid
	tableStyle   string
	columnStyles [MaxColumns + 1]string
	lastColumn   int // that a Column element has described
	lastLine     int
}

func (s *xmlSheetScan) readRows(document *tokens, visit func(*Record) error) error {
	for {
		token, err := document.next()
		if token == nil {
			return err
		}
		start, isStart := token.(xml.StartElement)
		if !isStart {
			continue
		}
		tag := &Element{Attributes: start.Attr}
		switch start.Name.Local {
		case "Table":
			s.tableStyle = tag.Attribute("StyleID")
		case "Column":
			s.readColumn(tag)
		case "Row":
			row, err := document.element(start)
			if err != nil {
				return err
			}
			if err := s.readRow(row, visit); err != nil {
				return err
			}
		}
	}
}

// countOf reads a place or a number of cells. Anything else is zero.
func countOf(text string) int {
	count, _ := strconv.Atoi(strings.TrimSpace(text))
	return min(max(count, 0), math.MaxInt32)
}

func (s *xmlSheetScan) readColumn(tag *Element) {
	first := cmp.Or(countOf(tag.Attribute("Index")), s.lastColumn+1)
	s.lastColumn = first + countOf(tag.Attribute("Span"))
	for column := first; column <= min(s.lastColumn, MaxColumns); column++ {
		s.columnStyles[column] = tag.Attribute("StyleID")
	}
}

func (s *xmlSheetScan) readRow(row *Element, visit func(*Record) error) error {
	line := cmp.Or(countOf(row.Attribute("Index")), s.lastLine+1)
	s.lastLine = line + countOf(row.Attribute("Span"))
	s.grid.startRow(line)
	lastColumn := 0
	for _, element := range row.All("Cell") {
		column := countOf(element.Attribute("Index"))
		if column == 0 {
			column = s.grid.freeColumnAfter(lastColumn)
		}
		columnStyle := s.columnStyles[min(column, MaxColumns)]
		style := cmp.Or(element.Attribute("StyleID"), row.Attribute("StyleID"), columnStyle, s.tableStyle, "Default")
		if err := s.grid.put(column, s.readCell(element, s.formats[style])); err != nil {
			return err
		}
		lastColumn = column + countOf(element.Attribute("MergeAcross"))
		if down := countOf(element.Attribute("MergeDown")); down > 0 || lastColumn > column {
			s.grid.merge(column, lastColumn, line+down)
		}
	}
	return s.grid.endRow(visit)
}

func (w *xmlWorkbook) readCell(element *Element, format numberFormat) cell {
	data := element.Child("Data")
	kind := data.Attribute("Type")
	switch {
	case element.Attribute("Formula") != "" && data.Text() == "" && kind != "String":
		return cell{text: NotCalculated}
	case data.Text() == "":
		return cell{}
	case kind == "Number":
		return format.cellOf(data.Text(), w.since1904)
	case kind == "DateTime":
		day, _, _ := strings.Cut(data.Text(), "T")
		return cell{text: day}
	case kind == "Boolean":
		return cell{text: strconv.FormatBool(data.Text() == "1" || data.Text() == "true")}
	}
	return cell{text: data.rawText()}
}
