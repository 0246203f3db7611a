package legs

import (
	"errors"
	"math"
)

// Target is a price to be met: the clean upfront of a payout against a coupon, all as decimals.
type Target struct{ Coupon, Payout, Upfront float64 }

// Reasons why no level meets a price.
var (
	ErrTooHigh = errors.New("no default rate is high enough")
	ErrTooLow  = errors.New("no default rate is low enough")
)

// Fit sets the last level of survival so that the contract meets target, holding the earlier ones.
// The level already on the curve is the first guess. The result may be negative.
func Fit(pricer Pricer, survival SurvivalCurve, target Target) error {
	return fit(pricer, survival, target, curveStepTolerance)
}

// ImpliedSpread fits survival to target as Fit does, and returns the contract's breakeven on it,
// or NaN if no level fits.
func ImpliedSpread(pricer Pricer, survival SurvivalCurve, target Target) float64 {
	if target.Payout == 0 {
		return math.NaN()
	}
	if err := fit(pricer, survival, target, spreadStepTolerance); err != nil {
		return math.NaN()
	}
	return pricer.Legs(survival).Breakeven(target.Payout)
}

// NearestImpliedSpread is ImpliedSpread on a curve of one segment, for rates that may be negative. The upfront then
// rises with the hazard rate only up to a peak, so two spreads can give it. It returns the one nearest to spread.
func NearestImpliedSpread(pricer Pricer, flat SurvivalCurve, target Target, spread float64) float64 {
	level := &flat.Segments[0].LevelPerDay
	excessAt := func(hazardPerDay float64) float64 {
		*level = hazardPerDay
		return pricer.Legs(flat).Upfront(target.Coupon, target.Payout) - target.Upfront
	}
	shortfallAt := func(hazardPerDay float64) float64 { return -excessAt(hazardPerDay) }
	const firstStep, lowest, highest = 1e-2 / DaysPerYear, -1.0 / DaysPerYear, 100.0 / DaysPerYear
	peak := findPeak(excessAt, 0, highest)
	nearest := math.NaN()
	consider := func(root float64, err error) {
		*level = root
		found := pricer.Legs(flat).Breakeven(target.Payout)
		if err == nil && !(math.Abs(nearest-spread) < math.Abs(found-spread)) {
			nearest = found
		}
	}
	consider(Root(excessAt, peak, firstStep, lowest, peak))
	consider(Root(shortfallAt, peak, firstStep, peak, highest))
	return nearest
}

// findPeak returns where a function that rises and then falls is highest, by ternary search.
func findPeak(f func(float64) float64, low, high float64) float64 {
	const steps = 60
	for range steps {
		third := (high - low) / 3
		if f(low+third) < f(high-third) {
			low += third
		} else {
			high -= third
		}
	}
	return (low + high) / 2
}

// fit tries Newton's method where the model has it, and falls back on the slower but sure bracketing search.
func fit(pricer Pricer, survival SurvivalCurve, target Target, stepTolerance float64) error {
	if isda, ok := pricer.(*isdaPricer); ok {
		converged := isda.fitByNewton(survival, target, stepTolerance)
		if converged {
			return nil
		}
	}
	return FitLastLevel(survival, func() float64 {
		return pricer.Legs(survival).Upfront(target.Coupon, target.Payout) - target.Upfront
	})
}

// FitLastLevel sets the last level of survival to a root of excess, which reads the curve and rises with that level.
// It keeps Q above zero at the last node.
func FitLastLevel(survival SurvivalCurve, excess func() float64) error {
	const firstStep, negligible = 1e-3 / DaysPerYear, 1e-10
	last := len(survival.Segments) - 1
	segment := &survival.Segments[last]
	startDay := survival.StartDay(last)
	lowest := -20 / (segment.EndDay - startDay)
	highest := survival.HighestLastLevel()
	excessAt := func(level float64) float64 {
		segment.LevelPerDay = level
		return excess()
	}
	level, err := Root(excessAt, segment.LevelPerDay, firstStep, lowest, highest)

	// Once default is all but certain the level hardly matters, and rounding decides whether there is a root.
	// The level before it is then continued, if that meets the price.
	if last > 0 && survival.Shape == FlatHazard && survival.At(startDay) < negligible {
		segment.LevelPerDay = min(survival.Segments[last-1].LevelPerDay, highest)
		if math.Abs(excess()) < negligible {
			return nil
		}
	}
	segment.LevelPerDay = level
	return err
}
