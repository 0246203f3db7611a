package tabular

import (
	"cmp"
	"fmt"
	"math"
	"path"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// Workbooks are read here rather than by excelize, whose streaming reader does not say whether a cell is a number or text,
// nor how it is formatted. Without that, 1.234 and 0.85% cannot be read safely.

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

type workbook struct {
	texts  []string
	styles []numberStyle
	epoch  time.Time
}

// Sheets returns a workbook's sheets. Date cells become YYYY-MM-DD, and percent cells their percentage with its sign.
func (a Archive) Sheets() ([]Sheet, error) { return a.sheetsWithin(maxSharedTextBytes) }

func (a Archive) sheetsWithin(mostTextBytes int) (sheets []Sheet, err error) {
	w := &workbook{epoch: time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)}
	targets, textBytes := make(map[string]string), 0
	err = cmp.Or(
		a.each("xl/_rels/workbook.xml.rels", "Relationships", nil, func(all *Element) error {
			for _, relationship := range all.Children {
				target, absolute := strings.CutPrefix(relationship.Attribute("Target"), "/")
				if targets[relationship.Attribute("Id")] = target; !absolute {
					targets[relationship.Attribute("Id")] = path.Join("xl", target)
				}
			}
			return nil
		}),
		a.each("xl/styles.xml", "styleSheet", nil, w.readStyles),
		a.each("xl/sharedStrings.xml", "si", nil, func(item *Element) error {
			const overheadBytes = 16
			w.texts = append(w.texts, richText(item))
			if textBytes += overheadBytes + len(w.texts[len(w.texts)-1]); textBytes > mostTextBytes {
				return errorf(0, "its texts are over the limit of %d MiB; save it as CSV", mostTextBytes>>20)
			}
			return nil
		}),
		a.each(workbookFile, "workbook", nil, func(root *Element) error {
			if since1904, _ := strconv.ParseBool(root.Child("workbookPr").Attribute("date1904")); since1904 {
				w.epoch = time.Date(1904, time.January, 1, 0, 0, 0, 0, time.UTC)
			}
			for _, sheet := range root.Child("sheets").All("sheet") {
				file := targets[sheet.Attribute("id")]
				content, found := a.find(file)
				if !found || len(sheets) == MaxZipEntries {
					return damaged(fmt.Errorf("the sheet %q is missing", sheet.Attribute("name")))
				}
				sheets = append(sheets, Sheet{
					Name: sheet.Attribute("name"), Hidden: strings.HasSuffix(strings.ToLower(sheet.Attribute("state")), "hidden"), Size: content.Size,
					Scan: func(progress func(int64), visit func(*Record) error) error {
						var record Record
						return a.each(file, "row", progress, func(row *Element) error {
							if err := cmp.Or(w.readRow(row, &record), checkLimits(&record)); err != nil {
								return err
							}
							return visit(&record)
						})
					},
				})
			}
			return nil
		}))
	return sheets, err
}

var (
	literalsInFormat = regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|[\\_*].`)
	escapedCharacter = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)
)

func (w *workbook) readStyles(root *Element) error {
	custom := make(map[string]string)
	for _, format := range root.Child("numFmts").All("numFmt") {
		custom[format.Attribute("numFmtId")] = strings.ToLower(literalsInFormat.ReplaceAllString(format.Attribute("formatCode"), ""))
	}
	for _, style := range root.Child("cellXfs").All("xf") {
		code, isCustom := custom[style.Attribute("numFmtId")]
		builtIn, _ := strconv.Atoi(style.Attribute("numFmtId")) // none is General
		switch {
		case strings.Contains(code, "%") || !isCustom && (builtIn == 9 || builtIn == 10):
			w.styles = append(w.styles, percentNumber)
		case strings.ContainsAny(code, "dy") || !isCustom && (14 <= builtIn && builtIn <= 17 || builtIn == 22 || 27 <= builtIn && builtIn <= 31):
			w.styles = append(w.styles, dateNumber)
		default:
			w.styles = append(w.styles, plainNumber)
		}
	}
	return nil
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
		if column++; cell.Attribute("r") != "" {
			column = 0
			for _, letter := range strings.TrimRight(cell.Attribute("r"), "0123456789") {
				column = min(26*column+int(letter-'A')+1, MaxColumns+1)
			}
		}
		text, numeric := w.readCell(cell)
		if text == "" {
			continue
		}
		if column <= len(record.Cells) {
			return errorf(line, "its cells are out of order; open the workbook and save it again")
		}
		for len(record.Cells) < column-1 {
			record.Cells, record.Numeric = append(record.Cells, ""), append(record.Numeric, false)
		}
		record.Cells, record.Numeric = append(record.Cells, text), append(record.Numeric, numeric)
	}
	return nil
}

// NotCalculated is the text of a formula cell that was saved without its value.
const NotCalculated = "#NOT-CALCULATED!"

func (w *workbook) readCell(cell *Element) (text string, numeric bool) {
	value := cell.Child("v").Text()
	switch kind := cell.Attribute("t"); {
	case value == "" && cell.Child("f") != nil && (kind != "str" || cell.Child("v") == nil):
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
	style := plainNumber
	if i, _ := strconv.Atoi(cell.Attribute("s")); 0 <= i && i < len(w.styles) { // none is the first
		style = w.styles[i]
	}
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
