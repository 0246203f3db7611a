package morning

import (
	"fmt"
	"html/template"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/report/terminal"
)

// bar is a row of a bar chart. Bars are laid out by CSS rather than drawn, so their labels stay readable at any width.
type bar struct {
	Label   string
	Amount  float64
	IsTotal bool
	// Positions are percentages of the track.
	Left, Width, Zero float64

	from float64
}

func scaled(bars []bar) []bar {
	var lowest, highest float64
	for _, b := range bars {
		lowest, highest = min(lowest, b.from+b.Amount), max(highest, b.from+b.Amount)
	}
	place := func(amount float64) float64 { return math.Round(1000*(amount-lowest)/max(highest-lowest, 1e-9)) / 10 }
	for i, b := range bars {
		left, right := place(min(b.from, b.from+b.Amount)), place(max(b.from, b.from+b.Amount))
		bars[i].Left, bars[i].Width, bars[i].Zero = left, math.Round(10*(right-left))/10, place(0)
	}
	return bars
}

func barsIn(currency book.Currency, amounts []labelled) (bars []bar) {
	for _, amount := range amounts {
		if amount.Currency == currency {
			bars = append(bars, bar{Label: amount.Label, Amount: amount.Amount})
		}
	}
	return scaled(bars)
}

// waterfall starts each part of the P&L where the last one ended.
func waterfall(t total) (bars []bar) {
	var level float64
	for i, part := range t.Parts {
		if part != 0 {
			bars, level = append(bars, bar{Label: partLabels[i], Amount: part, from: level}), level+part
		}
	}
	return scaled(append(bars, bar{Label: "P&L", Amount: t.PnL, IsTotal: true}))
}

// The plotting area of a line chart, within its view box of 220 by 124.
const (
	plotLeft, plotRight = 36, 212
	plotTop, plotBottom = 8, 104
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
	lowest, highest := slices.Min(values), slices.Max(values)
	if pad := max(0.02*math.Abs(highest), 1e-6); highest-lowest < pad {
		lowest, highest = lowest-pad, highest+pad
	}
	rough := (highest - lowest) / steps
	step := math.Pow(10, math.Floor(math.Log10(rough)))
	for _, multiple := range []float64{1, 2, 5, 10} {
		if step*multiple >= rough {
			step *= multiple
			break
		}
	}
	return axis{math.Floor(lowest/step) * step, math.Ceil(highest/step-0.03) * step, step}
}

func (a axis) place(value, from, to float64) float64 {
	return math.Round(10*(from+(to-from)*(value-a.lowest)/(a.highest-a.lowest))) / 10
}

func (a axis) ticks(from, to float64, unit string) (ticks []tick) {
	for value := a.lowest; value < a.highest+a.step/2; value += a.step {
		digits := max(0, int(math.Ceil(-math.Log10(a.step)-1e-9)))
		ticks = append(ticks, tick{a.place(value, from, to), terminal.Grouped(strconv.FormatFloat(math.Round(value/a.step)*a.step+0, 'f', digits, 64)) + unit})
	}
	return ticks
}

type series struct{ xs, ys []float64 }

func newLineChart(title, xUnit string, main, compared series) lineChart {
	x, y := newAxis(slices.Concat([]float64{0}, main.xs, compared.xs), 6), newAxis(slices.Concat(main.ys, compared.ys), 4)
	chart := lineChart{Title: title, XTicks: x.ticks(plotLeft, plotRight, xUnit), YTicks: y.ticks(plotBottom, plotTop, "")}
	line := func(s series) (text string, points []point) {
		for i := range s.xs {
			points = append(points, point{x.place(s.xs[i], plotLeft, plotRight), y.place(s.ys[i], plotBottom, plotTop)})
			text += fmt.Sprintf("%g,%g ", points[i].X, points[i].Y)
		}
		if len(points) == 1 { // a single quote makes a flat curve
			text = fmt.Sprintf("%d,%g %s", plotLeft, points[0].Y, text)
		}
		return text, points
	}
	const mostDots = 15
	chart.Compared, _ = line(compared)
	if chart.Main, chart.Dots = line(main); len(chart.Dots) > mostDots {
		chart.Dots = chart.Dots[len(chart.Dots)-1:]
	}
	return chart
}

type curveCard struct {
	Name, Key, Source string
	Charts            []lineChart
}

func newCurveCard(tonight, before curveRow) curveCard {
	survival := func(row curveRow) series {
		if len(row.Years) == 0 {
			return series{}
		}
		return series{append([]float64{0}, row.Years...), append([]float64{100}, row.Survival...)}
	}
	return curveCard{tonight.Name, tonight.Key, tonight.Source, []lineChart{
		newLineChart("Par spread, bp", "y", series{tonight.Years, tonight.Spreads}, series{before.Years, before.Spreads}),
		newLineChart("Survival, %", "y", survival(tonight), survival(before)),
	}}
}

const minus = "\u2212"

func whole(amount float64) string {
	return strings.Replace(terminal.Grouped(strconv.FormatFloat(math.Round(amount)+0, 'f', 0, 64)), "-", minus, 1)
}

var formats = template.FuncMap{
	"whole": whole,
	"count": func(count int64) string { return whole(float64(count)) },
	"signed": func(amount float64) string {
		if math.Round(amount) > 0 {
			return "+" + whole(amount)
		}
		return whole(amount)
	},
	"tone": func(amount float64) string {
		return map[bool]string{false: "gain", true: "loss"}[math.Round(amount) < 0]
	},
	"words": func(code string) string {
		return strings.NewReplacer("_", " ", "fx", "FX", "pnl", "P&L").Replace(code)
	},
	"plural": func(count int64, noun string) string {
		if count != 1 {
			noun += "s"
		}
		return whole(float64(count)) + " " + noun
	},
}
