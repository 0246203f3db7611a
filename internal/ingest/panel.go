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
		result.readPanelFile(firms, panelKind, func(r *panelReceiver) {
			outcome := r.number("outcome").Value
			if !slices.Contains([]float64{0, 1, 2}, outcome) {
				r.Reject(r.line, "outcome", r.text("outcome"), "write 0 for survived, 1 for defaulted or 2 for left for another reason")
			}
			rows = append(rows, book.PanelRow{
				Line: r.line, Month: r.month(), Entity: r.text("entity"), Group: r.text("group"),
				DTD: r.number("dtd").Value, FirmReturn: r.simpleReturn("firm_return"), Outcome: book.Outcome(outcome),
			})
		}),
		result.readPanelFile(months, panelMonthsKind, func(r *panelReceiver) {
			shared = append(shared, book.PanelMonth{
				Line: r.line, Month: r.month(), IndexReturn: r.simpleReturn("index_return"), BillRatePct: r.number("bill_rate_pct").Value, FinancialDTD: r.number("fin_dtd"),
			})
		}))
	return rows, shared, result, cmp.Or(err, result.Problems.asError())
}

func (result *Result) readPanelFile(file *File, kind *Kind, take func(*panelReceiver)) error {
	known := len(result.Problems.First)
	tables, err := result.recognise(file, Options{Kind: kind})
	// The reader's own remedies are flags of import, which a panel does not have.
	for i := range result.Problems.First[known:] {
		if problem := &result.Problems.First[known+i]; strings.Contains(problem.Cause, "--map") {
			problem.Cause = "its header does not fit; give it the columns " + kind.columnList("")
		}
	}
	for _, table := range tables {
		receiver := &panelReceiver{findings: findings{file: table.Name}, kind: kind, take: take}
		err = cmp.Or(err, result.keep(table.Scan(receiver)))
		result.Problems.append(receiver.problems)
		result.Warnings = append(result.Warnings, receiver.listWarnings()...)
	}
	return err
}

type panelReceiver struct {
	findings
	kind  *Kind
	take  func(*panelReceiver)
	line  int
	cells []string
}

func (r *panelReceiver) Row(line int, cells []string) error {
	for i, column := range r.kind.Columns {
		if column.Required && cells[i] == "" {
			r.Reject(line, column.Name, "", causeBlank)
			return nil
		}
	}
	r.line, r.cells = line, cells
	r.take(r)
	return nil
}

func (r *panelReceiver) text(column string) string { return r.cells[r.kind.position(column)] }

func (r *panelReceiver) number(column string) book.Optional[float64] {
	if r.text(column) == "" {
		return book.Optional[float64]{}
	}
	value, err := parseNumber(r.text(column))
	if err != nil {
		r.Reject(r.line, column, r.text(column), err.Error())
	}
	return book.Some(value)
}

func (r *panelReceiver) simpleReturn(column string) float64 {
	value := r.number(column).Value
	if value < -1 {
		r.Reject(r.line, column, r.text(column), "no return is below -1; write a simple return as a fraction, so -0.25 for a fall of 25%")
	}
	return value
}

func (r *panelReceiver) month() dates.Date {
	text := r.text("month")
	if len(text) == len("2006-01") {
		text += "-01"
	}
	date, err := dates.Parse(text)
	if err != nil {
		r.Reject(r.line, "month", r.text("month"), "write a month as YYYY-MM")
		return dates.None
	}
	year, month, _ := date.Civil()
	return dates.New(year, month, 1)
}
