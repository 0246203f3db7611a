package equity

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// observation is one usable trading day of a firm.
type observation struct {
	marketCap        float64
	debt             float64 // short-term debt and half of long-term debt
	otherLiabilities float64
	// logBookAssets takes growth by issuance out of a financial firm's asset returns. It is zero for other firms.
	logBookAssets float64
	discount      float64 // the factor for one year, at the day's bill rate
	stepYears     float64 // since the observation before
}

// defaultPoint returns what the firm owes in a year, if the share delta of its other liabilities counts as debt.
func (o *observation) defaultPoint(delta float64) float64 { return o.debt + delta*o.otherLiabilities }

// equityCall is a day's equity as a one-year call on the firm's assets, after Merton (1974):
//
//	price = assets N(d) - strike N(d - sigma)    d = ln(assets/strike)/sigma + sigma/2
type equityCall struct {
	price   float64
	assets  float64
	strike  float64 // the present value of the default point
	nd1     float64 // N(d), the price's slope in the assets
	nd2     float64 // N(d - sigma), minus its slope in the strike
	density float64 // the normal density at d
}

// guessAssets extrapolates the asset value to another day's price and strike, to second order.
func (c equityCall) guessAssets(price, strike, sigma float64) float64 {
	move := (price - c.price + c.nd2*(strike-c.strike)) / c.nd1
	moneynessMove := move/c.assets - (strike-c.strike)/c.strike
	return c.assets + move - c.density*c.assets*moneynessMove*moneynessMove/(2*sigma*c.nd1)
}

// impliedCall finds the asset value at which the call is worth the day's market capitalisation.
// The call is convex, so Newton's method is safe from any start. Near the root Halley's correction triples the digits,
// and the first step is often the last.
func (o *observation) impliedCall(sigma, delta float64, yesterday equityCall) equityCall {
	const (
		mostSteps = 200
		// These three are in standard deviations.
		certainExercise   = 9 // beyond it N is 1 to rounding
		largestCorrection = 0.1
		settledStep       = 1e-4
	)
	c := equityCall{price: o.marketCap, strike: o.defaultPoint(delta) * o.discount}
	highestAssets := c.price + c.strike
	c.assets = highestAssets
	// On the first day the guess is NaN, which fails the test.
	if guess := yesterday.guessAssets(c.price, c.strike, sigma); c.price < guess && guess < highestAssets {
		c.assets = guess
	}
	for range mostSteps {
		d := math.Log(c.assets/c.strike)/sigma + sigma/2
		if d-sigma > certainExercise {
			return equityCall{price: c.price, assets: highestAssets, strike: c.strike, nd1: 1, nd2: 1}
		}
		c.nd1 = distuv.UnitNormal.CDF(d)
		c.nd2 = distuv.UnitNormal.CDF(d - sigma)
		c.density = math.Exp(-d*d/2) / (math.Sqrt2 * math.SqrtPi)

		relativeStep := (c.price + c.strike*c.nd2 - c.assets*c.nd1) / (c.nd1 * c.assets)
		halleyCorrection := relativeStep * c.density / (2 * sigma * c.nd1)
		if math.Abs(halleyCorrection) < largestCorrection {
			relativeStep /= 1 + halleyCorrection
		}
		c.assets = min(c.assets*(1+relativeStep), highestAssets)
		if math.Abs(relativeStep) < settledStep*min(sigma, 1) {
			// The likelihood needs N(d) at the final asset value; a Taylor step is cheaper than another call.
			moveInD := (relativeStep - relativeStep*relativeStep/2) / sigma
			c.nd1 += c.density * moveInD * (1 - d*moveInD/2)
			break
		}
	}
	return c
}

// history is a firm's observations, in order of date.
type history []observation

// assetPath is what the likelihood needs of a history's implied asset values, whatever their drift.
type assetPath struct {
	lastAssets float64
	steps      int
	// These are sums over the steps from one observation to the next.
	years          float64
	logReturns     float64
	squaresPerYear float64 // each log return squared, over the years of its step
	driftFreeTerms float64 // the terms of minus the log likelihood that come from the change of variables
}

func (h history) assetPath(sigma, delta float64) (p assetPath) {
	var logAssetsBefore float64
	var call equityCall
	for i := range h {
		o := &h[i]
		call = o.impliedCall(sigma, delta, call)
		logAssets := math.Log(call.assets) - o.logBookAssets
		if i > 0 {
			logReturn := logAssets - logAssetsBefore
			p.years += o.stepYears
			p.logReturns += logReturn
			p.squaresPerYear += logReturn * logReturn / o.stepYears
			p.driftFreeTerms += logAssets + math.Log(o.stepYears*call.nd1*call.nd1)/2
		}
		logAssetsBefore = logAssets
	}
	p.steps = len(h) - 1
	p.lastAssets = call.assets
	return p
}

// logDrift is the likeliest value of mu - sigma²/2.
func (p assetPath) logDrift() float64 { return p.logReturns / p.years }

// logLikelihood is that of the share prices, if the assets follow a geometric Brownian motion.
func (p assetPath) logLikelihood(logDrift, sigma float64) float64 {
	residuals := p.squaresPerYear - 2*logDrift*p.logReturns + logDrift*logDrift*p.years
	likelihood := -float64(p.steps)*math.Log(2*math.Pi*sigma*sigma)/2 - residuals/(2*sigma*sigma) - p.driftFreeTerms
	if math.IsNaN(likelihood) || math.IsInf(likelihood, 0) {
		return math.Inf(-1)
	}
	return likelihood
}
