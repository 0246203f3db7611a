package demo

import (
	"math"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/ingest"
)

// addShares gives a dozen quoted names share prices that suit their spreads, and one a collapse that its quotes have missed.
// One more name has shares and nothing else.
func (g *generator) addShares() {
	var days []dates.Date
	for date := Nights[0].AddMonths(-13); date <= lastNight(); date = date.AddWeekdays(1) {
		days = append(days, date)
		g.sheet(ingest.Macro).add("%s,%.2f,3.8", date, 6000+2*float64(len(days))+40*math.Sin(float64(len(days))/9))
	}
	listed := 0
	for _, n := range g.names {
		if n.isFinancial || listed == 12 {
			continue
		}
		var dailyFall float64
		if listed++; listed == 1 {
			dailyFall = 0.11
		}
		g.addListing(n.id, days, 0.1*math.Sqrt(n.spreadsBP[0]), dailyFall)
	}
	unquoted := g.addEntity("Quillon", sectors[2], category{factor: 150}, "USD", "")
	g.addListing(unquoted.id, days, 1.3, 0)
	g.addTrades(unquoted, book.SeniorUnsecured, 3)
}

// addListing takes the ratio of debt to market value, which also sets how volatile the shares are, and their fall on each of the demo's nights.
func (g *generator) addListing(entity string, days []dates.Date, gearing, dailyFall float64) {
	const marketCap = 5000
	for end := dates.New(2024, 12, 31); end+40 < Nights[0]; end = end.AddMonths(3).MonthEnd() {
		debt := gearing * marketCap
		g.sheet(ingest.BalanceSheets).add("%s,%s,%s,%.0f,%.0f,%.0f,%.0f", entity, end, end+40, 0.4*debt, 1.2*debt, 0.2*debt, 1.8*debt+marketCap)
	}
	var wander, fall float64
	for _, date := range days {
		if wander = 0.9*wander + (0.008+0.016*gearing)*g.random.NormFloat64(); date > Nights[0] {
			fall += dailyFall
		}
		g.sheet(ingest.EquityPrices).add("%s,%s,%.1f", date, entity, marketCap*math.Exp(wander-fall))
	}
}
