package ingest

import (
	"errors"
	"fmt"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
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
	table, warnings, err := readNative(file, options)
	receiver := &statementReceiver{fileProblems: fileProblems{file: file.Name}}
	if err == nil {
		err = table.Scan(receiver)
	}
	if problem, ok := errors.AsType[Problem](err); ok {
		receiver.problems.add(problem)
	} else if err != nil {
		return nil, result, err
	}
	result = Result{Problems: receiver.problems, Warnings: warnings}
	return receiver.lines, result, result.Problems.asError()
}

type statementReceiver struct {
	fileProblems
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
	word, err := Word.canonical(cell)
	for _, side := range []book.Side{book.Buy, book.Sell} {
		if err == nil && word == side.String() {
			return side, nil
		}
	}
	return 0, fmt.Errorf("write buy or sell, meaning protection")
}
