package tabular

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// numberFormat is what a spreadsheet's format code says of a number's meaning. Its rounding, colours and separators
// mean nothing, so a cell keeps all its digits. The zero value is General.
type numberFormat struct {
	// sections are for positive numbers, negative ones and zero, unless they have conditions of their own.
	sections []formatSection
}

// formatSection is the part of a format code between two semicolons.
type formatSection struct {
	// operator and bound are a condition such as [>=1000]. The operator is blank if there is none.
	operator string
	bound    float64

	isDate    bool
	isPercent bool
	// isScaled says that commas after the digits show the number in thousands or millions.
	isScaled    bool
	hasDecimals bool
	// digits has a 0 or a # for each place before the decimal point. literals has the text before each of them, and
	// then the text after the number.
	digits   string
	literals []string
}

var (
	// formatToken matches quoted text, a bracket, an escape, a padding, a fraction of a second, General, or one sign.
	formatToken     = regexp.MustCompile(`(?is)"[^"]*"|\[[^\]]*\]|[\\_*].|s\.0+|general|e[+-]|.`)
	formatCondition = regexp.MustCompile(`^\[([<>=]{1,2}) *(-?[\d.]+)\]$`)
)

// maxFormatBytes is well above the 255 characters that a spreadsheet allows.
const maxFormatBytes = 1024

func parseNumberFormat(code string) (format numberFormat) {
	tokens := formatToken.FindAllString(code[:min(len(code), maxFormatBytes)], -1)
	const numberSections = 3 // a fourth is for text
	for len(tokens) > 0 && len(format.sections) < numberSections {
		end := slices.Index(tokens, ";")
		if end < 0 {
			end = len(tokens)
		}
		if !slices.Contains(tokens[:end], "@") {
			format.sections = append(format.sections, parseSection(tokens[:end]))
		}
		tokens = tokens[min(end+1, len(tokens)):]
	}
	return format
}

func parseSection(tokens []string) (s formatSection) {
	var literal string
	var hasDateLetters bool
	for _, token := range tokens {
		switch lower := strings.ToLower(token); {
		case token == "0" || token == "#" || token == "?" || lower == "general":
			s.isScaled = s.isScaled && s.hasDecimals // the comma was a separator, unless it came before the point
			if !s.hasDecimals {
				s.digits += token[:1]
				s.literals = append(s.literals, literal)
				literal = ""
			}
		case token == "." && literal == "":
			s.hasDecimals = true
		case token == "," && literal == "":
			s.isScaled = s.digits != "" || s.hasDecimals
		case token == "%":
			s.isPercent = true
		case lower == "e+" || lower == "e-":
			s.hasDecimals = true
		case formatCondition.MatchString(token):
			condition := formatCondition.FindStringSubmatch(token)
			s.operator = condition[1]
			s.bound, _ = strconv.ParseFloat(condition[2], 64) // a bound that is no number is zero
		default:
			hasDateLetters = hasDateLetters || lower == "d" || lower == "y"
			literal += literalOf(token)
		}
	}
	s.literals = append(s.literals, literal)
	s.isDate = hasDateLetters && s.digits == "" // the D of 0.00 USD is no day
	return s
}

// literalOf returns the text that a token shows.
func literalOf(token string) string {
	switch {
	case len(token) == 1:
		return token
	case token[0] == '"':
		return token[1 : len(token)-1]
	case token[0] == '\\':
		return token[1:]
	case strings.HasPrefix(token, "[$"): // a currency and a locale, as in [$€-407]
		currency, _, _ := strings.Cut(token[2:len(token)-1], "-")
		return currency
	case strings.ContainsAny(token[:1], "[_*"):
		return ""
	}
	return token
}

// sectionFor returns the section that shows a number.
func (f numberFormat) sectionFor(number float64) formatSection {
	for i, section := range f.sections {
		isLast := i == len(f.sections)-1
		var applies bool
		switch {
		case section.operator != "":
			applies = section.admits(number)
		case isLast:
			applies = true
		case i == 0:
			applies = number > 0 || (number == 0 && len(f.sections) == 2)
		default:
			applies = number < 0
		}
		if applies {
			return section
		}
	}
	return formatSection{}
}

func (s formatSection) admits(number float64) bool {
	switch {
	case number < s.bound:
		return strings.Contains(s.operator, "<")
	case number > s.bound:
		return strings.Contains(s.operator, ">")
	}
	return strings.Contains(s.operator, "=")
}

// The days that a workbook's dates count from.
var (
	epoch1900 = time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)
	epoch1904 = time.Date(1904, time.January, 1, 0, 0, 0, 0, time.UTC)
)

// cellOf reads a number cell's stored value. A date becomes YYYY-MM-DD, and a percentage gets its sign.
func (f numberFormat) cellOf(value string, since1904 bool) cell {
	number, err := strconv.ParseFloat(value, 64)
	if err != nil || math.IsInf(number, 0) || math.IsNaN(number) {
		return cell{text: value}
	}
	const lastDay = 2958465 // in the year 9999
	section := f.sectionFor(number)
	switch {
	case section.isDate && 0 <= number && number <= lastDay:
		return cell{text: dayText(number, since1904)}
	case section.isPercent:
		// A spreadsheet keeps 15 digits; what lies beyond is the noise of binary fractions.
		number, _ = strconv.ParseFloat(strconv.FormatFloat(100*number, 'g', 15, 64), 64)
		return cell{text: strconv.FormatFloat(number, 'f', -1, 64) + "%", Traits: Traits{IsNumber: true}}
	}
	text := strconv.FormatFloat(number, 'f', -1, 64)
	traits := Traits{IsNumber: true, Shown: section.show(text)}
	traits.IsScaled = slices.ContainsFunc(f.sections, func(s formatSection) bool { return s.isScaled })
	return cell{text: text, Traits: traits}
}

func dayText(days float64, since1904 bool) string {
	const halfSecond = 0.5 / (24 * 60 * 60) // a sum that falls just short of midnight is shown as midnight
	epoch := epoch1900
	if since1904 {
		epoch = epoch1904
	}
	return epoch.AddDate(0, 0, int(days+halfSecond)).Format(time.DateOnly)
}

// show returns a number, without its sign, among the section's zeros and literal text. It is blank if they add nothing.
func (s formatSection) show(number string) string {
	if s.digits == "" {
		return ""
	}
	number = strings.TrimPrefix(number, "-")
	whole, fraction, hasFraction := strings.Cut(number, ".")
	shown := s.literals[len(s.digits)]
	if hasFraction {
		shown = "." + fraction + shown
	}
	for place := len(s.digits) - 1; place >= 0; place-- {
		rest := max(0, len(whole)-1)
		if place == 0 {
			rest = 0 // the first place takes all the digits that are left
		}
		digit := whole[rest:]
		if digit == "" && s.digits[place] == '0' {
			digit = "0"
		}
		shown = s.literals[place] + digit + shown
		whole = whole[:rest]
	}
	shown = strings.TrimSpace(shown)
	if shown == number {
		return ""
	}
	return shown
}
