package market

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/quotes"
)

// proxySource marks a name on prices that are not for its own curve.
type proxySource struct{ market *Market }

// resolve tries the name's other curves, then its proxy entity, then its peers.
func (s proxySource) resolve(key book.CurveKey) Resolution {
	m := s.market
	found := firstOf([]source{
		{FromProxy, s.fromOtherCurves},
		{FromProxy, s.fromProxyEntity},
		{FromProxy, m.Peers.predict},
	}, key)
	if found.Curve == nil {
		return found
	}
	warning := book.Warnf(book.ProxyCurve, key.Entity, "%s is marked on a proxy: %s", key, found.Curve.Origin)
	if len(m.Quotes.Matching(key, m.Today)) > 1 {
		warning.Message += "; its own quotes come in several doc clauses, so set the trades' doc_clause"
	}
	found.Exceptions = append(found.Exceptions, warning)
	return found
}

func (s proxySource) fromOtherCurves(key book.CurveKey) Resolution { return s.borrow(key, key.Entity) }

func (s proxySource) fromProxyEntity(key book.CurveKey) Resolution {
	proxy := s.market.Events.Entity(key.Entity).ProxyEntity
	if proxy == "" {
		return Resolution{WhyNone: "no proxy_entity"}
	}
	proxy = s.market.Events.Successor(proxy)
	found := s.borrow(key, proxy)
	if found.Curve == nil {
		found = s.borrowIntrinsic(key, proxy)
	}
	if found.Curve == nil {
		found.WhyNone = fmt.Sprintf("its proxy_entity %s has no usable quotes, or is in default", proxy)
	}
	return found
}

// borrowIntrinsic uses the members' curve of an index without quotes.
// A member of an index cannot, since that curve would need its own.
func (s proxySource) borrowIntrinsic(key book.CurveKey, index string) Resolution {
	m := s.market
	isThisName := func(member book.IndexMember) bool { return m.Events.Successor(member.Entity) == key.Entity }
	if slices.ContainsFunc(m.Inputs.IndexMembers, isThisName) {
		return Resolution{}
	}
	indexKey := key
	indexKey.Entity = index
	indexKey.Seniority = book.SeniorUnsecured
	intrinsic := m.members.resolve(indexKey).Curve
	if intrinsic == nil {
		return Resolution{}
	}
	curve := Curve{
		Key:       key,
		Source:    FromProxy,
		QuoteDate: intrinsic.QuoteDate,
		Origin:    "the members of " + index,
		Inputs:    intrinsic.Inputs,
		FromPeers: intrinsic.FromPeers,
	}
	return m.bootstrap(m.pricedInTier(curve, indexKey.Seniority))
}

// borrow reads an entity's prices on the key's own discount curve. Another tier's give their default probabilities.
func (s proxySource) borrow(key book.CurveKey, entity string) Resolution {
	for _, lender := range s.lenders(key, entity) {
		curve := Curve{
			Key:       key,
			Source:    FromProxy,
			QuoteDate: lender.Date,
			Origin:    lender.String(),
			Inputs:    lender.inputs,
			Lender:    lender.Key,
		}
		curve = s.market.pricedInTier(curve, lender.Key.Seniority)
		if found := s.market.bootstrap(curve); found.Curve != nil {
			return found
		}
	}
	return Resolution{}
}

// lender is a set of prices that another key could borrow.
type lender struct {
	quotes.SetID
	isBonds bool
	inputs  curves.CurveInputs
}

func (l lender) String() string {
	prices := "CDS quotes"
	if l.isBonds {
		prices = "bonds"
	}
	return fmt.Sprintf("the %s of %s on %s", prices, l.Key, l.Date)
}

// distanceTo ranks how unlike a key the prices are.
func (l lender) distanceTo(key book.CurveKey) int {
	otherTier := l.Key.Seniority != key.Seniority
	otherCurrency := l.Key.Currency != key.Currency
	otherClause := l.Key.DocClause != key.DocClause && l.Key.DocClause != "" && key.DocClause != ""
	switch {
	case otherTier && otherCurrency:
		return 4
	case otherTier:
		return 3
	case otherCurrency:
		return 2
	case otherClause || l.isBonds:
		return 1
	}
	return 0
}

// lenders lists an entity's usable sets of prices, other than the key's own, the most alike first.
func (s proxySource) lenders(key book.CurveKey, entity string) (lenders []lender) {
	m := s.market
	for _, set := range m.Quotes.CDS(entity) {
		matches := m.Quotes.Matching(key, set.Date)
		isOwn := len(matches) == 1 && matches[0].Key == set.Key
		if inputs, err := m.cds.inputsOf(set); err == nil && quotes.HasPrices(set) && !isOwn {
			lenders = append(lenders, lender{SetID: set.SetID, inputs: inputs})
		}
	}
	ownBonds := key
	ownBonds.DocClause = ""
	for _, set := range m.Quotes.Bonds(entity) {
		if inputs, err := bondInputs(set); err == nil && set.Key != ownBonds {
			lenders = append(lenders, lender{SetID: set.SetID, isBonds: true, inputs: inputs})
		}
	}
	lenders = slices.DeleteFunc(lenders, func(l lender) bool {
		return l.Date < m.oldestUsable(l.Key) || m.Events.IsInDefault(l.Key)
	})
	slices.SortStableFunc(lenders, func(a, b lender) int { return cmp.Compare(a.distanceTo(key), b.distanceTo(key)) })
	return lenders
}

// pricedInTier says which tier the curve's prices are for. Another than its own lends only default probabilities,
// and a junior tier never recovers more than the senior one that it borrows from.
func (m *Market) pricedInTier(c Curve, tier book.Seniority) Curve {
	if tier != c.Key.Seniority {
		c.Inputs.TierRecovery = book.Some(c.Key.Seniority.StandardRecovery())
		c.Origin += ", with this tier's recovery"
		isCapped := c.Key.Seniority.IsJuniorTo(tier) && c.Inputs.Recovery < c.Inputs.TierRecovery.Value
		if isCapped && m.Settings.Rules != book.FirstRules {
			c.Inputs.TierRecovery.Value = c.Inputs.Recovery
			c.Origin += " held down to the senior one's"
		}
	}
	return c
}
