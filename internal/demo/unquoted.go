package demo

import (
	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/ingest"
)

// addUnquotedNames adds a name for each way of marking without CDS quotes.
func (g *generator) addUnquotedNames() {
	const senior, trades = book.SeniorUnsecured, 3
	bbb, bb := ratings[1], ratings[3]

	n := g.addEntity("Mossgiel", sectors[2], bb, "USD", "")
	g.addFixedBonds(n, 0)
	g.addTrades(n, senior, trades)
	g.addFixedBonds(g.names[0], 12) // a quoted name whose bonds agree,
	g.addFixedBonds(g.names[2], 85) // and one whose bonds do not

	n = g.addEntity("Netherby", sectors[1], bbb, "EUR", "")
	for night, date := range Nights {
		spreadBP := n.spreadsBP[night]
		g.sheet(ingest.BondQuotes).add("%s,%s,EUR,%[2]s-FRN-29,2029-03-15,floater,,70,%.3f,,", date, n.id, 100+(70-0.8*spreadBP)*0.026)
		g.sheet(ingest.BondQuotes).add("%s,%s,EUR,%[2]s-3.5-32,2032-09-15,asset_swap,3.5,,,,%.1f", date, n.id, 1.1*spreadBP)
	}
	g.addTrades(n, senior, trades)

	g.addTrades(g.names[1], "SUBLT2", trades)
	g.addTrades(g.addEntity("Orrindale", sectors[4], bb, "USD", g.names[4].id), senior, trades)
	g.addTrades(g.addEntity("Penhallow", sectors[5], bbb, "USD", ""), senior, trades)
}

func (g *generator) addFixedBonds(n name, basisBP float64) {
	for night, date := range Nights {
		for i, year := range []int{2028, 2031, 2035} {
			yieldPct := g.swapRatePct[n.currency][night] + 0.08*float64(i-1) + (n.spreadsBP[night]*(0.75+0.25*float64(i))+basisBP)/100
			g.sheet(ingest.BondQuotes).add("%s,%s,%s,%[2]s-5-%[4]d,%[4]d-05-15,fixed,5,,,%.3f,", date, n.id, n.currency, year, yieldPct)
		}
	}
}
