package curves

import (
	"cmp"
	"slices"
	"strings"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
)

// What a defaulted trade's mark rests on.
const (
	FromRecovery Source = "recovery"
	FromAuction  Source = "auction"
)

// Default is a credit event as one night knows it. Dates still to come are None.
type Default struct {
	Entity string
	// Weight is the share of a trade's notional that it concerns: 1 for a single name.
	Weight                          float64
	Determined, Auction, Settlement dates.Date
	// Price is what the debt is worth per unit of face value, as of PriceDate.
	Price     book.Optional[float64]
	PriceDate dates.Date
	Source    Source
	// Exceptions concern every trade that the default touches.
	Exceptions []*book.Exception
}

// CreditStatus is what has befallen a name or an index's members by a night. It is nil for a single name in good standing.
type CreditStatus struct {
	AsOf     dates.Date
	IsIndex  bool
	Defaults []Default // in order of determination
	// Exceptions concern every live trade.
	Exceptions []*book.Exception

	hasMembers    bool
	quotedFactors []book.IndexFactor
}

// CreditStatus returns a key's standing.
func (m *Market) CreditStatus(key book.CurveKey) *CreditStatus {
	if len(m.events[key.Entity]) == 0 && !m.IsIndex(key.Entity) {
		return nil
	}
	return m.standings.get(key, func() *CreditStatus {
		s := &CreditStatus{AsOf: m.Today, IsIndex: m.IsIndex(key.Entity), hasMembers: len(m.members[key.Entity]) > 0, quotedFactors: m.factors[key.Entity]}
		if !s.IsIndex {
			s.Defaults = m.defaultsOf(key, s)
			return s
		}
		for _, member := range m.members[key.Entity] {
			// A member leaves an index once, with its first default.
			if defaults := m.defaultsOf(memberKey(key, member), s); len(defaults) > 0 {
				d := defaults[0]
				if d.Weight = member.WeightPct * book.Percent; d.Settlement != dates.None && d.Settlement == d.Auction {
					d.Settlement = m.unlessAhead(d.Auction + 1) // on the day of the auction, the index's own quote still holds the loss
				}
				s.Defaults = append(s.Defaults, d)
			}
		}
		slices.SortStableFunc(s.Defaults, func(a, b Default) int { return cmp.Compare(a.Determined, b.Determined) })
		return s
	})
}

func (m *Market) unlessAhead(date dates.Date) dates.Date {
	if date > m.Today {
		return dates.None
	}
	return date
}

// defaultsOf returns the events that cover a key's tier and clause, and adds any doubt to the standing's problems.
func (m *Market) defaultsOf(key book.CurveKey, s *CreditStatus) (defaults []Default) {
	for _, event := range m.events[key.Entity] {
		switch {
		case event.Seniority != "" && event.Seniority != key.Seniority:
		case len(event.DocClauses) == 0 || slices.Contains(event.DocClauses, key.DocClause):
			defaults = append(defaults, m.defaultFrom(event, key))
		case key.DocClause == "" && m.unlessAhead(event.Settlement) == dates.None:
			s.Exceptions = append(s.Exceptions, book.Warnf(book.ClauseUnknown, key.Entity,
				"the credit event of %s on %s triggers only some doc clauses, and trades without one are taken as not triggered; set their doc_clause",
				key.Entity, event.Determined))
		}
	}
	return defaults
}

// weekdaysToSettle is generous: settlement comes three to five business days after an auction.
const weekdaysToSettle = 10

func (m *Market) defaultFrom(event book.CreditEvent, key book.CurveKey) Default {
	d := Default{Entity: key.Entity, Weight: 1, Determined: event.Determined, Auction: m.unlessAhead(event.Auction)}
	note := func(problem *book.Exception) { d.Exceptions = append(d.Exceptions, problem) }
	if d.Auction != dates.None && event.Settlement == dates.None && m.Today > d.Auction.AddWeekdays(weekdaysToSettle) {
		note(book.Warnf(book.UnsettledEvent, key.Entity, "the auction of %s was on %s, and its credit event still has no settlement_date; add it", key.Entity, d.Auction))
	}
	if d.Auction != dates.None && event.FinalPrice.Set {
		d.Price, d.PriceDate, d.Source = book.Some(event.FinalPrice.Value*book.Percent), d.Auction, FromAuction
		d.Settlement = m.unlessAhead(event.Settlement)
		return d
	}
	if m.unlessAhead(event.Settlement) != dates.None {
		note(book.Errorf(book.NoFinalPrice, key.Entity, "%s was to settle on %s, but its credit event has no final_price, so nothing has settled; add the price", key.Entity, event.Settlement))
	} else if d.Auction != dates.None {
		note(book.Warnf(book.NoFinalPrice, key.Entity, "the auction of %s was on %s, but its credit event has no final_price; add it", key.Entity, d.Auction))
	}
	d.Source = FromRecovery
	if d.Price, d.PriceDate = m.latestRecovery(key); d.Price.Set && d.PriceDate < event.Announced {
		note(book.Warnf(book.OldRecovery, key.Entity, "%s is in default and marked at the recovery of %g%% quoted on %s, before the announcement; import a quote of type recovery",
			key.Entity, book.InPercent(d.Price.Value), d.PriceDate))
	}
	return d
}

// latestRecovery returns the recovery rate last quoted for a name's tier: with its CDS, or else with its bonds.
// Among one date's quotes, a recovery rate alone comes first, and then the key's own currency and clause.
func (m *Market) latestRecovery(key book.CurveKey) (recovery book.Optional[float64], date dates.Date) {
	standardPct, bestMatch := book.InPercent(key.Seniority.StandardRecovery()), -1
	for _, set := range m.quotes[key.Entity] {
		if set.key.Seniority != key.Seniority || set.date < date {
			continue
		}
		for _, quote := range set.quotes {
			match := 0
			for _, criterion := range []bool{isRecoveryOnly(quote), set.key.Currency == key.Currency, set.key.DocClause == key.DocClause} {
				if match *= 2; criterion {
					match++
				}
			}
			if match > bestMatch {
				recovery, date, bestMatch = book.Some(quote.RecoveryPct.Or(standardPct)*book.Percent), set.date, match
			}
		}
	}
	for _, set := range m.bonds[key.Entity] {
		if !recovery.Set && set.key.Seniority == key.Seniority {
			recovery, date = book.Some(set.quotes[0].RecoveryPct.Or(standardPct)*book.Percent), set.date
		}
	}
	return recovery, date
}

// SameAs reports whether two nights' standings would give a trade the same value and the same cash.
func (s *CreditStatus) SameAs(other *CreditStatus) bool {
	if s == nil || other == nil {
		return s == other
	}
	return s.IsIndex == other.IsIndex && s.FactorOn(s.AsOf) == other.FactorOn(other.AsOf) &&
		slices.EqualFunc(s.Defaults, other.Defaults, func(a, b Default) bool {
			return a.Weight == b.Weight && a.Determined == b.Determined && a.Auction == b.Auction && a.Settlement == b.Settlement && a.Price == b.Price &&
				a.auctionedBefore(s.AsOf) == b.auctionedBefore(other.AsOf)
		})
}

// WithdrawnIn returns a default that a later night's standing no longer has, or nil.
func (s *CreditStatus) WithdrawnIn(later *CreditStatus) *Default {
	for i := 0; s != nil && i < len(s.Defaults); i++ {
		if later == nil || later.defaultOf(s.Defaults[i].Entity) == nil {
			return &s.Defaults[i]
		}
	}
	return nil
}

func (d *Default) auctionedBefore(date dates.Date) bool {
	return d.Auction != dates.None && d.Auction < date
}

// lastAuctionBefore returns the latest auction before a date, or None.
func (s *CreditStatus) lastAuctionBefore(date dates.Date) (last dates.Date) {
	for i := range s.Defaults {
		if s.Defaults[i].auctionedBefore(date) {
			last = max(last, s.Defaults[i].Auction)
		}
	}
	return last
}

// oldestUsable returns the earliest date whose quotes may stand in for a key's. Until an auction, a quote holds
// the loss that the auction then takes out, so none from before it ever serves a later night.
func (m *Market) oldestUsable(key book.CurveKey) dates.Date {
	oldest := m.Settings.OldestUsable(m.Today)
	if s := m.CreditStatus(key); s != nil {
		return max(oldest, s.lastAuctionBefore(m.Today)+1)
	}
	return oldest
}

// isInDefault reports whether a single name's quotes no longer say anything about other names.
func (m *Market) isInDefault(key book.CurveKey) bool {
	s := m.CreditStatus(key)
	return m.probableDefault(key) != nil ||
		s != nil && !s.IsIndex && slices.ContainsFunc(s.Defaults, func(d Default) bool { return !d.auctionedBefore(m.Today) })
}

func groupEvents(events []book.CreditEvent) map[string][]book.CreditEvent {
	slices.SortFunc(events, func(a, b book.CreditEvent) int {
		// On one day, the event of a single tier comes before that of all tiers: it has that tier's own auction.
		return cmp.Or(cmp.Compare(a.Determined, b.Determined), strings.Compare(string(b.Seniority), string(a.Seniority)))
	})
	return groupBy(events, func(event book.CreditEvent) string { return event.Entity })
}

func groupBy[Row any](rows []Row, nameOf func(Row) string) map[string][]Row {
	groups := make(map[string][]Row)
	for _, row := range rows {
		groups[nameOf(row)] = append(groups[nameOf(row)], row)
	}
	return groups
}
