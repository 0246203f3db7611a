package curves

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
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
		running, curve.Recipe.Recovery = running+h.weight, curve.Recipe.Recovery+h.weight*h.recovery
		if h.curve != nil {
			curve.QuoteDate, curve.FromPeers = min(curve.QuoteDate, h.curve.QuoteDate), curve.FromPeers || h.curve.FromPeers
			if h.curve.FairValueLevel() == 3 {
				estimated += h.weight
			}
		}
	}
	const significantShare = 0.1
	if curve.Recipe.Recovery /= running; estimated > 0 {
		curve.Origin += fmt.Sprintf(", %.3g%% of them by estimate", 100*estimated/running)
		curve.restsOnEstimates = estimated > significantShare*running
	}
	var spreads estimatedPrices
	for _, node := range m.intrinsicNodes(key, holdings) {
		var protection, annuity float64
		for _, h := range holdings {
			if h.curve == nil {
				protection += h.weight * (1 - h.recovery)
				continue
			}
			l := h.curve.standardLegs(node.Date)
			protection, annuity = protection+h.weight*h.curve.Payout()*l.Default, annuity+h.weight*l.RPV01()
		}
		term := book.Term{Tenor: node.Tenor}
		if node.Tenor.IsZero() {
			term.Maturity = node.Date
		}
		spreads = spreads.with(term, protection/annuity)
	}
	curve.Recipe.Prices = spreads
	built := m.build(curve, book.BadQuotes)
	if built.Problems = append(found.Problems, built.Problems...); built.Curve != nil {
		built.Problems = append(built.Problems, book.Warnf(book.IntrinsicCurve, key.Entity, "%s has no usable quotes, and is marked on %s", key, curve.Origin))
	}
	return built
}

// holdings returns the running members, or a Lack if any of them cannot be valued.
func (m *Market) holdings(key book.CurveKey) (holdings []holding, result Finding) {
	standing := m.Standing(key)
	memberSources := slices.DeleteFunc(sources(), func(s source) bool { return s.name == FromMembers })
	var total float64
	for _, member := range m.members[key.Entity] {
		h, d := holding{weight: member.WeightPct * book.Percent}, standing.defaultOf(member.Entity)
		switch total += h.weight; {
		case h.weight == 0 || d != nil && d.auctionedBefore(m.Today):
			continue
		case d != nil && d.Price.Set:
			h.recovery, result.Problems = d.Price.Value, append(result.Problems, d.Problems...)
		case d != nil || m.probableDefault(memberKey(key, member)) != nil:
			result.Lack = fmt.Sprintf("its member %s seems to be in default, but lacks a credit event or a recovery rate", member.Entity)
		default:
			found := m.firstOf(memberSources, memberKey(key, member))
			if h.curve, result.Problems = found.Curve, append(result.Problems, found.Problems...); h.curve == nil {
				result.Lack = fmt.Sprintf("its member %s has no curve", member.Entity)
			} else {
				h.recovery = h.curve.Recovery
			}
		}
		holdings = append(holdings, h)
	}
	switch {
	case result.Lack != "":
	case math.Abs(total-1) > weightsTolerance && math.Abs(total-standing.FactorOn(m.Today)) > weightsTolerance:
		result.Lack = fmt.Sprintf("its members' weights add up to %.4g%%", total/book.Percent)
	case !slices.ContainsFunc(holdings, func(h holding) bool { return h.curve != nil }):
		result.Lack = "all its members have defaulted"
	}
	return holdings, result
}

// intrinsicNodes are the tenors that the members are quoted at, five years, and the index's own quoted maturities.
func (m *Market) intrinsicNodes(key book.CurveKey, holdings []holding) []Node {
	tenors := []dates.Tenor{dates.Years(5)}
	for _, h := range holdings {
		for i := 0; h.curve != nil && i < len(h.curve.Nodes); i++ {
			if tenor := h.curve.Nodes[i].Tenor; tenor.IsZero() {
				tenors = append(tenors, peerTenors[:]...)
			} else if !slices.Contains(tenors, tenor) {
				tenors = append(tenors, tenor)
			}
		}
	}
	var nodes []Node
	for _, tenor := range tenors {
		nodes = append(nodes, Node{dates.StandardMaturity(m.Today, tenor), tenor})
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
