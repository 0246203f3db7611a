package events

import (
	"math"

	"github.com/eodmtm/eodmtm/internal/book"
)

// weightsTolerance allows for weights such as 1/75 that are given to two decimals of a percent.
const weightsTolerance = 0.005

// MembersWeight adds up an index's weights, and says whether that is the whole index: as issued, or as it now runs.
func (r *Registry) MembersWeight(key book.CurveKey) (total float64, isWhole bool) {
	for _, member := range r.members[key.Entity] {
		total += member.WeightPct * book.Percent
	}
	factor := r.Status(key).FactorOn(r.today)
	return total, math.Abs(total-1) <= weightsTolerance || math.Abs(total-factor) <= weightsTolerance
}

// MemberShare is a member's part in what is still running of an index.
type MemberShare struct {
	book.IndexMember
	// OfRunning is its share of the spread risk: of the running notional that has not defaulted.
	OfRunning float64
	// Payout is what its default would pay, or NaN if it has defaulted already.
	Payout float64
}

// MemberShares lists the members that an index still holds. recoveryOf gives a member's recovery rate.
func (r *Registry) MemberShares(key book.CurveKey, recoveryOf func(book.CurveKey) float64) (shares []MemberShare) {
	status := r.Status(key)
	var runningWeight, defaultedWeight float64
	for _, member := range r.members[key.Entity] {
		share := MemberShare{IndexMember: member}
		switch d := status.DefaultOf(member.Entity); {
		case d == nil:
			share.Payout = 1 - recoveryOf(MemberKey(key, member))
			share.OfRunning = member.WeightPct * book.Percent
		case d.AuctionedBefore(r.today):
			continue
		default:
			share.Payout = math.NaN()
			defaultedWeight += member.WeightPct * book.Percent
		}
		shares = append(shares, share)
		runningWeight += share.OfRunning
	}
	if byFactor := status.FactorOn(r.today) - defaultedWeight; runningWeight < byFactor-weightsTolerance {
		runningWeight = byFactor // some members are not on file
	}
	if runningWeight > 0 {
		for i := range shares {
			shares[i].OfRunning /= runningWeight
		}
	}
	return shares
}
