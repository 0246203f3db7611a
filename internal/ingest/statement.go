package ingest

import (
	"cmp"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/ingest/spelling"
)

// statementKind is a counterparty's statement. It is read like an input, but is not one.
var statementKind = &Kind{
	Name: "statement",
	Columns: []Column{
		optional("trade_id", Text),
		optional("their_trade_id", Text),
		required("mtm", Money),
		optional("mtm_currency", Code),
		optional("entity", Text),
		optional("side", Word),
		optional("notional", Money),
		optional("coupon_bp", Number),
		optional("maturity_date", Date),
		optional("currency", Code),
		optional("date", Date),
		optional("trade_date", Date),
	},
}

// ReadStatement reads a statement. With any problem, the error is ErrBadInput.
func ReadStatement(file *File, options Options) (lines []book.StatementLine, result Result, err error) {
	options.Kind = statementKind
	tables, err := result.recognise(file, options)
	if err != nil {
		return nil, result, err
	}
	result.Warnings = append(result.Warnings, options.unusedMappings(tables)...)
	err = result.readRecords(tables, func(r *record) { lines = append(lines, statementLine(r)) })
	return lines, result, cmp.Or(err, result.Problems.asError())
}

func statementLine(r *record) book.StatementLine {
	text := func(column string) string {
		return parseCell(r, column, statementKind.column(column).Type.canonical).Value
	}
	line := book.StatementLine{
		Line:         r.line,
		TradeID:      text("trade_id"),
		TheirTradeID: text("their_trade_id"),
		Entity:       text("entity"),
		Currency:     book.Currency(text("currency")),
		MTMCurrency:  book.Currency(text("mtm_currency")),
		MTM:          parseCell(r, "mtm", spelling.ParseNativeMoney).Value,
		Notional:     parseCell(r, "notional", spelling.ParseNativeMoney),
		CouponBP:     r.number("coupon_bp"),
		Side:         parseCell(r, "side", parseSide).Value,
		Maturity:     parseCell(r, "maturity_date", dates.Parse).Value,
		Date:         parseCell(r, "date", dates.Parse).Value,
	}
	if line.TradeID == "" && line.TheirTradeID == "" && !line.HasTerms() {
		const cause = "the line names no trade; give trade_id or their_trade_id, or its entity and terms"
		r.Reject(r.line, "trade_id", "", cause)
	}
	return line
}

func parseSide(cell string) (book.Side, error) {
	side, err := spelling.Side(cell)
	if side == book.Buy.String() {
		return book.Buy, err
	}
	return book.Sell, err
}
