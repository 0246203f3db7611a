package ingest

import (
	"cmp"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/ingest/spelling"
)

// statementKind is a counterparty's statement. It is read like an input, but is not one.
var statementKind = &Kind{Name: "statement", Columns: []Column{
	optional("trade_id", Text), optional("their_trade_id", Text), required("mtm", Money), optional("mtm_currency", Code),
	optional("entity", Text), optional("side", Word), optional("notional", Money), optional("coupon_bp", Number),
	optional("maturity_date", Date), optional("currency", Code), optional("date", Date), optional("trade_date", Date),
}}

// ReadStatement reads a statement. With any problem, the error is ErrBadInput.
func ReadStatement(file *File, options Options) (lines []book.StatementLine, result Result, err error) {
	options.Kind = statementKind
	tables, err := result.recognise(file, options)
	result.Warnings = append(result.Warnings, options.idleMappings(tables)...)
	for _, table := range tables {
		receiver := &statementReceiver{findings: findings{file: table.Name}}
		err = cmp.Or(err, result.keep(table.Scan(receiver)))
		result.Problems.append(receiver.problems)
		lines, result.Warnings = append(lines, receiver.lines...), append(result.Warnings, receiver.listWarnings()...)
	}
	return lines, result, cmp.Or(err, result.Problems.asError())
}

type statementReceiver struct {
	findings
	lines []book.StatementLine
}

func (r *statementReceiver) Row(number int, cells []string) error {
	text := func(column string) string {
		return parseCell(r, number, cells, column, statementKind.Columns[statementKind.position(column)].Type.canonical).Value
	}
	line := book.StatementLine{
		Line: number, TradeID: text("trade_id"), TheirTradeID: text("their_trade_id"), Entity: text("entity"),
		Currency: book.Currency(text("currency")), MTMCurrency: book.Currency(text("mtm_currency")),
		MTM: parseCell(r, number, cells, "mtm", parseMoney).Value, Notional: parseCell(r, number, cells, "notional", parseMoney),
		CouponBP: parseCell(r, number, cells, "coupon_bp", parseNumber), Side: parseCell(r, number, cells, "side", parseSide).Value,
		Maturity: parseCell(r, number, cells, "maturity_date", dates.Parse).Value, Date: parseCell(r, number, cells, "date", dates.Parse).Value,
	}
	if line.TradeID == "" && line.TheirTradeID == "" && !line.HasTerms() {
		r.Reject(number, "trade_id", "", "the line names no trade; give trade_id or their_trade_id, or its entity and terms")
	}
	r.lines = append(r.lines, line)
	return nil
}

func parseCell[T comparable](r *statementReceiver, line int, cells []string, column string, parse func(string) (T, error)) book.Optional[T] {
	position := statementKind.position(column)
	if cells[position] == "" {
		if statementKind.Columns[position].Required {
			r.Reject(line, column, "", causeBlank)
		}
		return book.Optional[T]{}
	}
	value, err := parse(cells[position])
	if err != nil {
		r.Reject(line, column, cells[position], err.Error())
	}
	return book.Some(value)
}

func parseSide(cell string) (book.Side, error) {
	side, err := spelling.Side(cell)
	if side == book.Buy.String() {
		return book.Buy, err
	}
	return book.Sell, err
}
