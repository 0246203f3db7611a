package ingest

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/eodmtm/eodmtm/internal/ingest/tabular"
	"github.com/eodmtm/eodmtm/internal/plural"
)

// readRow hands the receiver what a sheet's row holds: one row of the kind, several if it is wide, or none.
func (r *tableReader) readRow(from row) error {
	r.line = from.Line
	r.rejected = false
	if from.isCaption() {
		from = from.without(tabular.FromLeft)
	}
	if !r.admit(from) {
		return nil
	}
	hasValueGap, err := r.readFields(from)
	if err != nil {
		return err
	}
	if r.rules.Complete != nil && !r.rejected {
		r.rules.Complete(vendorRow{reader: r, row: from}, namedCells{kind: r.kind, cells: r.cells})
	}
	for i, value := range r.fixed {
		if r.cells[i] == "" {
			r.cells[i] = value
		}
	}
	if r.kind == TradeEvents && !r.rejected {
		r.completeEvent(from)
	}
	switch {
	case len(r.wide) > 0:
		return r.readWide(from)
	case r.rejected:
		return nil
	case hasValueGap && !r.hasValue() && !r.lacksIdentity():
		r.warn("", "", "the row's value is a gap, so it is left out")
		return nil
	}
	return r.emit()
}

// admit reports whether a row is to be read. If not, it tells the receiver why.
func (r *tableReader) admit(from row) bool {
	fault := cmp.Or(from.Fault, r.misalignment(from))
	if r.filter != nil {
		leftOut, warning := r.filter(vendorRow{reader: r, row: from})
		// Rows for other products need not fit the header, but a row of ours that is cut short must not pass for one.
		mayMisalign := from.Fault == "" && r.rules.FilteredRowsMayMisalign
		if leftOut && (fault == "" || mayMisalign) {
			if warning != "" {
				r.warn("", "", warning)
			}
			return false
		}
	}
	if fault != "" {
		r.reject("", "", fault)
		return false
	}
	return true
}

// misalignment says if a row's cells do not line up with the header.
func (r *tableReader) misalignment(from row) string {
	if r.sheet.Separator == 0 {
		return "" // a spreadsheet's rows simply end at their last value
	}
	cells := len(from.Cells)
	headers := len(r.header)
	for cells > headers && from.Cells[cells-1] == "" {
		cells--
	}
	for headers > cells && r.header[headers-1] == "" {
		headers--
	}
	if cells == headers {
		return ""
	}
	remedy := "the line may be cut short, so give every cell, blank or not"
	if cells > headers {
		remedy = fmt.Sprintf("put quotes around a cell that holds a %q", r.sheet.Separator)
	}
	return fmt.Sprintf("%s under %s; %s", plural.Count(cells, "cell"), plural.Count(headers, "header"), remedy)
}

// valueColumns hold market data's values, where a gap leaves the whole row out.
var valueColumns = []string{
	"spread_bp", "upfront_pct", "price", "rate_pct", "yield_pct", "asset_swap_bp",
	"rate", "market_cap", "index_level", "bill_rate_pct",
}

// readFields reads all but the wide columns, and reports whether a value column is empty or has a gap such as #N/A.
// Elsewhere a gap takes the column's default, with a warning.
func (r *tableReader) readFields(from row) (hasValueGap bool, err error) {
	clear(r.cells)
	for i := range r.fields {
		f := &r.fields[i]
		if err := r.readField(from, f); err != nil {
			return false, err
		}
		if r.cells[f.column] != "" {
			continue
		}
		column := r.kind.Columns[f.column]
		if slices.Contains(valueColumns, column.Name) {
			hasValueGap = true
		} else if r.foundGap(from, f) && !column.Required && !r.rules.GapsAreUsual {
			r.warn(f.header, from.at(f.source), "a gap, so the column's default is used")
		}
	}
	return hasValueGap, nil
}

// foundGap reports whether the field that has just been read held a gap, in a row that is good so far.
func (r *tableReader) foundGap(from row, f *field) bool {
	return r.cells[f.column] == "" && from.at(f.source) != "" && !r.rejected
}

// readField fills a field's cell, or rejects the row. An error stops the whole table.
func (r *tableReader) readField(from row, f *field) error {
	cell := from.at(f.source)
	r.cellCurrency = ""
	r.cellSign = ""
	native, err := r.read(r.kind.Columns[f.column], f, cell, from.traits(f.source))
	r.cells[f.column] = native
	if tableErr, ok := errors.AsType[wholeTableError](err); ok {
		if _, isInBytes := errors.AsType[*tabular.Error](tableErr.error); isInBytes {
			return tableErr.error // it has a line of its own
		}
		cause := tableErr.Error() + guessRemedy(r.guesses(), f.header)
		return Problem{File: r.name, Line: from.Line, Column: f.header, Value: cell, Cause: cause}
	}
	if err != nil {
		r.reject(f.header, cell, err.Error())
		return nil
	}
	if currency := cmp.Or(r.cellCurrency, f.currency); currency != "" && native != "" {
		r.applyCurrency(from, f, currency)
	}
	sign := cmp.Or(r.cellSign, f.sign)
	if sign != "" && native != "" && r.kind.Columns[f.column].isAmount() && !r.rejected {
		r.checkSign(from, f, sign)
	}
	return nil
}

// lacksIdentity reports whether the row is without a required cell that is not a value, such as its date.
func (r *tableReader) lacksIdentity() bool {
	for i, column := range r.kind.Columns {
		if column.Required && r.cells[i] == "" && !slices.Contains(valueColumns, column.Name) {
			return true
		}
	}
	return false
}

// hasValue reports whether the row has every value that it needs, and at least one.
func (r *tableReader) hasValue() bool {
	var found bool
	for i, column := range r.kind.Columns {
		if !slices.Contains(valueColumns, column.Name) {
			continue
		}
		if r.cells[i] != "" {
			found = true
		} else if column.Required {
			return false
		}
	}
	isRecoveryQuote := r.kind == CDSQuotes && r.cells[r.kind.position("quote_type")] == "recovery"
	return found || isRecoveryQuote
}

// readWide makes a row of each tenor, currency or name that has a value.
func (r *tableReader) readWide(from row) error {
	valueColumn := r.wide[0].column
	values := make([]string, len(r.wide))
	for i := range r.wide {
		f := &r.wide[i]
		if err := r.readField(from, f); err != nil {
			return err
		}
		values[i] = r.cells[valueColumn]
		if r.foundGap(from, f) && !r.rules.GapsAreUsual {
			r.warn("", from.at(f.source), "a gap, so that "+r.kind.Columns[r.labelColumn].Name+" is left out")
		}
	}
	if r.rejected {
		return nil
	}
	if cmp.Or(values...) == "" {
		return r.readEmptyWide()
	}
	for i, value := range values {
		if value == "" {
			continue
		}
		r.cells[valueColumn] = value
		r.cells[r.labelColumn] = r.wide[i].label
		if err := r.emit(); err != nil {
			return err
		}
	}
	return nil
}

func (r *tableReader) readEmptyWide() error {
	if r.rules.WhenEmpty != nil {
		if keep := r.rules.WhenEmpty(namedCells{kind: r.kind, cells: r.cells}); keep {
			return r.emit()
		}
	}
	r.warn("", "", "the row has no values, so it is left out")
	return nil
}

func (r *tableReader) emit() error {
	r.checkUnits()
	return r.receiver.Row(r.line, r.cells)
}
