// Package events says what has happened to a name by a night: its defaults and, for an index, its factors.
package events

import (
	"cmp"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/memo"
	"github.com/eodmtm/eodmtm/internal/quotes"
)

// Registry holds the credit events, index members and index factors that one night knows.
// It is safe for concurrent use.
type Registry struct {
	today        dates.Date
	quotes       *quotes.History
	entities     map[string]book.Entity
	members      map[string][]book.IndexMember // by index
	factors      map[string][]book.IndexFactor // by index, in order of date
	creditEvents map[string][]book.CreditEvent // by entity, in order of determination

	statuses memo.Map[book.CurveKey, *CreditStatus]
}

// NewRegistry arranges a night's inputs, and leaves them as they are.
func NewRegistry(inputs *book.Inputs, history *quotes.History) *Registry {
	r := &Registry{
		today:        inputs.Date,
		quotes:       history,
		entities:     make(map[string]book.Entity, len(inputs.Entities)),
		members:      groupBy(inputs.IndexMembers, func(member book.IndexMember) string { return member.Index }),
		factors:      groupBy(inputs.IndexFactors, func(factor book.IndexFactor) string { return factor.Index }),
		creditEvents: groupBy(inputs.CreditEvents, func(event book.CreditEvent) string { return event.Entity }),
	}
	for _, entity := range inputs.Entities {
		r.entities[entity.ID] = entity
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

// Members returns an index's members, those that have defaulted included.
func (r *Registry) Members(index string) []book.IndexMember { return r.members[index] }

// IsIndex reports whether an entity is an index: it has members, a quoted factor or a quote in price,
// or its row of entities says so.
func (r *Registry) IsIndex(entity string) bool {
	if len(r.members[entity]) > 0 || len(r.factors[entity]) > 0 {
		return true
	}
	sets := r.quotes.CDS(entity)
	isQuotedInPrice := len(sets) > 0 && sets[0].Quotes[0].Type == book.Price
	return r.entities[entity].IsIndex.Or(isQuotedInPrice)
}

// MemberKey returns the curve that a member has within an index: its own tier, in the index's currency and clause.
func MemberKey(index book.CurveKey, member book.IndexMember) book.CurveKey {
	index.Entity = member.Entity
	index.Seniority = member.Seniority
	return index
}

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
