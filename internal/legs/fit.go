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
// The level's present value is the first guess. The result may be negative.
func Fit(pricer Pricer, survival SurvivalCurve, target Target) error {
	return fit(pricer, survival, target, curveLastStep)
}

// ImpliedSpread fits survival to target as Fit does, and returns the contract's breakeven on it, or NaN if no level fits.
func ImpliedSpread(pricer Pricer, survival SurvivalCurve, target Target) float64 {
	if target.Payout == 0 || fit(pricer, survival, target, spreadLastStep) != nil {
		return math.NaN()
	}
	return pricer.Legs(survival).Breakeven(target.Payout)
}

func fit(pricer Pricer, survival SurvivalCurve, target Target, lastStep float64) error {
	if isda, ok := pricer.(*isdaPricer); ok && isda.fitByNewton(survival, target, lastStep) {
		return nil
	}
	return FitLastLevel(survival, func() float64 {
		return pricer.Legs(survival).Upfront(target.Coupon, target.Payout) - target.Upfront
	})
}

// FitLastLevel sets the last level of survival to a root of excess, which reads the curve and rises with that level.
// It keeps Q above zero at the last node.
func FitLastLevel(survival SurvivalCurve, excess func() float64) error {
	last := len(survival.Segments) - 1
	segment, start := &survival.Segments[last], survival.StartDay(last)
	lowest, highest := -20/(segment.EndDay-start), survival.HighestLastLevel()
	level, err := Root(func(level float64) float64 {
		segment.LevelPerDay = level
		return excess()
	}, segment.LevelPerDay, 1e-3/DaysPerYear, lowest, highest)
	// Once default is all but certain the level hardly matters, and rounding decides whether there is a root.
	if certain := 1e-10; last > 0 && survival.Shape == FlatHazard && survival.At(start) < certain {
		if segment.LevelPerDay = min(survival.Segments[last-1].LevelPerDay, highest); math.Abs(excess()) < certain {
			return nil
		}
	}
	segment.LevelPerDay = level
	return err
}

// Root finds where a rising function crosses zero within [lowest, highest]. It widens a bracket from guess,
// first by step, and then closes it by the Illinois variant of false position.
func Root(f func(float64) float64, guess, step, lowest, highest float64) (float64, error) {
	a := min(max(guess, lowest), highest)
	fa := f(a)
	if fa > 0 {
		step = -step
	}
	b, fb := a, fa
	for fb != 0 && (fa > 0) == (fb > 0) {
		switch {
		case step > 0 && b == highest || math.IsNaN(fb):
			return b, ErrTooHigh
		case step < 0 && b == lowest:
			return b, ErrTooLow
		}
		a, fa = b, fb
		b = min(max(b+step, lowest), highest)
		fb, step = f(b), 4*step
	}
	const maxSteps, closeEnough = 200, 1e-15
	for i := 0; i < maxSteps && math.Abs(fb) > closeEnough; i++ {
		c := b - fb*(b-a)/(fb-fa)
		if i%8 == 7 || !(min(a, b) < c && c < max(a, b)) {
			c = (a + b) / 2 // false position can crawl on a sharply bent function
		}
		if c == a || c == b {
			break
		}
		fc := f(c)
		if (fc > 0) == (fb > 0) {
			fa /= 2
		} else {
			a, fa = b, fb
		}
		b, fb = c, fc
	}
	if math.IsNaN(fb) {
		return b, ErrTooHigh
	}
	return b, nil
}
