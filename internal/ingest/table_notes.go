package ingest

import (
	"regexp"
	"strings"

	"github.com/eodmtm/eodmtm/internal/ingest/spelling"
)

// isNote reports whether a row holds words and nothing that belongs in its columns. In a text file, a note's commas
// spread it over several cells.
func (r *tableReader) isNote(from row) bool {
	var pieces []string
	for source, cell := range from.Cells {
		if cell == "" {
			continue
		}
		column, isRead := r.columnAt(source)
		endsDate := len(pieces) > 0 && dayOfMonth.MatchString(pieces[len(pieces)-1]) && yearOfDate.MatchString(cell)
		if isRead && !endsDate && fitsColumn(cell, column, len(pieces) == 0) {
			return false
		}
		pieces = append(pieces, cell)
	}
	isWholeRow := r.misalignment(from) == "" && !r.isUnidentified(from) && !r.isMergedAcross(from)
	if r.kind == Entities && isWholeRow { // any words would make a name
		return spelling.IsRemark(pieces)
	}
	return len(pieces) == 1 || spelling.IsProse(pieces)
}

// A date such as July 15, 2026 has a comma of its own.
var (
	dayOfMonth = regexp.MustCompile(`(?i)\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.? \d\d?$`)
	yearOfDate = regexp.MustCompile(`^(19|20)\d\d\.?$`)
)

// fitsColumn reports whether a cell is evidence that its row is data. A row's first word is, if it has a digit as ids
// and dates do.
func fitsColumn(cell string, column Column, isFirst bool) bool {
	isWordWithDigit := !strings.Contains(cell, " ") && strings.ContainsAny(cell, "0123456789")
	if isFirst && isWordWithDigit {
		return true
	}
	switch column.Type {
	case Date:
		return isDate(cell) || isNumber(cell)
	case Number, Money, Integer:
		return isWordWithDigit || isNumber(cell) || spelling.IsGap(cell, false) || spelling.IsSpreadsheetError(cell)
	case Code:
		return !isFirst && !strings.Contains(cell, " ") && cell == strings.ToUpper(cell)
	case Tenor:
		return isWordWithDigit
	case Word:
		_, err := spelling.Side(cell)
		return err == nil
	}
	return false
}
