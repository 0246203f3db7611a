package ingest

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/eodmtm/eodmtm/internal/ingest/formats"
	"github.com/eodmtm/eodmtm/internal/ingest/spelling"
	"github.com/eodmtm/eodmtm/internal/ingest/tabular"
)

// tableReader reads a sheet's rows through a layout.
type tableReader struct {
	*layout
	cellReader
	name           string
	sheet          tabular.Sheet
	headerLine     int
	sourceByHeader map[string]int // squashed
	unitChecks     []unitCheck
	names          *knownNames

	// These are for the current scan.
	receiver rowReceiver
	filter   formats.Filter // may be nil

	// These are for the current row.
	line     int
	cells    []string // in the kind's order and the native spelling
	rejected bool
}

func newSheetTable(name string, sheet tabular.Sheet, headerLine int, l *layout, options Options) table {
	r := &tableReader{
		layout:         l,
		name:           name,
		sheet:          sheet,
		headerLine:     headerLine,
		sourceByHeader: make(map[string]int),
		unitChecks:     unitChecksOf(l),
		names:          &knownNames{isKnown: make(map[rowName]bool)},
		cells:          make([]string, len(l.kind.Columns)),
	}
	for source, header := range slices.Backward(l.header) { // so that the first of two equal headers wins
		r.sourceByHeader[spelling.Squash(header)] = source
	}
	r.cellReader = cellReader{
		options:     options,
		notation:    sync.OnceValues(r.scanNotation),
		separator:   sheet.Separator,
		formatOrder: l.dateOrder,
		since1904:   sheet.Since1904,
		onWarning:   r.warn,
	}
	return table{
		name:       name,
		kind:       l.kind,
		format:     l.format,
		scan:       r.scan,
		lacks:      l.lacks(),
		onConflict: l.rules.OnConflict,
		guesses:    l.guesses(),
		names:      r.names,
		source:     &sourceSheet{sheet: sheet, header: l.header, asText: r.asText},
	}
}

// eachRow visits the rows under the header, clean, without the empty ones and repeats of the header.
func (r *tableReader) eachRow(progress func(int64), visit func(row) error) error {
	return r.sheet.Scan(progress, func(record *tabular.Record) error {
		isEmpty := cleanCells(record.Cells)
		if isEmpty && record.Fault == "" {
			return nil
		}
		if record.Line <= r.headerLine || (row{record}).repeats(r.header) {
			return nil
		}
		return visit(row{record})
	})
}

func (r *tableReader) scan(receiver rowReceiver) (err error) {
	r.receiver = receiver
	if len(r.unknown) > 0 {
		const cause = "unknown columns, which are not read: %s; --map 'HEADER=COLUMN' reads one"
		receiver.Warn(0, "", "", fmt.Sprintf(cause, strings.Join(r.unknown, ", ")))
	}
	r.filter, err = r.newFilter()
	if err != nil {
		return inFile(r.name, err)
	}
	phase := r.options.Progress.Start("read "+r.name, r.sheet.Size)
	defer phase.End()
	return inFile(r.name, r.readRows(phase.Advance))
}

func (r *tableReader) readRows(progress func(int64)) error {
	const maxFooters = 200
	// A row that may be a total or a note waits here, because it is one only if no ordinary row follows.
	var footers []row
	var hasRows bool
	err := r.eachRow(progress, func(from row) error {
		role := r.roleOf(from, hasRows)
		if role == summaryRow {
			r.receiver.Warn(from.Line, "", from.text(), "taken for a total or a comment, and left out")
			return nil
		}
		if role == footerRow && len(footers) < maxFooters {
			footers = append(footers, from.clone())
			return nil
		}
		for _, waiting := range footers {
			r.names.learn(r.nameOf(waiting))
			if err := r.readData(waiting); err != nil {
				return err
			}
		}
		footers = footers[:0]
		hasRows = true
		return r.readData(from)
	})
	if err == nil && !hasRows {
		r.receiver.Warn(r.headerLine, "", "", "there are no rows under the header")
	}
	if err != nil {
		return err
	}
	return r.leaveOutFooters(footers)
}

// readData reads a row, and stops at one that starts another table.
func (r *tableReader) readData(from row) error {
	if err := r.readRow(from); err != nil {
		return err
	}
	if r.rejected && r.isHeader(from) {
		const cause = "another header starts here, and its rows would be read by the first; " +
			"save each table in a file or sheet of its own"
		return Problem{File: r.name, Line: from.Line, Cause: cause}
	}
	return nil
}

// leaveOutFooters warns of the rows under the table, except one whose name has rows in the table too.
func (r *tableReader) leaveOutFooters(footers []row) error {
	for _, footer := range footers {
		if !r.names.knows(r.nameOf(footer)) {
			r.receiver.Warn(footer.Line, "", footer.text(), "taken for a total or a note under the table, and left out")
		} else if err := r.readRow(footer); err != nil {
			return err
		}
	}
	return nil
}

// warn and reject speak of the current row.
func (r *tableReader) warn(column, value, cause string) {
	r.receiver.Warn(r.line, column, value, cause)
}

func (r *tableReader) reject(column, value, cause string) {
	r.rejected = true
	r.receiver.Reject(r.line, column, value, cause)
}
