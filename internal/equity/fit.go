package equity

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"
)

// Fit is the maximum-likelihood estimate of one model on a panel.
type Fit struct {
	Coefficients
	StdErrors     []float64
	LogLikelihood float64
}

// ErrNoConvergence is the cause when a likelihood has no clear maximum.
var ErrNoConvergence = errors.New("the fit did not converge")

// stages are fitted in turn. Each starts from the estimates of the one before, and from start for its new coefficients.
// Other starting points can stall far from the maximum.
var stages = []struct {
	shocks Shocks
	start  []float64
}{
	{FirmShock, []float64{-3, 0, 0, 0, 0}},
	{CommonShocks, []float64{0, 0, -3, 0}},
	{AllShocks, []float64{-1, -3, 0}},
}

// Fit returns the fit of each stage up to shocks. With an error, it returns the stages that did converge.
func (p *Panel) Fit(ctx context.Context, shocks Shocks) (fits []Fit, err error) {
	if p.Defaults == 0 {
		return nil, fmt.Errorf("%w: the panel has no defaults; mark them with outcome 1", ErrNoConvergence)
	}
	var estimates []float64
	for _, stage := range stages {
		estimates = p.maximiseLikelihood(ctx, slices.Concat(estimates, stage.start))
		fit, err := p.checkMaximum(Coefficients{Shocks: stage.shocks, Values: estimates})
		if err == nil {
			fits = append(fits, fit)
		}
		if stage.shocks == shocks || ctx.Err() != nil {
			return fits, cmp.Or(ctx.Err(), err)
		}
	}
	return nil, fmt.Errorf("%q names no shocks", shocks)
}

// maximiseLikelihood returns the best coefficients that BFGS finds. BFGS's error is ignored, because it reports a
// failed line search even at a perfect maximum; checkMaximum judges the result instead.
func (p *Panel) maximiseLikelihood(ctx context.Context, start []float64) []float64 {
	// BFGS asks for the value and the gradient separately, and one evaluation gives both.
	var cachedAt []float64
	var cached logChance
	evaluate := func(coefficients []float64) *logChance {
		if !slices.Equal(coefficients, cachedAt) {
			cachedAt = slices.Clone(coefficients)
			cached = p.logLikelihood(coefficients)
		}
		return &cached
	}
	// BFGS minimises, hence the sign. Dividing by the defaults gives its first step a sensible size on any panel.
	scale := -1 / float64(p.Defaults)
	objective := optimize.Problem{
		Func: func(coefficients []float64) float64 { return scale * evaluate(coefficients).value },
		Grad: func(slopes, coefficients []float64) {
			for i := range slopes {
				slopes[i] = scale * evaluate(coefficients).slopes[i]
			}
		},
		Status: func() (optimize.Status, error) { return optimize.NotTerminated, ctx.Err() },
	}
	limits := &optimize.Settings{MajorIterations: 1000, GradientThreshold: 1e-9}
	result, _ := optimize.Minimize(objective, start, limits, &optimize.BFGS{})
	if result == nil {
		return start
	}
	return result.X
}

// checkMaximum checks that estimates are at a maximum that pins each of them down, and gives their standard errors.
func (p *Panel) checkMaximum(estimates Coefficients) (Fit, error) {
	const (
		// The covariates are of order one, so a larger standard error means that a coefficient is running to infinity.
		largestStdError = 100
		largestGainLeft = 1e-6
	)
	failed := func(cause string) (Fit, error) {
		return Fit{}, fmt.Errorf("%w with --shocks %s: %s; "+
			"give a panel with more defaults and covariates that vary, or fit fewer shocks",
			ErrNoConvergence, estimates.Shocks, cause)
	}
	covariance, ok := p.covariance(estimates.Values)
	if !ok {
		return failed("the likelihood is flat in some direction, or is not at a maximum")
	}
	top := p.logLikelihood(estimates.Values)
	fit := Fit{Coefficients: estimates, LogLikelihood: top.value}
	for i, term := range estimates.Shocks.Terms() {
		stdError := math.Sqrt(covariance.At(i, i))
		if pinned := stdError < largestStdError; !pinned { // NaN fails too
			return failed("the data do not pin down " + term)
		}
		fit.StdErrors = append(fit.StdErrors, stdError)
	}
	count := len(estimates.Values)
	slopes := mat.NewVecDense(count, top.slopes[:count])
	gainLeft := mat.Inner(slopes, covariance, slopes) / 2 // what one more Newton step would add
	if atTop := gainLeft < largestGainLeft; !atTop {
		return failed("the likelihood was still rising")
	}
	return fit, nil
}

// covariance returns the inverse of minus the log likelihood's Hessian, and false unless that is positive definite.
func (p *Panel) covariance(coefficients []float64) (*mat.SymDense, bool) {
	count := len(coefficients)
	gradient := func(slopes, at []float64) {
		chance := p.logLikelihood(at)
		copy(slopes, chance.slopes[:])
	}
	hessian := mat.NewDense(count, count, nil)
	fd.Jacobian(hessian, gradient, coefficients, &fd.JacobianSettings{Formula: fd.Central})

	// Finite differences leave the Hessian slightly asymmetric.
	information := mat.NewSymDense(count, nil)
	for i := range count {
		for j := range i + 1 {
			information.SetSym(i, j, -(hessian.At(i, j)+hessian.At(j, i))/2)
		}
	}
	var cholesky mat.Cholesky
	positiveDefinite := cholesky.Factorize(information)
	if !positiveDefinite {
		return nil, false
	}
	var covariance mat.SymDense
	err := cholesky.InverseTo(&covariance)
	return &covariance, err == nil
}
