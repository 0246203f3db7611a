package value

import (
	"context"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/events"
	"github.com/eodmtm/eodmtm/internal/legs"
	"github.com/eodmtm/eodmtm/internal/market"
)

// MarkOnce marks some trades as a night would, but without P&L.
func MarkOnce(ctx context.Context, m *market.Market, trades []book.Trade, each func(*Result)) (Usage, error) {
	keys := make(map[book.CurveKey]dates.Date)
	for i := range trades {
		key := trades[i].CurveKey
		keys[key] = max(keys[key], trades[i].MaturityDate)
	}
	night, err := Prepare(ctx, NightInputs{Market: m, Keys: keys, Workers: 1})
	if err != nil {
		return Usage{}, err
	}
	valuer := night.NewValuer()
	for i := range trades {
		valuer.ValueAll([]book.Position{{Trade: trades[i]}}, each)
	}
	return night.Usage(), nil
}

// CouponsAround returns the coupon that last left a trade's mark and the one that will leave it next,
// zero if there is none. The last may be from before the trade was done.
func CouponsAround(m *market.Market, trade *book.Trade) (last, next book.Cents) {
	t := withStatusIn(m, trade)
	contract := legs.ContractOf(trade)
	if trade.EffectiveDate == dates.None {
		contract.Start = contract.Start.AddMonths(-2 * int(trade.Frequency))
	}
	const longestPeriodDays = 380
	for _, period := range contract.AppendPeriods(nil, t.timing, m.Today-longestPeriodDays, m.Today+longestPeriodDays) {
		if period.End > t.timing.StepIn(m.Today) {
			return last, t.coupon(period)
		}
		last = t.coupon(period)
	}
	return last, 0
}

// Claims returns the part of a trade's mark that is its claims on defaults.
func Claims(m *market.Market, trade *book.Trade) book.Cents {
	left := withStatusIn(m, trade).outstandingOn(m.Today)
	return book.Round(left.payout + left.accrued)
}

// Claim is a default's part in a mark.
type Claim struct {
	events.Default
	Payout, Accrued float64
}

// ListClaims itemises Claims.
func ListClaims(m *market.Market, trade *book.Trade) (claims []Claim) {
	t := withStatusIn(m, trade)
	for d := range t.claims(m.Today) {
		if !d.IsSettled(m.Today) {
			payout, accrued := t.claimValue(d, m.Today)
			claims = append(claims, Claim{*d, payout, accrued})
		}
	}
	return claims
}
