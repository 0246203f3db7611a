package book

import "github.com/eodmtm/eodmtm/internal/dates"

// StatementLine is a line of a counterparty's statement, as its sender wrote it. Any of its cells may be blank.
type StatementLine struct {
	Line                  int
	TradeID, TheirTradeID string
	MTM                   Optional[Cents]
	MTMCurrency           Currency
	Date                  dates.Date

	Entity   string
	Side     Side
	Notional Optional[Cents]
	CouponBP Optional[float64]
	Maturity dates.Date
	Currency Currency
}

// HasTerms reports whether the line says enough to look for its trade without an id.
func (l *StatementLine) HasTerms() bool {
	hasMaturity := l.Maturity != dates.None
	return l.Entity != "" && (l.Notional.Set || hasMaturity) || l.Notional.Set && hasMaturity
}
