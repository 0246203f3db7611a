package curves

import (
	"math"

	"github.com/eodmtm/eodmtm/internal/book"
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
	batchValuer  legs.BatchValuer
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
func (c *Calculator) Survival(curve *CreditCurve, contract legs.Contract) (legs.SurvivalCurve, bool) {
	if !curve.isFlatPerTrade() {
		return curve.survival, true
	}
	p := curve.Pricing
	contract.Start = min(contract.Start, p.Model().StepIn(p.Today))
	err := c.flat.fitSpread(c.pricer(p, contract), curve.flatSpread(contract.Maturity), curve.Payout())
	return c.flat.SurvivalCurve, err == nil
}

// Legs values a contract that has not matured. The legs are NaN if curve is nil or gives the contract no survival.
func (c *Calculator) Legs(curve *CreditCurve, contract legs.Contract) legs.Legs {
	if curve != nil {
		if survival, ok := c.Survival(curve, contract); ok {
			return c.pricer(curve.Pricing, contract).Legs(survival)
		}
	}
	return noLegs
}

var noLegs = legs.Legs{UnitProtection: math.NaN(), DirtyRPV01: math.NaN()}

// ValueScenarios fills row with a contract's legs in each column of a set, and returns its accrued years.
func (c *Calculator) ValueScenarios(
	set *ScenarioSet, contract legs.Contract, fixedPayout book.Optional[float64], row []LegValues,
) (accruedYears float64) {
	store := func(column int, l legs.Legs) {
		row[column] = ApplyPayout(l, set.recoveries[column], fixedPayout)
		if column == 0 {
			accruedYears = l.AccruedYears
		}
	}
	for b := range set.batches {
		batch := &set.batches[b]
		for i, l := range c.batchValuer.Legs(c.pricer(batch.pricing, contract), &batch.survival) {
			store(batch.columns[i], l)
		}
	}
	for _, column := range set.unbatched {
		store(column, c.Legs(set.curves[column], contract))
	}
	return accruedYears
}

// ValueStandardContracts is ValueScenarios for the first few StandardContracts, each as its curve's timing has it.
// Their rows come one after another.
func (c *Calculator) ValueStandardContracts(set *ScenarioSet, count int) []LegValues {
	var noFixedPayout book.Optional[float64]
	width := set.Columns()
	rows := make([]LegValues, count*width)
	for b := range set.batches {
		batch := &set.batches[b]
		pricers := batch.pricing.pricersOfStandardContracts()[:count]
		c.batchValuer.EachMaturity(pricers, &batch.survival, func(maturity int, onEachCurve []legs.Legs) {
			for i, column := range batch.columns {
				rows[maturity*width+column] = ApplyPayout(onEachCurve[i], set.recoveries[column], noFixedPayout)
			}
		})
	}
	for maturity := range count {
		for _, column := range set.unbatched {
			curve := set.curves[column]
			l := noLegs
			if curve != nil {
				l = c.Legs(curve, curve.Pricing.standard()[maturity])
			}
			rows[maturity*width+column] = ApplyPayout(l, set.recoveries[column], noFixedPayout)
		}
	}
	return rows
}

// QuotedSpread converts a clean upfront as the market does: it finds the single hazard rate that gives it under the
// ISDA model, and returns the breakeven at that rate, or NaN if there is none.
// Of two, it takes the nearer to guess.
func (c *Calculator) QuotedSpread(p *Pricing, contract legs.Contract, target legs.Target, guess float64) float64 {
	isda := p.underISDA()
	if isda == nil {
		return math.NaN()
	}
	return c.flat.nearestSpread(isda, c.pricer(isda, contract), target, guess)
}

// StandardQuotedSpread is QuotedSpread for one of the StandardContracts, given by its position.
func (c *Calculator) StandardQuotedSpread(p *Pricing, position int, target legs.Target, guess float64) float64 {
	isda := p.underISDA()
	if isda == nil {
		return math.NaN()
	}
	return c.flat.nearestSpread(isda, isda.pricersOfStandardContracts()[position], target, guess)
}
