package demo

import (
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/ingest"
)

const indexName = "DEMO.NA.25"

// addDefault adds a name whose default is announced on the third night and auctioned on the last.
func (g *generator) addDefault() entity {
	const nightsQuoted = 2
	e := g.addEntity("Quillfeather", consumerGoods, ratedCCC, "USD", "")
	g.addQuotes(e, nightsQuoted)
	for i, recoveryPct := range []float64{34, 32.5, 31} {
		g.sheet(ingest.CDSQuotes).add("%s,%s,USD,,,recovery,,,,,%g", Nights[nightsQuoted+i], e.id, recoveryPct)
	}
	determined := Nights[1]
	announced := Nights[2]
	auction := lastNight()
	settlement := auction.AddWeekdays(3)
	g.sheet(ingest.CreditEvents).add("%s,%s,%s,%s,28.625,%s", e.id, determined, announced, auction, settlement)
	for _, side := range []book.Side{book.Buy, book.Sell, book.Buy} {
		g.addTrade(e, trade{
			seniority: book.SeniorUnsecured,
			side:      side,
			notional:  1e6 * (1 + g.random.IntN(2)),
			tradeDate: dates.MustParse("2025-10-06"),
			maturity:  dates.MustParse("2030-12-20"),
		})
	}
	return e
}

// addIndex adds an index of 24 quoted dollar names and the defaulter, quoted in price near what its members are worth.
func (g *generator) addIndex(defaulter entity) {
	const weight = 0.04
	const rpv01 = 4.2
	const couponBP = 100
	dollarNames := slices.DeleteFunc(slices.Clone(g.quoted), func(e entity) bool { return e.currency != "USD" })
	survivors := dollarNames[:24]
	for _, member := range append(survivors, defaulter) {
		g.sheet(ingest.IndexMembers).add("%s,%s,4", indexName, member.id)
	}

	maturity := dates.StandardMaturity(Nights[0], dates.Years(5))
	defaulterUpfrontPct := []float64{53, 54, 66, 67.5, 69, 71.375}
	for night, date := range Nights {
		price := 100 - weight*defaulterUpfrontPct[night]
		for _, member := range survivors {
			price -= weight * rpv01 * (member.spreadsBP[night] - couponBP) / 100
		}
		g.sheet(ingest.CDSQuotes).add("%s,%s,USD,,%s,price,,,%.3f,%d,40", date, indexName, maturity, price, couponBP)
	}

	index := entity{id: indexName, currency: "USD", spreadsBP: []float64{couponBP}}
	for i, side := range []book.Side{book.Sell, book.Buy, book.Sell, book.Sell} {
		g.addTrade(index, trade{
			seniority: book.SeniorUnsecured,
			side:      side,
			notional:  5e6 * (2 + i),
			tradeDate: Nights[0].AddWeekdays(-10*i - 5),
			maturity:  maturity,
		})
	}
}
