package morning

import (
	"math"

	"github.com/eodmtm/eodmtm/internal/book"
)

// bar is a row of a bar chart.
// Bars are laid out by CSS rather than drawn, so their labels stay readable at any width.
type bar struct {
	Label   string
	Amount  float64
	IsTotal bool
	// Positions are percentages of the track.
	Left, Width, Zero float64

	// from is the amount at which the bar starts: zero, but for a waterfall.
	from float64
}

func (b bar) to() float64 { return b.from + b.Amount }

// scaled sets the bars' positions, so that they fill the track.
func scaled(bars []bar) []bar {
	var lowest, highest float64
	for _, b := range bars {
		lowest = min(lowest, b.to())
		highest = max(highest, b.to())
	}
	span := max(highest-lowest, 1e-9)
	placePct := func(amount float64) float64 { return math.Round(1000*(amount-lowest)/span) / 10 }
	for i, b := range bars {
		left := placePct(min(b.from, b.to()))
		right := placePct(max(b.from, b.to()))
		bars[i].Left = left
		bars[i].Width = math.Round(10*(right-left)) / 10
		bars[i].Zero = placePct(0)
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
			bars = append(bars, bar{Label: partLabels[i], Amount: part, from: level})
			level += part
		}
	}
	return scaled(append(bars, bar{Label: "P&L", Amount: t.PnL, IsTotal: true}))
}
