package demo

import (
	"math"
	"strings"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/ingest"
)

// entity is an invented reference entity.
type entity struct {
	id          string
	currency    book.Currency
	isFinancial bool
	// spreadsBP holds its five-year spread on each night.
	spreadsBP []float64
}

// couponBP returns the standard coupon that suits the entity's spread.
func (e entity) couponBP() float64 {
	if e.spreadsBP[0] > 250 {
		return 500
	}
	return 100
}

type sector struct {
	name string
	// nameSuffix ends the names of the sector's companies.
	nameSuffix     string
	spreadMultiple float64
}

var (
	energy        = sector{"Energy", "Petroleum", 1.15}
	financials    = sector{"Financials", "Bancorp", 0.9}
	industrials   = sector{"Industrials", "Works", 1}
	consumerGoods = sector{"Consumer Goods", "Brands", 0.95}
	telecoms      = sector{"Telecommunications", "Telecom", 1.1}
	utilities     = sector{"Utilities", "Power", 0.8}
)

type rating struct {
	name            string
	typicalSpreadBP float64
}

var (
	ratedA   = rating{"A", 45}
	ratedBBB = rating{"BBB", 85}
	ratedBB  = rating{"BB", 210}
	ratedB   = rating{"B", 430}
	ratedCCC = rating{"CCC", 4200}
	unrated  = rating{"", 150}
)

var regions = map[book.Currency]string{"USD": "N.Amer", "EUR": "Europe"}

// marketMoves holds the change in the logarithm of all spreads on each night.
var marketMoves = [...]float64{0, 0.012, -0.008, 0.021, 0.004, 0.034}

// addEntity describes an entity, and returns it with spreads that follow the market's daily moves.
func (g *generator) addEntity(name string, sector sector, rating rating, currency book.Currency, proxy string) entity {
	e := entity{id: strings.ToUpper(name), currency: currency, isFinancial: sector == financials}
	g.sheet(ingest.Entities).add("%s,%s %s,%s,%s,%s,%t,%s",
		e.id, name, sector.nameSuffix, sector.name, regions[currency], rating.name, e.isFinancial, proxy)
	spreadBP := rating.typicalSpreadBP * sector.spreadMultiple * math.Exp(0.15*g.random.NormFloat64())
	for night := range Nights {
		spreadBP *= math.Exp(marketMoves[night] + 0.015*g.random.NormFloat64())
		e.spreadsBP = append(e.spreadsBP, spreadBP)
	}
	return e
}

var quotedNames = strings.Fields(`
	Alderney Brackwater Corvane Dunmarrow Eskerline Fenwold Galloran Harrowgate Isleworth
	Juniport Kestrand Larkmoor Marlowby Northcray Oakhollow Pellworth Quarrendon Ravensmere
	Saltmarch Thornbury Ullswick Valdora Wexmoor Yarrowby Ambrell Birchmont Calderwyn
	Dravenna Elmsworth Farrowdale Glenmarch Hollowell Ironmere Jessamy Kilbrook Lindqvar`)

func (g *generator) addQuotedNames() {
	sectors := []sector{energy, financials, industrials, consumerGoods, telecoms, utilities}
	ratings := []rating{ratedA, ratedBBB, ratedBBB, ratedBB, ratedB}
	currencies := []book.Currency{"USD", "USD", "USD", "EUR"}
	for i, name := range quotedNames {
		e := g.addEntity(name, sectors[i%len(sectors)], ratings[i%len(ratings)], currencies[i%len(currencies)], "")
		g.quoted = append(g.quoted, e)
		nights := len(Nights)
		if name == "Galloran" {
			nights-- // the vendor misses this name on the last night
		}
		g.addQuotes(e, nights)
		g.addRandomTrades(e, book.SeniorUnsecured, 4+g.random.IntN(14))
	}
}

var quotedYears = []int{1, 2, 3, 5, 7, 10}

// addQuotes adds a curve of par spreads on each of the first nights.
func (g *generator) addQuotes(e entity, nights int) {
	for night, date := range Nights[:nights] {
		g.addCurve(e, date, e.spreadsBP[night], quotedYears)
	}
}

func (g *generator) addCurve(e entity, date dates.Date, levelBP float64, tenorYears []int) {
	steepness := min(1, 200/e.spreadsBP[0]) // wide names have flatter curves
	for _, years := range tenorYears {
		slope := 0.5 - 1.25*math.Exp(-float64(years)/5.5)
		if e.spreadsBP[0] > 1000 {
			slope = -2 * slope // a distressed name's curve is inverted
		}
		spreadBP := levelBP * (1 + slope*steepness)
		g.sheet(ingest.CDSQuotes).add("%s,%s,%s,%dY,,par_spread,%.2f,,,,40", date, e.id, e.currency, years, spreadBP)
	}
}
