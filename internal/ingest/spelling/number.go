// Package spelling reads numbers, dates and words as people write them. Where a cell alone cannot settle its reading, it says so.
package spelling

import (
	"errors"
	"slices"
	"strconv"
	"strings"
)

// Unit is what a number counts. Bare means that nothing says.
type Unit uint8

// The units.
const (
	Bare Unit = iota
	Decimal
	Percent
	BasisPoints
	Thousands
	Millions
	Billions
)

// Exponent returns the power of ten that the unit stands for.
func (u Unit) Exponent() int {
	return [...]int{Percent: -2, BasisPoints: -4, Thousands: 3, Millions: 6, Billions: 9}[u]
}

// IsMultiplier reports whether the unit is one of amounts rather than of rates.
func (u Unit) IsMultiplier() bool { return u >= Thousands }

// UnitWords are the spellings of units, each before any that is its own ending.
var UnitWords = []struct {
	Word string
	Unit Unit
}{
	{"basispoints", BasisPoints}, {"bps", BasisPoints}, {"bp", BasisPoints}, {"percentage", Percent}, {"percent", Percent}, {"pct", Percent}, {"%", Percent},
	{"decimal", Decimal}, {"thousands", Thousands}, {"thousand", Thousands}, {"k", Thousands}, {"billions", Billions}, {"billion", Billions}, {"bn", Billions},
	{"millions", Millions}, {"million", Millions}, {"mio", Millions}, {"mln", Millions}, {"mm", Millions}, {"mn", Millions}, {"m", Millions},
}

// Mark is a decimal mark. The zero Mark is unknown.
type Mark byte

// The marks.
const (
	Point Mark = '.'
	Comma Mark = ','
)

func (m Mark) other() Mark { return Point + Comma - m }

// Number is a cell that reads as a number.
type Number struct {
	Unit Unit
	// Currency is the code that came with it, if any.
	Currency string
	// Shows is the decimal mark that its own spelling proves, if it proves one.
	Shows Mark
	// Open is the one separator in a number such as 1,234, which may be a decimal mark or not.
	Open Mark

	negative bool
	digits   string // with their separators
	exponent int
}

// ErrNotNumber is the cause for a cell that is no number at all.
var ErrNotNumber = errors.New("not a number; write one such as 1234.5")

var numberNoise = strings.NewReplacer("\u2212", "-", "\u2013", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "\u2019", "'", "$", "", "€", "", "£", "", "¥", "")

// currencySigns are the signs that name one currency, as $ and ¥ do not.
var currencySigns = [...]struct{ sign, code string }{{"€", "EUR"}, {"£", "GBP"}}

// ParseNumber reads signs, brackets, separators, a currency and a unit.
func ParseNumber(cell string) (n Number, err error) {
	text := n.takeCurrency(strings.TrimSpace(numberNoise.Replace(cell)))
	for _, currency := range currencySigns {
		if n.Currency == "" && strings.Contains(cell, currency.sign) {
			n.Currency = currency.code
		}
	}
	text, signs := n.takeSign(text)
	lower := strings.ToLower(text)
	for _, word := range UnitWords {
		if rest, found := strings.CutSuffix(lower, word.Word); found {
			lower, n.Unit = strings.TrimSpace(rest), word.Unit
			break
		}
	}
	lower, moreSigns := n.takeSign(lower) // as in (5)%
	mantissa, exponent, hasExponent := strings.Cut(lower, "e")
	if hasExponent {
		const widestExponent = 300
		if n.exponent, err = strconv.Atoi(exponent); err != nil || n.exponent < -widestExponent || n.exponent > widestExponent {
			return n, ErrNotNumber
		}
	}
	if n.digits = mantissa; signs+moreSigns > 1 || !strings.ContainsAny(mantissa, "0123456789") || strings.Trim(mantissa, "0123456789.,' ") != "" {
		return n, ErrNotNumber
	}
	asPoint, asComma := isWellFormed(mantissa, Point), isWellFormed(mantissa, Comma)
	switch separator := strings.IndexAny(mantissa, ".,"); {
	case !asPoint && !asComma:
		return n, errors.New("its digits are not grouped as a number's are; write one such as 1234.5")
	case !asComma:
		n.Shows = Point
	case !asPoint:
		n.Shows = Comma
	case separator >= 0:
		n.Open = Mark(mantissa[separator])
	}
	return n, nil
}

func (n *Number) takeCurrency(text string) string {
	const length = 3
	isCode := func(code string) bool {
		return strings.Trim(code, "ABCDEFGHIJKLMNOPQRSTUVWXYZ") == "" && !slices.Contains([]string{"BPS", "PCT", "MIO", "MLN"}, code)
	}
	if end := len(text) - length; end > 0 && isCode(text[:length]) {
		n.Currency, text = text[:length], text[length:]
	} else if end > 0 && isCode(text[end:]) && strings.ContainsAny(text[end-1:end], "0123456789 )") {
		n.Currency, text = text[end:], text[:end]
	}
	return strings.TrimSpace(text)
}

func (n *Number) takeSign(text string) (rest string, signs int) {
	switch last := len(text) - 1; {
	case last < 1:
		return text, 0
	case text[0] == '(' && text[last] == ')':
		n.negative, text = true, text[1:last]
	case text[0] == '-' || text[0] == '+':
		n.negative, text = text[0] == '-', text[1:]
	case text[last] == '-':
		n.negative, text = true, text[:last]
	default:
		return text, 0
	}
	return strings.TrimSpace(text), 1
}

// isWellFormed reports whether digits are a number with the given decimal mark: thousands in threes, or lakhs in twos, under one separator.
func isWellFormed(digits string, mark Mark) bool {
	whole, fraction, _ := strings.Cut(digits, string(rune(mark)))
	if strings.Trim(fraction, "0123456789") != "" {
		return false
	}
	first := strings.IndexAny(whole, string(rune(mark.other()))+"' ")
	if first < 0 {
		return true
	}
	groups := strings.Split(whole, whole[first:first+1])
	for i, group := range groups {
		shortest, longest := len(groups[1]), len(groups[1])
		if i == 0 {
			shortest = 1
		} else if i == len(groups)-1 {
			shortest, longest = 3, 3
		}
		if len(group) < shortest || len(group) > longest || longest < 2 || longest > 3 || strings.Trim(group, "0123456789") != "" {
			return false
		}
	}
	return groups[0][0] != '0'
}

// Text returns the number times ten to the shift, as Go and PostgreSQL read numbers. The shift is made in decimal, so 0.85% is exactly 85 bp.
// mark is used only if the number is Open.
func (n Number) Text(mark Mark, shift int) string {
	if n.Open == 0 {
		mark = n.Shows
	}
	text := make([]byte, 0, len(n.digits)+6)
	if n.negative {
		text = append(text, '-')
	}
	for i := range len(n.digits) {
		if c := n.digits[i]; '0' <= c && c <= '9' {
			text = append(text, c)
		} else if Mark(c) == mark {
			text = append(text, '.')
		}
	}
	if shift += n.exponent; shift != 0 {
		text = strconv.AppendInt(append(text, 'e'), int64(shift), 10)
	}
	return string(text)
}

// IsPlain reports quickly whether a cell is already a number that has one reading: digits, with at most a sign and a point
// that cannot be a separator of thousands.
func IsPlain(cell string) bool {
	digits, point := strings.TrimPrefix(cell, "-"), -1
	for i := range len(digits) {
		if digits[i] == '.' && point < 0 {
			point = i
		} else if digits[i] < '0' || digits[i] > '9' {
			return false
		}
	}
	return len(digits) > 0 && (point < 0 || point > 0 && (len(digits)-point != 4 || point > 3 || digits[0] == '0'))
}
