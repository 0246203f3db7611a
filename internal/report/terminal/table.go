package terminal

import (
	"strings"
	"unicode/utf8"

	"github.com/eodmtm/eodmtm/internal/inert"
)

// TextTable lays cells out in columns for a terminal.
type TextTable struct {
	// RightAligned says which columns hold numbers.
	RightAligned []bool
	Rows         [][]string
}

// String indents the table and ends it with an empty line.
func (t TextTable) String() string {
	widths := make([]int, len(t.RightAligned))
	for _, row := range t.Rows {
		for i, cell := range row {
			widths[i] = max(widths[i], utf8.RuneCountInString(cell))
		}
	}
	var text strings.Builder
	for _, row := range t.Rows {
		var line string
		for i, cell := range row {
			padding := strings.Repeat(" ", widths[i]-utf8.RuneCountInString(cell))
			cell = inert.Terminal(cell)
			if t.RightAligned[i] {
				line += "  " + padding + cell
			} else {
				line += "  " + cell + padding
			}
		}
		text.WriteString(strings.TrimRight(line, " ") + "\n")
	}
	return text.String() + "\n"
}

// Grouped puts commas between the thousands of a decimal number.
func Grouped(number string) string {
	unsigned := strings.TrimLeft(number, "+-")
	sign := number[:len(number)-len(unsigned)]
	wholeEnd := strings.IndexAny(unsigned, ".e")
	if wholeEnd < 0 {
		wholeEnd = len(unsigned)
	}
	whole := unsigned[:wholeEnd]
	for i := len(whole) - 3; i > 0; i -= 3 {
		whole = whole[:i] + "," + whole[i:]
	}
	return sign + whole + unsigned[wholeEnd:]
}
