// Package events says what has happened to a name or a trade by a night:
// defaults, index factors, successions, unwinds and novations.
package events

import (
	"cmp"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/memo"
	"github.com/eodmtm/eodmtm/internal/names"
	"github.com/eodmtm/eodmtm/internal/quotes"
)

// Registry holds the credit events, index members and index factors that one night knows.
// It is safe for concurrent use.
type Registry struct {
	// Names knows the entities' other names.
	Names names.Directory

	today        dates.Date
	rules        book.Rules
	firstQuoted  map[string]dates.Date
	quotes       *quotes.History
	entities     map[string]book.Entity
	members      map[string][]book.IndexMember // by index
	factors      map[string][]book.IndexFactor // by index, in order of date
	creditEvents map[string][]book.CreditEvent // by entity, in order of determination

	statuses memo.Map[book.CurveKey, *CreditStatus]
}

// NewRegistry arranges a night's inputs, and leaves them as they are.
func NewRegistry(inputs *book.Inputs, history *quotes.History, rules book.Rules) *Registry {
	r := &Registry{
		Names:        names.NewDirectory(inputs.Entities),
		today:        inputs.Date,
		rules:        rules,
		firstQuoted:  make(map[string]dates.Date, len(inputs.FirstQuotes)),
		quotes:       history,
		entities:     make(map[string]book.Entity, len(inputs.Entities)),
		members:      groupBy(inputs.IndexMembers, func(member book.IndexMember) string { return member.Index }),
		factors:      groupBy(inputs.IndexFactors, func(factor book.IndexFactor) string { return factor.Index }),
		creditEvents: groupBy(inputs.CreditEvents, func(event book.CreditEvent) string { return event.Entity }),
	}
	for _, entity := range inputs.Entities {
		r.entities[entity.ID] = entity
	}
	for _, first := range inputs.FirstQuotes {
		r.firstQuoted[first.Entity] = first.Date
	}
	for _, creditEvents := range r.creditEvents {
		slices.SortFunc(creditEvents, compareEvents)
	}
	return r
}

// compareEvents puts, on one day, the event of a single tier before that of all tiers: it has the tier's own auction.
func compareEvents(a, b book.CreditEvent) int {
	return cmp.Or(cmp.Compare(a.Determined, b.Determined), cmp.Compare(b.Seniority, a.Seniority))
}

func groupBy[Row any](rows []Row, nameOf func(Row) string) map[string][]Row {
	groups := make(map[string][]Row)
	for _, row := range rows {
		name := nameOf(row)
		groups[name] = append(groups[name], row)
	}
	return groups
}

// Entity returns a name's row of entities, which is blank if it has none.
func (r *Registry) Entity(name string) book.Entity { return r.entities[name] }

// ifPassed returns a date, or None if it is still to come.
func (r *Registry) ifPassed(date dates.Date) dates.Date {
	if date > r.today {
		return dates.None
	}
	return date
}

// ProbableDefault returns an error if a name's latest quote is a recovery rate alone, as vendors send after a default.
func (r *Registry) ProbableDefault(key book.CurveKey) *book.Exception {
	sets := r.quotes.CDS(key.Entity)
	if len(sets) == 0 {
		return nil
	}
	latest := sets[0].Date
	isLatestRecovery := func(set quotes.CDSSet) bool { return set.Date == latest && !quotes.HasPrices(set) }
	if !slices.ContainsFunc(sets, isLatestRecovery) || len(r.quotes.Matching(key, latest)) > 0 {
		return nil
	}
	return book.Errorf(book.ProbableDefault, key.Entity,
		"the latest quote of %s, on %s, is a recovery rate alone, and no credit event on file covers this trade: "+
			"the name has probably defaulted; import its credit event or, for a trade done after the auction, "+
			"quotes with spreads",
		key.Entity, latest)
}

// IsInDefault reports whether a single name is between its default and its auction, or probably so.
// Its quotes then say nothing about other names.
func (r *Registry) IsInDefault(key book.CurveKey) bool {
	if r.ProbableDefault(key) != nil {
		return true
	}
	status := r.Status(key)
	if status == nil || status.IsIndex {
		return false
	}
	return slices.ContainsFunc(status.Defaults, func(d Default) bool { return !d.AuctionedBefore(r.today) })
}
