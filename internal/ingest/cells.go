package ingest

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/inert"
	"github.com/eodmtm/eodmtm/internal/ingest/spelling"
	"github.com/eodmtm/eodmtm/internal/ingest/tabular"
)

// cellReader turns a table's cells into the native spelling. It asks for the whole table's notation only if a cell
// cannot be read alone, so a native file is read once.
type cellReader struct {
	options   Options
	notation  func() (*notation, error)
	separator rune
	// formatOrder is the vendor's own order of day and month, if there is one.
	formatOrder spelling.Order
	// onWarning is called with what a cell was taken to mean. It may be nil.
	onWarning func(column, value, cause string)
	// cellCurrency is the code that came with the last amount.
	cellCurrency string
}

// cleanCells cleans a row in place, and reports whether nothing is left in it.
func cleanCells(cells []string) (isEmpty bool) {
	isEmpty = true
	for i, cell := range cells {
		cells[i] = clean(cell)
		isEmpty = isEmpty && cells[i] == ""
	}
	return isEmpty
}

// clean takes off what editors and spreadsheets put around a value.
func clean(cell string) string {
	if cell == "" {
		return cell
	}
	// Most text starts and ends with ASCII that is no space, quote or = of a formula.
	first := cell[0]
	last := cell[len(cell)-1]
	if '=' < first && first < utf8.RuneSelf && ' ' < last && last < utf8.RuneSelf {
		return cell
	}
	cell = strings.TrimFunc(cell, func(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' })
	if len(cell) > 2 && strings.HasPrefix(cell, `="`) && strings.HasSuffix(cell, `"`) {
		return cell[2 : len(cell)-1]
	}
	return inert.FromCSV(cell)
}

var vocabularies = map[string]spelling.Vocabulary{
	"seniority":  spelling.Seniorities,
	"quote_type": spelling.QuoteTypes,
	"instrument": spelling.Instruments,
	"kind":       spelling.BondKinds,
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
			c.warnOf(f, cell, "kept with its .0, so it differs from the whole number; save the column as text")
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
		return asText(spelling.Tenor(cell))
	case Frequency:
		return spelling.Frequency(cell), nil
	case DayCount:
		return spelling.DayCounts.Native(cell), nil
	case Calendar:
		return spelling.Calendar(cell), nil
	}
	return cell, nil
}

func (c *cellReader) warnOf(f *field, value, cause string) {
	if c.onWarning != nil {
		c.onWarning(f.header, value, cause)
	}
}

func (c *cellReader) readDate(f *field, cell string, numeric bool) (string, error) {
	if len(cell) == len("2030-06-20") && cell[4] == '-' && cell[7] == '-' {
		return cell, nil
	}
	if date, ok := spelling.SerialDate(cell); ok {
		if !numeric {
			c.warnOf(f, cell, "read as a spreadsheet's count of days since 1900")
		}
		return date.String(), nil
	}
	parsed, err := spelling.ParseDate(cell)
	if err != nil || parsed.Fixed != dates.None {
		return parsed.Fixed.String(), err
	}
	order := c.options.DateOrder
	if order == "" {
		return c.readAmbiguousDate(f, cell, parsed)
	}
	date, err := parsed.In(order)
	if err != nil {
		return "", fmt.Errorf("%w, in the order %s; check --date-order", err, order)
	}
	return date.String(), nil
}

// readAmbiguousDate takes the order of day and month from the table's other dates, or else from its format.
func (c *cellReader) readAmbiguousDate(f *field, cell string, date spelling.Date) (string, error) {
	notation, err := c.notation()
	if err != nil {
		return "", err
	}
	if c.formatOrder != "" && notation.allows(c.formatOrder) {
		if _, err := notation.inferDate(date, ""); err != nil {
			const cause = "no date in the file settles the order, so the format's own, %s, is taken; " +
				"--date-order gives another"
			c.warnOf(f, cell, fmt.Sprintf(cause, c.formatOrder))
		}
	}
	return asText(notation.inferDate(date, c.formatOrder))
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
	c.cellCurrency = number.Currency
	unit, err := c.numberUnit(column, f, number)
	if err != nil {
		return "", err
	}
	native := number.Text(mark, unit.Exponent()-stored.Exponent())
	if column.Type == Money && number.Unit == spelling.Bare && unit.IsMultiplier() {
		const trillion = 1e12
		amount, _ := spelling.ParseNativeNumber(native) // the receiver reports what is no number
		if math.Abs(amount) >= trillion {
			c.warnOf(f, cell, "multiplied as the header says, which makes it a trillion or more; "+
				"check that it is not written in full")
		}
	}
	return native, nil
}

// numberUnit returns the unit that a number is written in: its own, its header's, or the stored one if the column's
// values leave no doubt.
func (c *cellReader) numberUnit(column Column, f *field, number spelling.Number) (spelling.Unit, error) {
	unit := cmp.Or(number.Unit, f.unit)
	if !column.takes(unit) || (number.Currency != "" && !column.isAmount()) {
		return unit, fmt.Errorf("that unit makes no sense for %s; write the bare number", column.Name)
	}
	if strings.HasSuffix(column.Name, "price") {
		return spelling.Bare, nil // a price is in percent of par, with or without the sign
	}
	stored := unitOf(column.Name)
	if unit != spelling.Bare || stored == spelling.Bare {
		return unit, nil
	}
	notation, err := c.notation()
	if err != nil {
		return unit, err
	}
	if err := notation.checkStoredUnit(column, f); err != nil {
		return unit, err
	}
	c.warnOf(f, "", "the header gives no unit, and from its values it is read as "+column.Name)
	return stored, nil
}

// decimalMark returns the mark to read a number with. 1,234 and 1.234 take it from the rest of their column, or else
// of their table.
func (c *cellReader) decimalMark(column Column, f *field, number spelling.Number, numeric bool) (spelling.Mark, error) {
	stated := c.options.Decimal
	switch {
	case numeric:
		return spelling.Point, nil
	case stated != 0 && number.ProvenMark != 0 && number.ProvenMark != stated:
		return 0, fmt.Errorf("its decimal mark is %q, against --decimal", number.ProvenMark)
	case stated != 0 || number.AmbiguousMark == 0:
		return stated, nil
	}
	notation, err := c.notation()
	if err != nil {
		return 0, err
	}
	mark, conflicting := notation.inferMark(f)
	if mark != 0 {
		return mark, nil
	}
	if !conflicting && c.mayAssumePoint(column, cmp.Or(number.Unit, f.unit), number.AmbiguousMark) {
		return spelling.Point, nil
	}
	return 0, ambiguousf("nothing in the file says whether %q marks decimals or thousands; "+
		"say which with --decimal point or --decimal comma", number.AmbiguousMark)
}

// mayAssumePoint reports whether a number such as 1,234 or 1.234 can safely be read with a decimal point, although
// nothing in its table proves one.
func (c *cellReader) mayAssumePoint(column Column, unit spelling.Unit, mark spelling.Mark) bool {
	if c.separator == ';' {
		return false // such files come from places that write a decimal comma
	}
	if column.Type == Money && unit == spelling.Bare {
		// Three decimals are so unusual in an amount that 1,234 is thousands, and 500.000 cannot be trusted to be 500.
		return mark == spelling.Comma
	}
	// In a comma file 1.234 is the native spelling, and no percentage runs to thousands.
	return mark == spelling.Point && (c.separator == ',' || unit == spelling.Percent)
}
