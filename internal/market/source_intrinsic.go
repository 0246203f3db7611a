package market

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/events"
	"github.com/eodmtm/eodmtm/internal/legs"
	"github.com/eodmtm/eodmtm/internal/memo"
	"github.com/eodmtm/eodmtm/internal/plural"
)

// memberSource gives an index its intrinsic curve: the par spreads at which it is worth the same as its members.
type memberSource struct {
	market       *Market
	memberCurves memo.Map[book.CurveKey, Resolution]
}

// constituent is a member that an index still holds. Between its default and its auction it has no curve,
// and recovery is its price.
type constituent struct {
	weight   float64
	curve    *Curve
	recovery float64
}

func (c constituent) isDefaulted() bool { return c.curve == nil }
func (c constituent) isRunning() bool   { return c.curve != nil }

func (s *memberSource) resolve(key book.CurveKey) Resolution {
	m := s.market
	if len(m.Events.Members(key.Entity)) == 0 {
		return Resolution{}
	}
	constituents, ofMembers := s.constituents(key)
	if ofMembers.WhyNone != "" {
		return ofMembers
	}
	var spreads curves.EstimatedPrices
	for _, node := range s.nodes(key, constituents) {
		term := book.Term{Maturity: node.Date}
		if !node.Tenor.IsZero() {
			term = m.fixed(node.Tenor)
		}
		protection, rpv01 := pooledLegs(constituents, node.Date)
		spreads = spreads.With(term, protection/rpv01)
	}
	curve := s.describe(key, constituents)
	curve.Inputs = curves.CurveInputs{Prices: spreads, Recovery: s.pooledRecovery(key, constituents, spreads)}
	found := m.bootstrap(curve)
	found.Exceptions = append(ofMembers.Exceptions, found.Exceptions...)
	if found.Curve != nil {
		found.Exceptions = append(found.Exceptions, book.Warnf(book.IntrinsicCurve, key.Entity,
			"%s has no usable quotes, and is marked on %s", key, curve.Origin))
	}
	return found
}

// describe says where an intrinsic curve comes from, and how much of it is estimated.
func (s *memberSource) describe(key book.CurveKey, constituents []constituent) Curve {
	curve := Curve{Key: key, Source: FromMembers, QuoteDate: s.market.Today}
	curve.Origin = fmt.Sprintf("the curves of its %s", plural.Count(len(constituents), "member"))
	var totalWeight, estimatedWeight float64
	for _, c := range constituents {
		totalWeight += c.weight
		if c.isDefaulted() {
			continue
		}
		curve.QuoteDate = min(curve.QuoteDate, c.curve.QuoteDate)
		curve.FromPeers = curve.FromPeers || c.curve.FromPeers
		if c.curve.FairValueLevel() == 3 {
			estimatedWeight += c.weight
		}
	}
	const significantShare = 0.1
	if estimatedWeight > 0 {
		curve.Origin += fmt.Sprintf(", %.3g%% of them by estimate", 100*estimatedWeight/totalWeight)
		curve.restsOnEstimates = estimatedWeight > significantShare*totalWeight
	}
	return curve
}

// pooledLegs adds up the protection and the RPV01 of the members' standard contracts, by weight.
func pooledLegs(constituents []constituent, maturity dates.Date) (protection, rpv01 float64) {
	for _, c := range constituents {
		l := legs.Legs{UnitProtection: 1}
		if c.isRunning() {
			l = c.curve.ParLegs(maturity)
		}
		protection += c.weight * (1 - c.recovery) * l.UnitProtection
		rpv01 += c.weight * l.RPV01()
	}
	return protection, rpv01
}

// pooledRecovery returns the members' recovery rate. If theirs differ, it is the one at which the index's
// five-year RPV01 is theirs too, so that its value is theirs at any coupon.
func (s *memberSource) pooledRecovery(key book.CurveKey, constituents []constituent, spreads curves.Prices) float64 {
	lowest := 1.0
	var highest, totalWeight float64
	for _, c := range constituents {
		lowest = min(lowest, c.recovery)
		highest = max(highest, c.recovery)
		totalWeight += c.weight
	}
	if lowest == highest {
		return lowest
	}
	pricing := s.market.Discounting(key.Currency).Pricing
	fiveYears := dates.StandardMaturity(s.market.Today, dates.Years(5))
	_, pooledRPV01 := pooledLegs(constituents, fiveYears)
	membersRPV01 := pooledRPV01 / totalWeight
	shortfall := func(recovery float64) float64 {
		curve, _, err := curves.CurveInputs{Prices: spreads, Recovery: recovery}.Bootstrap(pricing)
		if err != nil {
			return membersRPV01
		}
		return membersRPV01 - curve.ParLegs(fiveYears).RPV01()
	}
	const firstStep, highestRecovery = 0.05, 0.99
	// Without a root, the nearer bound comes back, which is the best there is.
	recovery, _ := legs.Root(shortfall, lowest, firstStep, 0, min(highest, highestRecovery))
	return recovery
}

// memberCurve resolves a member as a name of its own. An index within an index is not looked through.
func (s *memberSource) memberCurve(key book.CurveKey) Resolution {
	isIntrinsic := func(source source) bool { return source.name == FromMembers }
	return s.memberCurves.Get(key, func() Resolution {
		return firstOf(slices.DeleteFunc(slices.Clone(s.market.sources), isIntrinsic), key)
	})
}

// constituents returns the members that an index still holds. The result's WhyNone is set if any cannot be valued.
func (s *memberSource) constituents(key book.CurveKey) (constituents []constituent, result Resolution) {
	m := s.market
	status := m.Events.Status(key)
	for _, member := range m.Events.Members(key.Entity) {
		c := constituent{weight: member.WeightPct * book.Percent}
		memberKey := events.MemberKey(key, member.IndexMember)
		switch d := status.DefaultOf(member.Listed); {
		case c.weight == 0 || d != nil && d.AuctionedBefore(m.Today):
			continue
		case d != nil && d.Price.Set:
			c.recovery = d.Price.Value
			result.Exceptions = append(result.Exceptions, d.Exceptions...)
		case d != nil || m.Events.ProbableDefault(memberKey) != nil:
			result.WhyNone = fmt.Sprintf(
				"its member %s seems to be in default, but lacks a credit event or a recovery rate", member.Entity)
		default:
			found := s.memberCurve(memberKey)
			result.Exceptions = append(result.Exceptions, found.Exceptions...)
			if found.Curve == nil {
				result.WhyNone = fmt.Sprintf("its member %s has no curve", member.Entity)
				break
			}
			c.curve = found.Curve
			c.recovery = found.Curve.Recovery
		}
		constituents = append(constituents, c)
	}
	totalWeight, isWhole := m.Events.MembersWeight(key)
	switch {
	case result.WhyNone != "":
	case !isWhole:
		result.WhyNone = fmt.Sprintf("its members' weights add up to %.4g%%", totalWeight/book.Percent)
	case !slices.ContainsFunc(constituents, constituent.isRunning):
		result.WhyNone = "all its members have defaulted"
	}
	return constituents, result
}

// nodes are the usual tenors, any others that the members are quoted at, and the index's own quoted maturities.
func (s *memberSource) nodes(key book.CurveKey, constituents []constituent) (nodes []curves.Node) {
	m := s.market
	for _, tenor := range tenorsOf(constituents) {
		nodes = append(nodes, curves.Node{Date: dates.StandardMaturity(m.Today, tenor), Tenor: tenor})
	}
	if slices.ContainsFunc(constituents, constituent.isDefaulted) {
		// A loss that has already happened must not be spread over months.
		nodes = append(nodes, curves.Node{Date: m.Today + 7})
	}
	if sets := m.Quotes.CDS(key.Entity); len(sets) > 0 {
		for _, quote := range m.cds.withMaturities(sets[0]) {
			if quote.Tenor.IsZero() || m.Events.SeriesStart(key.Entity) != dates.None {
				nodes = append(nodes, curves.Node{Date: quote.Maturity})
			}
		}
	}
	stepIn := m.Settings.Model.StepIn(m.Today)
	nodes = slices.DeleteFunc(nodes, func(node curves.Node) bool { return node.Date <= stepIn })
	slices.SortStableFunc(nodes, func(a, b curves.Node) int { return cmp.Compare(a.Date, b.Date) })
	return slices.CompactFunc(nodes, func(a, b curves.Node) bool { return a.Date == b.Date })
}

func tenorsOf(constituents []constituent) []dates.Tenor {
	tenors := slices.Clone(curves.UsualTenors[:])
	for _, c := range constituents {
		if c.isDefaulted() {
			continue
		}
		for _, node := range c.curve.Nodes {
			if !node.Tenor.IsZero() && !slices.Contains(tenors, node.Tenor) {
				tenors = append(tenors, node.Tenor)
			}
		}
	}
	return tenors
}
