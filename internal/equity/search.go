package equity

import "math"

// sample is an argument and the function's value there.
type sample struct{ x, value float64 }

// maximise tries evenly spaced points, and then searches between the best one's neighbours.
// It also returns the values at those points.
func maximise(
	f func(float64) float64, lowest, highest float64, points int, tolerance float64,
) (best sample, grid []float64) {
	gridX := func(i int) float64 { return lowest + (highest-lowest)*float64(i)/float64(points-1) }
	var top int
	for i := range points {
		grid = append(grid, f(gridX(i)))
		if grid[i] > grid[top] {
			top = i
		}
	}
	gridSample := func(i int) sample { return sample{gridX(i), grid[i]} }
	left := gridSample(max(top-1, 0))
	right := gridSample(min(top+1, points-1))
	return narrow(f, left, gridSample(top), right, tolerance), grid
}

// narrow closes a bracket on its peak, by parabolas for as long as they make progress and else by golden sections.
// gonum's minimisers take no bounds, and these peaks are often on one.
func narrow(f func(float64) float64, left, best, right sample, tolerance float64) sample {
	const goldenShare = 0.3819660112501051
	lastStep := math.Inf(1)
	stepBefore := math.Inf(1)
	for max(best.x-left.x, right.x-best.x) > tolerance {
		toLeft := left.x - best.x
		toRight := right.x - best.x
		widerSide := toRight
		if -toLeft > toRight {
			widerSide = toLeft
		}

		// The step to the top of the parabola through the three samples.
		slopeLeft := (left.value - best.value) / toLeft
		slopeRight := (right.value - best.value) / toRight
		step := (slopeLeft*toRight - slopeRight*toLeft) / (2 * (slopeLeft - slopeRight))
		inside := toLeft < step && step < toRight
		switch {
		case math.Abs(step) < tolerance/2: // too short to narrow the bracket
			step = math.Copysign(tolerance/2, widerSide)
		case !inside || math.Abs(step) > math.Abs(stepBefore)/2:
			step = goldenShare * widerSide
		}
		stepBefore = lastStep
		lastStep = step

		tried := sample{best.x + step, f(best.x + step)}
		switch {
		case tried.value > best.value && step > 0:
			left = best
			best = tried
		case tried.value > best.value:
			right = best
			best = tried
		case step > 0:
			right = tried
		default:
			left = tried
		}
	}
	return best
}
