package events

import (
	"cmp"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
)

// CreditStatus holds a name's defaults and, for an index, its members' defaults and its factors.
// It is nil for a single name that has no credit event.
type CreditStatus struct {
	AsOf     dates.Date
	IsIndex  bool
	Defaults []Default // in order of determination
	// Exceptions concern every live trade.
	Exceptions []*book.Exception
	// UnexplainedFalls are the falls in an index's factor for which a payout is missing.
	UnexplainedFalls []FactorFall

	quotedFactors []book.IndexFactor
	rules         book.Rules
}

// Status returns the credit status of trades with a key, following any successions.
func (r *Registry) Status(key book.CurveKey) *CreditStatus {
	if r.IsIndex(r.Successor(key.Entity)) {
		return r.statuses.Get(key, func() *CreditStatus { return r.indexStatus(r.Current(key)) })
	}
	if len(r.creditEventsOf(key.Entity)) == 0 {
		return nil
	}
	return r.statuses.Get(key, func() *CreditStatus {
		status := &CreditStatus{AsOf: r.today}
		status.Defaults, status.Exceptions = r.defaultsOf(key)
		return status
	})
}

func (r *Registry) indexStatus(key book.CurveKey) *CreditStatus {
	status := &CreditStatus{AsOf: r.today, IsIndex: true, quotedFactors: r.factors[key.Entity], rules: r.rules}
	status.Exceptions = r.doubtsAboutIndex(key.Entity)
	for _, member := range r.members[key.Entity] {
		defaults, doubts := r.defaultsOf(MemberKey(key, member))
		status.Exceptions = append(status.Exceptions, doubts...)
		if len(defaults) == 0 {
			continue
		}
		d := defaults[0] // a member leaves an index once, with its first default
		d.Weight = member.WeightPct * book.Percent
		if d.Settlement != dates.None && d.Settlement == d.Auction {
			// On the day of the auction the index's own quote still holds the loss, so the cash follows a day later.
			d.Settlement = r.ifPassed(d.Auction + 1)
		}
		status.Defaults = append(status.Defaults, d)
	}
	slices.SortStableFunc(status.Defaults, func(a, b Default) int { return cmp.Compare(a.Determined, b.Determined) })
	status.UnexplainedFalls = status.findUnexplainedFalls(key.Entity)
	return status
}

// OfIndex reports whether the status is an index's.
func (s *CreditStatus) OfIndex() bool { return s != nil && s.IsIndex }

// DefaultOf returns the first default of a name, as a trade or an index lists it, or nil.
func (s *CreditStatus) DefaultOf(listed string) *Default {
	if s == nil {
		return nil
	}
	for i := range s.Defaults {
		if s.Defaults[i].Listed == listed {
			return &s.Defaults[i]
		}
	}
	return nil
}

// SameAs reports whether two nights' statuses would give a trade the same value and the same cash.
func (s *CreditStatus) SameAs(other *CreditStatus) bool {
	if s == nil || other == nil {
		return s == other
	}
	sameFactor := func(a, b book.IndexFactor) bool { return a.From == b.From && a.Factor == b.Factor }
	sameDefault := func(a, b Default) bool {
		sameDates := a.Determined == b.Determined && a.Auction == b.Auction && a.Settlement == b.Settlement
		sameStage := a.AuctionedBefore(s.AsOf) == b.AuctionedBefore(other.AsOf)
		sameReach := a.Weight == b.Weight && a.IsOpenEnded == b.IsOpenEnded
		return sameDates && sameStage && sameReach && a.Price == b.Price
	}
	return s.IsIndex == other.IsIndex &&
		s.FactorOn(s.AsOf) == other.FactorOn(other.AsOf) &&
		slices.EqualFunc(s.quotedFactors, other.quotedFactors, sameFactor) &&
		slices.EqualFunc(s.Defaults, other.Defaults, sameDefault)
}

// WithdrawnIn returns a default that a later night's status no longer has, or nil.
func (s *CreditStatus) WithdrawnIn(later *CreditStatus) *Default {
	if s == nil {
		return nil
	}
	for i := range s.Defaults {
		if later.DefaultOf(s.Defaults[i].Listed) == nil {
			return &s.Defaults[i]
		}
	}
	return nil
}

// LastAuctionBefore returns the latest auction before a date, or None.
func (s *CreditStatus) LastAuctionBefore(date dates.Date) (last dates.Date) {
	for i := range s.Defaults {
		if s.Defaults[i].AuctionedBefore(date) {
			last = max(last, s.Defaults[i].Auction)
		}
	}
	return last
}
