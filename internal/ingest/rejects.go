package ingest

import (
	"cmp"
	"encoding/csv"
	"io"
	"maps"
	"slices"
	"strconv"

	"github.com/eodmtm/eodmtm/internal/inert"
	"github.com/eodmtm/eodmtm/internal/ingest/spelling"
	"github.com/eodmtm/eodmtm/internal/ingest/tabular"
)

// rejectedLines are the lines of a table that were skipped.
type rejectedLines struct {
	table  table
	causes map[int]string // by line
}

var rejectHeaders = []string{"rejected_line", "rejected_because"}

// write writes the rows as they were, with their line and cause after them, to be mended and imported in turn.
// A format that has no rows gets the lines and causes alone.
func (r rejectedLines) write(out io.Writer) error {
	writer := csv.NewWriter(out)
	var err error
	if r.table.source == nil {
		err = r.writeCauses(writer)
	} else {
		err = r.writeRows(writer)
	}
	writer.Flush()
	return cmp.Or(err, writer.Error())
}

func (r rejectedLines) writeCauses(writer *csv.Writer) error {
	if err := writeInert(writer, rejectHeaders); err != nil {
		return err
	}
	for _, line := range slices.Sorted(maps.Keys(r.causes)) {
		if err := writeInert(writer, []string{strconv.Itoa(line), r.causes[line]}); err != nil {
			return err
		}
	}
	return nil
}

func (r rejectedLines) writeRows(writer *csv.Writer) error {
	source := r.table.source
	writer.Comma = cmp.Or(source.sheet.Separator, ',')
	if err := writeInert(writer, source.header, rejectHeaders); err != nil {
		return err
	}
	return source.sheet.Scan(nil, func(record *tabular.Record) error {
		cause, isBad := r.causes[record.Line]
		if !isBad {
			return nil
		}
		padding := make([]string, max(0, len(source.header)-len(record.Cells)))
		return writeInert(writer, source.asText(row{record}), padding, []string{strconv.Itoa(record.Line), cause})
	})
}

// asText writes into a row's cells what their formats and their workbook say of them.
func (r *tableReader) asText(from row) []string {
	cells := slices.Clone(from.Cells)
	for source, traits := range from.Traits {
		column, isRead := r.columnAt(source)
		date, isDayCount := spelling.SerialDate(cells[source], r.since1904)
		number, numberErr := parseNumber(column, cells[source], traits)
		isNumeric := column.Type == Number || column.Type == Money || column.Type == Integer
		switch {
		case !isRead:
		case column.Type == Date && isDayCount:
			cells[source] = date.String()
		case traits.IsScaled && column.isAmount() && numberErr == nil:
			// A unit of its own keeps the header's from being applied.
			thousands, _ := spelling.ParseNativeNumber(number.Text(spelling.Point, -3)) // it has just been parsed
			cells[source] = strconv.FormatFloat(thousands, 'f', -1, 64) + "k"
		case traits.Shown == "" || traits.IsScaled:
		case isNumeric:
			cells[source] = number.Restate(cells[source])
		case column.Type != Date && column.Type != Bool:
			cells[source] = traits.Shown
		}
	}
	return cells
}

// writeInert writes the parts as one row, in which a spreadsheet will take no cell for a formula.
func writeInert(writer *csv.Writer, parts ...[]string) error {
	cells := slices.Concat(parts...)
	for i, cell := range cells {
		if _, err := spelling.ParseNumber(cell); err != nil {
			cells[i] = inert.CSV(cell)
		}
	}
	return writer.Write(cells)
}
