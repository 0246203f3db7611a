package ingest

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/eodmtm/eodmtm/internal/ingest/spelling"
	"github.com/eodmtm/eodmtm/internal/ingest/tabular"
)

// parseNumber reads a cell with the unit and the currency that its format shows, as they would be in the sheet's CSV.
func parseNumber(column Column, cell string, traits tabular.Traits) (spelling.Number, error) {
	number, err := spelling.ParseNumber(cell)
	if err != nil || traits.Shown == "" {
		return number, err
	}
	// A format that makes something other than a number of it says nothing of its unit.
	if shown, err := spelling.ParseNumber(traits.Shown); err == nil {
		number.Unit = shown.Unit
		if column.isAmount() {
			number.Currency = shown.Currency
			number.Sign = shown.Sign
		}
	}
	return number, nil
}

func (c *cellReader) readNumber(column Column, f *field, cell string, traits tabular.Traits) (string, error) {
	stored := unitOf(column.Name)
	if f.unit == stored && traits.Shown == "" && c.options.Decimal != spelling.Comma && spelling.IsPlain(cell) {
		return cell, nil
	}
	number, err := parseNumber(column, cell, traits)
	if err != nil {
		return "", err
	}
	if traits.Shown != "" && !traits.IsScaled && !isNumber(traits.Shown) {
		c.warnOf(f, traits.Shown, "its format adds words that are no known unit, so the bare number is read")
	}
	mark, err := c.decimalMark(column, f, number, traits.IsNumber)
	if err != nil {
		return "", err
	}
	c.cellCurrency = number.Currency
	c.cellSign = number.Sign
	unit, err := c.numberUnit(column, f, number)
	if err != nil {
		return "", err
	}
	if traits.IsScaled && unit.IsMultiplier() {
		unit = spelling.Bare // the unit speaks of what the format shows, and the cell holds the whole amount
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
