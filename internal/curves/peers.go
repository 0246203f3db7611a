package curves

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
)

// peerTenors are where peers' curves are compared.
var peerTenors = [...]dates.Tenor{
	dates.Months(6), dates.Years(1), dates.Years(2), dates.Years(3), dates.Years(4), dates.Years(5), dates.Years(7), dates.Years(10),
}

// peer is a single name and tier with a curve from the night's own CDS quotes.
type peer struct {
	*Curve
	// logSpreads is NaN at the tenors outside the span of its quotes.
	logSpreads [len(peerTenors)]float64
}

// findPeers takes one curve for each name and tier, so that a name quoted in many currencies does not weigh more.
func (m *Market) findPeers() (peers []peer) {
	for _, entity := range slices.Sorted(maps.Keys(m.quotes)) {
		peers = append(peers, m.peersOf(entity)...)
	}
	return peers
}

func (m *Market) peersOf(entity string) (peers []peer) {
	var tier book.Seniority
	for _, set := range m.quotes[entity] {
		if set.date != m.Today || set.key.Seniority == tier || !hasPrices(set) || m.IsIndex(entity) || m.isInDefault(set.key) {
			continue
		}
		if p, ok := m.peerFrom(set); ok {
			peers, tier = append(peers, p), set.key.Seniority
		}
	}
	return peers
}

func (m *Market) peerFrom(set cdsSet) (p peer, ok bool) {
	defer func() { _ = recover() }() // a name that panics is reported if it is traded, and must not cost its peers
	if m.Discounting(set.key.Currency).Pricing == nil {
		return p, false
	}
	if p.Curve = m.fromQuoteSet(set).Curve; p.Curve == nil {
		return p, false
	}
	for i, tenor := range peerTenors {
		p.logSpreads[i] = math.NaN()
		if maturity := dates.StandardMaturity(m.Today, tenor); p.Nodes[0].Date <= maturity && maturity <= p.Nodes[len(p.Nodes)-1].Date {
			if spread := p.ParSpread(maturity); spread > 0 {
				p.logSpreads[i] = math.Log(spread)
			}
		}
	}
	return p, true
}

// traitNames are what the cross-section explains spreads by.
var traitNames = [...]string{"sector", "region", "rating", "seniority"}

type traits [len(traitNames)]string

func (m *Market) traitsOf(key book.CurveKey) (t traits, complete bool) {
	entity := m.entities[key.Entity]
	t = traits{entity.Sector, entity.Region, entity.Rating, string(key.Seniority)}
	return t, !slices.Contains(t[:], "")
}

// fitCrossSections fits each tenor that at least half as many peers quote as the most quoted one.
func (m *Market) fitCrossSections() (sections []*CrossSection) {
	var observations [len(peerTenors)][]observation
	var most int
	for _, p := range m.peers() {
		t, complete := m.traitsOf(p.Key)
		for i, logSpread := range p.logSpreads {
			if complete && !math.IsNaN(logSpread) {
				observations[i] = append(observations[i], observation{t, logSpread})
				most = max(most, len(observations[i]))
			}
		}
	}
	for i, tenor := range peerTenors {
		if count := len(observations[i]); count >= fewestPeers && 2*count >= most {
			sections = append(sections, fitCrossSection(tenor, observations[i]))
		}
	}
	return sections
}

// CrossSections returns the regressions of the night's fresh quotes, fitting them if nothing has yet.
func (m *Market) CrossSections() []*CrossSection { return m.crossSections() }

// fromPeers predicts a curve from the name's sector, region, rating and tier.
func (m *Market) fromPeers(key book.CurveKey) Finding {
	if _, complete := m.traitsOf(key); !complete || m.IsIndex(key.Entity) {
		return Finding{Lack: "no sector, region and rating in entities to find peers by"}
	}
	senior := key
	senior.Seniority = book.SeniorUnsecured
	lack := fmt.Errorf("too few peers: under %d names with a sector, region and rating have fresh quotes", fewestPeers)
	for _, priced := range slices.Compact([]book.CurveKey{key, senior}) {
		t, _ := m.traitsOf(priced)
		var spreads estimatedPrices
		var peers int
		for _, section := range m.crossSections() {
			spread, err := section.predict(t)
			if lack = err; err == nil {
				spreads, peers = spreads.with(book.Term{Tenor: section.Tenor}, spread), max(peers, section.Peers)
			}
		}
		if len(spreads) > 0 {
			curve := Curve{
				Key: key, Source: FromProxy, QuoteDate: m.Today, Inputs: CurveInputs{Prices: spreads, Recovery: priced.Seniority.StandardRecovery()}, FromPeers: true,
				Origin: fmt.Sprintf("a regression on %d peers, for %s, %s, %s, %s", peers, t[0], t[1], t[2], t[3]),
			}
			return m.build(curve.inTierOf(priced))
		}
	}
	return Finding{Lack: lack.Error()}
}

// estimatedPrices are par spreads that were worked out rather than quoted. Nobody can correct one that makes an
// arbitrage, so its hazard rate is floored.
type estimatedPrices []book.CDSQuote

func (e estimatedPrices) with(term book.Term, spread float64) estimatedPrices {
	return append(e, book.CDSQuote{Term: term, Conventions: book.StandardConventions, Type: book.ParSpread, Level: spread / book.BasisPoint})
}

func (e estimatedPrices) calibrate(p *Pricing, recovery float64) (*CreditCurve, []*book.Exception, error) {
	return CDSPrices(e).bootstrap(p, recovery, Floor)
}

// shapePoint is the peers' average log spread at a tenor, above their five-year one.
type shapePoint struct {
	tenor     dates.Tenor
	logSpread float64
}

// shapeOf averages the curves of the peers with a rating, or of all peers if it is blank.
func (m *Market) shapeOf(rating string) (shape []shapePoint) {
	fiveYears := slices.Index(peerTenors[:], dates.Years(5))
	for i, tenor := range peerTenors {
		var sum, count float64
		for _, p := range m.peers() {
			if above := p.logSpreads[i] - p.logSpreads[fiveYears]; !math.IsNaN(above) && (rating == "" || m.entities[p.Key.Entity].Rating == rating) {
				sum, count = sum+above, count+1
			}
		}
		if count >= fewestAlike {
			shape = append(shape, shapePoint{tenor, sum / count})
		}
	}
	return shape
}

// withPeersShape gives a curve with one quote the shape of its peers', if the settings ask for that.
func (m *Market) withPeersShape(set cdsSet) Finding {
	flat := m.fromQuoteSet(set)
	if !m.Settings.BorrowShape || flat.Curve == nil || len(flat.Curve.Nodes) > 1 || m.IsIndex(set.key.Entity) {
		return flat
	}
	return m.shaped.get(set.datedKey, func() Finding {
		for _, rating := range []string{m.entities[set.key.Entity].Rating, ""} {
			shape, curve := m.shapes.get(rating, func() []shapePoint { return m.shapeOf(rating) }), *flat.Curve
			if quotes, _ := curve.Inputs.Prices.(CDSPrices); len(shape) > 1 {
				curve.Inputs.Prices = shapedPrices{quotes, shape}
				curve.Origin += ", in the shape of " + cmp.Or(rating, "all") + " peers"
				if found := m.build(curve); found.Curve != nil {
					return Finding{Curve: found.Curve, Exceptions: append(slices.Clip(flat.Exceptions),
						book.Warnf(book.BorrowedShape, set.key.Entity, "%s has one quoted tenor; its curve is %s", set.key, curve.Origin))}
				}
			}
		}
		return flat
	})
}

// shapedPrices are a single quote and the shape to scale through it.
type shapedPrices struct {
	quote CDSPrices
	shape []shapePoint
}

func (s shapedPrices) calibrate(p *Pricing, recovery float64) (*CreditCurve, []*book.Exception, error) {
	credit, _, err := s.quote.calibrate(p, recovery)
	if err != nil {
		return nil, nil, err
	}
	quoted := credit.Nodes[0].Date
	var maturities []Node
	var logSpreads []float64
	for _, point := range s.shape {
		maturities, logSpreads = append(maturities, Node{Date: dates.StandardMaturity(p.Today, point.tenor)}), append(logSpreads, point.logSpread)
	}
	// An upfront's par spread depends a little on the shape, so the scale takes a few rounds to settle.
	const rounds = 4
	for i := 0; i < rounds && err == nil; i++ {
		scale, quotes := credit.ParSpread(quoted)/math.Exp(interpolate(maturities, logSpreads, quoted)), estimatedPrices(slices.Clone(s.quote))
		for j, point := range s.shape {
			if maturities[j].Date != quoted {
				quotes = quotes.with(book.Term{Tenor: point.tenor}, scale*math.Exp(point.logSpread))
			}
		}
		credit, _, err = CDSPrices(quotes).bootstrap(p, recovery, Refuse)
	}
	return credit, nil, err
}
