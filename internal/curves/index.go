package curves

import (
	"math"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
)

// factorTolerance allows for factors and weights that are published to four or five digits.
const factorTolerance = 1e-4

// IsIndex reports whether an entity is an index: it has members, a quoted factor or a quote in price, or entities says so.
func (m *Market) IsIndex(entity string) bool {
	if len(m.members[entity]) > 0 || len(m.factors[entity]) > 0 {
		return true
	}
	sets := m.quotes[entity]
	return m.entities[entity].IsIndex.Or(len(sets) > 0 && sets[0].quotes[0].Type == book.Price)
}

func memberKey(index book.CurveKey, member book.IndexMember) book.CurveKey {
	return book.CurveKey{Entity: member.Entity, Seniority: member.Seniority, Currency: index.Currency, DocClause: index.DocClause}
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

func (s *CreditStatus) membersFactorOn(date dates.Date) float64 {
	factor := 1.0
	for i := range s.Defaults {
		if s.Defaults[i].auctionedBefore(date) {
			factor -= s.Defaults[i].Weight
		}
	}
	return max(0, book.InPercent(factor)/100)
}

// FactorOn returns the share of an index that is still running on a date: the quoted one, unless there has been
// an auction since it was last quoted, or else what the members' auctions leave. Nothing changes after AsOf.
func (s *CreditStatus) FactorOn(date dates.Date) float64 {
	if s == nil || !s.IsIndex {
		return 1
	}
	date = min(date, s.AsOf)
	if quoted := s.quotedFactorOn(date); quoted != nil && min(date, quoted.To) > s.lastAuctionBefore(date) {
		return quoted.Factor
	}
	return s.membersFactorOn(date)
}

// FactorBefore returns the factor that an index had before it last fell.
func (s *CreditStatus) FactorBefore() float64 {
	factor := s.FactorOn(s.AsOf)
	before, candidates := 1.0, []float64{s.membersFactorOn(s.lastAuctionBefore(s.AsOf))}
	for _, quoted := range s.quotedFactors {
		candidates = append(candidates, quoted.Factor)
	}
	for _, candidate := range candidates {
		if candidate > factor+factorTolerance {
			before = min(before, candidate)
		}
	}
	return before
}

// CheckFactor holds an index's quoted factor against its members, and against its factor on the night before,
// which is None for a book's first night.
func (m *Market) CheckFactor(key book.CurveKey, nightBefore dates.Date) (problems []*book.Exception) {
	s := m.CreditStatus(key)
	if s == nil || !s.IsIndex {
		return nil
	}
	factor, byMembers := s.FactorOn(m.Today), s.membersFactorOn(m.Today)
	if s.hasMembers && math.Abs(factor-byMembers) > factorTolerance {
		problems = append(problems, book.Warnf(book.FactorMismatch, key.Entity,
			"%s is quoted with a factor of %.6g, which is used, but its members and their auctions give %.6g, so a share may be missing or counted twice; check the quote, index_members and credit_events",
			key.Entity, factor, byMembers))
	}
	if total, whole := m.membersWeight(key); s.hasMembers && !whole {
		problems = append(problems, book.Warnf(book.IndexWeights, key.Entity, "the weights of %s add up to %.4g%%, not 100%%; check index_members", key.Entity, total/book.Percent))
	}
	if nightBefore == dates.None {
		nightBefore = m.Today - 1
	}
	since := nightBefore
	if earlier := s.quotedFactorOn(nightBefore); earlier != nil {
		since = earlier.From
	} else if !slices.ContainsFunc(m.quotes[key.Entity], func(set cdsSet) bool { return set.date <= nightBefore }) {
		return problems // the index is new, and its factor has fallen from nothing
	}
	before := s.FactorOn(nightBefore)
	explained := s.membersFactorOn(since) - s.membersFactorOn(m.Today+1)
	if before-factor > explained+factorTolerance && factor < byMembers-factorTolerance {
		problems = append(problems, book.Errorf(book.UnexplainedFactor, key.Entity,
			"the factor of %s fell from %.6g to %.6g with no auction on file to explain it, so a payout is missing; import the member and its credit event, or correct the factor, and run again",
			key.Entity, before, factor))
	}
	return problems
}

// membersWeight adds the members' weights up, and says whether that is the whole index: as issued, or as it now runs.
func (m *Market) membersWeight(key book.CurveKey) (total float64, whole bool) {
	for _, member := range m.members[key.Entity] {
		total += member.WeightPct * book.Percent
	}
	return total, math.Abs(total-1) <= weightsTolerance || math.Abs(total-m.CreditStatus(key).FactorOn(m.Today)) <= weightsTolerance
}

// Share is a member's part in what is still running of an index.
type Share struct {
	book.IndexMember
	// OfRunning is its share of the spread risk: of the running notional that has not defaulted.
	OfRunning float64
	// Payout is what its default would pay, or NaN if it has defaulted already.
	Payout float64
}

// Shares lists the members that an index still holds. One that has no recovery quoted takes the index's.
func (m *Market) Shares(key book.CurveKey, indexRecovery float64) (shares []Share) {
	s := m.CreditStatus(key)
	var total, defaulted float64
	for _, member := range m.members[key.Entity] {
		recovery, _ := m.latestRecovery(memberKey(key, member))
		share := Share{IndexMember: member, Payout: 1 - recovery.Or(indexRecovery)}
		if m.Settings.RecoveryPct != nil {
			share.Payout = 1 - indexRecovery
		}
		if d := s.defaultOf(member.Entity); d != nil && d.auctionedBefore(m.Today) {
			continue
		} else if d != nil {
			share.Payout, defaulted = math.NaN(), defaulted+member.WeightPct*book.Percent
		} else {
			share.OfRunning = member.WeightPct * book.Percent
		}
		shares, total = append(shares, share), total+share.OfRunning
	}
	if running := s.FactorOn(m.Today) - defaulted; total < running-weightsTolerance {
		total = running // some members are not on file
	}
	for i := range shares {
		if total > 0 {
			shares[i].OfRunning /= total
		}
	}
	return shares
}

// weightsTolerance allows for weights such as 1/75 that are given to two decimals of a percent.
const weightsTolerance = 0.005

func (s *CreditStatus) defaultOf(member string) *Default {
	if i := slices.IndexFunc(s.Defaults, func(d Default) bool { return d.Entity == member }); i >= 0 {
		return &s.Defaults[i]
	}
	return nil
}
