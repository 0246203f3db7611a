package demo

import (
	"math"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/ingest"
)

// addShares gives a dozen quoted names share prices that suit their spreads, but for the first of them,
// which has a collapse that its quotes have missed. One more name has shares and nothing else.
func (g *generator) addShares() {
	var days []dates.Date
	for date := Nights[0].AddMonths(-13); date <= lastNight(); date = date.AddWeekdays(1) {
		days = append(days, date)
		dayNumber := float64(len(days))
		indexLevel := 6000 + 2*dayNumber + 40*math.Sin(dayNumber/9)
		g.sheet(ingest.Macro).add("%s,%.2f,3.8", date, indexLevel)
	}
	nonFinancials := slices.DeleteFunc(slices.Clone(g.quoted), func(e entity) bool { return e.isFinancial })
	for i, e := range nonFinancials[:12] {
		var dailyFall float64
		if i == 0 {
			dailyFall = 0.11
		}
		gearing := 0.1 * math.Sqrt(e.spreadsBP[0])
		g.addListing(e.id, days, gearing, dailyFall)
	}
	unquoted := g.addEntity("Quillon", industrials, unrated, "USD", "")
	g.addListing(unquoted.id, days, 1.3, 0)
	g.addRandomTrades(unquoted, book.SeniorUnsecured, 3)
}

// addListing adds a company's balance sheets and share prices. gearing is debt over market value, and also sets how
// volatile the shares are. dailyFall is the fall in their logarithm on each of the demo's nights but the first.
func (g *generator) addListing(entityID string, days []dates.Date, gearing, dailyFall float64) {
	const marketCap = 5000
	const daysToPublish = 40
	debt := gearing * marketCap
	for end := dates.New(2024, 12, 31); end+daysToPublish < Nights[0]; end = end.AddMonths(3).MonthEnd() {
		g.sheet(ingest.BalanceSheets).add("%s,%s,%s,%.0f,%.0f,%.0f,%.0f",
			entityID, end, end+daysToPublish, 0.4*debt, 1.2*debt, 0.2*debt, 1.8*debt+marketCap)
	}
	dailyVolatility := 0.008 + 0.016*gearing
	var noise, fall float64
	for _, date := range days {
		noise = 0.9*noise + dailyVolatility*g.random.NormFloat64()
		if date > Nights[0] {
			fall += dailyFall
		}
		g.sheet(ingest.EquityPrices).add("%s,%s,%.1f", date, entityID, marketCap*math.Exp(noise-fall))
	}
}
