package value

import (
	"context"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/events"
	"github.com/eodmtm/eodmtm/internal/market"
)

// MarkOnce marks some trades as a night would, but without P&L. It takes each to be on file and in the books.
func MarkOnce(ctx context.Context, m *market.Market, records []book.Record, each func(*Result)) (Usage, error) {
	keys := make(map[book.CurveKey]dates.Date)
	for i := range records {
		trade := &records[i].Trade
		keys[trade.CurveKey] = max(keys[trade.CurveKey], trade.MaturityDate)
	}
	night, err := Prepare(ctx, NightInputs{Market: m, Keys: keys, Workers: 1})
	if err != nil {
		return Usage{}, err
	}
	valuer := night.NewValuer()
	for _, record := range records {
		record.DeletedOn = dates.None
		valuer.ValueAll([]book.Position{{Record: record}}, each)
	}
	return night.Usage(), nil
}

func holdingIn(m *market.Market, record *book.Record) *holding {
	terms := creditTermsIn(m, record.Trade.CurveKey)
	h := new(holding)
	h.fill(record, &terms, m.Today)
	return h
}

// TermsOf returns a trade as marks show it: with the notional, holder and reference entity of the market's date.
func TermsOf(m *market.Market, record *book.Record) book.Trade {
	return holdingIn(m, record).termsOn(m.Today, m.Events.Successor(record.Trade.Entity))
}

// HistoryOf returns a trade's shares and holders as of the market's date.
func HistoryOf(m *market.Market, record *book.Record) *events.TradeHistory {
	return &holdingIn(m, record).TradeHistory
}

// CouponsAround returns the coupon that last left a trade's mark and the one that will leave it next,
// zero if there is none. Both are on tonight's notional, and the last may be from before the trade was done.
func CouponsAround(m *market.Market, record *book.Record) (last, next book.Cents) {
	h := holdingIn(m, record)
	trade := h.termsOn(m.Today, record.Trade.Entity)
	t := h.share(&trade)
	contract := t.timing.ContractOf(&trade)
	if trade.EffectiveDate == dates.None && trade.FirstCouponDate <= contract.Start {
		contract.FirstCoupon = dates.None
		contract.Start = contract.Start.AddMonths(-2 * int(trade.Frequency))
	}
	const longestPeriodDays = 380
	until := max(m.Today, trade.FirstCouponDate) + longestPeriodDays
	for _, period := range contract.AppendPeriods(nil, t.timing, m.Today-longestPeriodDays, until) {
		if period.End > t.timing.StepIn(m.Today) {
			return last, book.Round(t.coupon(period))
		}
		last = book.Round(t.coupon(period))
	}
	return last, 0
}

// Claim is a default's part in a mark.
type Claim struct {
	events.Default
	Payout, Accrued float64
}

// ListClaims returns a trade's claims on defaults that have not settled.
func ListClaims(m *market.Market, record *book.Record) (claims []Claim) {
	h := holdingIn(m, record)
	places := make(map[*events.Default]int)
	for _, share := range h.Shares {
		t := h.share(share)
		for d := range t.claims(m.Today) {
			if !share.IsOpen(m.Today) || d.IsSettled(m.Today) {
				continue
			}
			if _, isListed := places[d]; !isListed {
				places[d] = len(claims)
				claims = append(claims, Claim{Default: *d})
			}
			payout, accrued := t.claimValue(d, t.timing, m.Today)
			claims[places[d]].Payout += payout
			claims[places[d]].Accrued += accrued
		}
	}
	return claims
}

// Claims returns the part of a trade's mark that is its claims on defaults.
func Claims(m *market.Market, record *book.Record) book.Cents {
	var sum float64
	for _, claim := range ListClaims(m, record) {
		sum += claim.Payout + claim.Accrued
	}
	return book.Round(sum)
}
