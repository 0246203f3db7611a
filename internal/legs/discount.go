package legs

import (
	"math"
	"slices"
	"sync/atomic"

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

// DiscountCurve gives D, the value on the valuation date of 1 paid at a later time.
type DiscountCurve struct {
	today         dates.Date
	interpolation Interpolation
	days          []float64
	logFactors    []float64
	// forwardsPerDay holds the flat forward rate of the segment that ends on each node.
	forwardsPerDay []float64
	// factorsByDay holds the bits of D for each day from today on that has been asked for, once Tabulate has run.
	// Every goroutine would compute the same, so it does not matter which stores it.
	factorsByDay []atomic.Uint64
}

// tabulatedDays covers a 30-year contract; later factors are computed when asked for.
const tabulatedDays = 32 * DaysPerYear

// NewDiscountCurve returns a curve with no nodes. Call SetNode before reading it.
func NewDiscountCurve(today dates.Date, interpolation Interpolation) *DiscountCurve {
	return &DiscountCurve{today: today, interpolation: interpolation}
}

// SetNode appends a node, or changes the last one. It must not follow Tabulate.
func (d *DiscountCurve) SetNode(date dates.Date, logFactor float64) {
	day := d.day(date)
	kept := len(d.days)
	if kept > 0 && d.days[kept-1] == day {
		kept--
	}
	var startDay, startLogFactor float64
	if kept > 0 {
		startDay = d.days[kept-1]
		startLogFactor = d.logFactors[kept-1]
	}
	forwardPerDay := (startLogFactor - logFactor) / (day - startDay)
	d.days = append(d.days[:kept], day)
	d.logFactors = append(d.logFactors[:kept], logFactor)
	d.forwardsPerDay = append(d.forwardsPerDay[:kept], forwardPerDay)
}

// Today returns the valuation date.
func (d *DiscountCurve) Today() dates.Date { return d.today }

// HasNegativeRates reports whether the discount factor rises anywhere.
func (d *DiscountCurve) HasNegativeRates() bool { return slices.Min(d.forwardsPerDay) < 0 }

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
	// ln D per day, which is minus the zero rate, at the nodes on either side.
	before := d.logFactors[i-1] / d.days[i-1]
	after := d.logFactors[i] / d.days[i]
	return math.Exp(day * (before + (after-before)*(day-d.days[i-1])/(d.days[i]-d.days[i-1])))
}

// On returns the discount factor for a date.
func (d *DiscountCurve) On(date dates.Date) float64 {
	day := uint(date - d.today) // a past date wraps round to beyond the table
	if day < uint(len(d.factorsByDay)) {
		if bits := d.factorsByDay[day].Load(); bits != 0 {
			return math.Float64frombits(bits)
		}
	}
	return d.remember(date)
}

func (d *DiscountCurve) remember(date dates.Date) float64 {
	factor := d.At(d.day(date))
	if day := uint(date - d.today); day < uint(len(d.factorsByDay)) {
		d.factorsByDay[day].Store(math.Float64bits(factor))
	}
	return factor
}

// Tabulate has each day's factor worked out only once, for all the contracts on a finished curve to share.
func (d *DiscountCurve) Tabulate() { d.factorsByDay = make([]atomic.Uint64, tabulatedDays) }

// Four-point Gauss-Legendre abscissas and weights on [0, 1].
var gaussRule = [4]struct{ at, weight float64 }{
	{0.069431844202973713, 0.17392742256872693},
	{0.33000947820757187, 0.32607257743127307},
	{0.66999052179242813, 0.32607257743127307},
	{0.93056815579702629, 0.17392742256872693},
}

// Moments returns the integrals of D(t) and of (t - from) D(t) over [from, to], in days.
// It cuts at every node and at least yearly, which makes the quadrature exact to rounding.
func (d *DiscountCurve) Moments(from, to float64) (integral, moment float64) {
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
			integral += weighted
			moment += weighted * (day - from)
		}
		start = end
	}
	return integral, moment
}
