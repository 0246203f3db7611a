package equity

import (
	"math"
	"slices"
)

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

// bestLogSigma returns the likeliest ln sigma at a given delta, and the log likelihood there.
func (h history) bestLogSigma(delta float64, rules Rules) sample {
	const points, tolerance = 25, 1e-7
	logLikelihood := func(logSigma float64) float64 {
		sigma := math.Exp(logSigma)
		path := h.assetPath(sigma, delta)
		return path.logLikelihood(path.logDrift(), sigma)
	}
	best, _ := maximise(logLikelihood, math.Log(rules.LowestSigma), math.Log(rules.HighestSigma), points, tolerance)
	return best
}

// fitAt fits the drift and the volatility at a given delta.
func (h history) fitAt(delta float64, status DeltaStatus, rules Rules) Merton {
	best := h.bestLogSigma(delta, rules)
	sigma := math.Exp(best.x)
	path := h.assetPath(sigma, delta)
	defaultPoint := h[len(h)-1].defaultPoint(delta)
	logCoverage := math.Log(path.lastAssets / defaultPoint)
	return Merton{
		DeltaStatus:   status,
		Mu:            path.logDrift() + sigma*sigma/2,
		Sigma:         sigma,
		Delta:         delta,
		AssetValue:    path.lastAssets,
		DefaultPoint:  defaultPoint,
		LogLikelihood: best.value,
		DTD:           (logCoverage + path.logDrift()) / sigma,
		DTDStar:       logCoverage / sigma,
	}
}

// fitWithDelta also fits the share of other liabilities, unless the likelihood is too flat to tell.
func (h history) fitWithDelta(rules Rules) Merton {
	// flatSpan is half the 95% point of chi-squared with one degree of freedom. If the log likelihood varies by less,
	// a likelihood ratio test rejects no value of delta.
	const points, tolerance, flatSpan = 11, 1e-4, 1.92
	if !slices.ContainsFunc(h, func(o observation) bool { return o.otherLiabilities > 0 }) {
		return h.fitAt(0, NoOtherLiabilities, rules)
	}
	logLikelihood := func(delta float64) float64 { return h.bestLogSigma(delta, rules).value }
	best, grid := maximise(logLikelihood, 0, 1, points, tolerance)
	switch {
	case slices.Max(grid)-slices.Min(grid) < flatSpan:
		return h.fitAt(rules.FlatDelta, DeltaFlat, rules)
	case min(best.x, 1-best.x) <= tolerance:
		return h.fitAt(best.x, DeltaAtBound, rules)
	}
	return h.fitAt(best.x, DeltaEstimated, rules)
}
