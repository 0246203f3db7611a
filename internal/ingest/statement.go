package ingest

import (
	"context"
	"errors"

	"github.com/jackc/pgx/v5"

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
func ReadStatement(file *File, options Options) ([]book.StatementLine, Result, error) {
	return readStatement(file, options, func(*knownNames) error { return nil })
}

// ReadStatementAgainst also keeps a line that looks like a total or a note, if the database knows its trade or name.
func ReadStatementAgainst(
	ctx context.Context, conn *pgx.Conn, file *File, options Options,
) ([]book.StatementLine, Result, error) {
	return readStatement(file, options, func(names *knownNames) error { return names.lookUp(ctx, conn) })
}

func readStatement(
	file *File, options Options, lookUp func(*knownNames) error,
) (lines []book.StatementLine, result Result, err error) {
	options.Kind = statementKind
	tables, err := result.recognise(file, options)
	if err != nil {
		return nil, result, err
	}
	result.Warnings = append(result.Warnings, options.unusedMappings(tables)...)
	for _, t := range tables {
		read, report, scanErr := scanStatement(t)
		err := lookUp(t.names)
		if errors.Is(err, errKnownName) {
			read, report, scanErr = scanStatement(t)
		} else if err != nil {
			return nil, result, err
		}
		if err := result.recordProblem(scanErr); err != nil {
			return nil, result, err
		}
		result.recordLines(report)
		lines = append(lines, read...)
	}
	return lines, result, result.Problems.asError()
}

func scanStatement(t table) (lines []book.StatementLine, report *lineReport, err error) {
	current := &record{lineReport: *t.newReport(), kind: t.kind}
	current.visit = func(r *record) { lines = append(lines, statementLine(r)) }
	err = t.scan(current)
	return lines, &current.lineReport, err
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
		MTM:          statementValue(r),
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

// statementValue allows a gap. A statement needs the column, but its sender may have no value for some trades.
func statementValue(r *record) book.Optional[book.Cents] {
	if r.text("mtm") == "" {
		return book.Optional[book.Cents]{}
	}
	return parseCell(r, "mtm", spelling.ParseNativeMoney)
}

func parseSide(cell string) (book.Side, error) {
	side, err := spelling.Side(cell)
	if side == book.Buy.String() {
		return book.Buy, err
	}
	return book.Sell, err
}
