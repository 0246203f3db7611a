package events

import (
	"math"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/quotes"
)

// factorTolerance allows for factors and weights that are published to four or five digits.
const factorTolerance = 1e-4

// FactorOn returns the share of an index that is still running on a date. That is the quoted factor or, if there
// has been an auction since it was last quoted, what the members' auctions leave. Nothing changes after AsOf.
func (s *CreditStatus) FactorOn(date dates.Date) float64 {
	if !s.OfIndex() {
		return 1
	}
	date = min(date, s.AsOf)
	quoted := s.quotedFactorOn(date)
	if quoted != nil && min(date, quoted.To) > s.LastAuctionBefore(date) {
		return quoted.Factor
	}
	return s.membersFactorOn(date)
}

// quotedFactorOn returns the last factor quoted by a date, or nil.
func (s *CreditStatus) quotedFactorOn(date dates.Date) *book.IndexFactor {
	for i := len(s.quotedFactors) - 1; i >= 0; i-- {
		if s.quotedFactors[i].From <= date {
			return &s.quotedFactors[i]
		}
	}
	return nil
}

// membersFactorOn returns 1 less the weights of the members that were auctioned before a date.
func (s *CreditStatus) membersFactorOn(date dates.Date) float64 {
	factor := 1.0
	for i := range s.Defaults {
		if s.Defaults[i].AuctionedBefore(date) {
			factor -= s.Defaults[i].Weight
		}
	}
	return max(0, book.InPercent(factor)/100) // drops the subtractions' rounding
}

// FactorBefore returns the factor that an index had before it last fell.
func (s *CreditStatus) FactorBefore() float64 {
	candidates := []float64{s.membersFactorOn(s.LastAuctionBefore(s.AsOf))}
	for _, quoted := range s.quotedFactors {
		candidates = append(candidates, quoted.Factor)
	}
	factor := s.FactorOn(s.AsOf)
	before := 1.0
	for _, candidate := range candidates {
		if candidate > factor+factorTolerance {
			before = min(before, candidate)
		}
	}
	return before
}

// CheckFactor holds an index's quoted factor against its members, and against its factor on the night before,
// which is None for a book's first night.
func (r *Registry) CheckFactor(key book.CurveKey, nightBefore dates.Date) (exceptions []*book.Exception) {
	status := r.Status(key)
	if !status.OfIndex() {
		return nil
	}
	if len(r.members[key.Entity]) > 0 {
		exceptions = r.checkMembers(key, status)
	}
	if nightBefore == dates.None {
		nightBefore = r.today - 1
	}
	if fall := r.unexplainedFall(key.Entity, status, nightBefore); fall != nil {
		exceptions = append(exceptions, fall)
	}
	return exceptions
}

func (r *Registry) checkMembers(key book.CurveKey, status *CreditStatus) (warnings []*book.Exception) {
	factor := status.FactorOn(r.today)
	byMembers := status.membersFactorOn(r.today)
	if math.Abs(factor-byMembers) > factorTolerance {
		warnings = append(warnings, book.Warnf(book.FactorMismatch, key.Entity,
			"%s is quoted with a factor of %.6g, which is used, but its members and their auctions give %.6g, "+
				"so a share may be missing or counted twice; check the quote, index_members and credit_events",
			key.Entity, factor, byMembers))
	}
	if total, isWhole := r.MembersWeight(key); !isWhole {
		warnings = append(warnings, book.Warnf(book.IndexWeights, key.Entity,
			"the weights of %s add up to %.4g%%, not 100%%; check index_members", key.Entity, total/book.Percent))
	}
	return warnings
}

// unexplainedFall returns an error if the factor has fallen since the night before by more than auctions explain.
func (r *Registry) unexplainedFall(index string, status *CreditStatus, nightBefore dates.Date) *book.Exception {
	since := nightBefore
	wasQuoted := func(set quotes.CDSSet) bool { return set.Date <= nightBefore }
	if earlier := status.quotedFactorOn(nightBefore); earlier != nil {
		since = earlier.From
	} else if !slices.ContainsFunc(r.quotes.CDS(index), wasQuoted) {
		return nil // the index is new, so there is no earlier factor
	}
	factor := status.FactorOn(r.today)
	before := status.FactorOn(nightBefore)
	explained := status.membersFactorOn(since) - status.membersFactorOn(r.today+1)
	if before-factor <= explained+factorTolerance || factor >= status.membersFactorOn(r.today)-factorTolerance {
		return nil
	}
	return book.Errorf(book.UnexplainedFactor, index,
		"the factor of %s fell from %.6g to %.6g with no auction on file to explain it, so a payout is missing; "+
			"import the member and its credit event, or correct the factor, and run again",
		index, before, factor)
}
