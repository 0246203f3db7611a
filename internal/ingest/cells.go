package ingest

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"
	"unicode"

	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/inert"
	"github.com/eodmtm/eodmtm/internal/ingest/spelling"
	"github.com/eodmtm/eodmtm/internal/ingest/tabular"
)

// cellReader turns a table's cells into the native spelling. It surveys the whole table only if a cell cannot be read alone,
// so a native file is read once.
type cellReader struct {
	options   Options
	survey    func() (*survey, error)
	separator rune
	order     spelling.Order // the format's own
	// warn is called with what a cell was taken to mean. It may be nil.
	warn func(f *field, value, cause string)
	// currency is the code that came with the last amount.
	currency string
}

// openQuestion is a reading that the file leaves open. It concerns every row, so it stops the import.
type openQuestion struct{ error }

func openf(format string, args ...any) error { return openQuestion{fmt.Errorf(format, args...)} }

// clean takes off what editors and spreadsheets put around a value.
func clean(cell string) string {
	if cell == "" || cell[0] > '=' && cell[0] < 0x80 && cell[len(cell)-1] > ' ' && cell[len(cell)-1] < 0x80 {
		return cell
	}
	cell = strings.TrimFunc(cell, func(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' })
	if len(cell) > 2 && strings.HasPrefix(cell, `="`) && strings.HasSuffix(cell, `"`) {
		return cell[2 : len(cell)-1]
	}
	return inert.FromCSV(cell)
}

var vocabularies = map[string]spelling.Vocabulary{
	"seniority": spelling.Seniorities, "quote_type": spelling.QuoteTypes, "instrument": spelling.Instruments, "kind": spelling.BondKinds,
}

// read returns a clean cell in the native spelling, blank for a gap. numeric says that it is a spreadsheet's number.
func (c *cellReader) read(column Column, f *field, cell string, numeric bool) (string, error) {
	switch {
	case cell == "" || spelling.IsGap(cell, column.Type == Text):
		return "", nil
	case cell == tabular.NotCalculated:
		return "", errors.New("a formula that was saved without its value; open the workbook and save it again")
	case spelling.IsSpreadsheetError(cell):
		return "", errors.New("a spreadsheet's error; mend its formula")
	}
	switch column.Type {
	case Text:
		if spelling.IsMangledID(cell) {
			return "", errors.New("a long number that a spreadsheet has cut short; save the column as text")
		}
		if strings.HasSuffix(cell, ".0") && spelling.IsPlain(cell) {
			c.note(f, cell, "kept with its .0, so it differs from the whole number; save the column as text")
		}
	case Code, Word:
		if column.Name == "side" {
			return spelling.Side(cell)
		}
		if vocabulary := vocabularies[column.Name]; vocabulary != nil {
			return vocabulary.Native(cell), nil
		}
	case Date:
		return c.readDate(f, cell, numeric)
	case Number, Money, Integer:
		return c.readNumber(column, f, cell, numeric)
	case Bool:
		return spelling.Booleans.Native(cell), nil
	case Tenor:
		return spelled(spelling.Tenor(cell))
	case Frequency:
		return spelling.Frequency(cell), nil
	case DayCount:
		return spelling.DayCounts.Native(cell), nil
	case Calendar:
		return spelling.Calendar(cell), nil
	}
	return cell, nil
}

func (c *cellReader) note(f *field, value, cause string) {
	if c.warn != nil {
		c.warn(f, value, cause)
	}
}

func (c *cellReader) readDate(f *field, cell string, numeric bool) (string, error) {
	if len(cell) == len("2030-06-20") && cell[4] == '-' && cell[7] == '-' {
		return cell, nil
	}
	if date, ok := spelling.SerialDate(cell); ok {
		if !numeric {
			c.note(f, cell, "read as a spreadsheet's count of days since 1900")
		}
		return date.String(), nil
	}
	parsed, err := spelling.ParseDate(cell)
	if err != nil || parsed.Fixed != dates.None {
		return parsed.Fixed.String(), err
	}
	if order := c.options.DateOrder; order != "" {
		if _, err := parsed.In(order); err != nil {
			return "", fmt.Errorf("%w, in the order %s; check --date-order", err, order)
		}
		return spelled(parsed.In(order))
	}
	s, err := c.survey()
	if err != nil {
		return "", err
	}
	if _, open := s.settleDate(parsed, ""); open != nil && c.order != "" && s.ruledOut[c.order] == 0 {
		c.note(f, cell, fmt.Sprintf("no date in the file settles the order, so the format's own, %s, is taken; --date-order gives another", c.order))
	}
	return spelled(s.settleDate(parsed, c.order))
}

func (c *cellReader) readNumber(column Column, f *field, cell string, numeric bool) (string, error) {
	stored := unitOf(column.Name)
	if f.unit == stored && c.options.Decimal != spelling.Comma && spelling.IsPlain(cell) {
		return cell, nil
	}
	number, err := spelling.ParseNumber(cell)
	if err != nil {
		return "", err
	}
	mark, err := c.decimalMark(column, f, number, numeric)
	if err != nil {
		return "", err
	}
	unit := cmp.Or(number.Unit, f.unit)
	if c.currency = number.Currency; !column.takes(unit) || number.Currency != "" && !column.takes(spelling.Millions) {
		return "", fmt.Errorf("that unit makes no sense for %s; write the bare number", column.Name)
	}
	if unit == spelling.Bare && stored != spelling.Bare {
		s, err := c.survey()
		if err != nil {
			return "", err
		}
		if unit, err = s.settleUnit(column, f); err != nil {
			return "", err
		}
		c.note(f, "", "the header gives no unit, and from its values it is read as "+column.Name)
	}
	if strings.HasSuffix(column.Name, "price") {
		unit = spelling.Bare // a price is in percent of par, with or without the sign
	}
	native := number.Text(mark, unit.Exponent()-stored.Exponent())
	if column.Type == Money && number.Unit == spelling.Bare && unit.IsMultiplier() {
		const trillion = 1e12
		if amount, _ := parseNumber(native); math.Abs(amount) >= trillion { // the receiver reports what is no number
			c.note(f, cell, "multiplied as the header says, which makes it a trillion or more; check that it is not written in full")
		}
	}
	return native, nil
}

// decimalMark returns the mark to read a number with. 1,234 and 1.234 take it from the rest of their column, or else of their file.
func (c *cellReader) decimalMark(column Column, f *field, number spelling.Number, numeric bool) (spelling.Mark, error) {
	stated := c.options.Decimal
	switch {
	case numeric:
		return spelling.Point, nil
	case stated != 0 && number.Shows != 0 && number.Shows != stated:
		return 0, fmt.Errorf("its decimal mark is %q, against --decimal", number.Shows)
	case stated != 0 || number.Open == 0:
		return stated, nil
	}
	s, err := c.survey()
	if err != nil {
		return 0, err
	}
	mark, conflicting := s.decimalMark(f)
	switch isAmount := column.Type == Money && number.Unit == spelling.Bare && f.unit == spelling.Bare; {
	case mark != 0:
		return mark, nil
	case conflicting || c.separator == ';':
	case isAmount: // three decimals are so unusual that 1,234 is thousands, and 500.000 cannot be trusted to be 500
		if number.Open == spelling.Comma {
			return spelling.Point, nil
		}
	case number.Open == spelling.Point && (c.separator == ',' || cmp.Or(number.Unit, f.unit) == spelling.Percent): // native, or else thousands of percent
		return spelling.Point, nil
	}
	return 0, openf("nothing in the file says whether %q marks decimals or thousands; say which with --decimal point or --decimal comma", number.Open)
}
