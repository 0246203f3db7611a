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

// original is the sheet that a table's rows came from.
type original struct {
	sheet      tabular.Sheet
	headerLine int
	header     []string
}

// writeRejects writes a table's bad rows as they were, with their line and cause after them, to be mended and imported in turn.
// A format that has no rows gets the lines and causes alone.
func writeRejects(out io.Writer, from *original, causes map[int]string) error {
	writer, notes := csv.NewWriter(out), []string{"rejected_line", "rejected_because"}
	write := func(cells ...string) error {
		for i, cell := range cells {
			if _, err := spelling.ParseNumber(cell); err != nil {
				cells[i] = inert.CSV(cell)
			}
		}
		return writer.Write(cells)
	}
	var err error
	if from == nil {
		err = write(notes...)
		for _, line := range slices.Sorted(maps.Keys(causes)) {
			err = cmp.Or(err, write(strconv.Itoa(line), causes[line]))
		}
	} else {
		writer.Comma = cmp.Or(from.sheet.Separator, ',')
		err = cmp.Or(write(slices.Concat(from.header, notes)...), from.sheet.Scan(nil, func(record *tabular.Record) error {
			if cause, bad := causes[record.Line]; bad {
				padding := make([]string, max(0, len(from.header)-len(record.Cells)))
				return write(slices.Concat(record.Cells, padding, []string{strconv.Itoa(record.Line), cause})...)
			}
			return nil
		}))
	}
	writer.Flush()
	return cmp.Or(err, writer.Error())
}
