package quotes

import (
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
