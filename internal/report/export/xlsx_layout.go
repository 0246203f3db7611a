package export

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/xuri/excelize/v2"
)

const (
	dateFormat   = "yyyy-mm-dd"
	amountFormat = "#,##0.00"
	pointsFormat = "0.0000"
	ratioFormat  = "0.000000"
)

// The columns of floating-point numbers are told apart by a word of their names.
var (
	amountWords = []string{"pv", "cs01", "ir01", "rec01", "jtd", "bp", "value", "point"}
	pointsWords = []string{"pct", "rpv01"}
	ratioWords  = []string{"factor", "survival", "density", "rate"}
)

// numberFormat returns how a spreadsheet is to show a column, or nothing for its general format.
// The cells keep every digit.
func (c column) numberFormat() string {
	hasAnyOf := func(words []string) bool {
		isOne := func(word string) bool { return slices.Contains(words, word) }
		return slices.ContainsFunc(strings.Split(c.name, "_"), isOne)
	}
	switch {
	case c.kind == dateCell:
		return dateFormat
	case !c.isMoney && !c.isFloat:
		return ""
	case c.isMoney || hasAnyOf(amountWords):
		return amountFormat
	case hasAnyOf(pointsWords):
		return pointsFormat
	case hasAnyOf(ratioWords):
		return ratioFormat
	}
	return ""
}

// width returns the characters that a column needs for its header and for some of its cells.
func (c column) width(cells [][]byte) float64 {
	const (
		filterButton = 3
		margin       = 2
		widest       = 60
		// A number that does not fit shows as ####, so any amount has room for -9,999,999,999.00.
		amountWidth = 17
		floatWidth  = 11
	)
	var content int
	for _, cell := range cells {
		content = max(content, utf8.RuneCount(cell))
	}
	switch {
	case c.numberFormat() == amountFormat && !strings.HasSuffix(c.name, "_bp"):
		content = amountWidth
		for _, cell := range cells {
			whole, _, _ := strings.Cut(string(cell), ".")
			content = max(content, len(whole)+len(whole)/3+len(".00"))
		}
	case c.isFloat:
		content = floatWidth
	case c.kind == dateCell:
		content = len(dateFormat)
	}
	return float64(min(max(len(c.name)+filterButton, content+margin), widest))
}

// frozenPanes keeps the header in sight, and the columns up to trade_id unless they would fill the screen.
func frozenPanes(columns []column) *excelize.Panes {
	const mostFrozen = 7
	panes := &excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"}
	frozen := 1 + slices.IndexFunc(columns, func(c column) bool { return c.name == "trade_id" })
	if 0 < frozen && frozen <= mostFrozen {
		panes.XSplit = frozen
		panes.TopLeftCell = string(rune('A'+frozen)) + "2"
		panes.ActivePane = "bottomRight"
	}
	return panes
}
