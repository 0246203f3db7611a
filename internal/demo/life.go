package demo

import (
	"fmt"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/ingest"
)

const indexName = "DEMO.NA.25"

// addDefault adds a name whose default is announced on the third night and auctioned on the last.
func (g *generator) addDefault() name {
	n := g.addEntity("Quillfeather", sectors[3], category{name: "CCC", factor: 4200}, "USD", "")
	g.addQuotes(n, 2)
	for night, recoveryPct := range []float64{34, 32.5, 31} {
		g.sheet(ingest.CDSQuotes).add("%s,%s,USD,,,recovery,,,,,%g", Nights[2+night], n.id, recoveryPct)
	}
	g.sheet(ingest.CreditEvents).add("%s,%s,%s,%s,28.625,%s", n.id, Nights[1], Nights[2], lastNight(), lastNight().AddWeekdays(3))
	for _, side := range []book.Side{book.Buy, book.Sell, book.Buy} {
		g.addTrade(n, book.SeniorUnsecured, side, 1e6*(1+g.random.IntN(2)), dates.MustParse("2025-10-06"), dates.MustParse("2030-12-20"), ",,")
	}
	return n
}

// addIndex adds an index of 24 quoted dollar names and the defaulter, quoted in price near what its members are worth.
func (g *generator) addIndex(defaulter name) {
	members := slices.DeleteFunc(slices.Clone(g.names), func(n name) bool { return n.currency != "USD" })[:24]
	for _, member := range append(members, defaulter) {
		g.sheet(ingest.IndexMembers).add("%s,%s,4", indexName, member.id)
	}
	maturity := dates.StandardMaturity(Nights[0], dates.Years(5))
	for night, date := range Nights {
		const annuityYears = 4.2
		price := 100 - 0.04*[]float64{53, 54, 66, 67.5, 69, 71.375}[night]
		for _, member := range members {
			price -= 0.04 * annuityYears * (member.spreadsBP[night] - 100) / 100
		}
		g.sheet(ingest.CDSQuotes).add("%s,%s,USD,,%s,price,,,%.3f,100,40", date, indexName, maturity, price)
	}
	for i, side := range []book.Side{book.Sell, book.Buy, book.Sell, book.Sell} {
		g.addTrade(name{id: indexName, currency: "USD", spreadsBP: []float64{100}}, book.SeniorUnsecured, side, 5e6*(2+i), Nights[0].AddWeekdays(-10*i-5), maturity, ",,")
	}
}

// addTrading adds a new trade and an unwind on the last night, each at a little from its value.
func (g *generator) addTrading() {
	n, maturity := g.names[5], dates.StandardMaturity(lastNight(), dates.Years(5))
	const notional, annuityYears = 10_000_000, 4.4
	value := notional * annuityYears * (n.spreadsBP[len(Nights)-1] - n.couponBP()) * book.BasisPoint
	g.addTrade(n, book.SeniorUnsecured, book.Buy, notional, lastNight(), maturity, fmt.Sprintf("%.0f,,", 6000-value))
	g.addTrade(n, book.SeniorUnsecured, book.Sell, notional, Nights[0].AddWeekdays(-30), maturity, fmt.Sprintf(",%s,%.0f", lastNight(), 4000-value))
}
