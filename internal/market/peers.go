package market

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"sync"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/memo"
	"github.com/eodmtm/eodmtm/internal/panics"
	"github.com/eodmtm/eodmtm/internal/quotes"
)

// PeerGroup is the single names that have fresh CDS quotes. Names without any are estimated from them.
type PeerGroup struct {
	market        *Market
	peers         memo.Value[[]peer]
	crossSections memo.Value[[]*CrossSection]
	shapes        memo.Map[string, []curves.ShapePoint] // by rating

	mu     sync.Mutex
	faults map[book.CurveKey]*book.Exception
}

// peer is a single name and tier with a curve from the night's own CDS quotes.
type peer struct {
	*Curve
	// logSpreads has one for each of the usual tenors, and is NaN outside the span of the peer's quotes.
	logSpreads [len(curves.UsualTenors)]float64
}

func (g *PeerGroup) all() []peer {
	return g.peers.Get(func() (peers []peer) {
		for _, entity := range g.market.Quotes.Entities() {
			peers = append(peers, g.of(entity)...)
		}
		return peers
	})
}

// of takes one curve for each of a name's tiers, so that a name quoted in many currencies does not weigh more.
func (g *PeerGroup) of(entity string) (peers []peer) {
	m := g.market
	if m.Events.IsIndex(entity) {
		return nil
	}
	var tierTaken book.Seniority
	for _, set := range m.Quotes.CDS(entity) {
		isFresh := set.Date == m.Today && quotes.HasPrices(set)
		if !isFresh || set.Key.Seniority == tierTaken || m.Events.IsInDefault(set.Key) {
			continue
		}
		if p, ok := g.fromSet(set); ok {
			peers = append(peers, p)
			tierTaken = set.Key.Seniority
		}
	}
	return peers
}

func (g *PeerGroup) fromSet(set quotes.CDSSet) (p peer, ok bool) {
	defer func() {
		if fault := panics.Capture(recover()); fault != nil {
			g.leaveOut(set.Key, fault)
		}
	}()
	m := g.market
	if m.Discounting(set.Key.Currency).Pricing == nil {
		return p, false
	}
	p.Curve = m.cds.fromSetAsQuoted(set).Curve
	if p.Curve == nil {
		return p, false
	}
	for i, tenor := range curves.UsualTenors {
		p.logSpreads[i] = math.NaN()
		maturity := dates.StandardMaturity(m.Today, tenor)
		if maturity < p.Nodes[0].Date || maturity > p.LastNode() {
			continue
		}
		if spread := p.ParSpread(maturity); spread > 0 {
			p.logSpreads[i] = math.Log(spread)
		}
	}
	return p, true
}

// leaveOut records a peer whose curve panicked. That must not cost the other names their marks.
func (g *PeerGroup) leaveOut(key book.CurveKey, fault *panics.Panic) {
	exception := book.FromPanic(key.Entity, fmt.Sprintf("using %s as a peer", key), fault)
	exception.Severity = book.Warning
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.faults == nil {
		g.faults = make(map[book.CurveKey]*book.Exception)
	}
	g.faults[key] = exception
}

// Faults returns a warning for each peer that has been left out because of a panic.
func (g *PeerGroup) Faults() (warnings []*book.Exception) {
	g.mu.Lock()
	defer g.mu.Unlock()
	for _, key := range slices.SortedFunc(maps.Keys(g.faults), book.CurveKey.Compare) {
		warnings = append(warnings, g.faults[key])
	}
	return warnings
}

func (g *PeerGroup) traitsOf(key book.CurveKey) (t traits, isComplete bool) {
	entity := g.market.Events.Entity(key.Entity)
	t = traits{entity.Sector, entity.Region, entity.Rating, string(key.Seniority)}
	return t, !slices.Contains(t[:], "")
}

// CrossSections returns the regression of each tenor that at least half as many peers quote as the most quoted one.
func (g *PeerGroup) CrossSections() []*CrossSection { return g.crossSections.Get(g.fitCrossSections) }

func (g *PeerGroup) fitCrossSections() (sections []*CrossSection) {
	var observations [len(curves.UsualTenors)][]observation
	var most int
	for _, p := range g.all() {
		t, isComplete := g.traitsOf(p.Key)
		for i, logSpread := range p.logSpreads {
			if isComplete && !math.IsNaN(logSpread) {
				observations[i] = append(observations[i], observation{t, logSpread})
				most = max(most, len(observations[i]))
			}
		}
	}
	for i, tenor := range curves.UsualTenors {
		if count := len(observations[i]); count >= fewestPeers && 2*count >= most {
			sections = append(sections, fitCrossSection(tenor, observations[i]))
		}
	}
	return sections
}

// predict gives a curve from the name's sector, region, rating and tier.
// If its own tier has too few peers, it borrows the senior one's default probabilities.
func (g *PeerGroup) predict(key book.CurveKey) Resolution {
	m := g.market
	if _, isComplete := g.traitsOf(key); !isComplete || m.Events.IsIndex(key.Entity) {
		return Resolution{WhyNone: "no sector, region and rating in entities to find peers by"}
	}
	senior := key
	senior.Seniority = book.SeniorUnsecured
	whyNone := fmt.Sprintf(
		"too few peers: under %d names with a sector, region and rating have fresh quotes", fewestPeers)
	for _, priced := range slices.Compact([]book.CurveKey{key, senior}) {
		t, _ := g.traitsOf(priced)
		var spreads curves.EstimatedPrices
		var peers int
		for _, section := range g.CrossSections() {
			spread, err := section.predict(t)
			if err != nil {
				whyNone = err.Error()
				continue
			}
			spreads = spreads.With(m.fixed(section.Tenor), spread)
			peers = max(peers, section.Peers)
		}
		if len(spreads) == 0 {
			continue
		}
		curve := Curve{
			Key:       key,
			Source:    FromProxy,
			QuoteDate: m.Today,
			Origin:    fmt.Sprintf("a regression on %d peers, for %s", peers, t),
			Inputs:    curves.CurveInputs{Prices: spreads, Recovery: priced.Seniority.StandardRecovery()},
			FromPeers: true,
		}
		return m.bootstrap(m.pricedInTier(curve, priced.Seniority))
	}
	return Resolution{WhyNone: whyNone}
}

// shape averages the curves of the peers with a rating, or of all peers if it is blank.
func (g *PeerGroup) shape(rating string) []curves.ShapePoint {
	return g.shapes.Get(rating, func() (shape []curves.ShapePoint) {
		fiveYears := slices.Index(curves.UsualTenors[:], dates.Years(5))
		for i, tenor := range curves.UsualTenors {
			var sum, count float64
			for _, p := range g.all() {
				aboveFiveYears := p.logSpreads[i] - p.logSpreads[fiveYears]
				isAlike := rating == "" || g.market.Events.Entity(p.Key.Entity).Rating == rating
				if isAlike && !math.IsNaN(aboveFiveYears) {
					sum += aboveFiveYears
					count++
				}
			}
			if count >= fewestAlike {
				shape = append(shape, curves.ShapePoint{Tenor: tenor, LogSpread: sum / count})
			}
		}
		return shape
	})
}
