package ingest

// This file tells a table's data from the other rows that people put in a sheet: totals, notes and further headers.

import (
	"regexp"
	"slices"
	"strings"

	"github.com/eodmtm/eodmtm/internal/ingest/spelling"
)

// isHeader reports whether a row that could not be read starts another table.
func (r *tableReader) isHeader(from row) bool {
	return !slices.ContainsFunc(from.Cells, isNumberOrDate) && layoutsOf(from.Cells, r.options) != nil
}

func isNumberOrDate(cell string) bool {
	if _, err := spelling.ParseDate(cell); err == nil {
		return true
	}
	_, numberErr := spelling.ParseNumber(cell)
	_, tenorErr := spelling.Tenor(cell)
	return numberErr == nil && tenorErr != nil // 6M may be a header, although it reads as six million
}

// firstLabels returns up to limit of a row's cells that are neither blank nor numbers.
func firstLabels(from row, limit int) (labels []string) {
	for _, cell := range from.Cells {
		if len(labels) == limit {
			break
		}
		if cell == "" || spelling.IsPlain(cell) {
			continue
		}
		if _, err := spelling.ParseNumber(cell); err != nil {
			labels = append(labels, cell)
		}
	}
	return labels
}

// isUnidentified reports quickly whether a row lacks a cell that says what it is about, as totals and notes do:
// one that is required and not a number, or in a statement any trade id.
func (r *tableReader) isUnidentified(from row) bool {
	for i := range r.fields {
		f := &r.fields[i]
		column := &r.kind.Columns[f.column]
		if column.Required && column.Type != Number && column.Type != Money && from.at(f.source) == "" {
			return true
		}
	}
	return r.kind == statementKind && !r.hasTradeID(from)
}

func (r *tableReader) hasTradeID(from row) bool {
	return slices.ContainsFunc(r.fields, func(f field) bool {
		if !strings.HasSuffix(r.kind.Columns[f.column].Name, "trade_id") {
			return false
		}
		id := from.at(f.source)
		return id != "" && !totalLabel.MatchString(id) && !strings.Contains(id, " ")
	})
}

// mayBeFooter reports whether a row is a note or an unlabelled total, provided that no ordinary row follows it.
func (r *tableReader) mayBeFooter(from row, afterRows bool) bool {
	if from.Fault != "" || !r.isUnidentified(from) {
		return false
	}
	if isNote(from) {
		return true
	}
	hasText := slices.ContainsFunc(r.fields, func(f field) bool {
		return r.kind.Columns[f.column].Type == Text && from.at(f.source) != ""
	})
	return afterRows && !hasText && len(firstLabels(from, 1)) == 0
}

// isNote reports whether a row has several words in its first cell, and nothing else.
func isNote(from row) bool {
	isFilled := func(cell string) bool { return cell != "" }
	return strings.Contains(from.at(0), " ") && !slices.ContainsFunc(from.Cells[1:], isFilled)
}

var totalLabel = regexp.MustCompile(`(?i)^((grand|sub)[ -]?)?(totals?|sum|summe|gesamt)($|[ :(])`)

// isTotalOrComment reports whether a row is a labelled total, or a comment. The row of an entity named TOTAL is
// neither, since it has all its required cells.
func (r *tableReader) isTotalOrComment(from row) bool {
	if from.Fault != "" {
		return false
	}
	isTotalOfWeights := r.kind == IndexMembers && strings.EqualFold(from.at(0), "total")
	if !isTotalOfWeights && !r.isUnidentified(from) {
		return false
	}
	if len(from.Cells) == 1 && strings.HasPrefix(from.Cells[0], "# ") {
		return true
	}
	const maxLabels = 2
	labels := firstLabels(from, maxLabels+1)
	return 0 < len(labels) && len(labels) <= maxLabels && totalLabel.MatchString(labels[0])
}
