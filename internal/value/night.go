// Package value turns curves and trades into marks, risk, cash and P&L.
package value

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/dates"
)

// Brief is what a night is to be prepared from.
type Brief struct {
	Market *curves.Market
	// Keys are the trades' curve keys, each with the latest maturity of an open trade.
	Keys   map[book.CurveKey]dates.Date
	Limits curves.Limits
	// ReportCurrency is blank for none.
	ReportCurrency book.Currency
	// Previous is the last official run before this date, or zero for a book's first night, which has no P&L.
	Previous book.RunID
	// Baselines holds the markets of Previous and of every other run that a position's P&L may start from.
	Baselines map[book.RunID]*curves.Market
	// Workers is how many reference entities to work on at once.
	Workers int
}

// Night is every curve that one date's trades need. Once prepared, any number of Valuers may share it.
type Night struct {
	Brief

	today     dates.Date
	ladder    ladder
	names     []name // in order of key
	byEntity  map[string]*name
	previous  *baseline
	baselines map[book.RunID]*baseline
	overrides map[string]*override
}

// name is a curve key that trades carry, with its curve and all that its trades have in common.
type name struct {
	key book.CurveKey
	// sibling is the entity's next name, in another tier, currency or clause.
	sibling *name
	// needed is set once a trade asks for the curve; only then do its problems matter.
	needed atomic.Bool

	// ladder holds, rung by rung, the legs on each of the scenarios.
	ladder        []curves.LegValues
	quotedSpreads []quotedSpreads
	scenarios     int
	buckets       int
	payout        float64
	toToday       float64 // the discount factor of cash settlement
	provenance    Provenance
	pricing       *curves.Pricing // nil without a curve
	standing      *curves.CreditStatus
	steps         *steps // from the previous night

	curves.Finding
	failure *book.Exception // why there is no curve
	bundle  curves.Bundle
	checks  []curves.PriceCheck
	shares  []curves.Share
	// distinctShares has one member for each weight and payout, since an index trade looks through them all.
	distinctShares []curves.Share
}

// The places of a name's scenarios. The buckets come next, and then the steps of P&L.
const (
	baseScenario = iota
	spreadScenario
	ratesScenario
	recoveryScenario
	firstBucketScenario
)

// Prepare builds every name's curve and scenarios.
func Prepare(ctx context.Context, brief Brief) (*Night, error) {
	market, keys := brief.Market, brief.Keys
	night := &Night{
		Brief: brief, today: market.Today, ladder: newLadder(market.Today, market.Settings.Model.Timing),
		names: make([]name, len(keys)), byEntity: make(map[string]*name, len(keys)),
	}
	for i, key := range packed(slices.SortedFunc(maps.Keys(keys), book.CurveKey.Compare)) {
		n := &night.names[i]
		n.key, n.sibling, night.byEntity[key.Entity] = key, night.byEntity[key.Entity], n
	}
	night.baselines, night.overrides = make(map[book.RunID]*baseline), make(map[string]*override)
	for run, market := range brief.Baselines {
		night.baselines[run] = night.newBaseline(market)
	}
	night.previous = night.baselines[brief.Previous]
	for _, entered := range market.Inputs.Overrides {
		night.overrides[entered.TradeID] = &override{Override: entered}
	}
	calculators := sync.Pool{New: func() any { return curves.NewCalculator() }}
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(brief.Workers)
	for _, first := range night.byEntity {
		group.Go(func() error {
			calculator, _ := calculators.Get().(*curves.Calculator)
			defer calculators.Put(calculator)
			for n := first; n != nil && groupCtx.Err() == nil; n = n.sibling {
				night.prepareName(n, keys[n.key], calculator)
			}
			return groupCtx.Err()
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	numbers := make(map[*curves.Curve]int)
	for i := range night.names {
		n := &night.names[i]
		if n.Curve != nil && numbers[n.Curve] == 0 {
			numbers[n.Curve] = len(numbers) + 1
		}
		n.provenance.CurveNo = numbers[n.Curve]
	}
	return night, nil
}

// packed moves keys' texts side by side, each once. Every trade is compared with them, and there they stay in the processor's cache.
func packed(keys []book.CurveKey) []book.CurveKey {
	var block strings.Builder
	block.Grow(16 * len(keys))
	seen := make(map[string]string)
	pack := func(text string) string {
		if _, known := seen[text]; !known {
			block.WriteString(text)
			seen[text] = block.String()[block.Len()-len(text):]
		}
		return seen[text]
	}
	for i, key := range keys {
		keys[i] = book.CurveKey{
			Entity: pack(key.Entity), Seniority: book.Seniority(pack(string(key.Seniority))),
			Currency: book.Currency(pack(string(key.Currency))), DocClause: book.DocClause(pack(string(key.DocClause))),
		}
	}
	return keys
}

// nameOf returns a key's name, or nil if the night did not prepare it.
func (night *Night) nameOf(key *book.CurveKey) *name {
	n := night.byEntity[key.Entity]
	for n != nil && (n.key.Currency != key.Currency || n.key.Seniority != key.Seniority || n.key.DocClause != key.DocClause) {
		n = n.sibling
	}
	return n
}

func (night *Night) prepareName(n *name, latestMaturity dates.Date, calculator *curves.Calculator) {
	defer func() {
		if cause := recover(); cause != nil {
			n.Curve, n.pricing, n.ladder, n.failure = nil, nil, nil, internalError(n.key.Entity, fmt.Sprintf("building the curve of %s", n.key), cause)
		}
	}()
	if n.standing = night.Market.CreditStatus(n.key); latestMaturity <= night.today {
		return
	}
	n.Finding, n.failure = night.Market.Resolve(n.key)
	if night.previous != nil {
		n.steps = night.buildSteps(night.previous, n.key, n.Curve)
	}
	if n.Curve == nil {
		return
	}
	if n.standing != nil {
		night.prepareStanding(n)
	}
	curve := n.Curve
	n.pricing, n.payout, n.toToday = curve.Pricing, curve.Payout(), curve.Pricing.SettlementDiscount()
	n.provenance = Provenance{Source: curve.Source, QuoteDate: curve.QuoteDate, FairValueLevel: curve.FairValueLevel(), RecoveryPct: book.InPercent(curve.Recovery)}
	checks, warnings := night.Market.Check(n.key, curve, night.Limits)
	n.checks, n.Exceptions = checks, append(n.Exceptions, warnings...)
	if last := curve.Nodes[len(curve.Nodes)-1].Date; last < night.today.AddMonths(6) && latestMaturity > last.AddMonths(12) {
		n.Exceptions = append(n.Exceptions, book.Warnf(book.Extrapolated, n.key.Entity,
			"%s is marked out to %s on prices that all mature by %s, where a small error makes a large spread; import longer ones", n.key, latestMaturity, last))
	}
	bumps := curve.Bumps()
	if !bumps.Complete() {
		n.Exceptions = append(n.Exceptions, book.Warnf(book.NoRisk, n.key.Entity,
			"a bumped curve of %s cannot exist, since default is all but certain or recovery is near 100%%; the risk figures that need it are null", curve.Key))
	}
	scenarios := append([]*curves.CreditCurve{
		baseScenario: curve.CreditCurve, spreadScenario: bumps.Spread, ratesScenario: bumps.Rates, recoveryScenario: bumps.Recovery,
	}, bumps.Buckets...)
	if n.steps != nil {
		scenarios, n.Exceptions = n.steps.join(scenarios), append(n.Exceptions, night.Market.CheckEquityMove(curve, n.steps.then, night.Limits)...)
	}
	n.scenarios, n.buckets, n.bundle = len(scenarios), len(bumps.Buckets), curves.NewBundle(scenarios)
	rungs := night.ladder.upTo(latestMaturity)
	n.ladder, n.quotedSpreads = calculator.LadderValues(&n.bundle, rungs), make([]quotedSpreads, len(rungs))
}

func (night *Night) prepareStanding(n *name) {
	nightBefore := dates.None
	if night.previous != nil {
		nightBefore = night.previous.date
	}
	n.Exceptions = slices.Concat(n.Exceptions, n.standing.Exceptions, night.Market.CheckFactor(n.key, nightBefore))
	n.shares = night.Market.Shares(n.key, n.Curve.Recovery)
	for _, share := range n.shares {
		same := func(other curves.Share) bool {
			return other.WeightPct == share.WeightPct && other.Payout == share.Payout
		}
		if !math.IsNaN(share.Payout) && !slices.ContainsFunc(n.distinctShares, same) {
			n.distinctShares = append(n.distinctShares, share)
		}
	}
}

// internalError turns a panic into an error that costs one name or trade, and not the night.
func internalError(entity, doing string, cause any) *book.Exception {
	return book.Errorf(book.InternalError, entity, "a fault in eodmtm while %s: %v; please report it with this message", doing, cause)
}
