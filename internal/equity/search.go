package equity

import "math"

// peak is an argument and the function's value there.
type peak struct{ x, value float64 }

// maximise tries evenly spaced points, and then searches between the best one's neighbours. It also returns the points' values.
func maximise(f func(float64) float64, lowest, highest float64, points int, tolerance float64) (best peak, grid []float64) {
	at := func(i int) float64 { return lowest + (highest-lowest)*float64(i)/float64(points-1) }
	var top int
	for i := range points {
		if grid = append(grid, f(at(i))); grid[i] > grid[top] {
			top = i
		}
	}
	left, right := max(top-1, 0), min(top+1, points-1)
	return narrow(f, peak{at(left), grid[left]}, peak{at(top), grid[top]}, peak{at(right), grid[right]}, tolerance), grid
}

// narrow closes a bracket on its peak, by parabolas for as long as they make progress and else by golden sections.
// gonum's minimisers take no bounds, and these peaks are often on one.
func narrow(f func(float64) float64, left, best, right peak, tolerance float64) peak {
	const goldenShare = 0.3819660112501051
	lastStep, stepBefore := math.Inf(1), math.Inf(1)
	for max(best.x-left.x, right.x-best.x) > tolerance {
		toLeft, toRight := left.x-best.x, right.x-best.x
		wider := toRight
		if -toLeft > toRight {
			wider = toLeft
		}
		slopeLeft, slopeRight := (left.value-best.value)/toLeft, (right.value-best.value)/toRight
		step := (slopeLeft*toRight - slopeRight*toLeft) / (2 * (slopeLeft - slopeRight))
		if math.Abs(step) < tolerance/2 {
			step = math.Copysign(tolerance/2, wider)
		} else if inside := toLeft < step && step < toRight; !inside || math.Abs(step) > math.Abs(stepBefore)/2 {
			step = goldenShare * wider
		}
		lastStep, stepBefore = step, lastStep
		switch tried := (peak{best.x + step, f(best.x + step)}); {
		case tried.value > best.value && step > 0:
			left, best = best, tried
		case tried.value > best.value:
			right, best = best, tried
		case step > 0:
			right = tried
		default:
			left = tried
		}
	}
	return best
}
