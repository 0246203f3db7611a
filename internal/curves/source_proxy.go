package curves

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
)

// fromProxy tries the name's own other curves, then its proxy entity, then its peers.
func (m *Market) fromProxy(key book.CurveKey) Finding {
	found := m.firstOf([]source{
		{find: (*Market).fromOtherCurves}, {find: (*Market).fromProxyEntity}, {find: (*Market).fromPeers},
	}, key)
	if found.Curve != nil {
		note := book.Warnf(book.ProxyCurve, key.Entity, "%s is marked on a proxy: %s", key, found.Curve.Origin)
		if len(m.matchingQuotes(key, m.Today)) > 1 {
			note.Message += "; its own quotes come in several doc clauses, so set the trades' doc_clause"
		}
		found.Exceptions = append(found.Exceptions, note)
	}
	return found
}

func (m *Market) fromOtherCurves(key book.CurveKey) Finding { return m.borrow(key, key.Entity) }

func (m *Market) fromProxyEntity(key book.CurveKey) Finding {
	proxy := m.entities[key.Entity].ProxyEntity
	if proxy == "" {
		return Finding{Lack: "no proxy_entity"}
	}
	found := m.borrow(key, proxy)
	// An index without quotes lends its members' curve, but not to a member, whose own curve that would need.
	if found.Curve == nil && !slices.ContainsFunc(m.Inputs.IndexMembers, func(member book.IndexMember) bool { return member.Entity == key.Entity }) {
		if index := m.fromMembers(book.CurveKey{Entity: proxy, Seniority: book.SeniorUnsecured, Currency: key.Currency, DocClause: key.DocClause}).Curve; index != nil {
			curve := Curve{Key: key, Source: FromProxy, QuoteDate: index.QuoteDate, Inputs: index.Inputs, FromPeers: index.FromPeers, Origin: "the members of " + proxy}
			found = m.build(curve.inTierOf(index.Key))
		}
	}
	if found.Curve == nil {
		found.Lack = fmt.Sprintf("its proxy_entity %s has no usable quotes, or is in default", proxy)
	}
	return found
}

// donor is a set of prices that another key could borrow.
type donor struct {
	datedKey
	what   string
	recipe CurveInputs
}

const bondsDonor = "bonds"

// donors lists an entity's usable sets of prices, other than the key's own, the most alike first.
func (m *Market) donors(key book.CurveKey, entity string) (donors []donor) {
	for _, set := range m.quotes[entity] {
		own := m.matchingQuotes(key, set.date)
		if recipe, err := cdsRecipe(set); err == nil && hasPrices(set) && (len(own) != 1 || own[0].key != set.key) {
			donors = append(donors, donor{set.datedKey, "CDS quotes", recipe})
		}
	}
	for _, set := range m.bonds[entity] {
		own := set.key == book.CurveKey{Entity: key.Entity, Seniority: key.Seniority, Currency: key.Currency}
		if recipe, err := bondRecipe(set); err == nil && !own {
			donors = append(donors, donor{set.datedKey, bondsDonor, recipe})
		}
	}
	donors = slices.DeleteFunc(donors, func(d donor) bool { return d.date < m.oldestUsable(d.key) || m.isInDefault(d.key) })
	distance := func(d donor) int {
		switch {
		case d.key.Seniority != key.Seniority && d.key.Currency != key.Currency:
			return 4
		case d.key.Seniority != key.Seniority:
			return 3
		case d.key.Currency != key.Currency:
			return 2
		case d.what == bondsDonor || d.key.DocClause != key.DocClause && d.key.DocClause != "" && key.DocClause != "":
			return 1
		}
		return 0
	}
	slices.SortStableFunc(donors, func(a, b donor) int { return cmp.Compare(distance(a), distance(b)) })
	return donors
}

// borrow reads an entity's prices on the key's own discount curve. Another tier's give their default probabilities.
func (m *Market) borrow(key book.CurveKey, entity string) Finding {
	for _, d := range m.donors(key, entity) {
		curve := Curve{Key: key, Source: FromProxy, QuoteDate: d.date, Inputs: d.recipe, Origin: fmt.Sprintf("the %s of %s on %s", d.what, d.key, d.date)}
		if found := m.build(curve.inTierOf(d.key)); found.Curve != nil {
			return found
		}
	}
	return Finding{}
}

// inTierOf says that the curve's prices are for another key's tier.
func (c Curve) inTierOf(priced book.CurveKey) Curve {
	if priced.Seniority != c.Key.Seniority {
		c.Inputs.TierRecovery = book.Some(c.Key.Seniority.StandardRecovery())
		c.Origin += ", with this tier's recovery"
	}
	return c
}
