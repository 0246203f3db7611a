package events

import (
	"maps"
	"slices"
	"strings"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
)

// identity is what an entity is taken to be.
type identity uint8

const (
	singleName identity = iota
	knownIndex
	// assumedIndex is quoted in price, as indices are, but nothing else says that it is one.
	assumedIndex
)

func (r *Registry) identityOf(name string) identity {
	entity := r.entities[name]
	if r.rules == book.FirstRules {
		return r.identityByFirstRules(name)
	}
	isBelowOne := func(quoted book.IndexFactor) bool { return quoted.Factor < 1 }
	switch {
	case entity.IsIndex.Set && entity.IsIndex.Value:
		return knownIndex
	case entity.IsIndex.Set:
		return singleName
	case len(r.members[name]) > 0 || entity.LaunchDate != dates.None:
		return knownIndex
	case len(r.creditEvents[name]) > 0:
		return singleName
	case slices.ContainsFunc(r.factors[name], isBelowOne):
		return knownIndex
	case r.isQuotedInPrice(name):
		return assumedIndex
	}
	return singleName
}

func (r *Registry) identityByFirstRules(name string) identity {
	sets := r.quotes.CDS(name)
	isQuotedInPrice := len(sets) > 0 && sets[0].Quotes[0].Type == book.Price
	if len(r.members[name]) > 0 || len(r.factors[name]) > 0 || r.entities[name].IsIndex.Or(isQuotedInPrice) {
		return knownIndex
	}
	return singleName
}

// isQuotedInPrice looks at the quotes of the latest date that has any.
func (r *Registry) isQuotedInPrice(name string) bool {
	isPrice := func(quote book.CDSQuote) bool { return quote.Type == book.Price }
	sets := r.quotes.CDS(name)
	for _, set := range sets {
		if set.Date == sets[0].Date && slices.ContainsFunc(set.Quotes, isPrice) {
			return true
		}
	}
	return false
}

// IsIndex reports whether an entity is taken for an index.
func (r *Registry) IsIndex(entity string) bool { return r.identityOf(entity) != singleName }

// SeriesStart returns the date that an index series' tenors count from: its launch, or else its earliest quote.
// It is None for an entity whose tenors roll.
func (r *Registry) SeriesStart(entity string) dates.Date {
	if !r.HasFixedMaturities(entity) {
		return dates.None
	}
	if launch := r.entities[entity].LaunchDate; launch != dates.None {
		return launch
	}
	return r.firstQuoted[entity]
}

// HasFixedMaturities reports whether an entity is known to be an index series.
func (r *Registry) HasFixedMaturities(entity string) bool {
	return r.rules != book.FirstRules && r.identityOf(entity) == knownIndex
}

// doubtsAboutIndex warns of an index that is only assumed, and refuses its own credit events until they settle.
func (r *Registry) doubtsAboutIndex(index string) (exceptions []*book.Exception) {
	if r.identityOf(index) == assumedIndex {
		exceptions = append(exceptions, book.Warnf(book.AssumedIndex, index,
			"%s is taken for an index only because it is quoted in price; it may be a single name, "+
				"so its tenors roll like one's; set entities.is_index", index))
	}
	for _, event := range r.creditEvents[index] {
		if r.ifPassed(event.Settlement) == dates.None {
			exceptions = append(exceptions, book.Errorf(book.BadEvent, index,
				"%s is an index, so its own credit event of %s is ignored; "+
					"file the event under the member's name, or set entities.is_index to false",
				index, event.Determined))
		}
	}
	return exceptions
}

// UnmatchedEvent is a credit event on a name that nothing is traded on, but that is very like some that are.
type UnmatchedEvent struct {
	Exception *book.Exception
	// Near are the held names that it may have been meant for.
	Near []string
}

// UnmatchedEvents holds the credit events against the names of trades, and those of the members of their indices.
// known has every name that a trade is on, and held those of the trades that are not over.
func (r *Registry) UnmatchedEvents(known, held []string) (unmatched []UnmatchedEvent) {
	if len(r.creditEvents) == 0 {
		return nil
	}
	isKnown := make(map[string]bool)
	for _, name := range known {
		isKnown[name] = true
	}
	for _, members := range r.members {
		for _, member := range members {
			isKnown[member.Entity] = true
			isKnown[r.Successor(member.Entity)] = true
		}
	}
	candidates := slices.Clone(held)
	for _, name := range held {
		for _, member := range r.Members(name) {
			candidates = append(candidates, member.Entity)
		}
	}
	lookup := r.Names.Lookup(candidates)
	for _, name := range slices.Sorted(maps.Keys(r.creditEvents)) {
		near := lookup.Near(name)
		if isKnown[name] || len(near) == 0 {
			continue
		}
		unmatched = append(unmatched, UnmatchedEvent{Near: near, Exception: book.Errorf(book.UnmatchedEvent, name,
			"the credit event of %q on %s matches no trade or index member, so nothing has defaulted, "+
				"but its name is like %s; spell it as they do, or delete it",
			name, r.creditEvents[name][0].Determined, strings.Join(near, " and "))})
	}
	return unmatched
}
