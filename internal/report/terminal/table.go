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
			if cell = inert.Terminal(cell); t.RightAligned[i] {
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
	digits := strings.TrimLeft(number, "+-")
	whole, rest := digits, ""
	if end := strings.IndexAny(digits, ".e"); end >= 0 {
		whole, rest = digits[:end], digits[end:]
	}
	for i := len(whole) - 3; i > 0; i -= 3 {
		whole = whole[:i] + "," + whole[i:]
	}
	return number[:len(number)-len(digits)] + whole + rest
}
