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

// stages are fitted in turn, each from the last one's estimates and these. Other starts can stall far from the maximum.
var stages = []struct {
	shocks Shocks
	start  []float64
}{{FirmShock, []float64{-3, 0, 0, 0, 0}}, {CommonShocks, []float64{0, 0, -3, 0}}, {AllShocks, []float64{-1, -3, 0}}}

// Fit returns the fit of each stage up to shocks. With an error, it returns the stages that did converge.
func (p *Panel) Fit(ctx context.Context, shocks Shocks) (fits []Fit, err error) {
	if p.Defaults == 0 {
		return nil, fmt.Errorf("%w: the panel has no defaults; mark them with outcome 1", ErrNoConvergence)
	}
	var estimates []float64
	for _, stage := range stages {
		estimates = p.climb(ctx, slices.Concat(estimates, stage.start))
		fit, err := p.examine(Coefficients{Shocks: stage.shocks, Values: estimates})
		if err == nil {
			fits = append(fits, fit)
		}
		if stage.shocks == shocks || ctx.Err() != nil {
			return fits, cmp.Or(ctx.Err(), err)
		}
	}
	return nil, fmt.Errorf("%q names no shocks", shocks)
}

// climb goes as far up as BFGS gets. Its own verdict is not used: it reports a failed line search at a perfect maximum.
func (p *Panel) climb(ctx context.Context, start []float64) []float64 {
	const mostIterations = 1000
	var at []float64
	var there logChance
	// Per default, the first step is of a sensible size whatever the size of the panel.
	scale := -1 / float64(p.Defaults)
	evaluate := func(v []float64) *logChance {
		if !slices.Equal(v, at) {
			at, there = slices.Clone(v), p.logLikelihood(v)
		}
		return &there
	}
	result, _ := optimize.Minimize(optimize.Problem{
		Func: func(v []float64) float64 { return scale * evaluate(v).value },
		Grad: func(slopes, v []float64) {
			for i := range slopes {
				slopes[i] = scale * evaluate(v).slopes[i]
			}
		},
		Status: func() (optimize.Status, error) { return optimize.NotTerminated, ctx.Err() },
	}, start, &optimize.Settings{MajorIterations: mostIterations, GradientThreshold: 1e-9}, &optimize.BFGS{})
	if result == nil {
		return start
	}
	return result.X
}

// examine checks that estimates are at a maximum that pins each of them down, and gives their standard errors.
func (p *Panel) examine(estimates Coefficients) (Fit, error) {
	// The covariates are of order one, so a standard error this large means that a coefficient is running off to infinity.
	const largestStdError, largestGainLeft = 100, 1e-6
	v, n := estimates.Values, len(estimates.Values)
	failed := func(cause string) (Fit, error) {
		return Fit{}, fmt.Errorf("%w with --shocks %s: %s; give a panel with more defaults and covariates that vary, or fit fewer shocks", ErrNoConvergence, estimates.Shocks, cause)
	}
	hessian, information := mat.NewDense(n, n, nil), mat.NewSymDense(n, nil)
	fd.Jacobian(hessian, func(slopes, v []float64) { chance := p.logLikelihood(v); copy(slopes, chance.slopes[:]) }, v, &fd.JacobianSettings{Formula: fd.Central})
	for i := range n {
		for j := range i + 1 {
			information.SetSym(i, j, -(hessian.At(i, j)+hessian.At(j, i))/2)
		}
	}
	var cholesky mat.Cholesky
	var covariance mat.SymDense
	if !cholesky.Factorize(information) || cholesky.InverseTo(&covariance) != nil {
		return failed("the likelihood is flat in some direction, or is not at a maximum")
	}
	top := p.logLikelihood(v)
	fit := Fit{Coefficients: estimates, LogLikelihood: top.value}
	for i, term := range estimates.Shocks.Terms() {
		fit.StdErrors = append(fit.StdErrors, math.Sqrt(covariance.At(i, i)))
		if pinned := fit.StdErrors[i] < largestStdError; !pinned {
			return failed("the data do not pin down " + term)
		}
	}
	slopes := mat.NewVecDense(n, top.slopes[:n])
	if atTop := mat.Inner(slopes, &covariance, slopes)/2 < largestGainLeft; !atTop {
		return failed("the likelihood was still rising")
	}
	return fit, nil
}
