// Package spelling reads numbers, dates and words as people write them. Where a cell alone cannot settle its reading,
// it says so. The native spelling is the one that eodmtm itself writes: 2030-06-20, 1234.5, buy, ACT/360.
package spelling

import (
	"cmp"
	"errors"
	"slices"
	"strconv"
	"strings"
)

// Mark is a decimal mark. The zero Mark is unknown.
type Mark byte

// The marks.
const (
	Point Mark = '.'
	Comma Mark = ','
)

func (m Mark) other() Mark {
	if m == Point {
		return Comma
	}
	return Point
}

// Number is a cell that reads as a number.
type Number struct {
	Unit Unit
	// Currency is the code that came with it, if any.
	Currency string
	// Sign is the $ or ¥ that came with it, if any.
	Sign SharedSign
	// ProvenMark is the decimal mark that its own spelling proves, if it proves one.
	ProvenMark Mark
	// AmbiguousMark is the one separator in a number such as 1,234, which may be a decimal mark or not.
	AmbiguousMark Mark

	negative bool
	digits   string // with their separators
	exponent int
}

// ErrNotNumber is the cause for a cell that is no number at all.
var ErrNotNumber = errors.New("not a number; write one such as 1234.5")

const decimalDigits = "0123456789"

var numberNoise = strings.NewReplacer(
	"\u2212", "-", "\u2013", "-", // minus sign, en dash
	"\u00a0", " ", "\u202f", " ", "\u2009", " ", // no-break and thin spaces
	"\u2019", "'",
	"$", "", "€", "", "£", "", "¥", "", "￥", "",
)

// ParseNumber reads signs, brackets, separators, a currency and a unit.
func ParseNumber(cell string) (n Number, err error) {
	text, signed := cutCurrencySign(cell)
	text, n.Currency = cutCurrency(strings.TrimSpace(numberNoise.Replace(text)))
	n.Currency = cmp.Or(n.Currency, signed)
	n.Sign = SharedSignIn(cell)
	isDash := slices.Contains([]string{"-", "--", "\u2014"}, strings.TrimSpace(text))
	if isDash && (n.Sign != "" || signed != "") {
		text = "0" // as the accounting format writes it
	}
	text, outerSigns := n.takeSign(strings.TrimSpace(text))
	text, n.Unit = cutUnit(strings.ToLower(text))
	text, innerSigns := n.takeSign(text) // as in (5)%
	mantissa, exponent, hasExponent := strings.Cut(text, "e")
	if hasExponent {
		const maxExponent = 300
		n.exponent, err = strconv.Atoi(exponent)
		if err != nil || n.exponent < -maxExponent || n.exponent > maxExponent {
			return n, ErrNotNumber
		}
	}
	n.digits = mantissa
	hasDigits := strings.ContainsAny(mantissa, decimalDigits)
	hasOtherCharacters := strings.Trim(mantissa, decimalDigits+".,' ") != ""
	if outerSigns+innerSigns > 1 || !hasDigits || hasOtherCharacters {
		return n, ErrNotNumber
	}
	err = n.findMark()
	return n, err
}

// findMark notes what the digits show of their decimal mark.
func (n *Number) findMark() error {
	fitsPoint := isWellFormed(n.digits, Point)
	fitsComma := isWellFormed(n.digits, Comma)
	separator := strings.IndexAny(n.digits, ".,")
	switch {
	case !fitsPoint && !fitsComma:
		return errors.New("its digits are not grouped as a number's are; write one such as 1234.5")
	case !fitsComma:
		n.ProvenMark = Point
	case !fitsPoint:
		n.ProvenMark = Comma
	case separator >= 0:
		n.AmbiguousMark = Mark(n.digits[separator])
	}
	return nil
}

// cutCurrency takes a currency's code off either end.
func cutCurrency(text string) (rest, code string) {
	const length = 3
	end := len(text) - length
	switch {
	case end <= 0:
		return text, ""
	case isCurrencyCode(text[:length]):
		return text[length:], text[:length]
	case isCurrencyCode(text[end:]) && strings.ContainsAny(text[end-1:end], decimalDigits+" )"):
		return text[:end], text[end:]
	}
	return text, ""
}

var threeLetterUnits = []string{"BPS", "PCT", "MIO", "MLN"}

func isCurrencyCode(letters string) bool {
	return strings.Trim(letters, "ABCDEFGHIJKLMNOPQRSTUVWXYZ") == "" && !slices.Contains(threeLetterUnits, letters)
}

// takeSign notes a sign or brackets, and returns the text without them and how many signs it took.
func (n *Number) takeSign(text string) (rest string, signs int) {
	last := len(text) - 1
	switch {
	case last < 1:
		return text, 0
	case text[0] == '(' && text[last] == ')':
		n.negative = true
		rest = text[1:last]
	case text[0] == '-' || text[0] == '+':
		n.negative = text[0] == '-'
		rest = text[1:]
	case text[last] == '-':
		n.negative = true
		rest = text[:last]
	default:
		return text, 0
	}
	return strings.TrimSpace(rest), 1
}

func isDigits(text string) bool { return strings.Trim(text, decimalDigits) == "" }

// isWellFormed reports whether digits are a number with the given decimal mark: thousands in threes, or lakhs in twos,
// under one separator.
func isWellFormed(digits string, mark Mark) bool {
	whole, fraction, _ := strings.Cut(digits, string(rune(mark)))
	if !isDigits(fraction) {
		return false
	}
	separator := strings.IndexAny(whole, string(rune(mark.other()))+"' ")
	if separator < 0 {
		return true
	}
	groups := strings.Split(whole, whole[separator:separator+1])
	width := len(groups[1])
	if width != 2 && width != 3 {
		return false
	}
	for i, group := range groups {
		var fits bool
		switch i {
		case 0:
			fits = 1 <= len(group) && len(group) <= width && group[0] != '0'
		case len(groups) - 1:
			fits = len(group) == 3
		default:
			fits = len(group) == width
		}
		if !fits || !isDigits(group) {
			return false
		}
	}
	return true
}

// Text returns the number times ten to the shift, as Go and PostgreSQL read numbers. The shift is made in decimal, so
// 0.85% is exactly 85 bp. mark is used only if the number has an AmbiguousMark.
func (n Number) Text(mark Mark, shift int) string {
	if n.AmbiguousMark == 0 {
		mark = n.ProvenMark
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
	if exponent := n.exponent + shift; exponent != 0 {
		text = append(text, 'e')
		text = strconv.AppendInt(text, int64(exponent), 10)
	}
	return string(text)
}

// Restate writes bare digits with the number's currency and unit.
func (n Number) Restate(digits string) string {
	units := [...]string{
		Decimal: "decimal", Percent: "%", BasisPoints: "bp", Thousands: "k", Millions: "mm", Billions: "bn",
	}
	return cmp.Or(n.Currency, string(n.Sign)) + digits + units[n.Unit]
}

// IsPlain reports quickly whether a cell is already a number that has one reading: digits, with at most a sign and a
// point that cannot be a separator of thousands.
func IsPlain(cell string) bool {
	digits := strings.TrimPrefix(cell, "-")
	point := -1
	for i := range len(digits) {
		if digits[i] == '.' && point < 0 {
			point = i
		} else if digits[i] < '0' || digits[i] > '9' {
			return false
		}
	}
	if point < 0 {
		return len(digits) > 0
	}
	decimals := len(digits) - point - 1
	maySeparateThousands := decimals == 3 && point <= 3 && digits[0] != '0'
	return point > 0 && !maySeparateThousands
}
