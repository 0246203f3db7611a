package morning

import (
	"fmt"
	"math"
	"slices"
)

// The plotting area of a line chart, within its view box of 220 by 124.
const (
	plotLeft   = 36
	plotRight  = 212
	plotTop    = 8
	plotBottom = 104
)

// lineChart is one or two lines: tonight's, and the one that it is compared with.
type lineChart struct {
	Title          string
	Main, Compared string // SVG points
	Dots           []point
	XTicks, YTicks []tick
}

type point struct{ X, Y float64 }

type tick struct {
	At    float64
	Label string
}

// axis spans values with a few round steps.
type axis struct{ lowest, highest, step float64 }

func newAxis(values []float64, steps float64) axis {
	lowest := slices.Min(values)
	highest := slices.Max(values)
	padding := max(0.02*math.Abs(highest), 1e-6)
	if highest-lowest < padding { // a flat line still needs an axis of some length
		lowest -= padding
		highest += padding
	}
	rough := (highest - lowest) / steps
	step := math.Pow(10, math.Floor(math.Log10(rough)))
	for _, multiple := range []float64{1, 2, 5, 10} {
		if step*multiple >= rough {
			step *= multiple
			break
		}
	}
	const overshoot = 0.03 // the share of a step by which a line may pass the last tick
	return axis{
		lowest:  math.Floor(lowest/step) * step,
		highest: math.Ceil(highest/step-overshoot) * step,
		step:    step,
	}
}

// place returns a value's coordinate, to a tenth, on an axis that is drawn between from and to.
func (a axis) place(value, from, to float64) float64 {
	coordinate := from + (to-from)*(value-a.lowest)/(a.highest-a.lowest)
	return math.Round(10*coordinate) / 10
}

func (a axis) ticks(from, to float64, unit string) (ticks []tick) {
	decimals := max(0, int(math.Ceil(-math.Log10(a.step)-1e-9)))
	for value := a.lowest; value < a.highest+a.step/2; value += a.step {
		rounded := math.Round(value/a.step) * a.step
		ticks = append(ticks, tick{At: a.place(value, from, to), Label: grouped(rounded, decimals) + unit})
	}
	return ticks
}

type series struct{ xs, ys []float64 }

func (s series) points(x, y axis) (points []point) {
	for i := range s.xs {
		points = append(points, point{
			X: x.place(s.xs[i], plotLeft, plotRight),
			Y: y.place(s.ys[i], plotBottom, plotTop),
		})
	}
	return points
}

// polyline writes points as SVG does.
func polyline(points []point) (text string) {
	if len(points) == 1 { // a single quote makes a flat curve
		text = fmt.Sprintf("%d,%g ", plotLeft, points[0].Y)
	}
	for _, p := range points {
		text += fmt.Sprintf("%g,%g ", p.X, p.Y)
	}
	return text
}

func newLineChart(title, xUnit string, main, compared series) lineChart {
	x := newAxis(slices.Concat([]float64{0}, main.xs, compared.xs), 6)
	y := newAxis(slices.Concat(main.ys, compared.ys), 4)
	points := main.points(x, y)
	const mostDots = 15
	dots := points
	if len(dots) > mostDots {
		dots = dots[len(dots)-1:]
	}
	return lineChart{
		Title:    title,
		Main:     polyline(points),
		Compared: polyline(compared.points(x, y)),
		Dots:     dots,
		XTicks:   x.ticks(plotLeft, plotRight, xUnit),
		YTicks:   y.ticks(plotBottom, plotTop, ""),
	}
}
