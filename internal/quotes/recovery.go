package quotes

import (
	"cmp"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
)

// LatestRecovery returns the recovery rate last quoted for a name's tier, with its CDS or else with its bonds,
// and the date of that quote. It is blank if the tier has no quotes.
func (h *History) LatestRecovery(key book.CurveKey) (recovery book.Optional[float64], date dates.Date) {
	standardPct := book.InPercent(key.Seniority.StandardRecovery())
	bestRank := -1
	for _, set := range h.cds[key.Entity] {
		if set.Key.Seniority != key.Seniority || set.Date < date {
			continue
		}
		for _, quote := range set.Quotes {
			if rank := recoveryRank(quote, key); rank > bestRank {
				recovery = book.Some(quote.RecoveryPct.Or(standardPct) * book.Percent)
				date = set.Date
				bestRank = rank
			}
		}
	}
	if recovery.Set {
		return recovery, date
	}
	for _, set := range h.bonds[key.Entity] {
		if set.Key.Seniority == key.Seniority {
			return book.Some(set.Quotes[0].RecoveryPct.Or(standardPct) * book.Percent), set.Date
		}
	}
	return recovery, date
}

// DefaultPrice is what a defaulted name's debt is taken to be worth before its auction, per unit of face value.
type DefaultPrice struct {
	Price float64
	Date  dates.Date
	// IsStandard says that no quote gives a price, so that it is the tier's standard recovery.
	IsStandard bool
}

// The ways in which a quote can give a default price, the best last.
const (
	byStandard = iota
	byStatedRecovery
	byUpfront
	byRecoveryQuote
)

// DefaultPrice reads the latest date on which a tier's quotes give a price. It reports false if the tier has no quotes.
func (h *History) DefaultPrice(key book.CurveKey, announced dates.Date) (best DefaultPrice, found bool) {
	var bestWay, bestRank int
	var bestMaturity dates.Date
	consider := func(price DefaultPrice, way, rank int, maturity dates.Date) {
		price.IsStandard = way == byStandard
		isBetter := cmp.Or(
			cmp.Compare(min(way, byStatedRecovery), min(bestWay, byStatedRecovery)), // any price beats the standard
			cmp.Compare(price.Date, best.Date),
			cmp.Compare(way, bestWay),
			cmp.Compare(rank, bestRank),
			cmp.Compare(bestMaturity, maturity),
		) > 0
		if !found || isBetter {
			best = price
			bestWay = way
			bestRank = rank
			bestMaturity = maturity
			found = true
		}
	}
	for _, set := range h.cds[key.Entity] {
		for _, quote := range set.Quotes {
			if quote.Seniority == key.Seniority {
				price, way := priceFrom(&quote, announced)
				maturity := cmp.Or(quote.Maturity, dates.StandardMaturity(quote.Date, quote.Tenor))
				consider(DefaultPrice{Price: price, Date: quote.Date}, way, recoveryRank(quote, key), maturity)
			}
		}
	}
	const bondRank = -1
	for _, set := range h.bonds[key.Entity] {
		if set.Key.Seniority == key.Seniority {
			price, way := statedRecovery(set.Quotes[0].RecoveryPct, key.Seniority)
			consider(DefaultPrice{Price: price, Date: set.Date}, way, bondRank, dates.None)
		}
	}
	return best, found
}

func priceFrom(quote *book.CDSQuote, announced dates.Date) (price float64, way int) {
	upfront := quote.UpfrontPct()
	switch {
	case IsRecoveryOnly(*quote):
		return quote.RecoveryPct.Value * book.Percent, byRecoveryQuote
	case upfront.Set && quote.Date >= announced:
		return min(100, 100-upfront.Value) * book.Percent, byUpfront
	}
	return statedRecovery(quote.RecoveryPct, quote.Seniority)
}

func statedRecovery(pct book.Optional[float64], tier book.Seniority) (price float64, way int) {
	if pct.Set {
		return pct.Value * book.Percent, byStatedRecovery
	}
	return tier.StandardRecovery(), byStandard
}

// recoveryRank orders one date's quotes: a recovery rate alone is best, then the key's currency, then its clause.
func recoveryRank(quote book.CDSQuote, key book.CurveKey) (rank int) {
	if IsRecoveryOnly(quote) {
		rank += 4
	}
	if quote.Currency == key.Currency {
		rank += 2
	}
	if quote.DocClause == key.DocClause {
		rank++
	}
	return rank
}
