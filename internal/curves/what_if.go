package curves

import (
	"errors"
	"fmt"
	"math"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/legs"
)

// ContractPrice makes a curve for one contract, whatever its terms: from its own price, or from a default intensity.
type ContractPrice struct {
	Contract legs.Contract
	// Quote is a par spread, an upfront or a price. Without one, Hazard is today's intensity, per year.
	Quote  *book.CDSQuote
	Hazard float64
	// Dynamics says how the intensity moves. Without any, the curve is flat.
	Dynamics *Dynamics
}

// Dynamics are the parameters of a legs.RandomIntensity, other than today's level. All are decimals.
type Dynamics struct {
	Reversion float64
	// Mean is today's intensity if it is blank.
	Mean book.Optional[float64]
	// Volatility is today's, as a share of today's intensity.
	Volatility float64
}

func (c ContractPrice) bootstrap(p *Pricing, recovery float64) (*CreditCurve, []*book.Exception, error) {
	curve := &CreditCurve{Pricing: p, Recovery: recovery, Nodes: []Node{{Date: c.Contract.Maturity}}}
	if c.Quote == nil {
		return curve.withIntensity(c.dynamics(), c.Hazard), nil, nil
	}
	quote := nodeQuote{c.Quote, curve.Nodes[0]}
	target, err := quote.target(p, curve.Payout())
	if err != nil {
		return nil, nil, err
	}
	pricer := p.newPricer(c.Contract)
	if c.Dynamics != nil {
		curve, err = curve.fitIntensity(*c.Dynamics, pricer, target)
		return curve, nil, describeMiss(quote, err)
	}

	curve.survival.Shape = p.Model().Shape
	curve.addFirstGuess(c.Contract.Maturity, target, 0)
	warning, err := quote.fit(pricer, curve.survival, target, p.Settings.NegativeHazard)
	if err != nil {
		return nil, nil, err
	}
	if p.Model().FlatPerTrade { // it holds the spread of a contract that has begun, even for a forward start
		begun := c.Contract
		begun.Start = min(begun.Start, p.Model().StepIn(p.Today))
		curve.flatSpreads = []float64{p.newPricer(begun).Legs(curve.survival).Breakeven(curve.Payout())}
	}
	var warnings []*book.Exception
	if warning != nil {
		warnings = append(warnings, warning)
	}
	return curve.finished(), warnings, nil
}

func (c ContractPrice) dynamics() Dynamics {
	if c.Dynamics == nil {
		return Dynamics{}
	}
	return *c.Dynamics
}

func describeMiss(quote nodeQuote, err error) error {
	switch {
	case errors.Is(err, legs.ErrTooLow):
		return fmt.Errorf("the %s is below what even an intensity of zero today gives; "+
			"correct it, or lower the mean intensity", quote)
	case err != nil:
		return fmt.Errorf("the %s is more than any intensity gives; "+
			"correct it or the recovery, or lower the volatility", quote)
	}
	return nil
}

// HighestIntensity is the most that is given or solved for, per year: a default within days.
const HighestIntensity = 100

// intensity is what a curve's survival was made from, if it was not bootstrapped.
type intensity struct {
	Dynamics
	today float64
}

// withIntensity returns the curve with the survival that an intensity gives, up to its one node.
func (c *CreditCurve) withIntensity(dynamics Dynamics, today float64) *CreditCurve {
	process := legs.RandomIntensity{
		Today:     today,
		Reversion: dynamics.Reversion,
		Mean:      dynamics.Mean.Or(today),
		Sigma:     dynamics.Volatility * math.Sqrt(today),
	}
	changed := *c
	changed.intensity = &intensity{dynamics, today}
	changed.survival = process.Curve(c.Pricing.Model().Shape, c.Pricing.day(c.LastNode()))
	return &changed
}

// fitIntensity solves for today's intensity. The volatility moves with it, and so does a blank mean.
func (c *CreditCurve) fitIntensity(dynamics Dynamics, pricer legs.Pricer, target legs.Target) (*CreditCurve, error) {
	excessAt := func(today float64) float64 {
		return pricer.Legs(c.withIntensity(dynamics, today).survival).Upfront(target.Coupon, target.Payout) -
			target.Upfront
	}
	if math.Abs(excessAt(0)) <= repriceTolerance {
		return c.withIntensity(dynamics, 0), nil
	}
	const firstStep = 0.01
	today, err := legs.Root(excessAt, target.Coupon/target.Payout, firstStep, 0, HighestIntensity)
	if err != nil {
		return nil, err
	}
	return c.withIntensity(dynamics, today), nil
}

// WhatIf is what a curve says of the one contract that it was made for, beyond its mark.
type WhatIf struct {
	// Survival is to maturity. Hazard is today's intensity, or else the flat rate that gives that survival.
	Survival, Hazard float64
	// Risky is a rate swap on the contract's periods that ends at default, and Plain one that does not.
	Risky, Plain legs.RateSwap
}

// WhatIf describes a contract that the curve can value.
func (c *CreditCurve) WhatIf(contract legs.Contract) WhatIf {
	p := c.Pricing
	survival, _ := NewCalculator().Survival(c, contract)
	days := p.day(contract.Maturity)
	whatIf := WhatIf{
		Survival: survival.At(days),
		Hazard:   -math.Log(survival.At(days)) * legs.DaysPerYear / days,
		Risky:    p.Model().EmbeddedSwap(contract, p.Discount, survival),
		Plain:    p.Model().EmbeddedSwap(contract, p.Discount, legs.NoDefault),
	}
	if c.intensity != nil {
		whatIf.Hazard = c.intensity.today
	}
	return whatIf
}
