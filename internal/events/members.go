package events

import (
	"math"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
)

// weightsTolerance allows for weights such as 1/75 that are given to two decimals of a percent.
const weightsTolerance = 0.005

// Member is a name in an index. Entity is what it is today, after any succession.
type Member struct {
	book.IndexMember
	// Listed is the name in index_members.
	Listed string
}

// Members returns an index's members, those that have defaulted included.
func (r *Registry) Members(index string) []Member {
	if !r.IsIndex(index) {
		return nil
	}
	members := make([]Member, len(r.members[index]))
	for i, listed := range r.members[index] {
		members[i] = Member{IndexMember: listed, Listed: listed.Entity}
		members[i].Entity = r.Successor(listed.Entity)
	}
	return members
}

// MemberKey returns the curve that a member has within an index: its own tier, in the index's currency and clause.
func MemberKey(index book.CurveKey, member book.IndexMember) book.CurveKey {
	index.Entity = member.Entity
	index.Seniority = member.Seniority
	return index
}

// MembersWeight adds up an index's weights, and says whether that is the whole index: as issued, or as it now runs.
func (r *Registry) MembersWeight(key book.CurveKey) (total float64, isWhole bool) {
	for _, member := range r.members[key.Entity] {
		total += member.WeightPct * book.Percent
	}
	factor := r.Status(key).FactorOn(r.today)
	return total, math.Abs(total-1) <= weightsTolerance || math.Abs(total-factor) <= weightsTolerance
}

// RunningMember is a name that an index still holds, and that has not defaulted.
type RunningMember struct {
	Key book.CurveKey
	// Weight is its share of the original notional.
	Weight float64
	// OfRunning is its share of the running notional that has not defaulted.
	OfRunning float64
}

// RunningMembers lists an index's members that have not defaulted. Those that have merged come as one.
func (r *Registry) RunningMembers(index book.CurveKey) (running []RunningMember) {
	status := r.Status(index)
	var runningWeight, defaultedWeight float64
	for _, member := range r.Members(index.Entity) {
		weight := member.WeightPct * book.Percent
		if d := status.DefaultOf(member.Listed); d != nil {
			if !d.AuctionedBefore(r.today) {
				defaultedWeight += weight
			}
			continue
		}
		runningWeight += weight
		key := MemberKey(index, member.IndexMember)
		if i := slices.IndexFunc(running, func(other RunningMember) bool { return other.Key == key }); i >= 0 {
			running[i].Weight += weight
		} else {
			running = append(running, RunningMember{Key: key, Weight: weight})
		}
	}
	if byFactor := status.FactorOn(r.today) - defaultedWeight; runningWeight < byFactor-weightsTolerance {
		runningWeight = byFactor // some members are not on file
	}
	if runningWeight > 0 {
		for i := range running {
			running[i].OfRunning = running[i].Weight / runningWeight
		}
	}
	return running
}
