package demo

import (
	"math"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/ingest"
)

func (g *generator) addFXRates() {
	for night, date := range Nights {
		rate := 1.17 + 0.004*math.Sin(float64(2*night))
		g.sheet(ingest.FXRates).add("%s,EUR,USD,%.4f", date, rate)
	}
}

// addRates adds two rising swap curves, each of which moves in parallel from night to night.
func (g *generator) addRates() {
	for _, curve := range []struct {
		name              book.CurveName
		currency          book.Currency
		shortPct, longPct float64
	}{
		{"USD-SOFR", "USD", 3.65, 4.1},
		{"EUR-ESTR", "EUR", 1.95, 2.9},
	} {
		var shiftPct float64
		for _, date := range Nights {
			shiftPct += 0.04 * g.random.NormFloat64()
			for _, months := range []int{1, 3, 6, 12, 24, 36, 60, 84, 120, 180} {
				ratePct := curve.longPct + (curve.shortPct-curve.longPct)*math.Exp(-float64(months)/72) + shiftPct
				g.sheet(ingest.Rates).add("%s,%s,ois,%s,%.4f", date, curve.name, dates.Months(months), ratePct)
				if months == 60 {
					g.swapRatePct[curve.currency] = append(g.swapRatePct[curve.currency], ratePct)
				}
			}
		}
	}
}
