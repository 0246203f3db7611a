package risk

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/legs"
	"github.com/eodmtm/eodmtm/internal/market"
	"github.com/eodmtm/eodmtm/internal/panics"
	"github.com/eodmtm/eodmtm/internal/value"
)

// lowestSpread is as far down as a spread is moved.
const lowestSpread = 0.1 * book.BasisPoint

// curveChanges is what every market does to the swaps on one curve.
type curveChanges struct {
	curve      *market.Curve
	bySwap     []swapChanges
	isBorrowed []bool // by move
}

// swapChanges is for a buyer of one unit of running notional.
type swapChanges struct {
	// pnl is the change in the model's value in each column, at that column's FX rate.
	pnl []float64
	// These are in the swap's currency.
	cs01  float64
	ir01s []float64 // by rate node
}

// curveRevaluer takes the swaps on one curve through one market after another.
type curveRevaluer struct {
	*revaluation
	curveChanges
	held      *heldCurve
	markets   *currencyMarkets
	shifter   curves.Shifter
	contracts *curves.ContractSet
	nodeDays  []float64
	// base has each swap's value tonight, and changes what the market in hand adds to it.
	base, changes []float64
	// jumps has each swap's jumps to default, once a scenario has needed them.
	jumps [][]value.Jump

	scratchLegs    []legs.Legs
	scratchSpreads []float64
}

func (r *revaluation) revalueCurve(ctx context.Context, held *heldCurve) (changes *curveChanges, err error) {
	defer func() {
		if fault := panics.Capture(recover()); fault != nil {
			err = book.FromPanic(held.key.Entity, "revaluing "+held.key.String(), fault)
		}
	}()
	found, failure := r.market.Resolve(held.key)
	if failure != nil {
		return nil, fmt.Errorf("the run marked %s, but this program finds %w; run the date again", held.key, failure)
	}
	c := r.newCurveRevaluer(held, found.Curve)
	for _, step := range []func(context.Context) error{c.measureBasisPoints, c.stress, c.replayHistory} {
		if err := step(ctx); err != nil {
			return nil, err
		}
	}
	return &c.curveChanges, nil
}

func (r *revaluation) newCurveRevaluer(held *heldCurve, curve *market.Curve) *curveRevaluer {
	c := &curveRevaluer{
		revaluation:    r,
		curveChanges:   curveChanges{curve: curve, bySwap: make([]swapChanges, len(held.swaps))},
		held:           held,
		markets:        r.marketsOf(held.key.Currency),
		shifter:        curve.Shifter(),
		contracts:      curves.NewContractSet(curve.Pricing, held.contracts),
		base:           make([]float64, len(held.swaps)),
		changes:        make([]float64, len(held.swaps)),
		scratchLegs:    make([]legs.Legs, len(held.contracts)),
		scratchSpreads: make([]float64, len(curve.Nodes)),
	}
	for _, node := range curve.Nodes {
		c.nodeDays = append(c.nodeDays, float64(node.Date-r.market.Today))
	}
	for i := range c.bySwap {
		c.bySwap[i].pnl = make([]float64, r.columns())
		c.bySwap[i].ir01s = make([]float64, len(c.markets.rateNodes))
	}
	c.valueOn(curve.CreditCurve, c.base)
	return c
}

func (c *curveRevaluer) valueOn(curve *curves.CreditCurve, values []float64) {
	c.contracts.Legs(curve, c.scratchLegs)
	for i := range c.held.swaps {
		swap := &c.held.swaps[i]
		legValues := curves.ApplyPayout(c.scratchLegs[swap.contract], curve.Recovery, swap.fixedPayout)
		values[i] = legValues.Value(swap.coupon)
	}
}

// revalue builds both curves again, and sets changes. It reports whether that gave every swap a value.
func (c *curveRevaluer) revalue(shock creditShock, rates *curves.RateShift) bool {
	spreads := c.scratchSpreads
	for node, spread := range c.shifter.ParSpreads() {
		moved := spread*(1+shock.relative[node]) + shock.absolute[node]
		spreads[node] = max(moved, min(spread, lowestSpread))
	}
	recovery := shock.recovery.Or(c.curve.Recovery)
	if rates == nil && recovery == c.curve.Recovery && slices.Equal(spreads, c.shifter.ParSpreads()) {
		clear(c.changes)
		return true
	}
	pricing := c.curve.Pricing.Shifted(rates)
	if pricing == nil {
		return false
	}
	c.valueOn(c.shifter.Stress(pricing, spreads, recovery), c.changes)
	var sum float64
	for i, base := range c.base {
		c.changes[i] -= base
		sum += c.changes[i]
	}
	return !math.IsNaN(sum) && !math.IsInf(sum, 0)
}

func (c *curveRevaluer) noShock() creditShock {
	return creditShock{absolute: make([]float64, len(c.nodeDays)), relative: make([]float64, len(c.nodeDays))}
}

func (c *curveRevaluer) cannotRevalue(market, remedy string) error {
	return fmt.Errorf("%s leaves %s with no curve that gives its trades a value; %s", market, c.held.key, remedy)
}

// measureBasisPoints works out CS01, and IR01 by rate node.
func (c *curveRevaluer) measureBasisPoints(context.Context) error {
	const remedy = "check its quotes and rates"
	spreadsUp := c.noShock()
	spreadsUp.absolute = slices.Repeat([]float64{book.BasisPoint}, len(c.nodeDays))
	if !c.revalue(spreadsUp, nil) {
		return c.cannotRevalue("a basis point on spreads", remedy)
	}
	for i, change := range c.changes {
		c.bySwap[i].cs01 = change
	}
	unmoved := c.noShock()
	for node, up := range c.markets.nodesUp {
		if !c.revalue(unmoved, up) {
			term := c.markets.rateNodes[node].Quote.Term
			return c.cannotRevalue("a basis point on the "+term.String()+" rate", remedy)
		}
		for i, change := range c.changes {
			c.bySwap[i].ir01s[node] = change
		}
	}
	return nil
}

func (c *curveRevaluer) stress(ctx context.Context) error {
	target := newStressTarget(c.held.key, c.nodeDays, c.market.Events)
	for column, scenario := range c.scenarios {
		shock := scenario.creditShock(target)
		if !c.revalue(shock, c.markets.rates[column]) {
			return c.cannotRevalue(c.describe(column), "make its shifts of rates smaller")
		}
		if len(shock.defaults) > 0 {
			if err := c.addDefaults(ctx, shock); err != nil {
				return err
			}
		}
		c.keepChanges(column)
	}
	return nil
}

// addDefaults replaces the defaulted share of each change by its jump to default.
func (c *curveRevaluer) addDefaults(ctx context.Context, shock creditShock) error {
	if c.jumps == nil {
		valuer, err := value.NewJumpValuer(ctx, c.market, c.held.key)
		if err != nil {
			return err
		}
		for _, swap := range c.held.swaps {
			c.jumps = append(c.jumps, valuer.Jumps(swap.sample))
		}
	}
	for i, jumps := range c.jumps {
		c.changes[i] *= shock.surviving
		for _, d := range shock.defaults {
			c.changes[i] += jumps[d.place].At(d.recovery)
		}
	}
	return nil
}

func (c *curveRevaluer) replayHistory(ctx context.Context) error {
	sources := c.History.sourcesOf(c.held.key.Entity, c.curve)
	shock := c.noShock()
	c.isBorrowed = make([]bool, len(c.moves))
	for i, move := range c.moves {
		column := len(c.scenarios) + i
		c.isBorrowed[i] = c.History.spreadMoves(move, sources, c.nodeDays, shock.relative)
		if !c.revalue(shock, c.markets.rates[column]) {
			return c.cannotRevalue(c.describe(column), "correct the rates of those dates, and run with --force")
		}
		c.keepChanges(column)
	}
	return ctx.Err()
}

func (c *curveRevaluer) keepChanges(column int) {
	fxRate := c.markets.fxRate * c.markets.fxRatios[column]
	for i, change := range c.changes {
		c.bySwap[i].pnl[column] = change * fxRate
	}
}
