package curves

import (
	"math"

	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/legs"
)

// Calculator values contracts on credit curves. It keeps the last few contracts loaded and reuses their memory,
// so a trade's scenarios share one schedule and nothing is allocated. Each goroutine needs its own.
type Calculator struct {
	loaded       [6]loadedContract
	nextToEvict  int
	schedule     legs.Schedule
	scheduledFor scheduleKey
	flat         flatCurve
	pass         legs.BatchValuer
}

type loadedContract struct {
	pricing  *Pricing
	contract legs.Contract
	pricer   legs.Pricer
}

type scheduleKey struct {
	contract legs.Contract
	timing   legs.Timing
	today    dates.Date
}

// NewCalculator returns an empty Calculator.
func NewCalculator() *Calculator { return &Calculator{flat: newFlatCurve()} }

func (c *Calculator) pricer(p *Pricing, contract legs.Contract) legs.Pricer {
	for i := range c.loaded {
		if slot := &c.loaded[i]; slot.pricing == p && slot.contract == contract {
			return slot.pricer
		}
	}
	if key := (scheduleKey{contract, p.Model().Timing, p.Today}); key != c.scheduledFor {
		c.schedule.Fill(contract, key.timing, p.Today)
		c.scheduledFor = key
	}
	slot := &c.loaded[c.nextToEvict]
	c.nextToEvict = (c.nextToEvict + 1) % len(c.loaded)
	pricer := slot.pricer
	if pricer == nil || slot.pricing.Model().Name != p.Model().Name {
		pricer = p.Model().NewPricer()
	}
	*slot = loadedContract{} // stays empty if Load panics
	pricer.Load(&c.schedule, p.Discount)
	*slot = loadedContract{p, contract, pricer}
	return pricer
}

// Survival returns the curve that the contract is valued on, good until the next call, and whether there is one.
func (c *Calculator) Survival(credit *CreditCurve, contract legs.Contract) (legs.SurvivalCurve, bool) {
	if credit.flatSpreads == nil {
		return credit.survival, true
	}
	p := credit.Pricing
	contract.Start = min(contract.Start, p.Model().StepIn(p.Today))
	return c.flat.SurvivalCurve, c.flat.fitSpread(c.pricer(p, contract), credit.flatSpread(contract.Maturity), credit.Payout()) == nil
}

// Legs values a contract that has not matured. The legs are NaN if credit is nil or gives the contract no curve.
func (c *Calculator) Legs(credit *CreditCurve, contract legs.Contract) legs.Legs {
	if credit != nil {
		if survival, ok := c.Survival(credit, contract); ok {
			return c.pricer(credit.Pricing, contract).Legs(survival)
		}
	}
	return legs.Legs{UnitProtection: math.NaN(), DirtyRPV01: math.NaN()}
}

// QuotedSpread converts a clean upfront as the market does: it finds the single hazard rate that gives it under the
// ISDA model, and returns the breakeven at that rate, or NaN if there is none.
func (c *Calculator) QuotedSpread(p *Pricing, contract legs.Contract, target legs.Target, guess float64) float64 {
	if p = p.standard(); p == nil {
		return math.NaN()
	}
	return c.flat.quotedSpread(c.pricer(p, contract), target, guess)
}

// LadderQuotedSpread is QuotedSpread for a rung of the Ladder.
func (c *Calculator) LadderQuotedSpread(p *Pricing, rung int, target legs.Target, guess float64) float64 {
	if p = p.standard(); p == nil {
		return math.NaN()
	}
	return c.flat.quotedSpread(p.ladder()[rung], target, guess)
}
