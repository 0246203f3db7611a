package value

import (
	"fmt"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/events"
	"github.com/eodmtm/eodmtm/internal/market"
	"github.com/eodmtm/eodmtm/internal/quotes"
)

// LongestPaymentLagDays is more than any amount waits between leaving the mark and being paid.
const LongestPaymentLagDays = 31

// UpcomingCash lists what trades pay from a market's date to a later one, by the rules of the nights to come.
// It needs no curve, so it covers trades without a mark too.
type UpcomingCash struct {
	night   *Night
	lastPay dates.Date
	// horizon is the day by which all that is paid up to lastPay has left the mark.
	horizon dates.Date
	// registry has the defaults that are announced tonight, as they will stand on the horizon.
	registry *events.Registry
	unpriced map[creditEventKey]bool
	flows    []Cashflow
}

type creditEventKey struct {
	entity                 string
	determined, settlement dates.Date
}

// NewUpcomingCash looks ahead from a night's market to the last pay date wanted.
func NewUpcomingCash(m *market.Market, lastPay dates.Date) *UpcomingCash {
	u := &UpcomingCash{
		night:    &Night{NightInputs: NightInputs{Market: m}, today: m.Today},
		lastPay:  lastPay,
		horizon:  lastPay + longestDelayDays,
		unpriced: make(map[creditEventKey]bool),
	}
	ahead := *m.Inputs
	ahead.Date = u.horizon
	ahead.CreditEvents = slices.Clone(m.Inputs.CreditEvents)
	for i := range ahead.CreditEvents {
		event := &ahead.CreditEvents[i]
		if u.hasFinalPrice(*event) {
			continue
		}
		// A settlement that is scheduled ends the coupons whatever its price, so it gets one, and is not listed.
		isScheduled := event.Settlement > m.Today && !u.isOutranked(*event)
		event.FinalPrice = book.Optional[float64]{Set: isScheduled}
		u.unpriced[creditEventKey{event.Entity, event.Determined, event.Settlement}] = isScheduled
	}
	u.registry = events.NewRegistry(&ahead, quotes.NewHistory(nil, nil), m.Settings.Rules)
	return u
}

func (u *UpcomingCash) hasFinalPrice(event book.CreditEvent) bool {
	return event.FinalPrice.Set && event.Auction != dates.None && event.Auction <= u.night.today
}

// isOutranked reports whether an event without a price overlaps one with a price, which is then the one used.
func (u *UpcomingCash) isOutranked(event book.CreditEvent) bool {
	return slices.ContainsFunc(u.night.Market.Inputs.CreditEvents, func(other book.CreditEvent) bool {
		isRevision := other.Entity == event.Entity && other.Determined != event.Determined
		return isRevision && u.hasFinalPrice(other) && event.Determined < other.Settlement
	})
}

// Of returns a trade's payments in order of date. They are good until the next call.
// Events and terminations that are on file for the days ahead count.
func (u *UpcomingCash) Of(record *book.Record) ([]Cashflow, error) {
	today := u.night.today
	terms := creditTermsIn(u.night.Market, record.Trade.CurveKey)
	terms.status = u.registry.Status(record.Trade.CurveKey)
	var h holding
	h.fill(record, &terms, u.horizon)
	u.night.judgeDeletion(&h)

	after := today - LongestPaymentLagDays
	if h.Opening > today {
		after = h.Opening // until then the trade is in somebody else's books
	}
	list := newCashList(u.flows[:0], book.FirstMark{}, after)
	for _, share := range h.Shares {
		list.addShare(h.share(share), u.horizon)
	}
	list.addFees(&h, u.horizon)
	flows, fits := list.finish(&h)
	if !fits {
		return nil, fmt.Errorf("the cash of %s is too large to add up; check its notional and coupon", record.Trade.ID)
	}
	u.flows = slices.DeleteFunc(flows, func(flow Cashflow) bool {
		return flow.PayDate < today || flow.PayDate > u.lastPay || u.lacksPrice(flow.settles)
	})
	slices.SortStableFunc(u.flows, compareFlows)
	return u.flows, nil
}

func (u *UpcomingCash) lacksPrice(d *events.Default) bool {
	if d == nil {
		return false
	}
	// An index member that settles on the day of its auction is paid a day later.
	return u.unpriced[creditEventKey{d.Entity, d.Determined, d.Settlement}] ||
		u.unpriced[creditEventKey{d.Entity, d.Determined, d.Auction}]
}
