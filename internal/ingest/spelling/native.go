package spelling

import (
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/eodmtm/eodmtm/internal/book"
)

// ParseNativeNumber reads a number as strconv does, without its NaN, infinities, hexadecimal and underscores.
func ParseNativeNumber(cell string) (float64, error) {
	number, err := strconv.ParseFloat(cell, 64)
	if err != nil || math.IsNaN(number) || math.IsInf(number, 0) || strings.ContainsAny(cell, "xX_") {
		return 0, ErrNotNumber
	}
	return number, nil
}

// ParseNativeMoney rounds to the cent in decimal, since a float64 cannot hold every cent of a large amount.
func ParseNativeMoney(cell string) (book.Cents, error) {
	number, err := ParseNativeNumber(cell)
	if err != nil {
		return 0, err
	}
	if math.Abs(number) >= book.MaxAmount {
		return 0, errors.New("too large; an amount is below 1e15")
	}
	if strings.ContainsAny(cell, "eE") {
		cell = strconv.FormatFloat(number, 'f', -1, 64)
	}
	whole, fraction, _ := strings.Cut(strings.TrimLeft(cell, "+-"), ".")
	var cents book.Cents
	for i := range len(whole) {
		cents = 10*cents + book.Cents(whole[i]-'0')
	}
	for i := range 2 {
		cents *= 10
		if i < len(fraction) {
			cents += book.Cents(fraction[i] - '0')
		}
	}
	if len(fraction) > 2 && fraction[2] >= '5' {
		cents++
	}
	if number < 0 {
		return -cents, nil
	}
	return cents, nil
}
