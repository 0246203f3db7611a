package value

import (
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/events"
	"github.com/eodmtm/eodmtm/internal/market"
	"github.com/eodmtm/eodmtm/internal/panics"
)

// preparedKey is a curve key that trades carry, with all that those trades have in common.
// The fields that every trade reads come first, to share cache lines.
type preparedKey struct {
	key book.CurveKey
	// sibling is the entity's next key, in another tier, currency or clause.
	sibling *preparedKey
	// isNeeded is set once a trade asks for the curve; only then do its exceptions matter.
	isNeeded atomic.Bool

	// standardRows has a row of scenario values for each standard contract, one row after another.
	standardRows       []curves.LegValues
	quotedSpreads      []quotedSpreads // by standard contract
	rowWidth           int
	risk               riskColumns
	payout             float64
	settlementDiscount float64
	provenance         Provenance
	pricing            *curves.Pricing // nil without a curve
	status             *events.CreditStatus
	steps              *stepCurves // from the previous night

	curve      *market.Curve
	failure    *book.Exception // why there is no curve
	exceptions []*book.Exception
	scenarios  curves.ScenarioSet
	checks     []market.PriceCheck
	members    []events.MemberShare
	// distinctMembers has one member for each weight and payout, since an index trade looks through them all.
	distinctMembers []events.MemberShare
}

func (p *preparedKey) prepare(night *Night, calculator *curves.Calculator) {
	defer func() {
		if fault := panics.Capture(recover()); fault != nil {
			p.curve = nil
			p.pricing = nil
			p.standardRows = nil
			p.failure = book.FromPanic(p.key.Entity, fmt.Sprintf("building the curve of %s", p.key), fault)
		}
	}()
	p.status = night.Market.Events.Status(p.key)
	latestMaturity := night.Keys[p.key]
	if latestMaturity <= night.today {
		return
	}
	found, failure := night.Market.Resolve(p.key)
	p.curve = found.Curve
	p.exceptions = found.Exceptions
	p.failure = failure
	if night.previous != nil {
		p.steps = night.previous.buildSteps(p.key, p.curve)
	}
	if p.curve == nil {
		return
	}
	p.describeCurve()
	if p.status != nil {
		p.prepareMembers(night)
	}
	p.check(night, latestMaturity)
	p.prepareScenarios()

	contracts := night.standard.upTo(latestMaturity)
	p.standardRows = calculator.ValueStandardContracts(&p.scenarios, contracts)
	p.quotedSpreads = make([]quotedSpreads, len(contracts))
}

func (p *preparedKey) describeCurve() {
	p.pricing = p.curve.Pricing
	p.payout = p.curve.Payout()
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

func (p *preparedKey) prepareMembers(night *Night) {
	nightBefore := dates.None
	if night.previous != nil {
		nightBefore = night.previous.date
	}
	p.note(p.status.Exceptions...)
	p.note(night.Market.Events.CheckFactor(p.key, nightBefore)...)
	p.members = night.Market.MemberShares(p.key, p.curve.Recovery)
	for _, member := range p.members {
		isAlike := func(other events.MemberShare) bool {
			return other.WeightPct == member.WeightPct && other.Payout == member.Payout
		}
		if !math.IsNaN(member.Payout) && !slices.ContainsFunc(p.distinctMembers, isAlike) {
			p.distinctMembers = append(p.distinctMembers, member)
		}
	}
}

func (p *preparedKey) check(night *Night, latestMaturity dates.Date) {
	checker := market.Checker{Market: night.Market, Limits: night.Limits}
	checks, warnings := checker.Check(p.key, p.curve)
	p.checks = checks
	p.note(warnings...)
	p.note(checker.CheckExtrapolation(p.key, p.curve, latestMaturity)...)
	if p.steps != nil {
		p.note(checker.CheckEquityMove(p.curve, p.steps.then)...)
	}
}

// prepareScenarios gathers the curves that each trade is valued on: for its mark, its risk and its P&L.
func (p *preparedKey) prepareScenarios() {
	scenarios := riskScenarios(p.curve.CreditCurve)
	if slices.ContainsFunc(scenarios, func(s curves.Scenario) bool { return s.Curve == nil }) {
		p.note(book.Warnf(book.NoRisk, p.key.Entity,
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
	if p == nil || p.rowWidth == 0 || contract == notStandard || (contract+1)*p.rowWidth > len(p.standardRows) {
		return nil
	}
	return p.standardRows[contract*p.rowWidth:][:p.rowWidth]
}
