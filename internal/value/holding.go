package value

import (
	"math"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/events"
	"github.com/eodmtm/eodmtm/internal/legs"
	"github.com/eodmtm/eodmtm/internal/market"
)

// creditTerms is what one night applies to every trade on a curve key: its credit status, and the model's timing.
type creditTerms struct {
	status *events.CreditStatus
	// timing is the model's, and owed says which coupons are owed. Another model than ISDA's only counts them
	// on another day.
	timing, owed legs.Timing
	rules        book.Rules
}

func creditTermsIn(m *market.Market, key book.CurveKey) creditTerms {
	return creditTerms{
		status: m.Events.Status(key),
		timing: m.TimingOf(key.Currency),
		owed:   m.Settings.CashTimingOf(key.Currency, m.Today),
		rules:  m.Settings.Rules,
	}
}

// giveSameCashAs reports whether a trade would have the same cash, on the same days, under two nights' terms.
func (c *creditTerms) giveSameCashAs(other *creditTerms) bool {
	return c.timing == other.timing && c.owed == other.owed && c.rules == other.rules &&
		c.status.SameAs(other.status)
}

// holding is a trade with its events applied, as one night saw it.
type holding struct {
	record *book.Record
	events.TradeHistory
	terms *creditTerms
	// isCancelled is also true of a trade that was deleted before it was over.
	isCancelled bool
}

// fill works out a record's shares as of a night. It reuses the holding's memory.
func (h *holding) fill(record *book.Record, terms *creditTerms, asOf dates.Date) {
	h.record = record
	h.terms = terms
	h.isCancelled = record.Trade.Cancelled
	h.Reset(&record.Trade)
	if len(record.Events) > 0 {
		if trigger := h.share(&record.Trade).trigger(); trigger != nil {
			h.Auction = trigger.Auction
		}
		h.Apply(record.Events, asOf, h.share(&record.Trade).endOfLife())
	}
}

// cancel leaves the holding with no notional and no cash.
func (h *holding) cancel() {
	h.isCancelled = true
	h.Shares = h.Shares[:0]
}

func (h *holding) share(trade *book.Trade) tradeWithStatus { return tradeWithStatus{trade, h.terms} }

func (h *holding) isOverOn(day dates.Date) bool {
	for _, share := range h.Shares {
		if left := h.share(share).outstandingOn(day); !left.isOver() {
			return false
		}
	}
	return true
}

// isInBooksOn reports whether the trade has been done by a day, and taken on.
func (h *holding) isInBooksOn(day dates.Date) bool {
	return h.record.Trade.TradeDate <= day && h.Opening <= day
}

// endOfLife returns the first day on which nothing can happen to the trade any more.
func (t tradeWithStatus) endOfLife() dates.Date {
	trigger := t.trigger()
	switch {
	case trigger == nil:
		return t.trade.MaturityDate
	case trigger.Settlement == dates.None:
		return math.MaxInt32
	}
	return trigger.Settlement
}

// judgeDeletion cancels a deleted trade, unless it was over: purging a finished trade must not reverse its cash.
func (night *Night) judgeDeletion(h *holding) {
	record := h.record
	if record.DeletedOn == dates.None {
		return
	}
	h.Refused = nil // nobody can correct the events of a deleted trade
	terms := creditTermsIn(night.Market, record.Trade.CurveKey)
	if record.DeletedOn > night.today && night.Hindsight != nil {
		announced := night.Hindsight.DefaultedBy(record.DeletedOn)
		terms.status = night.Hindsight.Status(record.Trade.CurveKey).WithDefaultsOf(announced)
	}
	if record.KnownDefaults != nil {
		// A default that came to light after the deletion neither undoes a purge nor has been paid.
		terms.status = terms.status.WithDefaultsOf(record.KnownDefaults)
		known := *h.terms
		known.status = known.status.WithDefaultsOf(record.KnownDefaults)
		h.terms = &known
	}
	var whenDeleted holding
	whenDeleted.fill(record, &terms, record.DeletedOn)
	if !whenDeleted.isInBooksOn(record.DeletedOn) || !whenDeleted.isOverOn(record.DeletedOn) {
		h.cancel()
	}
}

// termsOn returns the trade as marks show it on a day: with that day's notional, holder and reference entity.
func (h *holding) termsOn(day dates.Date, entity string) book.Trade {
	trade := h.record.Trade
	holder := h.HolderOn(day)
	trade.Book = holder.Book
	trade.Counterparty = holder.Counterparty
	trade.Entity = entity
	if notional := h.NotionalOn(day); notional > 0 {
		trade.Notional = notional
	}
	return trade
}
