package ingest

import (
	"cmp"
	"errors"
	"fmt"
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
	// since1904 says that the workbook counts days from 1904.
	since1904 bool
	// cellCurrency and cellSign are the code and the $ or ¥ that came with the last amount.
	cellCurrency string
	cellSign     spelling.SharedSign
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

// read returns a clean cell in the native spelling, blank for a gap.
func (c *cellReader) read(column Column, f *field, cell string, traits tabular.Traits) (string, error) {
	switch {
	case cell == "" || spelling.IsGap(cell, column.Type == Text):
		return "", nil
	case cell == tabular.NotCalculated:
		return "", errors.New("a formula that was saved without its value; open it in a spreadsheet and save it")
	case spelling.IsSpreadsheetError(cell):
		return "", errors.New("a spreadsheet's error; mend its formula")
	}
	switch column.Type {
	case Text:
		return c.readText(f, cell, traits)
	case Code, Word:
		if column.Name == "side" {
			return spelling.Side(cell)
		}
		if vocabulary := vocabularies[column.Name]; vocabulary != nil {
			return vocabulary.Native(cell), nil
		}
	case Date:
		return c.readDate(f, cell, traits.IsNumber)
	case Number, Money, Integer:
		return c.readNumber(column, f, cell, traits)
	case Bool:
		return spelling.Booleans.Native(cell), nil
	case Tenor:
		return asText(spelling.Tenor(cmp.Or(traits.Shown, cell)))
	case Frequency:
		return spelling.Frequency(cmp.Or(traits.Shown, cell)), nil
	case DayCount:
		return spelling.DayCounts.Native(cell), nil
	case Calendar:
		return spelling.Calendar(cell), nil
	}
	return cell, nil
}

// readText reads a name or an id. One that a spreadsheet holds as a number is as its format shows it.
func (c *cellReader) readText(f *field, cell string, traits tabular.Traits) (string, error) {
	const keptDigits = 15
	whole, _, _ := strings.Cut(strings.TrimPrefix(cell, "-"), ".")
	switch {
	case spelling.IsMangledID(cell):
		return "", errors.New("a long number that a spreadsheet has cut short; save the column as text")
	case traits.IsNumber && len(whole) > keptDigits:
		return "", errors.New("a number of over 15 digits, which a spreadsheet rounds; enter the column as text")
	case traits.Shown != "" && !traits.IsScaled && whole == cell:
		return traits.Shown, nil
	case strings.HasSuffix(cell, ".0") && spelling.IsPlain(cell):
		c.warnOf(f, cell, "kept with its .0, so it differs from the whole number; save the column as text")
	}
	return cell, nil
}

func (c *cellReader) warnOf(f *field, value, cause string) {
	column := f.header
	if f.group == allEntities {
		column = allEntities // one warning serves hundreds of names
	}
	if c.onWarning != nil {
		c.onWarning(column, value, cause)
	}
}

func (c *cellReader) readDate(f *field, cell string, numeric bool) (string, error) {
	if len(cell) == len("2030-06-20") && cell[4] == '-' && cell[7] == '-' {
		return cell, nil
	}
	if date, ok := spelling.SerialDate(cell, c.since1904); ok {
		if !numeric {
			c.warnOf(f, cell, "read as a spreadsheet's count of days")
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
	if len(date.Readings()) == 0 {
		return "", errors.New("not a date, unless its year is first; correct it, or say so with --date-order ymd")
	}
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
	inferred, err := notation.inferDate(date, c.formatOrder)
	yearFirst, _ := date.In(spelling.YMD) // it is used only if every date has such a reading
	if err == nil && c.formatOrder == "" && !notation.hasYearLast && yearFirst != inferred {
		c.warnOf(f, cell, "read with the year last, although every date could have it first; "+
			"say which with --date-order dmy, mdy or ymd")
	}
	return inferred.String(), err
}
