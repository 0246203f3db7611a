package curves

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/legs"
)

// holding is a member of an index with its curve or, between its default and its auction, its price.
type holding struct {
	weight   float64
	curve    *Curve
	recovery float64
}

// fromMembers gives an index the par spreads at which it is worth the same as its members together.
func (m *Market) fromMembers(key book.CurveKey) Finding {
	if len(m.members[key.Entity]) == 0 {
		return Finding{}
	}
	holdings, found := m.holdings(key)
	if found.Lack != "" {
		return found
	}
	curve := Curve{Key: key, Source: FromMembers, QuoteDate: m.Today, Origin: fmt.Sprintf("the curves of its %d members", len(holdings))}
	var running, estimated float64
	for _, h := range holdings {
		if running += h.weight; h.curve != nil {
			curve.QuoteDate, curve.FromPeers = min(curve.QuoteDate, h.curve.QuoteDate), curve.FromPeers || h.curve.FromPeers
			if h.curve.FairValueLevel() == 3 {
				estimated += h.weight
			}
		}
	}
	const significantShare = 0.1
	if estimated > 0 {
		curve.Origin += fmt.Sprintf(", %.3g%% of them by estimate", 100*estimated/running)
		curve.restsOnEstimates = estimated > significantShare*running
	}
	var spreads estimatedPrices
	for _, node := range m.intrinsicNodes(key, holdings) {
		protection, annuity := pooledLegs(holdings, node.Date)
		term := book.Term{Tenor: node.Tenor}
		if node.Tenor.IsZero() {
			term.Maturity = node.Date
		}
		spreads = spreads.with(term, protection/annuity)
	}
	curve.Inputs = CurveInputs{Prices: spreads, Recovery: m.pooledRecovery(key, holdings, spreads)}
	built := m.build(curve)
	if built.Exceptions = append(found.Exceptions, built.Exceptions...); built.Curve != nil {
		built.Exceptions = append(built.Exceptions, book.Warnf(book.IntrinsicCurve, key.Entity, "%s has no usable quotes, and is marked on %s", key, curve.Origin))
	}
	return built
}

// pooledLegs adds up the protection and the RPV01 of the members' standard contracts.
func pooledLegs(holdings []holding, maturity dates.Date) (protection, annuity float64) {
	for _, h := range holdings {
		l := legs.Legs{UnitProtection: 1}
		if h.curve != nil {
			l = h.curve.standardLegs(maturity)
		}
		protection, annuity = protection+h.weight*(1-h.recovery)*l.UnitProtection, annuity+h.weight*l.RPV01()
	}
	return protection, annuity
}

// pooledRecovery returns the members' recovery rate. If theirs differ, it is the one at which the index's five-year RPV01
// is theirs too, so that its value is theirs at any coupon.
func (m *Market) pooledRecovery(key book.CurveKey, holdings []holding, spreads estimatedPrices) float64 {
	lowest, highest, running := 1.0, 0.0, 0.0
	for _, h := range holdings {
		lowest, highest, running = min(lowest, h.recovery), max(highest, h.recovery), running+h.weight
	}
	if lowest == highest {
		return lowest
	}
	fiveYears := dates.StandardMaturity(m.Today, dates.Years(5))
	_, annuity := pooledLegs(holdings, fiveYears)
	// Without a root, the nearer bound comes back, which is the best there is.
	recovery, _ := legs.Root(func(recovery float64) float64 {
		credit, _, err := spreads.calibrate(m.Discounting(key.Currency).Pricing, recovery)
		if err != nil {
			return annuity / running
		}
		return annuity/running - credit.standardLegs(fiveYears).RPV01()
	}, lowest, 0.05, 0, min(highest, 0.99))
	return recovery
}

// holdings returns the running members, or a Lack if any of them cannot be valued.
func (m *Market) holdings(key book.CurveKey) (holdings []holding, result Finding) {
	standing := m.CreditStatus(key)
	memberSources := slices.DeleteFunc(sources(), func(s source) bool { return s.name == FromMembers })
	for _, member := range m.members[key.Entity] {
		h, d := holding{weight: member.WeightPct * book.Percent}, standing.defaultOf(member.Entity)
		switch {
		case h.weight == 0 || d != nil && d.auctionedBefore(m.Today):
			continue
		case d != nil && d.Price.Set:
			h.recovery, result.Exceptions = d.Price.Value, append(result.Exceptions, d.Exceptions...)
		case d != nil || m.probableDefault(memberKey(key, member)) != nil:
			result.Lack = fmt.Sprintf("its member %s seems to be in default, but lacks a credit event or a recovery rate", member.Entity)
		default:
			found := m.firstOf(memberSources, memberKey(key, member))
			if h.curve, result.Exceptions = found.Curve, append(result.Exceptions, found.Exceptions...); h.curve == nil {
				result.Lack = fmt.Sprintf("its member %s has no curve", member.Entity)
			} else {
				h.recovery = h.curve.Recovery
			}
		}
		holdings = append(holdings, h)
	}
	switch total, whole := m.membersWeight(key); {
	case result.Lack != "":
	case !whole:
		result.Lack = fmt.Sprintf("its members' weights add up to %.4g%%", total/book.Percent)
	case !slices.ContainsFunc(holdings, func(h holding) bool { return h.curve != nil }):
		result.Lack = "all its members have defaulted"
	}
	return holdings, result
}

// intrinsicNodes are the usual tenors, any others that the members are quoted at, and the index's own quoted maturities.
func (m *Market) intrinsicNodes(key book.CurveKey, holdings []holding) []Node {
	tenors := slices.Clone(peerTenors[:])
	for _, h := range holdings {
		for i := 0; h.curve != nil && i < len(h.curve.Nodes); i++ {
			if tenor := h.curve.Nodes[i].Tenor; !tenor.IsZero() && !slices.Contains(tenors, tenor) {
				tenors = append(tenors, tenor)
			}
		}
	}
	var nodes []Node
	for _, tenor := range tenors {
		nodes = append(nodes, Node{dates.StandardMaturity(m.Today, tenor), tenor})
	}
	if slices.ContainsFunc(holdings, func(h holding) bool { return h.curve == nil }) {
		nodes = append(nodes, Node{Date: m.Today + 7}) // a loss that has happened must not be spread over months
	}
	if sets := m.quotes[key.Entity]; len(sets) > 0 {
		for _, quote := range sets[0].quotes {
			nodes = append(nodes, Node{Date: quote.Maturity})
		}
	}
	nodes = slices.DeleteFunc(nodes, func(node Node) bool { return node.Date <= m.Settings.Model.StepIn(m.Today) })
	slices.SortStableFunc(nodes, func(a, b Node) int { return cmp.Compare(a.Date, b.Date) })
	return slices.CompactFunc(nodes, func(a, b Node) bool { return a.Date == b.Date })
}
