package ingest

// This file tells a table's data from the other rows that people put in a sheet: totals, notes and further headers.

import (
	"slices"
	"strings"

	"github.com/eodmtm/eodmtm/internal/ingest/spelling"
	"github.com/eodmtm/eodmtm/internal/ingest/tabular"
)

// rowRole is what a row under the header is taken for.
type rowRole uint8

const (
	dataRow rowRole = iota
	// summaryRow is a total or a comment, wherever it stands.
	summaryRow
	// footerRow is a total or a note only if no data follows it.
	footerRow
)

// isHeader reports whether a row that could not be read starts another table.
func (r *tableReader) isHeader(from row) bool {
	return !slices.ContainsFunc(from.Cells, isNumberOrDate) && layoutsOf(from.asHeader(), r.options) != nil
}

func isNumberOrDate(cell string) bool {
	_, tenorErr := spelling.Tenor(cell)
	return isDate(cell) || (isNumber(cell) && tenorErr != nil) // 6M may be a header, although it reads as six million
}

func isDate(cell string) bool {
	_, err := spelling.ParseDate(cell)
	return err == nil
}

func isNumber(cell string) bool {
	if spelling.IsPlain(cell) {
		return true
	}
	_, err := spelling.ParseNumber(cell)
	return err == nil
}

// roleOf judges a row. A damaged row of data is data, so that reading it gives an error.
func (r *tableReader) roleOf(from row, afterRows bool) rowRole {
	if from.Fault != "" || r.isPlainlyData(from) {
		return dataRow
	}
	from = from.without(tabular.FromLeft)
	own := from.without(tabular.FromAbove)
	var role rowRole
	switch {
	case len(own.Cells) == 1 && strings.HasPrefix(own.Cells[0], "# "):
		return summaryRow
	case r.isNote(own):
		role = footerRow
		if spelling.StartsWithTotal(own.text()) && r.isUnidentified(from) {
			role = summaryRow
		}
	case r.isUnidentified(from):
		return r.roleOfUnidentified(own, afterRows)
	default:
		role = r.roleOfIdentified(own)
	}
	if role != dataRow && r.names.knows(r.nameOf(own)) {
		return dataRow
	}
	return role
}

// isPlainlyData passes most rows quickly: they say what they are about, and have their own date and currency.
func (r *tableReader) isPlainlyData(from row) bool {
	if r.isUnidentified(from) || r.isMergedAcross(from) {
		return false
	}
	var hasDate, hasCurrency bool
	for i := range r.fields {
		f := &r.fields[i]
		column := &r.kind.Columns[f.column]
		cell := from.at(f.source)
		hasDate = hasDate || (column.Type == Date && looksLikeDate(cell))
		hasCurrency = hasCurrency || (column.Name == "currency" && len(cell) == len("USD"))
	}
	return hasDate && (hasCurrency || r.kind.position("currency") < 0)
}

func looksLikeDate(cell string) bool {
	startsWithDigit := cell != "" && '0' <= cell[0] && cell[0] <= '9'
	return startsWithDigit || (cell != "" && isDate(cell))
}

// isMergedAcross reports whether a cell that is read has its value from the cell on its left.
func (r *tableReader) isMergedAcross(from row) bool {
	return slices.ContainsFunc(r.fields, func(f field) bool { return from.traits(f.source).Origin == tabular.FromLeft })
}

// isUnidentified reports whether a row lacks a cell that says what it is about, as totals and notes do:
// one that is required and not a number, or in a statement both a trade id and a maturity.
func (r *tableReader) isUnidentified(from row) bool {
	var hasID bool
	for i := range r.fields {
		f := &r.fields[i]
		column := &r.kind.Columns[f.column]
		isBlank := from.at(f.source) == ""
		if column.Required && column.Type != Number && column.Type != Money && isBlank {
			return true
		}
		hasID = hasID || (column.isTradeID() && !isBlank)
	}
	return r.kind == statementKind && !hasID && !r.hasOwn(from, "maturity_date")
}

// hasOwn reports whether the file's row has a cell for a column.
func (r *tableReader) hasOwn(from row, column string) bool {
	i := r.fieldIndex(r.kind.position(column))
	return i >= 0 && from.at(r.fields[i].source) != ""
}

// labelsOf returns a row's cells that are neither blank, numbers, nor what a formula leaves in place of a number.
func labelsOf(from row) (labels []string) {
	for _, cell := range from.Cells {
		isValue := cell == "" || isNumber(cell) || spelling.IsGap(cell, false) || spelling.IsSpreadsheetError(cell)
		if !isValue {
			labels = append(labels, cell)
		}
	}
	return labels
}

// roleOfUnidentified finds the totals among the rows that could not be stored anyway.
func (r *tableReader) roleOfUnidentified(from row, afterRows bool) rowRole {
	const maxLabels = 2
	labels := labelsOf(from)
	if len(labels) == 0 {
		hasText := slices.ContainsFunc(r.fields, func(f field) bool {
			return r.kind.Columns[f.column].Type == Text && from.at(f.source) != ""
		})
		if afterRows && !hasText {
			return footerRow
		}
		return dataRow
	}
	if len(labels) <= maxLabels && slices.ContainsFunc(labels, spelling.MayBeSummary) {
		return summaryRow
	}
	return dataRow
}

// roleOfIdentified finds the totals and averages that would pass for a name or a trade. Beside its label, such a row
// has numbers, and at most a date, a tenor or a currency.
func (r *tableReader) roleOfIdentified(from row) rowRole {
	if !slices.ContainsFunc(from.Cells, spelling.MayBeSummary) {
		return dataRow
	}
	if !slices.ContainsFunc(from.Cells, isNumber) && !slices.Contains(from.Cells, tabular.NotCalculated) {
		return dataRow
	}
	labels := slices.DeleteFunc(labelsOf(from), func(label string) bool {
		_, tenorErr := spelling.Tenor(label)
		isCurrency := r.columnHolding(from, label).Type == Code && len(label) == len("USD")
		return tenorErr == nil || isCurrency || isDate(label)
	})
	if len(labels) != 1 || !spelling.MayBeSummary(labels[0]) {
		return dataRow
	}
	summary := spelling.SummaryOf(labels[0])
	column := r.columnHolding(from, labels[0])
	hasOtherName := r.hasOwn(from, "trade_id") || r.hasOwn(from, "their_trade_id") ||
		(r.hasOwn(from, "entity") && column.Name != "entity")
	switch {
	case hasOtherName && !column.isTradeID():
		return dataRow // its id or name is a number
	case summary == spelling.Summary || column.Name != "entity":
		return summaryRow
	case summary == spelling.SummaryOrName:
		return footerRow
	}
	return dataRow // such as Total SA
}

// columnHolding returns the column of the first cell that has a text, or the zero Column if that cell is not read.
func (r *tableReader) columnHolding(from row, text string) Column {
	column, _ := r.columnAt(slices.Index(from.Cells, text))
	return column
}

// columnAt returns the column that a place in the file fills.
func (r *tableReader) columnAt(source int) (column Column, isRead bool) {
	for _, fields := range [][]field{r.fields, r.wide} {
		if i := slices.IndexFunc(fields, func(f field) bool { return f.source == source }); i >= 0 {
			return r.kind.Columns[fields[i].column], true
		}
	}
	return Column{}, false
}

// nameOf returns the entity or the trade id that a row would be stored under, or nothing.
func (r *tableReader) nameOf(from row) rowName {
	for source, cell := range from.Cells {
		if cell == "" {
			continue
		}
		column, _ := r.columnAt(source)
		if column.Name == "entity" || column.isTradeID() {
			return rowName{isEntity: column.Name == "entity", text: cell}
		}
	}
	return rowName{}
}
