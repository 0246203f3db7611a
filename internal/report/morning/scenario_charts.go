package morning

import (
	"math"
	"slices"
)

// These charts are laid out by CSS, as bars are. Every position is a percentage of the chart's width or height.

// histogram counts the moves of history by their P&L.
type histogram struct {
	Bins        []bin
	Ticks       []tick
	VaRAt, ESAt float64
}

type bin struct {
	// From and To bound the P&L.
	From, To float64
	Moves    int64
	Height   float64
}

func newHistogram(moves []movePnL, total *valueAtRisk) *histogram {
	if len(moves) == 0 {
		return nil
	}
	amounts := []float64{-1, 1} // zero is always in view, and a book without risk still has an axis
	for _, move := range moves {
		amounts = append(amounts, move.PnL)
	}
	x := newAxis(amounts, 4)
	const binsPerStep = 8
	width := x.step / binsPerStep
	bins := make([]bin, int(math.Round((x.highest-x.lowest)/width)))
	var tallest int64
	for _, move := range moves {
		i := min(int((move.PnL-x.lowest)/width), len(bins)-1)
		bins[i].Moves++
		tallest = max(tallest, bins[i].Moves)
	}
	for i := range bins {
		bins[i].From = x.lowest + float64(i)*width
		bins[i].To = x.lowest + float64(i+1)*width
		bins[i].Height = math.Round(1000*float64(bins[i].Moves)/float64(tallest)) / 10
	}
	return &histogram{
		Bins:  bins,
		Ticks: x.amountTicks(),
		VaRAt: x.place(-total.VaR, 0, 100),
		ESAt:  x.place(-total.ES, 0, 100),
	}
}

// amountTicks labels an axis in thousands, millions or billions where that is shorter.
func (a axis) amountTicks() []tick {
	units := []struct {
		size   float64
		suffix string
	}{{1e9, "bn"}, {1e6, "m"}, {1e3, "k"}}
	for _, unit := range units {
		if a.step >= unit.size/2 {
			inUnit := axis{lowest: a.lowest / unit.size, highest: a.highest / unit.size, step: a.step / unit.size}
			return inUnit.ticks(0, 100, unit.suffix)
		}
	}
	return a.ticks(0, 100, "")
}

// backtestChart shows each night's P&L against a band that reaches the night before's VaR on either side of zero.
type backtestChart struct {
	Nights                                   []backtestColumn
	Ticks                                    []tick
	First, Last                              string
	HypotheticalExceptions, ActualExceptions int64
}

type backtestColumn struct {
	backtestNight
	BandBottom, BandHeight   float64
	HypotheticalAt, ActualAt float64
}

// NightCount is the length of the backtest.
func (c *backtestChart) NightCount() int64 { return int64(len(c.Nights)) }

func newBacktestChart(nights []backtestNight) *backtestChart {
	if len(nights) == 0 {
		return nil
	}
	sizes := []float64{1}
	for _, night := range nights {
		sizes = append(sizes, sizeOf(night.VaR), sizeOf(night.Hypothetical), sizeOf(night.Actual))
	}
	largest := slices.Max(sizes)
	y := newAxis([]float64{-largest, largest}, 6)
	chart := &backtestChart{Ticks: y.amountTicks(), First: nights[0].Date, Last: nights[len(nights)-1].Date}
	for _, night := range nights {
		bottom := y.place(-sizeOf(night.VaR), 0, 100)
		top := y.place(sizeOf(night.VaR), 0, 100)
		chart.Nights = append(chart.Nights, backtestColumn{
			backtestNight:  night,
			BandBottom:     bottom,
			BandHeight:     math.Round(10*(top-bottom)) / 10,
			HypotheticalAt: y.place(orZero(night.Hypothetical), 0, 100),
			ActualAt:       y.place(orZero(night.Actual), 0, 100),
		})
		if night.IsHypotheticalException {
			chart.HypotheticalExceptions++
		}
		if night.IsActualException {
			chart.ActualExceptions++
		}
	}
	return chart
}

func orZero(amount *float64) float64 {
	if amount == nil {
		return 0
	}
	return *amount
}

func sizeOf(amount *float64) float64 { return math.Abs(orZero(amount)) }
