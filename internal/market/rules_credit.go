package market

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/events"
	"github.com/eodmtm/eodmtm/internal/plural"
)

// worstMove returns, of the moves that meet a condition, the one with the largest ratio.
func (d *creditData) worstMove(meets func(spreadMove) bool) (worst spreadMove, found bool) {
	for _, move := range d.moves {
		if meets(move) && (!found || move.ratio() > worst.ratio()) {
			worst = move
			found = true
		}
	}
	return worst, found
}

func implausibleMove(d *creditData, l *Limits) *book.Exception {
	move, found := d.worstMove(func(m spreadMove) bool {
		return isOver(m.ratio(), l.ImplausibleRatio) && isOver(m.sizeBP(), l.ImplausibleBP) ||
			isOver(m.ratio(), l.ImplausibleTightRatio) && isOver(m.sizeBP(), l.ImplausibleTightBP)
	})
	if !found {
		return nil
	}
	return book.Errorf(book.ImplausibleMove, d.curve.Key.Entity, "%s; it is marked as it stands", d.describe(move))
}

// A tight name would always pass a limit in percent, so a large move must also be this many basis points.
const (
	smallestBenchmarkMoveBP = 10
	smallestNodeMoveBP      = 25
)

func largeBenchmarkMove(d *creditData, l *Limits) *book.Exception {
	return d.warnOfMove(func(m spreadMove) bool {
		movePct := 100 * m.sizeBP() / max(0, m.fromBP)
		return m.isBenchmark && isOver(movePct, l.MovePct) && isOver(m.sizeBP(), smallestBenchmarkMoveBP)
	})
}

func largeNodeMove(d *creditData, l *Limits) *book.Exception {
	return d.warnOfMove(func(m spreadMove) bool {
		return !m.isBenchmark && isOver(100*(m.ratio()-1), 2*l.MovePct) && isOver(m.sizeBP(), smallestNodeMoveBP)
	})
}

func (d *creditData) warnOfMove(isLarge func(spreadMove) bool) *book.Exception {
	move, found := d.worstMove(isLarge)
	if !found {
		return nil
	}
	return book.Warnf(book.LargeMove, d.curve.Key.Entity, "%s", d.describe(move))
}

func creditTenorsMissing(d *creditData, l *Limits) *book.Exception {
	loss := describeLoss(d.lastMaturities, d.maturities, d.lastDate, d.curve.QuoteDate, l)
	if loss == "" {
		return nil
	}
	return book.Warnf(book.TenorsMissing, d.curve.Key.Entity, "%s %s", d.curve.Key, loss)
}

// describeLoss words the loss of a curve's longest quote, or of too many of its quotes. Else it is blank.
func describeLoss(last, now []dates.Date, lastDate, date dates.Date, l *Limits) string {
	if len(last) == 0 || len(now) == 0 || l.TenorsLostPct == 0 {
		return ""
	}
	var lost float64
	for _, maturity := range last {
		if !slices.Contains(now, maturity) {
			lost++
		}
	}
	if slices.Max(now) >= slices.Max(last) && !isOver(100*lost/float64(len(last)), l.TenorsLostPct) {
		return ""
	}
	return fmt.Sprintf("had %s out to %s on %s, and has %d out to %s on %s; check that the feed is whole",
		plural.Count(len(last), "quote"), slices.Max(last), lastDate, len(now), slices.Max(now), date)
}

// looksLikeAFraction reports whether a share of face value was probably given as 0.4 where 40 was meant.
func looksLikeAFraction(share float64) bool { return share > 0 && share < book.Percent }

func (d *creditData) suspectUnit(format string, args ...any) *book.Exception {
	return book.Warnf(book.SuspectUnit, d.curve.Key.Entity,
		"%s on %s %s", d.curve.Key, d.curve.QuoteDate, fmt.Sprintf(format, args...))
}

func suspectRecovery(d *creditData, _ *Limits) *book.Exception {
	recovery := d.curve.Inputs.Recovery
	if !looksLikeAFraction(recovery) {
		return nil
	}
	return d.suspectUnit("has a recovery of %g%%, which is used; if %g%% was meant, correct recovery_pct",
		book.InPercent(recovery), book.InPercent(100*recovery))
}

func suspectSpreads(d *creditData, l *Limits) *book.Exception {
	if len(d.quotes) == 0 || l.LowestSpreadBP == 0 {
		return nil
	}
	widestBP := slices.Max(d.curve.ParSpreads()) / book.BasisPoint
	if !isOver(l.LowestSpreadBP, max(widestBP, math.SmallestNonzeroFloat64)) {
		return nil
	}
	return d.suspectUnit("has no spread above %.4g bp, which is used; if that is a percentage or a decimal, "+
		"give the spreads in basis points", widestBP)
}

func suspectUpfront(d *creditData, _ *Limits) *book.Exception {
	const smallPct, largePct = 0.1, 1
	for _, quote := range d.quotes {
		last := findSameTerm(d.lastQuotes, quote)
		isUpfront := quote.Type == book.Upfront && last != nil && last.Type == book.Upfront
		if isUpfront && math.Abs(quote.Level) < smallPct && math.Abs(last.Level) > largePct {
			return d.suspectUnit("has a %s upfront of %g%%, which is used, after %g%% on %s; "+
				"if that is a fraction, give it in points", quote.Term, quote.Level, last.Level, d.lastDate)
		}
	}
	return nil
}

// findSameTerm returns the quote with another's tenor, or with its maturity if it has no tenor, or nil.
func findSameTerm(among []book.CDSQuote, quote book.CDSQuote) *book.CDSQuote {
	for i := range among {
		other := &among[i]
		if other.Tenor == quote.Tenor && (!quote.Tenor.IsZero() || other.Maturity == quote.Maturity) {
			return other
		}
	}
	return nil
}

func (l *Limits) isSuspectCoupon(couponBP float64) bool {
	return l.HighestCouponBP > 0 && couponBP >= l.HighestCouponBP
}

func suspectQuotedCoupon(d *creditData, l *Limits) *book.Exception {
	for _, quote := range d.quotes {
		if quote.Type != book.ParSpread && l.isSuspectCoupon(quote.CouponBP) {
			return d.suspectUnit("is quoted against a coupon of %g bp, which is used; check coupon_bp", quote.CouponBP)
		}
	}
	return nil
}

// CheckTerms warns of a trade's coupon or fixed recovery that is probably in the wrong unit.
func (c *Checker) CheckTerms(trade *book.Trade) *book.Exception {
	recoveryPct := trade.FixedRecoveryPct.Value
	switch {
	case c.Limits.isSuspectCoupon(trade.CouponBP):
		return book.Warnf(book.SuspectUnit, "",
			"the trade has a coupon of %g bp, or %g%% a year, which is used; check coupon_bp",
			trade.CouponBP, trade.CouponBP/100)
	case looksLikeAFraction(recoveryPct * book.Percent):
		return book.Warnf(book.SuspectUnit, "",
			"the trade has a fixed recovery of %g%%, which is used; if %g%% was meant, correct fixed_recovery_pct",
			recoveryPct, book.InPercent(recoveryPct))
	}
	return nil
}

// CheckDefaultPrice warns of a final price or a recovery that is probably a fraction.
func CheckDefaultPrice(d *events.Default) []*book.Exception {
	if !looksLikeAFraction(d.Price.Value) {
		return nil
	}
	return []*book.Exception{book.Warnf(book.SuspectUnit, d.Entity,
		"%s is in default at a price of %g on %s, which is used; if %g was meant, correct it",
		d.Entity, book.InPercent(d.Price.Value), cmp.Or(d.PriceDate, d.Determined), book.InPercent(100*d.Price.Value))}
}

func (l *Limits) isFrozen(datesInARow int) bool {
	return l.UnchangedDays > 1 && datesInARow >= l.UnchangedDays
}

func unchangedQuotes(d *creditData, l *Limits) *book.Exception {
	if !l.isFrozen(d.unchanged) {
		return nil
	}
	return book.Warnf(book.UnchangedQuotes, d.curve.Key.Entity,
		"the quotes of %s have been unchanged on the last %d dates or more; check that the feed is alive",
		d.curve.Key, d.unchanged)
}

func unchangedBenchmark(d *creditData, l *Limits) *book.Exception {
	if !l.isFrozen(d.unchangedBenchmark) {
		return nil
	}
	return book.Warnf(book.UnchangedQuotes, d.curve.Key.Entity,
		"the 5Y quote of %s has stood at %.1f bp on the last %d dates or more, up to %s, while others moved; "+
			"check that its feed is alive",
		d.curve.Key, d.curve.ParSpread(d.benchmark)/book.BasisPoint, d.unchangedBenchmark, d.curve.QuoteDate)
}
