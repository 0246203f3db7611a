package events

import (
	"fmt"
	"slices"
	"strings"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
)

// Default is a credit event as one night knows it. Dates still to come are None.
type Default struct {
	Entity string
	// Listed is the name that the trade or the index has for Entity, which may be a predecessor's.
	Listed string
	// Weight is the share of a trade's notional that it concerns: 1 for a single name.
	Weight                          float64
	Determined, Auction, Settlement dates.Date
	// Price is what the debt is worth per unit of face value, as of PriceDate.
	Price     book.Optional[float64]
	PriceDate dates.Date
	// IsFinal says that Price is the auction's, and not a quoted recovery rate.
	IsFinal bool
	// IsEstimate says that Price is from before the announcement, or that nobody quoted it.
	IsEstimate bool
	// IsOpenEnded says that no auction has been set. Such an event lapses for trades done over a year later.
	IsOpenEnded bool
	// Exceptions concern every trade that the default touches.
	Exceptions []*book.Exception
}

// AuctionedBefore reports whether the auction was held before a date.
func (d *Default) AuctionedBefore(date dates.Date) bool {
	return d.Auction != dates.None && d.Auction < date
}

// IsSettled reports whether the default has been paid by a date.
func (d *Default) IsSettled(date dates.Date) bool {
	return d.Settlement != dates.None && d.Settlement <= date
}

// HasLapsedBy reports whether the default is too old, without an auction, to trigger a trade done on a date.
func (d *Default) HasLapsedBy(tradeDate dates.Date) bool {
	return d.IsOpenEnded && d.Determined.AddMonths(12) < tradeDate
}

// defaultsOf returns the defaults that cover a key's tier and clause, and exceptions about the doubtful ones.
func (r *Registry) defaultsOf(key book.CurveKey) (defaults []Default, doubts []*book.Exception) {
	var covering []book.CreditEvent
	for _, event := range r.creditEventsOf(key.Entity) {
		switch {
		case event.Seniority != "" && event.Seniority != key.Seniority:
		case len(event.DocClauses) == 0 || slices.Contains(event.DocClauses, key.DocClause):
			covering = append(covering, event)
		case r.ifPassed(event.Settlement) == dates.None:
			doubts = append(doubts, doubtClause(event, key.DocClause)...)
		}
	}
	if r.rules != book.FirstRules {
		var overlaps []*book.Exception
		covering, overlaps = r.withoutOverlaps(covering)
		doubts = append(doubts, overlaps...)
	}
	for _, event := range covering {
		defaults = append(defaults, r.defaultFrom(event, key))
	}
	return defaults, doubts
}

// doubtClause warns of a clause that an event does not list, but may have been meant to.
func doubtClause(event book.CreditEvent, clause book.DocClause) []*book.Exception {
	if clause == "" {
		return []*book.Exception{book.Warnf(book.ClauseUnknown, event.Entity,
			"the credit event of %s on %s triggers only some doc clauses, "+
				"and trades without one are taken as not triggered; set their doc_clause",
			event.Entity, event.Determined)}
	}
	for _, listed := range event.DocClauses {
		if strings.TrimSuffix(string(listed), "14") == strings.TrimSuffix(string(clause), "14") {
			return []*book.Exception{book.Warnf(book.ClauseNearMiss, event.Entity,
				"the credit event of %s on %s lists the clause %s but not %s, so trades with %s stay live; "+
					"if it triggers them, add their clause to its doc_clauses",
				event.Entity, event.Determined, listed, clause, clause)}
		}
	}
	return nil
}

// withoutOverlaps keeps one of two events where the second is determined before the first settles, as when
// a date has been revised: the one with a final price, or else the later.
func (r *Registry) withoutOverlaps(inOrder []book.CreditEvent) (kept []book.CreditEvent, faults []*book.Exception) {
	for _, second := range inOrder {
		if len(kept) == 0 || !overlap(kept[len(kept)-1], second) {
			kept = append(kept, second)
			continue
		}
		first := kept[len(kept)-1]
		used := second
		if first.FinalPrice.Set && !second.FinalPrice.Set {
			used = first
		}
		kept[len(kept)-1] = used
		if r.ifPassed(used.Settlement) == dates.None {
			faults = append(faults, book.Errorf(book.OverlappingEvents, second.Entity,
				"%s has credit events determined on %s and on %s, before the first has settled; "+
					"that of %s is used; delete the other",
				second.Entity, first.Determined, second.Determined, used.Determined))
		}
	}
	return kept, faults
}

// overlap leaves out two events of one day, which are a tier's own auction beside that of all the others.
func overlap(first, second book.CreditEvent) bool {
	isUnsettled := first.Settlement == dates.None || second.Determined < first.Settlement
	return isUnsettled && first.Entity == second.Entity && first.Determined != second.Determined
}

// weekdaysToSettle is generous: settlement comes three to five business days after an auction.
const weekdaysToSettle = 10

func (r *Registry) defaultFrom(event book.CreditEvent, key book.CurveKey) Default {
	d := Default{
		Entity:      event.Entity,
		Listed:      key.Entity,
		Weight:      1,
		Determined:  event.Determined,
		Auction:     r.ifPassed(event.Auction),
		IsOpenEnded: event.Auction == dates.None && r.rules != book.FirstRules,
	}
	key.Entity = event.Entity
	note := func(exception *book.Exception) { d.Exceptions = append(d.Exceptions, exception) }
	isAuctioned := d.Auction != dates.None
	if isAuctioned && event.Settlement == dates.None && r.today > d.Auction.AddWeekdays(weekdaysToSettle) {
		note(book.Warnf(book.UnsettledEvent, key.Entity,
			"the auction of %s was on %s, and its credit event still has no settlement_date; add it",
			key.Entity, d.Auction))
	}
	if isAuctioned && event.FinalPrice.Set {
		d.Price = book.Some(event.FinalPrice.Value * book.Percent)
		d.PriceDate = d.Auction
		d.IsFinal = true
		d.Settlement = r.ifPassed(event.Settlement)
		return d
	}

	if r.ifPassed(event.Settlement) != dates.None {
		note(book.Errorf(book.NoFinalPrice, key.Entity,
			"%s was to settle on %s, but its credit event has no final_price, so nothing has settled; add the price",
			key.Entity, event.Settlement))
	} else if isAuctioned {
		note(book.Warnf(book.NoFinalPrice, key.Entity,
			"the auction of %s was on %s, but its credit event has no final_price; add it", key.Entity, d.Auction))
	}
	r.priceBeforeAuction(&d, key, event.Announced)
	return d
}

func (r *Registry) priceBeforeAuction(d *Default, key book.CurveKey, announced dates.Date) {
	quoted, found := r.quotes.DefaultPrice(key, announced)
	if r.rules == book.FirstRules {
		var recovery book.Optional[float64]
		recovery, quoted.Date = r.quotes.LatestRecovery(key)
		quoted.Price = recovery.Value
		quoted.IsStandard = false
	}
	if !found {
		return
	}
	d.Price = book.Some(quoted.Price)
	d.PriceDate = quoted.Date
	d.IsEstimate = quoted.IsStandard || quoted.Date < announced
	if !d.IsEstimate {
		return
	}
	price := fmt.Sprintf("the recovery of %g%% quoted on %s, before the announcement",
		book.InPercent(quoted.Price), quoted.Date)
	if quoted.IsStandard {
		price = fmt.Sprintf("its tier's standard recovery of %g%%, which nobody quoted", book.InPercent(quoted.Price))
	}
	d.Exceptions = append(d.Exceptions, book.Warnf(book.OldRecovery, key.Entity,
		"%s is in default and marked at %s; import a quote of type recovery", key.Entity, price))
}
