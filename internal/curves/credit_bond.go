package curves

import (
	"fmt"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/legs"
)

// creditBond is a name's quoted bond as of a valuation date.
type creditBond struct {
	bond
	quote *book.BondQuote
	// coupon is the fixed rate or the floater's margin, with any repo special added: its holder earns that too.
	coupon     float64
	cleanPrice float64
}

func newCreditBond(quote *book.BondQuote, discount *legs.DiscountCurve) creditBond {
	b := creditBond{quote: quote, coupon: quote.CouponPct * book.Percent}
	frequency := quote.Frequency.Or(dates.Semiannual)
	dayCount := quote.DayCount.Or(dates.Thirty360)
	if quote.Kind == book.Floater {
		frequency = quote.Frequency.Or(dates.Quarterly)
		dayCount = quote.DayCount.Or(dates.Act360)
		b.coupon = quote.MarginBP * book.BasisPoint
	}
	b.bond = newBond(discount.Today(), quote.Maturity, frequency, dayCount, quote.Kind)
	switch {
	case quote.Kind == book.AssetSwap:
		b.cleanPrice = b.riskFreePrice(b.coupon-quote.AssetSwapBP*book.BasisPoint, discount)
	case quote.Price.Set:
		b.cleanPrice = quote.Price.Value * book.Percent
	default:
		b.cleanPrice = b.priceAt(b.coupon, quote.YieldPct.Value*book.Percent)
	}
	b.coupon += quote.RepoSpecialBP * book.BasisPoint
	return b
}

// hullWhitePrice is the clean price on a curve of default densities: the risk-free price less the expected loss
// (Hull and White 2000, eq. 6). It is linear in each density.
func (b creditBond) hullWhitePrice(p *Pricing, survival legs.SurvivalCurve, recovery float64) float64 {
	flows := b.flows(b.coupon)
	remaining := presentValue(flows, p.Discount)
	price := remaining - b.coupon*b.accruedYears
	for k, period := range b.periods {
		start := p.day(period.start)
		end := p.day(period.end)
		for i, segment := range survival.Segments {
			from := max(start, survival.StartDay(i))
			to := min(end, segment.EndDay)
			if from >= to {
				continue
			}
			claim := remaining * (to - from)
			if p.Settings.Claim == FaceAccrued {
				level, slope := p.Discount.Moments(from, to)
				claim = level + b.coupon*period.years*((from-start)*level+slope)/(end-start)
			}
			price -= segment.LevelPerDay * (remaining*(to-from) - recovery*claim)
		}
		remaining -= flows[k].amount * p.Discount.At(end)
	}
	return price
}

// duffiePrice is the clean price if a default is settled on the next coupon date (Duffie 1999, section 4).
func (b creditBond) duffiePrice(p *Pricing, survival legs.SurvivalCurve, recovery float64) float64 {
	rpv01 := -b.accruedYears
	var paidAtDefault, principal float64
	survivalAtStart := 1.0
	for _, period := range b.periods {
		discount := p.Discount.On(period.end)
		survivalAtEnd := survival.At(p.day(period.end))
		rpv01 += period.years * discount * survivalAtEnd
		paidAtDefault += discount * (survivalAtStart - survivalAtEnd)
		principal = discount * survivalAtEnd
		survivalAtStart = survivalAtEnd
	}
	if b.quote.Kind == book.Floater {
		return 1 + b.coupon*rpv01 - (1-recovery)*paidAtDefault
	}
	return b.coupon*rpv01 + principal + recovery*paidAtDefault
}

// describeRange words a range of prices, and adds it in the terms that the bond is quoted in.
func (b creditBond) describeRange(lowest, highest float64, discount *legs.DiscountCurve) string {
	text := fmt.Sprintf("a price from %.4f to %.4f", lowest/book.Percent, highest/book.Percent)
	coupon := b.quote.CouponPct * book.Percent
	switch b.quote.Kind {
	case book.AssetSwap:
		perBP := b.riskFreePrice(book.BasisPoint, discount) - b.riskFreePrice(0, discount)
		riskFree := b.riskFreePrice(coupon, discount)
		text += fmt.Sprintf(" (an asset swap spread from %.1f to %.1f bp)",
			(riskFree-highest)/perBP, (riskFree-lowest)/perBP)
	case book.FixedBond:
		lowYield, lowErr := b.yield(coupon, highest)
		highYield, highErr := b.yield(coupon, lowest)
		if lowErr == nil && highErr == nil {
			text += fmt.Sprintf(" (a yield from %.4f%% to %.4f%%)", lowYield/book.Percent, highYield/book.Percent)
		}
	}
	return text
}
