package value

import (
	"context"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/legs"
)

// MarkOnce marks some trades as a night would, but without P&L.
func MarkOnce(ctx context.Context, market *curves.Market, trades []book.Trade, each func(*Result)) (Usage, error) {
	keys := make(map[book.CurveKey]dates.Date)
	for i := range trades {
		keys[trades[i].CurveKey] = max(keys[trades[i].CurveKey], trades[i].MaturityDate)
	}
	night, err := Prepare(ctx, Brief{Market: market, Keys: keys, Workers: 1})
	if err != nil {
		return Usage{}, err
	}
	valuer := night.NewValuer()
	for i := range trades {
		valuer.ValueAll([]book.Position{{Trade: trades[i]}}, each)
	}
	return night.Usage(), nil
}

func lifeIn(market *curves.Market, trade *book.Trade) life {
	return life{trade, market.CreditStatus(trade.CurveKey), market.Settings.Model.Timing}
}

// CouponsAround returns the coupon that last left a trade's mark and the one that will leave it next, zero if there is none.
// The last may be from before the trade was done.
func CouponsAround(market *curves.Market, trade *book.Trade) (last, next book.Cents) {
	l, contract := lifeIn(market, trade), legs.ContractOf(trade)
	if trade.EffectiveDate == dates.None {
		contract.Start = contract.Start.AddMonths(-2 * int(trade.Frequency))
	}
	const longestPeriodDays = 380
	for _, period := range contract.AppendPeriods(nil, l.timing, market.Today-longestPeriodDays, market.Today+longestPeriodDays) {
		if period.End > l.timing.StepIn(market.Today) {
			return last, l.coupon(period)
		}
		last = l.coupon(period)
	}
	return last, 0
}

// Claims returns the part of a trade's mark that is its claims on defaults.
func Claims(market *curves.Market, trade *book.Trade) book.Cents {
	e := lifeIn(market, trade).exposureOn(market.Today)
	return book.Round(e.payout + e.accrued)
}

// Claim is a default's part in a mark.
type Claim struct {
	curves.Default
	Payout, Accrued float64
}

// ListClaims itemises Claims.
func ListClaims(market *curves.Market, trade *book.Trade) (claims []Claim) {
	l := lifeIn(market, trade)
	l.eachClaim(market.Today, func(d *curves.Default) {
		if !isSettled(d, market.Today) {
			payout, accrued := l.claim(d, market.Today)
			claims = append(claims, Claim{*d, payout, accrued})
		}
	})
	return claims
}
