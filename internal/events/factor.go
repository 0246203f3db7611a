package events

import (
	"math"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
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
	if quoted == nil && len(s.quotedFactors) > 0 && s.rules != book.FirstRules {
		// The earliest quoted factor holds before its date too, but for the auctions in between.
		earliest := s.quotedFactors[0]
		auctionedBetween := s.membersFactorOn(date) - s.membersFactorOn(earliest.From)
		return min(1, book.InPercent(earliest.Factor+auctionedBetween)/100)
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

// CheckMembers holds an index's members against its quoted factor, and their weights against 100%.
func (r *Registry) CheckMembers(key book.CurveKey) (warnings []*book.Exception) {
	if len(r.Members(key.Entity)) == 0 {
		return nil
	}
	status := r.Status(key)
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

// FactorFall is a date on which an index's quoted factor fell by more than its members' auctions explain.
type FactorFall struct {
	Date      dates.Date
	Exception *book.Exception
}

func (s *CreditStatus) findUnexplainedFalls(index string) (falls []FactorFall) {
	for i := 1; i < len(s.quotedFactors); i++ {
		before := s.quotedFactors[i-1]
		after := s.quotedFactors[i]
		// A quote may show the lower factor a little before the auction, so later auctions count too.
		auctionsBefore := max(after.To, after.From+1)
		if i == len(s.quotedFactors)-1 {
			auctionsBefore = s.AsOf + 1
		}
		explained := s.membersFactorOn(before.From) - s.membersFactorOn(auctionsBefore)
		isBelowMembers := after.Factor < s.membersFactorOn(after.From)-factorTolerance
		if !isBelowMembers || before.Factor-after.Factor <= explained+factorTolerance {
			continue
		}
		falls = append(falls, FactorFall{after.From, book.Errorf(book.UnexplainedFactor, index,
			"the factor of %s fell from %.6g to %.6g on %s with no auction on file to explain it, "+
				"so a payout is missing; import the member and its credit event, or correct the factor, and run again",
			index, before.Factor, after.Factor, after.From)})
	}
	return falls
}

// CheckFirstFactor warns if an index that an earlier night marked without a quoted factor now has a lower one.
// That factor is taken to have held all along, which is wrong if a member has just defaulted.
func (s *CreditStatus) CheckFirstFactor(index string, earlier *CreditStatus) []*book.Exception {
	if !s.OfIndex() || len(s.quotedFactors) == 0 || earlier != nil && len(earlier.quotedFactors) > 0 {
		return nil
	}
	first := s.quotedFactors[0]
	if first.Factor >= s.membersFactorOn(s.AsOf+1)-factorTolerance {
		return nil
	}
	return []*book.Exception{book.Warnf(book.UnexplainedFactor, index,
		"%s was marked without a factor, and its first quoted one, %.6g on %s, is taken to have held all along; "+
			"if a member has defaulted since the trades were done, import it and its credit event",
		index, first.Factor, first.From)}
}
