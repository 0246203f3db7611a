package demo

import (
	"math"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/ingest"
)

const firstEuroRate = 1.17

func (g *generator) addFXRates() {
	for night, date := range Nights {
		rate := firstEuroRate + 0.004*math.Sin(float64(2*night))
		g.sheet(ingest.FXRates).add("%s,EUR,USD,%.4f", date, rate)
	}
}

// swapCurve rises from its short rate towards its long one.
type swapCurve struct {
	name              book.CurveName
	currency          book.Currency
	shortPct, longPct float64
}

var swapCurves = []swapCurve{
	{"USD-SOFR", "USD", 3.65, 4.1},
	{"EUR-ESTR", "EUR", 1.95, 2.9},
}

func (c swapCurve) ratePct(months int) float64 {
	return c.longPct + (c.shortPct-c.longPct)*math.Exp(-float64(months)/72)
}

// addRates moves each curve in parallel from night to night.
func (g *generator) addRates() {
	for _, curve := range swapCurves {
		var shiftPct float64
		for _, date := range Nights {
			shiftPct += 0.04 * g.random.NormFloat64()
			g.addSwapRates(curve, date, shiftPct)
			g.swapRatePct[curve.currency] = append(g.swapRatePct[curve.currency], curve.ratePct(60)+shiftPct)
		}
	}
}

func (g *generator) addSwapRates(curve swapCurve, date dates.Date, shiftPct float64) {
	for _, months := range []int{1, 3, 6, 12, 24, 36, 60, 84, 120, 180} {
		g.sheet(ingest.Rates).add("%s,%s,ois,%s,%.4f",
			date, curve.name, dates.Months(months), curve.ratePct(months)+shiftPct)
	}
}
