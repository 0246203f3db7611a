// Package inert keeps users' text from acting as a formula in a spreadsheet or as a command in a terminal.
package inert

import (
	"fmt"
	"strings"
	"unicode"
)

// startsFormula looks past leading spaces, which a spreadsheet may trim, and past apostrophes,
// so that FromCSV can tell one that CSV added from the text's own.
func startsFormula(text string) bool {
	text = strings.TrimLeft(text, "' ")
	return text != "" && strings.ContainsRune("=+-@\t\r\n", rune(text[0]))
}

// CSV puts an apostrophe before text that a spreadsheet would take for a formula.
func CSV(text string) string {
	if startsFormula(text) {
		return "'" + text
	}
	return text
}

// FromCSV undoes CSV.
func FromCSV(text string) string {
	if strings.HasPrefix(text, "'") && startsFormula(text) {
		return text[1:]
	}
	return text
}

// Terminal replaces control characters, so that text stays on its line and cannot steer the screen.
func Terminal(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

// Escaped writes each control character as JSON does, such as \u001b, so that it can be read but cannot act.
func Escaped(text string) string {
	if !strings.ContainsFunc(text, unicode.IsControl) {
		return text
	}
	var escaped strings.Builder
	for _, r := range text {
		if unicode.IsControl(r) {
			fmt.Fprintf(&escaped, `\u%04x`, r)
		} else {
			escaped.WriteRune(r)
		}
	}
	return escaped.String()
}
