package morning

import (
	"html/template"
	"math"
	"strconv"
	"strings"

	"github.com/eodmtm/eodmtm/internal/report/terminal"
)

const minus = "\u2212"

func grouped(number float64, decimals int) string {
	number += 0 // turns -0 into 0
	return terminal.Grouped(strconv.FormatFloat(number, 'f', decimals, 64))
}

func whole(amount float64) string {
	return strings.Replace(grouped(math.Round(amount), 0), "-", minus, 1)
}

var formats = template.FuncMap{
	"whole": whole,
	"join":  strings.Join,
	"count": func(count int64) string { return whole(float64(count)) },
	"signed": func(amount float64) string {
		if math.Round(amount) > 0 {
			return "+" + whole(amount)
		}
		return whole(amount)
	},
	"tone": func(amount float64) string {
		if math.Round(amount) < 0 {
			return "loss"
		}
		return "gain"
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
