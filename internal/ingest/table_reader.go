package ingest

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/eodmtm/eodmtm/internal/ingest/spelling"
	"github.com/eodmtm/eodmtm/internal/ingest/tabular"
)

// tableReader reads a sheet's rows through a layout.
type tableReader struct {
	*layout
	cellReader
	name       string
	sheet      tabular.Sheet
	headerLine int

	receiver Receiver
	line     int
	rejected bool
	suspect  []int
}

// row is a sheet's row, whose cells a vendor's rules can look up.
type row struct {
	*tabular.Record
	places map[string]int
}

func (r row) at(source int) string {
	if source < 0 || source >= len(r.Cells) {
		return ""
	}
	return r.Cells[source]
}

func (r row) isNumeric(source int) bool { return source < len(r.Numeric) && r.Numeric[source] }

// get returns the cell under a header, given squashed.
func (r row) get(header string) string {
	if source, ok := r.places[header]; ok {
		return r.at(source)
	}
	return ""
}

func newTable(name string, sheet tabular.Sheet, headerLine int, l *layout, options Options) Table {
	r := &tableReader{layout: l, name: name, sheet: sheet, headerLine: headerLine}
	r.cellReader = cellReader{options: options, survey: sync.OnceValues(r.takeSurvey), separator: sheet.Separator, order: l.order}
	r.warn = func(f *field, value, cause string) { r.receiver.Warn(r.line, f.header, value, cause) }
	return Table{Name: name, Kind: l.kind, Format: l.format, Scan: r.scan, storing: l.storing, original: &original{sheet, headerLine, l.header}}
}

// rows visits the rows under the header, clean, without the empty ones and repeats of the header.
func (r *tableReader) rows(progress func(int64), visit func(row) error) error {
	places := make(map[string]int)
	for source, header := range slices.Backward(r.header) {
		places[spelling.Squash(header)] = source
	}
	return r.sheet.Scan(progress, func(record *tabular.Record) error {
		empty := record.Fault == ""
		for i, cell := range record.Cells {
			record.Cells[i] = clean(cell)
			empty = empty && record.Cells[i] == ""
		}
		if empty || record.Line <= r.headerLine || slices.Equal(record.Cells, r.header) {
			return nil
		}
		return visit(row{record, places})
	})
}

func (r *tableReader) takeSurvey() (*survey, error) {
	s, fields := &survey{ruledOut: make(map[spelling.Order]int)}, slices.Concat(r.fields, r.wide)
	err := r.rows(nil, func(from row) error {
		for i := range fields {
			if f := &fields[i]; from.at(f.source) != "" {
				s.observe(from.Line, r.kind.Columns[f.column], f, from.at(f.source), from.isNumeric(f.source))
			}
		}
		return nil
	})
	if err != nil {
		return nil, openQuestion{err}
	}
	return s, nil
}

func (r *tableReader) scan(receiver Receiver) (err error) {
	r.receiver = receiver
	if len(r.unknown) > 0 {
		receiver.Warn(0, "", "", "unknown columns, which are not read: "+strings.Join(r.unknown, ", ")+"; --map 'HEADER=COLUMN' reads one")
	}
	filter := func(row) string { return "" }
	if r.newFilter != nil {
		if filter, err = r.newFilter(r); err != nil {
			return located(r.name, err)
		}
	}
	phase := r.options.Progress.Start("read "+r.name, r.sheet.Size)
	defer phase.End()
	cells := make([]string, len(r.kind.Columns))
	// A row that may be a total or a note waits here, because it is one only if no ordinary row follows.
	var footers []tabular.Record
	var hasRows bool
	err = r.rows(phase.Advance, func(from row) error {
		const mostFooters = 10
		if len(footers) < mostFooters && r.mayBeFooter(from, hasRows) {
			footers = append(footers, tabular.Record{Line: from.Line, Cells: slices.Clone(from.Cells), Numeric: slices.Clone(from.Numeric)})
			return nil
		}
		for i := range footers {
			if err := r.readRow(row{&footers[i], from.places}, filter, cells); err != nil {
				return err
			}
		}
		footers, hasRows = footers[:0], true
		if err := r.readRow(from, filter, cells); err != nil || !r.rejected || !r.isHeader(from) {
			return err
		}
		return Problem{File: r.name, Line: from.Line, Cause: "another header starts here, and its rows would be read by the first; save each table in a file or sheet of its own"}
	})
	if err == nil && !hasRows {
		receiver.Warn(r.headerLine, "", "", "there are no rows under the header")
	}
	for _, footer := range footers {
		receiver.Warn(footer.Line, "", strings.Join(footer.Cells, " "), "taken for a total or a note under the table, and left out")
	}
	return located(r.name, err)
}

// isHeader reports whether a row that could not be read starts another table.
func (r *tableReader) isHeader(from row) bool {
	holdsData := func(cell string) bool {
		_, notNumber := spelling.ParseNumber(cell)
		_, notDate := spelling.ParseDate(cell)
		_, notTenor := spelling.Tenor(cell)
		return notNumber == nil && notTenor != nil || notDate == nil
	}
	return !slices.ContainsFunc(from.Cells, holdsData) && layoutsOf(from.Cells, r.options) != nil
}

// labels returns a row's cells that are neither blank nor numbers, if there are at most two.
func labels(from row) (found []string, few bool) {
	for _, cell := range from.Cells {
		if cell != "" && !spelling.IsPlain(cell) {
			if _, err := spelling.ParseNumber(cell); err != nil {
				if found = append(found, cell); len(found) > 2 {
					return nil, false
				}
			}
		}
	}
	return found, true
}

// lacksItsNames reports quickly whether a required cell that is not a number is blank, as it is in totals and notes.
func (r *tableReader) lacksItsNames(from row) bool {
	for i := range r.fields {
		if column := &r.kind.Columns[r.fields[i].column]; column.Required && column.Type != Number && column.Type != Money && from.at(r.fields[i].source) == "" {
			return true
		}
	}
	return r.kind == statementKind && !slices.ContainsFunc(r.fields, func(f field) bool {
		id := from.at(f.source)
		return id != "" && strings.HasSuffix(r.kind.Columns[f.column].Name, "trade_id") && !totalLabel.MatchString(id) && !strings.Contains(id, " ")
	})
}

func (r *tableReader) mayBeFooter(from row, afterRows bool) bool {
	if from.Fault != "" || !r.lacksItsNames(from) {
		return false
	}
	filled := slices.DeleteFunc(slices.Clone(from.Cells), func(cell string) bool { return cell == "" })
	if len(filled) == 1 && from.Cells[0] != "" && strings.Contains(filled[0], " ") {
		return true
	}
	found, few := labels(from)
	return afterRows && few && len(found) == 0 && !slices.ContainsFunc(r.fields, func(f field) bool { return r.kind.Columns[f.column].Type == Text && from.at(f.source) != "" })
}

var totalLabel = regexp.MustCompile(`(?i)^((grand|sub)[ -]?)?(totals?|sum|summe|gesamt)($|[ :(])`)

// isTotal reports whether a row is a labelled total, or a comment. A name such as TOTAL has the rest of its row to tell it apart.
func (r *tableReader) isTotal(from row) bool {
	totalOfWeights := r.kind == IndexMembers && strings.EqualFold(from.at(0), "total")
	if from.Fault != "" || !r.lacksItsNames(from) && !totalOfWeights {
		return false
	}
	found, few := labels(from)
	return len(from.Cells) == 1 && strings.HasPrefix(from.Cells[0], "# ") || few && len(found) > 0 && totalLabel.MatchString(found[0])
}

func (r *tableReader) reject(column, value, cause string) {
	r.rejected = true
	r.receiver.Reject(r.line, column, value, cause)
}

func (r *tableReader) readRow(from row, filter func(row) string, cells []string) error {
	r.line, r.rejected = from.Line, false
	if r.isTotal(from) {
		r.receiver.Warn(from.Line, "", strings.Join(from.Cells, " "), "taken for a total or a comment, and left out")
		return nil
	}
	// Rows for other products need not fit the header, but a row of ours that is cut short must not pass for one.
	fault := cmp.Or(from.Fault, r.misfit(from))
	if reason := filter(from); reason != "" && (fault == "" || from.Fault == "" && r.othersMayMisfit) {
		if reason != leftOutQuietly {
			r.receiver.Warn(from.Line, "", "", reason)
		}
		return nil
	}
	if fault != "" {
		r.reject("", "", fault)
		return nil
	}
	clear(cells)
	var isGap bool
	for i := range r.fields {
		f := &r.fields[i]
		if err := r.readField(from, f, cells); err != nil {
			return err
		}
		if cells[f.column] == "" && from.at(f.source) != "" && !r.rejected {
			isGap = r.noteGap(f, from.at(f.source)) || isGap
		}
	}
	if r.complete != nil && !r.rejected {
		r.complete(r, from, cells)
	}
	for i, value := range r.fixed {
		if cells[i] == "" {
			cells[i] = value
		}
	}
	switch {
	case len(r.wide) > 0:
		return r.readWide(from, cells)
	case r.rejected:
		return nil
	case isGap && !r.hasValue(cells):
		r.receiver.Warn(from.Line, "", "", "the row's value is a gap, so it is left out")
		return nil
	}
	return r.emit(cells)
}

// misfit says if a row's cells do not line up with the header. A spreadsheet's rows simply end at their last value.
func (r *tableReader) misfit(from row) string {
	count, width := len(from.Cells), len(r.header)
	for count > width && from.Cells[count-1] == "" {
		count--
	}
	for width > count && r.header[width-1] == "" {
		width--
	}
	switch {
	case r.sheet.Separator == 0 || count == width:
		return ""
	case count > width:
		return fmt.Sprintf("%d cells under %d headers; put quotes around a cell that holds a %q", count, width, r.sheet.Separator)
	}
	return fmt.Sprintf("%d cells under %d headers; the line may be cut short, so give every cell, blank or not", count, width)
}

func (r *tableReader) readField(from row, f *field, cells []string) error {
	cell := from.at(f.source)
	r.currency = ""
	native, err := r.read(r.kind.Columns[f.column], f, cell, from.isNumeric(f.source))
	if open, isOpen := errors.AsType[openQuestion](err); isOpen {
		if _, inFile := errors.AsType[*tabular.Error](open.error); inFile {
			return open.error
		}
		return Problem{r.name, from.Line, f.header, cell, open.Error()}
	}
	if cells[f.column] = native; err != nil {
		r.reject(f.header, cell, err.Error())
	} else if currency := cmp.Or(r.currency, f.currency); currency != "" && native != "" {
		r.applyCurrency(from, f, currency, cells)
	}
	return nil
}

// applyCurrency uses the currency that an amount or its header states, and holds it against the row's own.
func (r *tableReader) applyCurrency(from row, f *field, currency string, cells []string) {
	column := r.kind.position("currency")
	if r.kind == statementKind && r.kind.Columns[f.column].Name == "mtm" {
		column = r.kind.position("mtm_currency")
	}
	if i := slices.IndexFunc(r.fields, func(other field) bool { return other.column == column }); i >= 0 {
		if own := from.at(r.fields[i].source); !strings.EqualFold(own, currency) {
			r.reject(f.header, from.at(f.source), fmt.Sprintf("the amount is in %s, but the row's currency is %q; give it in that currency", currency, own))
		}
	} else if column >= 0 {
		cells[column] = currency
	}
}

// valueColumns hold market data's values, where a gap leaves the whole row out.
var valueColumns = strings.Fields("spread_bp upfront_pct price rate_pct yield_pct asset_swap_bp rate market_cap index_level bill_rate_pct")

// noteGap reports whether a gap is in a value column. Elsewhere it takes the column's default, with a warning.
func (r *tableReader) noteGap(f *field, cell string) bool {
	column := r.kind.Columns[f.column]
	if !slices.Contains(valueColumns, column.Name) && !column.Required && !r.gapsAreUsual {
		r.receiver.Warn(r.line, f.header, cell, "a gap, so the column's default is used")
	}
	return slices.Contains(valueColumns, column.Name)
}

func (r *tableReader) hasValue(cells []string) bool {
	var found bool
	for i, column := range r.kind.Columns {
		if slices.Contains(valueColumns, column.Name) {
			if found = found || cells[i] != ""; column.Required && cells[i] == "" {
				return false
			}
		}
	}
	return found || r.kind == CDSQuotes && cells[r.kind.position("quote_type")] == "recovery"
}

// readWide makes a row of each tenor or currency that has a value.
func (r *tableReader) readWide(from row, cells []string) error {
	values, column := make([]string, len(r.wide)), r.wide[0].column
	for i := range r.wide {
		if err := r.readField(from, &r.wide[i], cells); err != nil {
			return err
		}
		if values[i] = cells[column]; values[i] == "" && from.at(r.wide[i].source) != "" && !r.gapsAreUsual && !r.rejected {
			r.receiver.Warn(from.Line, "", from.at(r.wide[i].source), "a gap, so that tenor is left out")
		}
	}
	if r.rejected {
		return nil
	}
	if cmp.Or(values...) == "" {
		if r.whenEmpty != nil && r.whenEmpty(cells) {
			return r.emit(cells)
		}
		r.receiver.Warn(from.Line, "", "", "the row has no values, so it is left out")
	}
	for i, value := range values {
		if cells[column], cells[r.labelColumn] = value, r.wide[i].label; value != "" {
			if err := r.emit(cells); err != nil {
				return err
			}
		}
	}
	return nil
}

// suspects are values that are legal, but far more likely to be in the wrong unit.
var suspects = map[string]struct {
	below float64
	cause string
}{
	"recovery_pct":       {1, "read as a percentage, so 0.4 is 0.4%; for a recovery of 40%, write 40"},
	"fixed_recovery_pct": {1, "read as a percentage, so 0.4 is 0.4%; for a recovery of 40%, write 40"},
	"binary_payout_pct":  {1.01, "read as a percentage, so 1 is 1%; for a full payout, write 100"},
	"spread_bp":          {1, "read as basis points, so 0.0085 is far below 1 bp; for 85 bp, write 85"},
	"notional":           {1000, "read as a whole amount; for 10 million, write 10mm, or add (mm) to the header"},
	"coupon_bp":          {5.01, "read as basis points, so 1 is 0.01%; for a coupon of 1%, write 100"},
}

func (r *tableReader) emit(cells []string) error {
	for _, i := range r.suspectColumns() {
		suspect := suspects[r.kind.Columns[i].Name]
		if value, _ := strconv.ParseFloat(cmp.Or(cells[i], "0"), 64); 0 < value && value < suspect.below { // the receiver reports what is no number
			r.receiver.Warn(r.line, r.kind.Columns[i].Name, cells[i], suspect.cause)
		}
	}
	return r.receiver.Row(r.line, cells)
}

func (r *tableReader) suspectColumns() []int {
	if r.suspect == nil {
		r.suspect = []int{}
		for i, column := range r.kind.Columns {
			if _, ok := suspects[column.Name]; ok && r.has(i) {
				r.suspect = append(r.suspect, i)
			}
		}
	}
	return r.suspect
}
