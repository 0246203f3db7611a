package value

import (
	"fmt"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/market"
	"github.com/eodmtm/eodmtm/internal/panics"
)

// preparedKey is a curve key that trades carry, with all that those trades have in common.
// The fields that every trade reads come first, to share cache lines.
type preparedKey struct {
	key book.CurveKey
	// sibling is the entity's next key, in another tier, currency or clause.
	sibling *preparedKey
	// place is the key's position among the night's, or notPrepared.
	place int
	// isSucceeded says that the trades are now on another entity than the key's.
	isSucceeded bool
	terms       creditTerms

	standard *standardContracts
	// standardRows has a row of scenario values for each standard contract, one row after another.
	standardRows       []curves.LegValues
	quotedSpreads      []quotedSpreads // by standard contract
	rowWidth           int
	risk               riskColumns
	payout             float64
	settlementDiscount float64
	provenance         Provenance
	reach              market.Reach
	pricing            *curves.Pricing     // nil without a curve
	credit             *curves.CreditCurve // likewise
	steps              *stepCurves         // from the previous night

	entity     string // after any succession
	curve      *market.Curve
	failure    *book.Exception // why there is no curve
	exceptions []*book.Exception
	scenarios  curves.ScenarioSet
	checks     []market.PriceCheck
	hasCS01    bool
	// members are those of an index, and quotedMaturities those of an index series with quotes of its own.
	members          []member
	quotedMaturities []dates.Date
}

const notPrepared = -1

// identify works out what the key's trades are on, which needs no curve.
func (p *preparedKey) identify(m *market.Market) {
	p.entity = m.Events.Successor(p.key.Entity)
	p.isSucceeded = p.entity != p.key.Entity
	p.terms = creditTermsIn(m, p.key)
	p.failure = book.Errorf(book.InternalError, p.entity,
		"a fault in eodmtm: no curve was prepared for %s; please report it with this message", p.key)
}

func (p *preparedKey) prepare(night *Night, calculator *curves.Calculator) {
	defer func() {
		if fault := panics.Capture(recover()); fault != nil {
			p.curve = nil
			p.pricing = nil
			p.credit = nil
			p.standard = nil
			p.failure = book.FromPanic(p.key.Entity, fmt.Sprintf("building the curve of %s", p.key), fault)
		}
	}()
	p.identify(night.Market)
	latestMaturity := night.Keys[p.key]
	if latestMaturity <= night.today {
		return
	}
	found, failure := night.Market.Resolve(p.key)
	p.curve = found.Curve
	p.exceptions = found.Exceptions
	p.failure = failure
	if night.previous != nil {
		p.steps = night.previous.buildSteps(p.key, &p.terms)
	}
	if p.curve == nil {
		return
	}
	p.describeCurve()
	if p.terms.status.OfIndex() {
		p.prepareIndex(night.Market)
	}
	p.check(night)
	p.prepareScenarios()

	timing := p.terms.timing
	p.standard = night.standard.Get(timing, func() *standardContracts {
		return newStandardContracts(night.today, timing)
	})
	count := p.standard.countUpTo(latestMaturity)
	p.standardRows = calculator.ValueStandardContracts(&p.scenarios, count)
	p.quotedSpreads = make([]quotedSpreads, count)
}

func (p *preparedKey) describeCurve() {
	p.pricing = p.curve.Pricing
	p.credit = p.curve.CreditCurve
	p.payout = p.curve.Payout()
	p.reach = p.curve.Reach()
	p.settlementDiscount = p.pricing.SettlementDiscount()
	p.provenance = Provenance{
		Source:         p.curve.Source,
		QuoteDate:      p.curve.QuoteDate,
		FairValueLevel: p.curve.FairValueLevel(),
		RecoveryPct:    book.InPercent(p.curve.Recovery),
	}
}

func (p *preparedKey) note(exceptions ...*book.Exception) {
	p.exceptions = append(p.exceptions, exceptions...)
}

func (p *preparedKey) prepareIndex(m *market.Market) {
	key := m.Events.Current(p.key)
	p.note(m.Events.CheckMembers(key)...)
	if p.steps != nil && p.steps.then != nil {
		p.note(p.terms.status.CheckFirstFactor(p.entity, p.steps.terms.status)...)
	}
	p.members = membersOf(m, key, p.curve.Recovery)
	isQuoted := p.curve.Source == market.FromCDS || p.curve.Source == market.FromStale
	if isQuoted && m.Events.HasFixedMaturities(p.entity) {
		for _, node := range p.curve.Nodes {
			p.quotedMaturities = append(p.quotedMaturities, node.Date)
		}
	}
}

func (p *preparedKey) check(night *Night) {
	var lastOfficial *market.Curve
	if p.steps != nil && p.steps.sameStatus { // across a default, two nights' curves are not of the same thing
		lastOfficial = p.steps.then
	}
	checks, exceptions := night.checker.Check(night.Market.Events.Current(p.key), p.curve, lastOfficial)
	p.checks = checks
	p.note(exceptions...)
}

// prepareScenarios gathers the curves that each trade is valued on: for its mark, its risk and its P&L.
func (p *preparedKey) prepareScenarios() {
	scenarios := riskScenarios(p.curve.CreditCurve)
	isMissing := func(s curves.Scenario) bool { return s.Curve == nil }
	p.hasCS01 = !slices.Contains(scenarios, curves.Scenario{Name: cs01Scenario})
	if slices.ContainsFunc(scenarios, isMissing) {
		p.note(book.Warnf(book.NoRisk, p.entity,
			"a bumped curve of %s cannot exist, since default is all but certain or recovery is near 100%%; "+
				"the risk figures that need it are null", p.curve.Key))
	}
	if p.steps != nil {
		scenarios = append(scenarios, p.steps.scenarios()...)
	}
	p.scenarios = curves.NewScenarioSet(scenarios)
	p.rowWidth = p.scenarios.Columns()
	p.risk = findRiskColumns(&p.scenarios, p.curve.Nodes)
	if p.steps != nil {
		p.steps.findColumns(&p.scenarios)
	}
}

// standardRow returns the scenario values of a standard contract, or nil if they have not been prepared.
func (p *preparedKey) standardRow(contract int) []curves.LegValues {
	if contract == notStandard || (contract+1)*p.rowWidth > len(p.standardRows) {
		return nil
	}
	return p.standardRows[contract*p.rowWidth:][:p.rowWidth]
}
