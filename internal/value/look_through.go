package value

import (
	"cmp"
	"math"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/events"
	"github.com/eodmtm/eodmtm/internal/legs"
	"github.com/eodmtm/eodmtm/internal/market"
)

// member is a running member of an index, with what it takes to value a contract on it.
type member struct {
	events.RunningMember
	recovery float64
	// curve and spreadsUp are nil unless every member has both.
	curve, spreadsUp *curves.CreditCurve
}

// membersOf prepares to look through an index. If a member has no curve, or is not on file, all go by weight.
func membersOf(m *market.Market, index book.CurveKey, indexRecovery float64) (members []member) {
	_, haveCurves := m.Events.MembersWeight(index)
	for _, running := range m.Events.RunningMembers(index) {
		next := member{RunningMember: running, recovery: m.MemberRecovery(running.Key, indexRecovery)}
		if curve := m.MemberCurve(running.Key); curve != nil {
			next.recovery = curve.Recovery
			next.curve = curve.CreditCurve
			next.spreadsUp = curve.Shifter().Apply(spreadsUpOneBP(curve.CreditCurve))
		}
		haveCurves = haveCurves && (next.spreadsUp != nil || next.Weight == 0)
		members = append(members, next)
	}
	if !haveCurves {
		for i := range members {
			members[i].curve = nil
			members[i].spreadsUp = nil
		}
	}
	return members
}

// indexContract is all that the look-through of an index trade depends on, apart from its size and side.
type indexContract struct {
	index       *preparedKey
	contract    legs.Contract
	coupon      float64
	fixedPayout book.Optional[float64]
	// The rest is for a buyer of one unit of original notional.
	// running is the value of the members that have not defaulted, and cs01 its change for 1 bp.
	running, cs01 float64
	// accruedAtDefault is the premium that a member's default brings in, per unit of its notional.
	accruedAtDefault float64
	isKnockedOut     bool
}

// netIndexContract is the book's holding of one indexContract.
type netIndexContract struct {
	notional book.Sum // positive if bought
	// largestJump is the jump to default of the member that moves a buyer of one unit most.
	largestJump float64
}

// MemberRisk is a member's part in the risk of index trades.
type MemberRisk struct {
	Entity string
	Weight float64
	// OfRunning is its share, by weight, of the index's notional that has not defaulted.
	OfRunning float64
	// Payout is what its default would pay per unit of notional.
	Payout    float64
	CS01, JTD float64
}

// lookThrough shares a contract out among its index's members, for a buyer of one unit.
//
// A member's share of the mark is the same contract on its own curve, times its weight, plus its weight's share of
// what is left, which is the basis. Its default pays the loss and takes that share away.
func (c indexContract) lookThrough(calculator *curves.Calculator) []MemberRisk {
	members := c.index.members
	values, cs01s := c.onMembersCurves(calculator)
	basis := c.running
	var membersCS01 float64
	for i := range values {
		basis -= values[i]
		membersCS01 += cs01s[i]
	}
	risks := make([]MemberRisk, len(members))
	for i, member := range members {
		risk := MemberRisk{CS01: c.cs01 * member.OfRunning, JTD: -basis * member.OfRunning}
		if values != nil {
			risk.JTD -= values[i]
		}
		if membersCS01 != 0 {
			risk.CS01 = c.cs01 * cs01s[i] / membersCS01
		}
		if !c.isKnockedOut {
			risk.JTD += member.Weight * (c.fixedPayout.Or(1-member.recovery) + c.accruedAtDefault)
		}
		risks[i] = risk
	}
	return risks
}

// onMembersCurves returns the contract's value and CS01 on each member's curve, times its weight.
// Both are nil if the members go by weight alone.
func (c indexContract) onMembersCurves(calculator *curves.Calculator) (values, cs01s []float64) {
	valueOn := func(curve *curves.CreditCurve) float64 {
		return curves.ApplyPayout(calculator.Legs(curve, c.contract), curve.Recovery, c.fixedPayout).Value(c.coupon)
	}
	for _, member := range c.index.members {
		var value, cs01 float64
		if member.Weight > 0 {
			if member.spreadsUp == nil {
				return nil, nil
			}
			value = valueOn(member.curve)
			cs01 = valueOn(member.spreadsUp) - value
		}
		if math.IsNaN(cs01) {
			return nil, nil
		}
		values = append(values, member.Weight*value)
		cs01s = append(cs01s, member.Weight*cs01)
	}
	return values, cs01s
}

// largestMemberJump counts a trade into its index's risk by name. It returns the default that would move
// the trade most, or NaN if no member is known.
func (v *Valuer) largestMemberJump(trade *book.Trade, contract indexContract) float64 {
	if len(contract.index.members) == 0 {
		return math.NaN()
	}
	if math.IsNaN(contract.cs01) {
		contract.cs01 = 0 // NaN cannot be a key; the members' CS01 is null all the same, as the index's is
	}
	held := v.tally.indexContracts[contract]
	if held == nil {
		bySize := func(a, b MemberRisk) int { return cmp.Compare(math.Abs(a.JTD), math.Abs(b.JTD)) }
		held = &netIndexContract{largestJump: slices.MaxFunc(contract.lookThrough(v.calculator), bySize).JTD}
		v.tally.indexContracts[contract] = held
	}
	held.notional.Add(book.Cents(trade.Side) * trade.Notional)
	return trade.SignedNotional() * held.largestJump
}

// IndexRisk is the risk of all trades on one index curve, by member.
type IndexRisk struct {
	Key     book.CurveKey
	Members []MemberRisk
}

// indexRisks adds up the look-through of every index contract that is held.
func (t *tally) indexRisks(prepared []preparedKey) (indices []IndexRisk) {
	// Floats are added in order of size, so that the sums depend on no order of trades.
	type terms struct{ cs01s, jtds []float64 }
	byIndex := make(map[*preparedKey][]terms)
	calculator := curves.NewCalculator()
	for contract, held := range t.indexContracts {
		if byIndex[contract.index] == nil {
			byIndex[contract.index] = make([]terms, len(contract.index.members))
		}
		for i, risk := range contract.lookThrough(calculator) {
			ofMember := &byIndex[contract.index][i]
			ofMember.cs01s = append(ofMember.cs01s, held.notional.Amount()*risk.CS01)
			ofMember.jtds = append(ofMember.jtds, held.notional.Amount()*risk.JTD)
		}
	}
	for place := range prepared {
		p := &prepared[place]
		if byIndex[p] == nil {
			continue
		}
		index := IndexRisk{Key: p.key}
		index.Key.Entity = p.entity
		for i, member := range p.members {
			risk := MemberRisk{
				Entity:    member.Key.Entity,
				Weight:    member.Weight,
				OfRunning: member.OfRunning,
				Payout:    1 - member.recovery,
				CS01:      sumInOrder(byIndex[p][i].cs01s),
				JTD:       sumInOrder(byIndex[p][i].jtds),
			}
			if !p.hasCS01 {
				risk.CS01 = math.NaN()
			}
			index.Members = append(index.Members, risk)
		}
		indices = addIndexRisk(indices, index)
	}
	return indices
}

// addIndexRisk appends an index, or adds it to the one that it has merged into by a succession.
func addIndexRisk(indices []IndexRisk, index IndexRisk) []IndexRisk {
	place := slices.IndexFunc(indices, func(other IndexRisk) bool { return other.Key == index.Key })
	if place < 0 {
		return append(indices, index)
	}
	for i, risk := range index.Members {
		indices[place].Members[i].CS01 += risk.CS01
		indices[place].Members[i].JTD += risk.JTD
	}
	return indices
}

func sumInOrder(terms []float64) (sum float64) {
	slices.Sort(terms)
	for _, term := range terms {
		sum += term
	}
	return sum
}
