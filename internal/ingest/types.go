package ingest

import (
	"errors"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/ingest/spelling"
	"github.com/eodmtm/eodmtm/internal/pgwire"
)

// Type says how a column's cells are read.
type Type uint8

// The types. A Code is stored in capitals and a Word in small letters.
const (
	Text Type = iota
	Code
	Word
	Date
	Number
	Money
	Integer
	Bool
	Tenor
	Frequency
	DayCount
	Calendar
)

// check reports whether a cell in the native spelling is of the type.
func (t Type) check(cell string) error { return t.encode(new(pgwire.Rows), cell) }

// encode writes a cell that is in the native spelling and not blank. After an error the row is unusable.
func (t Type) encode(row *pgwire.Rows, cell string) error {
	switch t {
	case Date:
		date, err := dates.Parse(cell)
		row.Date(date)
		return err
	case Number:
		number, err := parseNumber(cell)
		row.Float(number)
		return err
	case Money:
		amount, err := parseMoney(cell)
		row.Numeric(amount)
		return err
	case Integer:
		number, err := strconv.ParseInt(cell, 10, 32)
		if row.Int32(int(number)); err != nil {
			return errors.New("not a whole number")
		}
		return nil
	case Bool:
		truth, err := strconv.ParseBool(cell)
		if row.Bool(truth); err != nil {
			return errors.New("neither true nor false")
		}
		return nil
	}
	text, err := t.canonical(cell)
	row.Text(text)
	return err
}

// canonical returns the stored spelling of a cell of a textual type.
func (t Type) canonical(cell string) (string, error) {
	switch t {
	case Tenor:
		return spelled(dates.ParseTenor(strings.ToUpper(cell)))
	case Frequency:
		return spelled(dates.ParseFrequency(strings.ToUpper(cell)))
	case DayCount:
		return spelled(dates.ParseDayCount(strings.ToUpper(cell)))
	case Calendar:
		return spelled(dates.ParseCalendar(strings.ToUpper(cell)))
	}
	if !utf8.ValidString(cell) || strings.IndexByte(cell, 0) >= 0 {
		return "", errors.New("not text; save the file as UTF-8")
	}
	switch cell = strings.ReplaceAll(cell, "\u00a0", " "); t { // a no-break space would make a second name that looks like the first
	case Code:
		return strings.ToUpper(cell), nil
	case Word:
		return strings.ToLower(cell), nil
	}
	return cell, nil
}

func spelled[T interface{ String() string }](value T, err error) (string, error) {
	return value.String(), err
}

// parseNumber is strconv's, without its NaN, infinities, hexadecimal and underscores.
func parseNumber(cell string) (float64, error) {
	number, err := strconv.ParseFloat(cell, 64)
	if err != nil || math.IsNaN(number) || math.IsInf(number, 0) || strings.ContainsAny(cell, "xX_") {
		return 0, spelling.ErrNotNumber
	}
	return number, nil
}

// parseMoney rounds to the cent in decimal, since a float64 cannot hold every cent of a large amount.
func parseMoney(cell string) (book.Cents, error) {
	number, err := parseNumber(cell)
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
		if cents *= 10; i < len(fraction) {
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
