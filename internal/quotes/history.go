// Package quotes arranges the CDS and bond quotes that a night reads, so that a curve's can be looked up.
package quotes

import (
	"cmp"
	"iter"
	"maps"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
)

// SetID names the quotes of one curve on one date.
type SetID struct {
	Date dates.Date
	Key  book.CurveKey
}

// Set is the quotes of one curve on one date.
type Set[Quote any] struct {
	SetID
	Quotes []Quote
}

// CDSSet is a set of CDS quotes.
type CDSSet = Set[book.CDSQuote]

// BondSet is a set of bond quotes.
type BondSet = Set[book.BondQuote]

// History holds each entity's sets, the newest first and then in order of key. It never changes.
type History struct {
	cds   map[string][]CDSSet
	bonds map[string][]BondSet
}

// NewHistory cuts quotes into sets. It leaves its arguments as they are, and may share their memory.
func NewHistory(cds []book.CDSQuote, bonds []book.BondQuote) *History {
	return &History{
		cds:   groupByEntity(cds, cdsSetID, compareTerms),
		bonds: groupByEntity(bonds, bondSetID, compareBondIDs),
	}
}

func cdsSetID(quote *book.CDSQuote) SetID   { return SetID{quote.Date, quote.CurveKey} }
func bondSetID(quote *book.BondQuote) SetID { return SetID{quote.Date, quote.CurveKey} }

func compareTerms(a, b book.CDSQuote) int {
	return cmp.Or(cmp.Compare(a.Maturity, b.Maturity), cmp.Compare(a.Tenor.After(a.Date), b.Tenor.After(a.Date)))
}

func compareBondIDs(a, b book.BondQuote) int { return cmp.Compare(a.ID, b.ID) }

// SortTerms puts each set's neighbouring quotes in order, in place, so that NewHistory need not copy them to do so.
func SortTerms(cds []book.CDSQuote) {
	for _, neighbours := range neighboursBySet(cds, cdsSetID) {
		slices.SortFunc(neighbours, compareTerms)
	}
}

// neighboursBySet cuts quotes wherever the set changes.
func neighboursBySet[Quote any](quotes []Quote, idOf func(*Quote) SetID) iter.Seq2[SetID, []Quote] {
	return func(yield func(SetID, []Quote) bool) {
		for len(quotes) > 0 {
			id := idOf(&quotes[0])
			count := 1
			for count < len(quotes) && idOf(&quotes[count]) == id {
				count++
			}
			if !yield(id, quotes[:count:count]) {
				return
			}
			quotes = quotes[count:]
		}
	}
}

func groupByEntity[Quote any](
	quotes []Quote, idOf func(*Quote) SetID, compare func(a, b Quote) int,
) map[string][]Set[Quote] {
	byID := make(map[SetID][]Quote)
	for id, neighbours := range neighboursBySet(quotes, idOf) {
		if earlier, seen := byID[id]; seen {
			neighbours = slices.Concat(earlier, neighbours)
		}
		byID[id] = neighbours
	}

	byEntity := make(map[string][]Set[Quote])
	for id, set := range byID {
		if !slices.IsSortedFunc(set, compare) {
			set = slices.Clone(set)
			slices.SortFunc(set, compare)
		}
		byEntity[id.Key.Entity] = append(byEntity[id.Key.Entity], Set[Quote]{id, set})
	}
	for _, sets := range byEntity {
		slices.SortFunc(sets, func(a, b Set[Quote]) int {
			return cmp.Or(cmp.Compare(b.Date, a.Date), a.Key.Compare(b.Key))
		})
	}
	return byEntity
}

// CDS returns an entity's sets of CDS quotes.
func (h *History) CDS(entity string) []CDSSet { return h.cds[entity] }

// Bonds returns an entity's sets of bond quotes.
func (h *History) Bonds(entity string) []BondSet { return h.bonds[entity] }

// Entities returns the names that have CDS quotes, in order.
func (h *History) Entities() []string { return slices.Sorted(maps.Keys(h.cds)) }

// AllEntities returns the names that have CDS or bond quotes. One that has both comes twice.
func (h *History) AllEntities() []string {
	return slices.AppendSeq(h.Entities(), maps.Keys(h.bonds))
}

// Matching returns the sets of CDS prices of a date that could be a key's: the set with the key's clause,
// or else those where either clause is blank. There is a match if exactly one comes back.
func (h *History) Matching(key book.CurveKey, date dates.Date) (matches []CDSSet) {
	for _, set := range h.cds[key.Entity] {
		isCandidate := set.Date == date && set.Key.Seniority == key.Seniority && set.Key.Currency == key.Currency
		if !isCandidate || !HasPrices(set) {
			continue
		}
		if set.Key.DocClause == key.DocClause {
			return []CDSSet{set}
		}
		if set.Key.DocClause == "" || key.DocClause == "" {
			matches = append(matches, set)
		}
	}
	return matches
}

// IsRecoveryOnly reports whether a quote is a recovery rate alone.
func IsRecoveryOnly(quote book.CDSQuote) bool { return quote.Type == book.RecoveryOnly }

// HasPrices reports whether a set has more than recovery rates.
func HasPrices(set CDSSet) bool {
	return slices.ContainsFunc(set.Quotes, func(quote book.CDSQuote) bool { return !IsRecoveryOnly(quote) })
}
