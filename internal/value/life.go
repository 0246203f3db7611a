package value

import (
	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/events"
)

// EndOfLife returns the first day on which a night takes no event of a trade:
// its maturity or, if it has defaulted, the settlement.
func EndOfLife(trade *book.Trade, registry *events.Registry) dates.Date {
	return tradeWithStatus{trade, &creditTerms{status: registry.Status(trade.CurveKey)}}.endOfLife()
}
