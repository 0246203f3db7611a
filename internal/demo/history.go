package demo

import (
	"math"
	"math/rand/v2"
	"time"

	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/ingest"
)

// historyDays is how many weekdays come before the first night.
const historyDays = 250

// roughAutumn is when the invented market was three times as volatile.
var roughAutumn = dates.Range{From: dates.New(2025, time.October, 1), To: dates.New(2025, time.November, 14)}

// addHistory walks the market back a year from the first night, for VaR.
func (g *generator) addHistory() {
	random := rand.New(rand.NewPCG(2025, 6)) // its own, so that the history changes no other figure
	logSpreads := make([]float64, len(g.quoted))
	var logFX, rateShiftPct float64
	for back := 1; back <= historyDays; back++ {
		date := Nights[0].WeekdaysBack(back)
		volatility := 1.0
		if roughAutumn.Contains(date) {
			volatility = 3
		}
		// Five years is enough for VaR, but the first night's checks compare whole curves.
		years := []int{5}
		if back == 1 {
			years = quotedYears
		}
		marketMove := 0.014 * volatility * random.NormFloat64()
		for i, e := range g.quoted {
			logSpreads[i] += marketMove + 0.015*random.NormFloat64() - 0.01*logSpreads[i]
			g.addCurve(e, date, e.spreadsBP[0]*math.Exp(logSpreads[i]), years)
		}
		rateShiftPct += 0.04*random.NormFloat64() - 0.02*rateShiftPct
		for _, curve := range swapCurves {
			g.addSwapRates(curve, date, rateShiftPct)
		}
		logFX += 0.004 * random.NormFloat64()
		g.sheet(ingest.FXRates).add("%s,EUR,USD,%.4f", date, firstEuroRate*math.Exp(logFX))
	}
}

// addScenario adds one of a risk manager's own: energy spreads double, and one of those names fails.
func (g *generator) addScenario() {
	g.sheet(ingest.Scenarios).add("oil-slump,spread,,,15,")
	g.sheet(ingest.Scenarios).add("oil-slump,spread,,%s,100,", energy.name)
	g.sheet(ingest.Scenarios).add("oil-slump,default,AMBRELL,,,25")
}
