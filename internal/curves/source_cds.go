package curves

import (
	"fmt"
	"slices"
	"strings"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
)

type cdsSet = quoteSet[book.CDSQuote]

func isRecoveryOnly(quote book.CDSQuote) bool { return quote.Type == book.RecoveryOnly }

func hasPrices(set cdsSet) bool {
	return slices.ContainsFunc(set.quotes, func(quote book.CDSQuote) bool { return !isRecoveryOnly(quote) })
}

// matchingQuotes returns the sets of a date that could be the key's. Exactly one is a match:
// the set with the key's clause, or else those where either clause is blank.
func (m *Market) matchingQuotes(key book.CurveKey, date dates.Date) (matches []cdsSet) {
	for _, set := range m.quotes[key.Entity] {
		switch {
		case set.date != date || set.key.Seniority != key.Seniority || set.key.Currency != key.Currency || !hasPrices(set):
		case set.key.DocClause == key.DocClause:
			return []cdsSet{set}
		case set.key.DocClause == "" || key.DocClause == "":
			matches = append(matches, set)
		}
	}
	return matches
}

func (m *Market) fromTodaysQuotes(key book.CurveKey) Finding {
	switch matches := m.matchingQuotes(key, m.Today); len(matches) {
	case 0:
		return Finding{Lack: "no CDS quotes for that date"}
	case 1:
		return m.withPeersShape(matches[0])
	default:
		clauses := make([]string, len(matches))
		for i, set := range matches {
			clauses[i] = string(set.key.DocClause)
		}
		return Finding{Lack: fmt.Sprintf("the doc clause is blank and the quotes have several (%s), so set the trade's doc_clause", strings.Join(clauses, ", "))}
	}
}

func (m *Market) fromStaleQuotes(key book.CurveKey) (result Finding) {
	oldest := m.oldestUsable(key)
	for date := m.Today - 1; date >= oldest && result.Curve == nil; date-- {
		if matches := m.matchingQuotes(key, date); len(matches) == 1 {
			found := m.withPeersShape(matches[0])
			result.Curve, result.Exceptions = found.Curve, append(result.Exceptions, found.Exceptions...)
		}
	}
	if oldest > m.Settings.OldestUsable(m.Today) {
		result.Lack = fmt.Sprintf("no usable quotes since the auction of %s, and earlier ones still hold its loss", oldest-1)
	} else if oldest < m.Today {
		result.Lack = fmt.Sprintf("no usable earlier quotes since %s", oldest)
	}
	return result
}

func (m *Market) fromQuoteSet(set cdsSet) Finding {
	return m.quoted.get(set.datedKey, func() Finding {
		curve := Curve{Key: set.key, Source: FromCDS, QuoteDate: set.date, Origin: "the CDS quotes of " + set.date.String()}
		if set.date != m.Today {
			curve.Source = FromStale
		}
		var err error
		if curve.Inputs, err = cdsRecipe(set); err != nil {
			return refused(curve, err)
		}
		found := m.build(curve)
		if found.Curve != nil && curve.Source == FromStale {
			found.Exceptions = append(found.Exceptions, book.Warnf(book.StaleQuotes, set.key.Entity,
				"%s has no usable quotes for %s; the stale quotes of %s stand in", set.key, m.Today, set.date))
		}
		return found
	})
}

func cdsRecipe(set cdsSet) (CurveInputs, error) {
	quotes := set.quotes
	if slices.ContainsFunc(quotes, isRecoveryOnly) {
		quotes = slices.DeleteFunc(slices.Clone(quotes), isRecoveryOnly)
	}
	recovery, err := sharedRecovery(quotes, set.key.Seniority, func(q *book.CDSQuote) book.Optional[float64] { return q.RecoveryPct })
	return CurveInputs{Prices: CDSPrices(quotes), Recovery: recovery}, err
}

// probableDefault returns an error if the name's latest quote is a recovery rate alone, as vendors send after a default.
func (m *Market) probableDefault(key book.CurveKey) *book.Exception {
	sets := m.quotes[key.Entity]
	if len(sets) == 0 {
		return nil
	}
	latest := sets[0].date
	if !slices.ContainsFunc(sets, func(set cdsSet) bool { return set.date == latest && !hasPrices(set) }) || len(m.matchingQuotes(key, latest)) > 0 {
		return nil
	}
	return book.Errorf(book.ProbableDefault, key.Entity,
		"the latest quote of %s, on %s, is a recovery rate alone, and no credit event on file covers this trade: the name has probably defaulted; import its credit event or, for a trade done after the auction, quotes with spreads",
		key.Entity, latest)
}
