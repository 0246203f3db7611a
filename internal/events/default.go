package events

import (
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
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
	// IsFinal says that Price is the auction's, and not a quoted recovery rate.
	IsFinal bool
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

// defaultsOf returns the events that cover a key's tier and clause, and a warning for each that may cover it.
func (r *Registry) defaultsOf(key book.CurveKey) (defaults []Default, doubts []*book.Exception) {
	for _, event := range r.creditEvents[key.Entity] {
		if event.Seniority != "" && event.Seniority != key.Seniority {
			continue
		}
		switch {
		case len(event.DocClauses) == 0 || slices.Contains(event.DocClauses, key.DocClause):
			defaults = append(defaults, r.defaultFrom(event, key))
		case key.DocClause == "" && r.ifPassed(event.Settlement) == dates.None:
			doubts = append(doubts, book.Warnf(book.ClauseUnknown, key.Entity,
				"the credit event of %s on %s triggers only some doc clauses, "+
					"and trades without one are taken as not triggered; set their doc_clause",
				key.Entity, event.Determined))
		}
	}
	return defaults, doubts
}

// weekdaysToSettle is generous: settlement comes three to five business days after an auction.
const weekdaysToSettle = 10

func (r *Registry) defaultFrom(event book.CreditEvent, key book.CurveKey) Default {
	d := Default{Entity: key.Entity, Weight: 1, Determined: event.Determined, Auction: r.ifPassed(event.Auction)}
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
	d.Price, d.PriceDate = r.quotes.LatestRecovery(key)
	if d.Price.Set && d.PriceDate < event.Announced {
		note(book.Warnf(book.OldRecovery, key.Entity,
			"%s is in default and marked at the recovery of %g%% quoted on %s, before the announcement; "+
				"import a quote of type recovery",
			key.Entity, book.InPercent(d.Price.Value), d.PriceDate))
	}
	return d
}
