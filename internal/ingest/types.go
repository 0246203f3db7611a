package ingest

import (
	"errors"
	"strconv"
	"strings"
	"unicode/utf8"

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
		number, err := spelling.ParseNativeNumber(cell)
		row.Float(number)
		return err
	case Money:
		amount, err := spelling.ParseNativeMoney(cell)
		row.Numeric(amount)
		return err
	case Integer:
		number, err := strconv.ParseInt(cell, 10, 32)
		if err != nil {
			return errors.New("not a whole number")
		}
		row.Int32(int(number))
		return nil
	case Bool:
		truth, err := strconv.ParseBool(cell)
		if err != nil {
			return errors.New("neither true nor false")
		}
		row.Bool(truth)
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
		return asText(dates.ParseTenor(strings.ToUpper(cell)))
	case Frequency:
		return asText(dates.ParseFrequency(strings.ToUpper(cell)))
	case DayCount:
		return asText(dates.ParseDayCount(strings.ToUpper(cell)))
	case Calendar:
		return asText(dates.ParseCalendar(strings.ToUpper(cell)))
	}
	if !utf8.ValidString(cell) || strings.IndexByte(cell, 0) >= 0 {
		return "", errors.New("not text; save the file as UTF-8")
	}
	// A no-break space would make a second name that looks like the first.
	cell = strings.ReplaceAll(cell, "\u00a0", " ")
	switch t {
	case Code:
		return strings.ToUpper(cell), nil
	case Word:
		return strings.ToLower(cell), nil
	}
	return cell, nil
}

// asText turns the results of a parser into the text of its value.
func asText[T interface{ String() string }](value T, err error) (string, error) {
	return value.String(), err
}
