package legs

import "math"

// sample is a function's value y at x.
type sample struct{ x, y float64 }

// Root finds where a rising function crosses zero within [lowest, highest]. It widens a bracket from guess,
// first by step, and then closes it by the Illinois variant of false position.
// With ErrTooHigh or ErrTooLow it returns the last point that it tried.
func Root(f func(float64) float64, guess, step, lowest, highest float64) (float64, error) {
	start := min(max(guess, lowest), highest)
	newer := sample{start, f(start)}
	older := newer
	if newer.y > 0 {
		step = -step
	}
	for newer.y != 0 && (older.y > 0) == (newer.y > 0) {
		switch {
		case step > 0 && newer.x == highest || math.IsNaN(newer.y):
			return newer.x, ErrTooHigh
		case step < 0 && newer.x == lowest:
			return newer.x, ErrTooLow
		}
		x := min(max(newer.x+step, lowest), highest)
		older = newer
		newer = sample{x, f(x)}
		step *= 4
	}
	root := closeBracket(f, older, newer)
	if math.IsNaN(root.y) {
		return root.x, ErrTooHigh
	}
	return root.x, nil
}

// closeBracket narrows two samples on either side of a root, and returns the last one that it took.
func closeBracket(f func(float64) float64, older, newer sample) sample {
	const maxSteps, closeEnough = 200, 1e-15
	for i := 0; i < maxSteps && math.Abs(newer.y) > closeEnough; i++ {
		x := newer.x - newer.y*(newer.x-older.x)/(newer.y-older.y)
		inside := min(older.x, newer.x) < x && x < max(older.x, newer.x)
		// False position can crawl on a sharply bent function, so every eighth step bisects.
		if i%8 == 7 || !inside {
			x = (older.x + newer.x) / 2
		}
		if x == older.x || x == newer.x {
			break
		}
		next := sample{x, f(x)}
		if (next.y > 0) == (newer.y > 0) {
			older.y /= 2 // the Illinois step, which pulls the next point towards the end that has not moved
		} else {
			older = newer
		}
		newer = next
	}
	return newer
}
