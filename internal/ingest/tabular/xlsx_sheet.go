package tabular

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
)

// NotCalculated is the text of a formula cell that was saved without its value.
const NotCalculated = "#NOT-CALCULATED!"

// cellRange is a range such as B2:D5.
type cellRange struct{ firstColumn, firstLine, lastColumn, lastLine int }

func parseRange(reference string) (r cellRange) {
	first, last, _ := strings.Cut(strings.ReplaceAll(reference, "$", ""), ":")
	r.firstColumn, r.firstLine = parseReference(first)
	r.lastColumn, r.lastLine = parseReference(cmp.Or(last, first))
	return r
}

// parseReference returns 28 and 7 for AB7. The column stops just past the limit, so that it cannot overflow.
func parseReference(reference string) (column, line int) {
	letters := strings.TrimRight(reference, "0123456789")
	for _, letter := range letters {
		column = min(max(0, 26*column+int(letter-'A')+1), MaxColumns+1)
	}
	line, _ = strconv.Atoi(reference[len(letters):]) // none is zero
	return column, line
}

// maxMergedRanges bounds the memory of a sheet's list of them.
const maxMergedRanges = 1 << 20

// mergedRanges lists a sheet's ranges from the top. They come after its rows, so they need a pass of their own.
func (w *workbook) mergedRanges(file string) (ranges []cellRange, err error) {
	content, _ := w.archive.find(file)
	if hasAny, err := content.contains("mergeCell"); err != nil || !hasAny {
		return nil, err
	}
	err = w.archive.each(file, "mergeCell", nil, func(merge *Element) error {
		if len(ranges) == maxMergedRanges {
			return errorf(0, "it has over the limit of %d merged ranges; split it", maxMergedRanges)
		}
		ranges = append(ranges, parseRange(merge.Attribute("ref")))
		return nil
	})
	slices.SortFunc(ranges, func(a, b cellRange) int { return cmp.Compare(a.firstLine, b.firstLine) })
	return ranges, err
}

// sheetScan is one pass over a sheet of an xlsx file.
type sheetScan struct {
	*workbook
	grid grid
	// merges are the ranges that have yet to begin.
	merges []cellRange
	// arrayEnds gives a column's last line that an array formula fills. Only its first cell holds the formula.
	arrayEnds [MaxColumns + 2]int
}

func (s *sheetScan) readRow(row *Element, visit func(*Record) error) error {
	line, err := strconv.Atoi(row.Attribute("r"))
	if err != nil {
		line = s.grid.record.Line + 1
	}
	s.grid.startRow(line)
	s.beginMerges(line - 1) // those whose first row is empty, and so not in the file
	column := 0
	for _, element := range row.All("c") {
		column = min(column+1, MaxColumns+1)
		if reference := element.Attribute("r"); reference != "" {
			column, _ = parseReference(reference)
		}
		s.noteArrayFormula(element.Child("f"))
		isFormula := element.Child("f") != nil || s.grid.record.Line <= s.arrayEnds[column]
		if err := s.grid.put(column, s.readCell(element, isFormula)); err != nil {
			return err
		}
	}
	s.beginMerges(line)
	return s.grid.endRow(visit)
}

func (s *sheetScan) beginMerges(line int) {
	for len(s.merges) > 0 && s.merges[0].firstLine <= line {
		merge := s.merges[0]
		s.merges = s.merges[1:]
		if merge.lastLine >= s.grid.record.Line {
			s.grid.merge(merge.firstColumn, merge.lastColumn, merge.lastLine)
		}
	}
}

func (s *sheetScan) noteArrayFormula(formula *Element) {
	if formula.Attribute("t") != "array" {
		return
	}
	filled := parseRange(formula.Attribute("ref"))
	for column := filled.firstColumn; column <= filled.lastColumn; column++ {
		s.arrayEnds[column] = filled.lastLine
	}
}

func (w *workbook) readCell(element *Element, isFormula bool) cell {
	value := element.Child("v").Text()
	kind := element.Attribute("t")
	switch {
	case isFormula && w.lacksResult(element):
		return cell{text: NotCalculated}
	case kind == "inlineStr":
		return cell{text: richText(element.Child("is"))}
	case value == "":
		return cell{}
	case kind == "s":
		if i, err := strconv.Atoi(value); err == nil && 0 <= i && i < len(w.texts) {
			return cell{text: w.texts[i]}
		}
		return cell{text: "#REF!"}
	case kind == "b":
		return cell{text: strconv.FormatBool(value == "1" || value == "true")}
	case kind != "" && kind != "n":
		return cell{text: unescaped(value)}
	}
	return w.formatOf(element).cellOf(value, w.since1904)
}

// lacksResult reports whether a formula's cell holds no value, or only what a program writes in place of one.
func (w *workbook) lacksResult(element *Element) bool {
	value := element.Child("v")
	if value.Text() == "" {
		isEmptyText := element.Attribute("t") == "str" && value != nil
		return w.awaitsCalculation || !isEmptyText
	}
	number, err := strconv.ParseFloat(value.Text(), 64)
	return w.awaitsCalculation && err == nil && number == 0 && element.Attribute("t") != "s"
}

func (w *workbook) formatOf(element *Element) numberFormat {
	i, _ := strconv.Atoi(element.Attribute("s")) // none is the first
	if i < 0 || i >= len(w.formats) {
		return numberFormat{}
	}
	return w.formats[i]
}
