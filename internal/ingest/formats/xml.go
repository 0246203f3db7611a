package formats

import (
	"cmp"

	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/ingest/spelling"
	"github.com/eodmtm/eodmtm/internal/ingest/tabular"
)

// Table is the rows of one kind that an XML document holds.
type Table struct {
	// Format names the format in messages and in the log of imports.
	Format string
	// Kind names the input table.
	Kind       string
	OnConflict OnConflict
	// IgnoresSet keeps --set from filling the rows' blank cells.
	IgnoresSet bool
	// NeedsREDCodes says that Scan reads Options.EntityByRED.
	NeedsREDCodes bool
	// Scan hands on every row. It may be called more than once.
	Scan func(Receiver) error
}

// Receiver takes a Table's rows.
type Receiver interface {
	// Row takes the cells of one row, by column, in the native spelling.
	Row(line int, cells map[string]string) error
	// Reject records why a line cannot be stored.
	Reject(line int, column, value, cause string)
	// Warn records how a line was read, or that it was left out.
	Warn(line int, column, value, cause string)
}

// decimalIn restates a decimal in a unit: 0.0085 in basis points is 85.
func decimalIn(unit spelling.Unit, decimal string) (string, error) {
	if _, err := spelling.ParseNativeNumber(decimal); err != nil {
		return "", spelling.ErrNotNumber
	}
	number, err := spelling.ParseNumber(decimal)
	if err != nil {
		return "", spelling.ErrNotNumber
	}
	return number.Text(spelling.Point, -unit.Exponent()), nil
}

// xmlDate reads an XML date, which may carry a time or a zone.
func xmlDate(parent *tabular.Element, path string) (dates.Date, error) {
	element := parent.Child(path)
	parsed, err := spelling.ParseDate(element.Text())
	if err != nil || parsed.Fixed == dates.None {
		return dates.None, &Error{
			Line:   cmp.Or(element, parent).Line,
			Column: path,
			Value:  element.Text(),
			Cause:  "missing or not a date as YYYY-MM-DD",
		}
	}
	return parsed.Fixed, nil
}

// warnOf warns of an element's text.
func warnOf(receiver Receiver, element *tabular.Element, cause string) {
	receiver.Warn(element.Line, element.Name, element.Text(), cause)
}
