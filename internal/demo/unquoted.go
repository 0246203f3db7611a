package demo

import (
	"fmt"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/ingest"
)

// addUnquotedNames adds a name for each way of marking without CDS quotes.
func (g *generator) addUnquotedNames() {
	const tradesEach = 3

	withFixedBonds := g.addEntity("Mossgiel", industrials, ratedBB, "USD", "")
	g.addFixedBonds(withFixedBonds, 0)
	g.addRandomTrades(withFixedBonds, book.SeniorUnsecured, tradesEach)
	g.addFixedBonds(g.quoted[0], 12) // a quoted name whose bonds agree,
	g.addFixedBonds(g.quoted[2], 85) // and one whose bonds do not

	withFloater := g.addEntity("Netherby", financials, ratedBBB, "EUR", "")
	g.addFloaterAndAssetSwap(withFloater)
	g.addRandomTrades(withFloater, book.SeniorUnsecured, tradesEach)

	g.addRandomTrades(g.quoted[1], "SUBLT2", tradesEach) // only its senior debt is quoted

	withProxy := g.addEntity("Orrindale", telecoms, ratedBB, "USD", g.quoted[4].id)
	g.addRandomTrades(withProxy, book.SeniorUnsecured, tradesEach)

	withPeersOnly := g.addEntity("Penhallow", utilities, ratedBBB, "USD", "")
	g.addRandomTrades(withPeersOnly, book.SeniorUnsecured, tradesEach)
}

func (g *generator) addFixedBonds(e entity, basisBP float64) {
	for night, date := range Nights {
		for i, year := range []int{2028, 2031, 2035} {
			riskFreePct := g.swapRatePct[e.currency][night] + 0.08*float64(i-1)
			spreadBP := e.spreadsBP[night]*(0.75+0.25*float64(i)) + basisBP
			yieldPct := riskFreePct + spreadBP/100
			bondID := fmt.Sprintf("%s-5-%d", e.id, year)
			g.sheet(ingest.BondQuotes).add("%s,%s,%s,%s,%d-05-15,fixed,5,,,%.3f,",
				date, e.id, e.currency, bondID, year, yieldPct)
		}
	}
}

func (g *generator) addFloaterAndAssetSwap(e entity) {
	const marginBP = 70
	const pricePerBP = 0.026
	for night, date := range Nights {
		spreadBP := e.spreadsBP[night]
		floaterPrice := 100 + (marginBP-0.8*spreadBP)*pricePerBP
		g.sheet(ingest.BondQuotes).add("%s,%s,EUR,%s-FRN-29,2029-03-15,floater,,%d,%.3f,,",
			date, e.id, e.id, marginBP, floaterPrice)
		g.sheet(ingest.BondQuotes).add("%s,%s,EUR,%s-3.5-32,2032-09-15,asset_swap,3.5,,,,%.1f",
			date, e.id, e.id, 1.1*spreadBP)
	}
}
