package ingest

import (
	"cmp"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
)

// A default panel's two files are read like inputs, but are not stored.
var (
	panelKind = &Kind{
		Name: "panel",
		Columns: []Column{
			required("month", Text),
			required("entity", Text),
			optional("group", Text),
			required("dtd", Number),
			required("firm_return", Number),
			required("outcome", Number),
		},
	}
	panelMonthsKind = &Kind{
		Name: "panel months",
		Columns: []Column{
			required("month", Text),
			required("index_return", Number),
			required("bill_rate_pct", Number),
			optional("fin_dtd", Number),
		},
	}
)

// ReadPanel reads a default panel and its months' covariates. With any problem, the error is ErrBadInput.
func ReadPanel(firms, months *File) (rows []book.PanelRow, shared []book.PanelMonth, result Result, err error) {
	firmsErr := result.readPanelFile(firms, panelKind, func(r *record) {
		rows = append(rows, panelRow(r))
	})
	monthsErr := result.readPanelFile(months, panelMonthsKind, func(r *record) {
		shared = append(shared, panelMonth(r))
	})
	withoutFlags(result.Problems.First)
	withoutFlags(result.Warnings)
	return rows, shared, result, cmp.Or(firmsErr, monthsErr, result.Problems.asError())
}

// readPanelFile visits the rows that have all their required cells.
func (result *Result) readPanelFile(file *File, kind *Kind, visit func(*record)) error {
	tables, err := result.recognise(file, Options{Kind: kind, noMapFlag: true})
	if err != nil {
		return err
	}
	return result.readRecords(tables, func(r *record) {
		for _, column := range kind.Columns {
			if column.Required && r.text(column.Name) == "" {
				r.rejectCell(column.Name, causeBlank)
				return
			}
		}
		visit(r)
	})
}

func panelRow(r *record) book.PanelRow {
	outcome := r.number("outcome").Value
	if !slices.Contains([]float64{0, 1, 2}, outcome) {
		r.rejectCell("outcome", "write 0 for survived, 1 for defaulted or 2 for left for another reason")
	}
	return book.PanelRow{
		Line:       r.line,
		Month:      r.month(),
		Entity:     r.text("entity"),
		Group:      r.text("group"),
		DTD:        r.number("dtd").Value,
		FirmReturn: r.simpleReturn("firm_return"),
		Outcome:    book.Outcome(outcome),
	}
}

func panelMonth(r *record) book.PanelMonth {
	return book.PanelMonth{
		Line:         r.line,
		Month:        r.month(),
		IndexReturn:  r.simpleReturn("index_return"),
		BillRatePct:  r.number("bill_rate_pct").Value,
		FinancialDTD: r.number("fin_dtd"),
	}
}

func (r *record) simpleReturn(column string) float64 {
	value := r.number(column).Value
	if value < -1 {
		r.rejectCell(column, "no return is below -1; write a simple return as a fraction, so -0.25 for a fall of 25%")
	}
	return value
}

// month returns the first day of the row's month.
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
