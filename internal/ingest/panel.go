package ingest

import (
	"cmp"
	"slices"
	"strings"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
)

// A default panel's two files are read like inputs, but are not stored.
var (
	panelKind = &Kind{Name: "panel", Columns: []Column{
		required("month", Text), entityColumn, optional("group", Text), required("dtd", Number), required("firm_return", Number), required("outcome", Number),
	}}
	panelMonthsKind = &Kind{Name: "panel months", Columns: []Column{
		required("month", Text), required("index_return", Number), required("bill_rate_pct", Number), optional("fin_dtd", Number),
	}}
)

// ReadPanel reads a default panel and its months' covariates. With any problem, the error is ErrBadInput.
func ReadPanel(firms, months *File) (rows []book.PanelRow, shared []book.PanelMonth, result Result, err error) {
	err = cmp.Or(
		result.readPanelFile(firms, panelKind, func(r *record) {
			outcome := parseCell(r, "outcome", parseNumber).Value
			if !slices.Contains([]float64{0, 1, 2}, outcome) {
				r.rejectCell("outcome", "write 0 for survived, 1 for defaulted or 2 for left for another reason")
			}
			rows = append(rows, book.PanelRow{
				Line: r.line, Month: r.month(), Entity: r.text("entity"), Group: r.text("group"),
				DTD: parseCell(r, "dtd", parseNumber).Value, FirmReturn: r.simpleReturn("firm_return"), Outcome: book.Outcome(outcome),
			})
		}),
		result.readPanelFile(months, panelMonthsKind, func(r *record) {
			shared = append(shared, book.PanelMonth{
				Line: r.line, Month: r.month(), IndexReturn: r.simpleReturn("index_return"), BillRatePct: parseCell(r, "bill_rate_pct", parseNumber).Value, FinancialDTD: parseCell(r, "fin_dtd", parseNumber),
			})
		}))
	return rows, shared, result, cmp.Or(err, result.Problems.asError())
}

func (result *Result) readPanelFile(file *File, kind *Kind, take func(*record)) error {
	known := len(result.Problems.First)
	tables, err := result.recognise(file, Options{Kind: kind})
	// The reader's own remedies are flags of import, which a panel does not have.
	for i := range result.Problems.First[known:] {
		if problem := &result.Problems.First[known+i]; strings.Contains(problem.Cause, "--map") {
			problem.Cause = "its header does not fit; give it the columns " + kind.columnList("")
		}
	}
	return cmp.Or(err, result.readRecords(tables, func(r *record) {
		for _, column := range kind.Columns {
			if column.Required && r.text(column.Name) == "" {
				r.rejectCell(column.Name, causeBlank)
				return
			}
		}
		take(r)
	}))
}

func (r *record) simpleReturn(column string) float64 {
	value := parseCell(r, column, parseNumber).Value
	if value < -1 {
		r.rejectCell(column, "no return is below -1; write a simple return as a fraction, so -0.25 for a fall of 25%")
	}
	return value
}

func (r *record) month() dates.Date {
	text := r.text("month")
	if len(text) == len("2006-01") {
		text += "-01"
	}
	date, err := dates.Parse(text)
	if err != nil {
		r.rejectCell("month", "write a month as YYYY-MM")
		return dates.None
	}
	year, month, _ := date.Civil()
	return dates.New(year, month, 1)
}
