// Package legs values the premium and protection legs of a credit default swap under each model,
// given a discount curve and a survival curve. Time is counted in days from the valuation date.
package legs

import (
	"math"
	"slices"

	"github.com/eodmtm/eodmtm/internal/dates"
)

// DaysPerYear turns rates per day into the ACT/365F rates that results show.
const DaysPerYear = 365

// Interpolation says how a discount curve runs between and beyond its nodes.
type Interpolation uint8

const (
	// FlatForward keeps ln D linear between nodes and continues the last slope.
	FlatForward Interpolation = iota
	// LinearZero keeps the continuous zero rate linear between nodes and flat outside them.
	LinearZero
)

// DiscountCurve is a discount curve with a factor of 1 on its own date.
type DiscountCurve struct {
	today         dates.Date
	interpolation Interpolation
	days          []float64
	logFactors    []float64
	// forwardsPerDay holds the flat forward rate of the segment that ends on each node.
	forwardsPerDay []float64

	byDay []float64
}

// tabulatedDays covers a 30-year contract; later factors are computed when asked for.
const tabulatedDays = 32 * DaysPerYear

// NewDiscountCurve returns a curve with no nodes. Call SetNode before reading it.
func NewDiscountCurve(today dates.Date, interpolation Interpolation) *DiscountCurve {
	return &DiscountCurve{today: today, interpolation: interpolation}
}

// SetNode appends a node, or changes the last one. It must not follow Tabulate.
func (d *DiscountCurve) SetNode(date dates.Date, logFactor float64) {
	kept := len(d.days)
	if kept > 0 && d.days[kept-1] == d.day(date) {
		kept--
	}
	var startDay, startLogFactor float64
	if kept > 0 {
		startDay, startLogFactor = d.days[kept-1], d.logFactors[kept-1]
	}
	d.days, d.logFactors = append(d.days[:kept], d.day(date)), append(d.logFactors[:kept], logFactor)
	d.forwardsPerDay = append(d.forwardsPerDay[:kept], (startLogFactor-logFactor)/(d.day(date)-startDay))
}

// Today returns the valuation date.
func (d *DiscountCurve) Today() dates.Date { return d.today }

// Nodes returns the dates of the nodes.
func (d *DiscountCurve) Nodes() []dates.Date {
	nodes := make([]dates.Date, len(d.days))
	for i, day := range d.days {
		nodes[i] = d.today + dates.Date(day)
	}
	return nodes
}

func (d *DiscountCurve) day(date dates.Date) float64 { return float64(date - d.today) }

// At returns the discount factor for a time in days.
func (d *DiscountCurve) At(day float64) float64 {
	i, _ := slices.BinarySearch(d.days, day)
	last := len(d.days) - 1
	if d.interpolation == FlatForward {
		i = min(i, last)
		return math.Exp(d.logFactors[i] + d.forwardsPerDay[i]*(d.days[i]-day))
	}
	if i == 0 || i > last {
		i = min(i, last)
		return math.Exp(day * d.logFactors[i] / d.days[i])
	}
	before, after := d.logFactors[i-1]/d.days[i-1], d.logFactors[i]/d.days[i]
	return math.Exp(day * (before + (after-before)*(day-d.days[i-1])/(d.days[i]-d.days[i-1])))
}

// On returns the discount factor for a date.
func (d *DiscountCurve) On(date dates.Date) float64 {
	if day := uint(date - d.today); day < uint(len(d.byDay)) {
		return d.byDay[day]
	}
	return d.At(d.day(date))
}

// Tabulate works out each day's factor once, for all the contracts on a finished curve to share.
func (d *DiscountCurve) Tabulate() {
	d.byDay = make([]float64, tabulatedDays)
	for day := range d.byDay {
		d.byDay[day] = d.At(float64(day))
	}
}

// Four-point Gauss-Legendre abscissas and weights on [0, 1].
var gaussRule = [4]struct{ at, weight float64 }{
	{0.069431844202973713, 0.17392742256872693},
	{0.33000947820757187, 0.32607257743127307},
	{0.66999052179242813, 0.32607257743127307},
	{0.93056815579702629, 0.17392742256872693},
}

// Moments returns the integrals of D(t) and of (t - from) D(t) over [from, to], in days.
// It cuts at every node and at least yearly, which makes the quadrature exact to rounding.
func (d *DiscountCurve) Moments(from, to float64) (level, slope float64) {
	next, _ := slices.BinarySearch(d.days, from)
	for start := from; start < to; {
		for next < len(d.days) && d.days[next] <= start {
			next++
		}
		end := min(to, start+DaysPerYear+1)
		if next < len(d.days) {
			end = min(end, d.days[next])
		}
		for _, point := range gaussRule {
			day := start + point.at*(end-start)
			weighted := point.weight * (end - start) * d.At(day)
			level += weighted
			slope += weighted * (day - from)
		}
		start = end
	}
	return level, slope
}
