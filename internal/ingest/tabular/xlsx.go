package tabular

import (
	"fmt"
	"math"
	"path"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// Workbooks are read here rather than by excelize, whose streaming reader does not say whether a cell is a number or
// text, nor how it is formatted. Without that, 1.234 and 0.85% cannot be read safely.

const workbookFile = "xl/workbook.xml"

// maxSharedTextBytes bounds a workbook's table of distinct texts, the one part that is held in memory.
const maxSharedTextBytes = 256 << 20

// IsWorkbook reports whether the archive is an xlsx file.
func (a Archive) IsWorkbook() bool {
	_, found := a.find(workbookFile)
	return found
}

type numberStyle uint8

const (
	plainNumber numberStyle = iota
	percentNumber
	dateNumber
)

// workbook holds what the sheets of an xlsx file share.
type workbook struct {
	archive  Archive
	fileByID map[string]string
	texts    []string
	styles   []numberStyle
	epoch    time.Time // day zero of its dates
	sheets   []Sheet
}

// Sheets returns a workbook's sheets. Date cells become YYYY-MM-DD, and percent cells their percentage with its sign.
func (a Archive) Sheets() ([]Sheet, error) { return a.sheetsWithin(maxSharedTextBytes) }

func (a Archive) sheetsWithin(maxTextBytes int) ([]Sheet, error) {
	w := &workbook{
		archive:  a,
		fileByID: make(map[string]string),
		epoch:    time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC),
	}
	if err := a.each("xl/_rels/workbook.xml.rels", "Relationships", nil, w.readRelationships); err != nil {
		return nil, err
	}
	if err := a.each("xl/styles.xml", "styleSheet", nil, w.readStyles); err != nil {
		return nil, err
	}
	if err := w.readSharedTexts(maxTextBytes); err != nil {
		return nil, err
	}
	if err := a.each(workbookFile, "workbook", nil, w.readSheetList); err != nil {
		return nil, err
	}
	return w.sheets, nil
}

func (w *workbook) readRelationships(root *Element) error {
	for _, relationship := range root.Children {
		file, isAbsolute := strings.CutPrefix(relationship.Attribute("Target"), "/")
		if !isAbsolute {
			file = path.Join("xl", file)
		}
		w.fileByID[relationship.Attribute("Id")] = file
	}
	return nil
}

func (w *workbook) readSharedTexts(maxBytes int) error {
	const overheadBytes = 16 // a string's header
	totalBytes := 0
	return w.archive.each("xl/sharedStrings.xml", "si", nil, func(item *Element) error {
		text := richText(item)
		w.texts = append(w.texts, text)
		totalBytes += overheadBytes + len(text)
		if totalBytes > maxBytes {
			return errorf(0, "its texts are over the limit of %d MiB; save it as CSV", maxBytes>>20)
		}
		return nil
	})
}

func (w *workbook) readSheetList(root *Element) error {
	if since1904, _ := strconv.ParseBool(root.Child("workbookPr").Attribute("date1904")); since1904 {
		w.epoch = time.Date(1904, time.January, 1, 0, 0, 0, 0, time.UTC)
	}
	for _, sheet := range root.Child("sheets").All("sheet") {
		file := w.fileByID[sheet.Attribute("id")]
		content, found := w.archive.find(file)
		if !found || len(w.sheets) == MaxZipEntries {
			return damaged(fmt.Errorf("the sheet %q is missing", sheet.Attribute("name")))
		}
		w.sheets = append(w.sheets, Sheet{
			Name:   sheet.Attribute("name"),
			Hidden: strings.HasSuffix(strings.ToLower(sheet.Attribute("state")), "hidden"),
			Size:   content.Size,
			Scan: func(progress func(int64), visit func(*Record) error) error {
				return w.scanSheet(file, progress, visit)
			},
		})
	}
	return nil
}

func (w *workbook) scanSheet(file string, progress func(int64), visit func(*Record) error) error {
	var record Record
	return w.archive.each(file, "row", progress, func(row *Element) error {
		if err := w.readRow(row, &record); err != nil {
			return err
		}
		if err := checkLimits(&record); err != nil {
			return err
		}
		return visit(&record)
	})
}

var (
	literalsInFormat = regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|[\\_*].`)
	escapedCharacter = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)
)

func (w *workbook) readStyles(root *Element) error {
	customStyles := make(map[string]numberStyle)
	for _, format := range root.Child("numFmts").All("numFmt") {
		customStyles[format.Attribute("numFmtId")] = customStyle(format.Attribute("formatCode"))
	}
	for _, cellFormat := range root.Child("cellXfs").All("xf") {
		id := cellFormat.Attribute("numFmtId")
		style, isCustom := customStyles[id]
		if !isCustom {
			style = builtInStyle(id)
		}
		w.styles = append(w.styles, style)
	}
	return nil
}

func customStyle(formatCode string) numberStyle {
	code := strings.ToLower(literalsInFormat.ReplaceAllString(formatCode, ""))
	switch {
	case strings.Contains(code, "%"):
		return percentNumber
	case strings.ContainsAny(code, "dy"):
		return dateNumber
	}
	return plainNumber
}

func builtInStyle(formatID string) numberStyle {
	id, _ := strconv.Atoi(formatID) // none is General
	switch id {
	case 9, 10:
		return percentNumber
	case 14, 15, 16, 17, 22, 27, 28, 29, 30, 31:
		return dateNumber
	}
	return plainNumber
}

// richText joins a text's runs, leaving out its phonetic hints.
func richText(item *Element) string {
	var text strings.Builder
	text.WriteString(item.Child("t").rawText())
	for _, run := range item.All("r") {
		text.WriteString(run.Child("t").rawText())
	}
	if !strings.Contains(text.String(), "_x") {
		return text.String()
	}
	return escapedCharacter.ReplaceAllStringFunc(text.String(), func(escape string) string {
		code, _ := strconv.ParseUint(escape[2:6], 16, 16) // the pattern has checked it
		return string(rune(code))
	})
}

func (w *workbook) readRow(row *Element, record *Record) error {
	line, err := strconv.Atoi(row.Attribute("r"))
	if err != nil {
		line = record.Line + 1
	}
	*record = Record{Line: min(max(line, 1), math.MaxInt32), Cells: record.Cells[:0], Numeric: record.Numeric[:0]}
	column := 0
	for _, cell := range row.All("c") {
		if reference := cell.Attribute("r"); reference != "" {
			column = columnNumber(reference)
		} else {
			column++
		}
		text, numeric := w.readCell(cell)
		if text == "" {
			continue
		}
		if column <= len(record.Cells) {
			return errorf(line, "its cells are out of order; open the workbook and save it again")
		}
		for len(record.Cells) < column-1 {
			record.Cells = append(record.Cells, "")
			record.Numeric = append(record.Numeric, false)
		}
		record.Cells = append(record.Cells, text)
		record.Numeric = append(record.Numeric, numeric)
	}
	return nil
}

// columnNumber returns 28 for AB7. It stops just past the limit, so that a long reference cannot overflow.
func columnNumber(reference string) (column int) {
	for _, letter := range strings.TrimRight(reference, "0123456789") {
		column = min(26*column+int(letter-'A')+1, MaxColumns+1)
	}
	return column
}

// NotCalculated is the text of a formula cell that was saved without its value.
const NotCalculated = "#NOT-CALCULATED!"

func (w *workbook) readCell(cell *Element) (text string, numeric bool) {
	value := cell.Child("v").Text()
	kind := cell.Attribute("t")
	isEmptyTextResult := kind == "str" && cell.Child("v") != nil
	switch {
	case value == "" && cell.Child("f") != nil && !isEmptyTextResult:
		return NotCalculated, false
	case kind == "s":
		if i, err := strconv.Atoi(value); err == nil && 0 <= i && i < len(w.texts) {
			return w.texts[i], false
		}
		return "#REF!", false
	case kind == "inlineStr":
		return richText(cell.Child("is")), false
	case kind == "b":
		return strconv.FormatBool(value == "1"), false
	case kind != "" && kind != "n":
		return value, false
	}
	number, err := strconv.ParseFloat(value, 64)
	if err != nil || math.IsInf(number, 0) || math.IsNaN(number) {
		return value, false
	}
	return w.numberText(number, w.styleOf(cell))
}

func (w *workbook) styleOf(cell *Element) numberStyle {
	i, _ := strconv.Atoi(cell.Attribute("s")) // none is the first
	if i < 0 || i >= len(w.styles) {
		return plainNumber
	}
	return w.styles[i]
}

func (w *workbook) numberText(number float64, style numberStyle) (text string, numeric bool) {
	const lastDay = 2958465 // in the year 9999
	switch {
	case style == dateNumber && 0 <= number && number <= lastDay:
		return w.epoch.AddDate(0, 0, int(number)).Format(time.DateOnly), false
	case style == percentNumber:
		// A spreadsheet keeps 15 digits; what lies beyond is the noise of binary fractions.
		number, _ = strconv.ParseFloat(strconv.FormatFloat(100*number, 'g', 15, 64), 64)
		return strconv.FormatFloat(number, 'f', -1, 64) + "%", true
	}
	return strconv.FormatFloat(number, 'f', -1, 64), true
}
