package equity

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
)

// day is one usable observation of a firm.
type day struct {
	marketCap, debt, otherLiabilities float64
	// logBookAssets takes growth by issuance out of a financial firm's asset returns. It is zero for other firms.
	logBookAssets float64
	discount      float64
	years         float64 // since the day before
}

type history []day

func (d *day) defaultPoint(delta float64) float64 { return d.debt + delta*d.otherLiabilities }

// call is a day's equity as a one-year call on the assets: the strike's present value, and the price's slopes.
type call struct {
	price, assets, strike float64
	// byAssets and byStrike are N(d) and N(d - sigma). density is the normal density at d.
	byAssets, byStrike, density float64
}

// guess extrapolates the asset value to another day, to second order.
func (c call) guess(price, strike, sigma float64) float64 {
	move := (price - c.price + c.byStrike*(strike-c.strike)) / c.byAssets
	moneyness := move/c.assets - (strike-c.strike)/c.strike
	return c.assets + move - c.density*c.assets*moneyness*moneyness/(2*sigma*c.byAssets)
}

// solve finds the asset value at which the call is worth the day's market capitalisation. The call is convex, so Newton's
// method is safe from any start. Near the root Halley's correction triples the digits, and the first step is often the last.
func (d *day) solve(sigma, delta float64, yesterday call) call {
	const mostSteps, certain, near, settled = 200, 9, 0.1, 1e-4 // the last three in standard deviations
	c := call{price: d.marketCap, strike: d.defaultPoint(delta) * d.discount}
	ceiling := c.price + c.strike
	c.assets = ceiling
	if guess := yesterday.guess(c.price, c.strike, sigma); c.price < guess && guess < ceiling {
		c.assets = guess
	}
	for range mostSteps {
		distance := math.Log(c.assets/c.strike)/sigma + sigma/2
		if distance-sigma > certain {
			return call{c.price, ceiling, c.strike, 1, 1, 0}
		}
		c.byAssets, c.byStrike, c.density = distuv.UnitNormal.CDF(distance), distuv.UnitNormal.CDF(distance-sigma), math.Exp(-distance*distance/2)/(math.Sqrt2*math.SqrtPi)
		share := (c.price + c.strike*c.byStrike - c.assets*c.byAssets) / (c.byAssets * c.assets)
		if bend := share * c.density / (2 * sigma * c.byAssets); math.Abs(bend) < near {
			share /= 1 + bend
		}
		c.assets = min(c.assets*(1+share), ceiling)
		if moved := (share - share*share/2) / sigma; math.Abs(share) < settled*min(sigma, 1) {
			c.byAssets += c.density * moved * (1 - distance*moved/2)
			break
		}
	}
	return c
}

// path is what the likelihood needs of a history's implied asset values, whatever their drift.
type path struct {
	lastAssets float64
	// Sums over the days after the first, of: the time steps, the log returns, their squares per year, and the terms without the drift.
	years, growth, squares, rest float64
	steps                        int
}

func (h history) path(sigma, delta float64) (p path) {
	var before float64
	var c call
	for i := range h {
		d := &h[i]
		c = d.solve(sigma, delta, c)
		level := math.Log(c.assets) - d.logBookAssets
		if change := level - before; i > 0 {
			p.years, p.growth, p.squares = p.years+d.years, p.growth+change, p.squares+change*change/d.years
			p.rest += level + math.Log(d.years*c.byAssets*c.byAssets)/2
		}
		before = level
	}
	p.steps, p.lastAssets = len(h)-1, c.assets
	return p
}

// logDrift is the likeliest value of mu - sigma²/2.
func (p path) logDrift() float64 { return p.growth / p.years }

func (p path) logLikelihood(logDrift, sigma float64) float64 {
	residuals := p.squares - 2*logDrift*p.growth + logDrift*logDrift*p.years
	likelihood := -float64(p.steps)*math.Log(2*math.Pi*sigma*sigma)/2 - residuals/(2*sigma*sigma) - p.rest
	if math.IsNaN(likelihood) || math.IsInf(likelihood, 0) {
		return math.Inf(-1)
	}
	return likelihood
}

// DeltaStatus says how the share of other liabilities in the default point was arrived at.
type DeltaStatus string

// The statuses.
const (
	DeltaFixed         DeltaStatus = "fixed"
	DeltaEstimated     DeltaStatus = "estimated"
	DeltaAtBound       DeltaStatus = "at_bound"
	DeltaFlat          DeltaStatus = "flat"
	NoOtherLiabilities DeltaStatus = "no_other_liabilities"
)

// Merton is a firm's fitted asset process. Rates are per year.
type Merton struct {
	DeltaStatus                             DeltaStatus
	Mu, Sigma, Delta                        float64
	AssetValue, DefaultPoint, LogLikelihood float64
	// DTD includes the estimated drift, and DTDStar leaves it out. Both are infinite for a firm without debt.
	DTD, DTDStar float64
}

func (h history) bestLogSigma(delta float64, rules Rules) peak {
	const points, tolerance = 25, 1e-7
	best, _ := maximise(func(logSigma float64) float64 {
		sigma := math.Exp(logSigma)
		p := h.path(sigma, delta)
		return p.logLikelihood(p.logDrift(), sigma)
	}, math.Log(rules.LowestSigma), math.Log(rules.HighestSigma), points, tolerance)
	return best
}

func (h history) fitAt(delta float64, status DeltaStatus, rules Rules) Merton {
	best := h.bestLogSigma(delta, rules)
	sigma := math.Exp(best.x)
	p, point := h.path(sigma, delta), h[len(h)-1].defaultPoint(delta)
	cushion := math.Log(p.lastAssets / point)
	return Merton{
		DeltaStatus: status, Mu: p.logDrift() + sigma*sigma/2, Sigma: sigma, Delta: delta, AssetValue: p.lastAssets, DefaultPoint: point,
		LogLikelihood: best.value, DTD: (cushion + p.logDrift()) / sigma, DTDStar: cushion / sigma,
	}
}

// fitWithDelta also fits the share of other liabilities, unless the likelihood is too flat to tell.
func (h history) fitWithDelta(rules Rules) Merton {
	// A span below half the 95% point of chi-squared with one degree of freedom rules no share out.
	const points, tolerance, flatSpan = 11, 1e-4, 1.92
	if !slices.ContainsFunc(h, func(d day) bool { return d.otherLiabilities > 0 }) {
		return h.fitAt(0, NoOtherLiabilities, rules)
	}
	best, grid := maximise(func(delta float64) float64 { return h.bestLogSigma(delta, rules).value }, 0, 1, points, tolerance)
	switch {
	case slices.Max(grid)-slices.Min(grid) < flatSpan:
		return h.fitAt(rules.FlatDelta, DeltaFlat, rules)
	case min(best.x, 1-best.x) <= tolerance:
		return h.fitAt(best.x, DeltaAtBound, rules)
	}
	return h.fitAt(best.x, DeltaEstimated, rules)
}
