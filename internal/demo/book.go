// Package demo invents a book and its market data, and marks it for several nights.
package demo

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"time"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/ingest"
)

// Nights are the demo's valuation dates. They span a coupon date.
var Nights = func() (nights []dates.Date) {
	for date := dates.New(2026, time.June, 15); len(nights) < 6; date = date.AddWeekdays(1) {
		nights = append(nights, date)
	}
	return nights
}()

func lastNight() dates.Date { return Nights[len(Nights)-1] }

// sheet is a CSV file in the making. No invented cell needs quoting.
type sheet struct{ bytes.Buffer }

func (s *sheet) add(format string, cells ...any) { s.WriteString(fmt.Sprintf(format, cells...) + "\n") }

// generator invents the same book every time.
type generator struct {
	random *rand.Rand
	sheets map[*ingest.Kind]*sheet
	names  []name
	trades int
	// swapRatePct holds each currency's five-year rate on each night.
	swapRatePct map[book.Currency][]float64
}

var headers = map[*ingest.Kind]string{
	ingest.Rates:         "date,curve,instrument,tenor,rate_pct",
	ingest.Entities:      "entity,name,sector,region,rating,is_financial,proxy_entity",
	ingest.CDSQuotes:     "date,entity,currency,tenor,maturity_date,quote_type,spread_bp,upfront_pct,price,coupon_bp,recovery_pct",
	ingest.BondQuotes:    "date,entity,currency,bond_id,maturity_date,kind,coupon_pct,margin_bp,price,yield_pct,asset_swap_bp",
	ingest.IndexMembers:  "index,entity,weight_pct",
	ingest.CreditEvents:  "entity,determination_date,announced_date,auction_date,final_price,settlement_date",
	ingest.EquityPrices:  "date,entity,market_cap",
	ingest.BalanceSheets: "entity,period_end,published_date,short_term_debt,long_term_debt,other_liabilities,total_assets",
	ingest.Macro:         "date,index_level,bill_rate_pct",
	ingest.FXRates:       "date,base,currency,rate",
	ingest.Trades: "trade_id,book,counterparty,entity,seniority,currency,side,notional,coupon_bp,trade_date,maturity_date," +
		"upfront_amount,termination_date,termination_amount",
}

func (g *generator) sheet(kind *ingest.Kind) *sheet {
	if g.sheets[kind] == nil {
		g.sheets[kind] = new(sheet)
		g.sheets[kind].add("%s", headers[kind])
	}
	return g.sheets[kind]
}

// Files returns the demo's input files.
func Files() (files []*ingest.File) {
	g := &generator{random: rand.New(rand.NewPCG(2026, 6)), sheets: make(map[*ingest.Kind]*sheet), swapRatePct: make(map[book.Currency][]float64)}
	g.addRates()
	g.addQuotedNames()
	g.addUnquotedNames()
	g.addIndex(g.addDefault())
	g.addTrading()
	g.addShares()
	for _, kind := range ingest.Kinds {
		if s := g.sheets[kind]; s != nil {
			files = append(files, ingest.FromBytes("demo/"+kind.Name+".csv", s.Bytes()))
		}
	}
	return files
}

func (g *generator) addRates() {
	for night, date := range Nights {
		g.sheet(ingest.FXRates).add("%s,EUR,USD,%.4f", date, 1.17+0.004*math.Sin(float64(2*night)))
	}
	for _, curve := range []struct {
		name              book.CurveName
		shortPct, longPct float64
	}{{"USD-SOFR", 3.65, 4.1}, {"EUR-ESTR", 1.95, 2.9}} {
		var shiftPct float64
		for _, date := range Nights {
			shiftPct += 0.04 * g.random.NormFloat64()
			for _, months := range []int{1, 3, 6, 12, 24, 36, 60, 84, 120, 180} {
				ratePct := curve.longPct + (curve.shortPct-curve.longPct)*math.Exp(-float64(months)/72) + shiftPct
				g.sheet(ingest.Rates).add("%s,%s,ois,%s,%.4f", date, curve.name, dates.Months(months), ratePct)
				if currency := book.Currency(curve.name[:3]); months == 60 {
					g.swapRatePct[currency] = append(g.swapRatePct[currency], ratePct)
				}
			}
		}
	}
}

// name is an invented reference entity.
type name struct {
	id          string
	currency    book.Currency
	isFinancial bool
	// spreadsBP holds its five-year spread on each night.
	spreadsBP []float64
}

func (n name) couponBP() float64 {
	if n.spreadsBP[0] > 250 {
		return 500
	}
	return 100
}

type category struct {
	name, word string
	factor     float64
}

var (
	stems = strings.Fields(`Alderney Brackwater Corvane Dunmarrow Eskerline Fenwold Galloran Harrowgate Isleworth Juniport Kestrand
		Larkmoor Marlowby Northcray Oakhollow Pellworth Quarrendon Ravensmere Saltmarch Thornbury Ullswick Valdora Wexmoor Yarrowby
		Ambrell Birchmont Calderwyn Dravenna Elmsworth Farrowdale Glenmarch Hollowell Ironmere Jessamy Kilbrook Lindqvar`)
	sectors = []category{
		{"Energy", "Petroleum", 1.15}, {"Financials", "Bancorp", 0.9}, {"Industrials", "Works", 1},
		{"Consumer Goods", "Brands", 0.95}, {"Telecommunications", "Telecom", 1.1}, {"Utilities", "Power", 0.8},
	}
	ratings = []category{{name: "A", factor: 45}, {name: "BBB", factor: 85}, {name: "BBB", factor: 85}, {name: "BB", factor: 210}, {name: "B", factor: 430}}
)

// addEntity describes a name, and returns it with spreads that follow the market's daily moves.
func (g *generator) addEntity(stem string, sector, rating category, currency book.Currency, proxy string) name {
	marketMoves := [...]float64{0, 0.012, -0.008, 0.021, 0.004, 0.034}
	n := name{id: strings.ToUpper(stem), currency: currency, isFinancial: sector.name == "Financials"}
	region := map[book.Currency]string{"USD": "N.Amer", "EUR": "Europe"}[currency]
	g.sheet(ingest.Entities).add("%s,%s %s,%s,%s,%s,%t,%s", n.id, stem, sector.word, sector.name, region, rating.name, n.isFinancial, proxy)
	spreadBP := rating.factor * sector.factor * math.Exp(0.15*g.random.NormFloat64())
	for night := range Nights {
		spreadBP *= math.Exp(marketMoves[night] + 0.015*g.random.NormFloat64())
		n.spreadsBP = append(n.spreadsBP, spreadBP)
	}
	return n
}

func (g *generator) addQuotedNames() {
	for i, stem := range stems {
		currency := book.Currency("USD")
		if i%4 == 3 {
			currency = "EUR"
		}
		n := g.addEntity(stem, sectors[i%len(sectors)], ratings[i%len(ratings)], currency, "")
		g.names = append(g.names, n)
		nights := len(Nights)
		if i == 6 {
			nights-- // the vendor misses this name on the last night
		}
		g.addQuotes(n, nights)
		g.addTrades(n, book.SeniorUnsecured, 4+g.random.IntN(14))
	}
}

func (g *generator) addQuotes(n name, nights int) {
	for night, date := range Nights[:nights] {
		for _, years := range []int{1, 2, 3, 5, 7, 10} {
			slope := 0.5 - 1.25*math.Exp(-float64(years)/5.5)
			if n.spreadsBP[0] > 1000 {
				slope = -2 * slope // a distressed name's curve is inverted
			}
			spreadBP := n.spreadsBP[night] * (1 + slope*min(1, 200/n.spreadsBP[0])) // wide names have flatter curves
			g.sheet(ingest.CDSQuotes).add("%s,%s,%s,%dY,,par_spread,%.2f,,,,40", date, n.id, n.currency, years, spreadBP)
		}
	}
}

var counterparties = []string{"ASHGROVE-BANK", "BELLWEATHER", "CINDER-CAPITAL", "DOVETAIL-SEC", "EASTLAKE-CLEARING"}

func (g *generator) addTrades(n name, tier book.Seniority, count int) {
	for range count {
		tradeDate := Nights[0].AddWeekdays(-1 - g.random.IntN(450))
		tenor := dates.Years([]int{3, 5, 5, 5, 5, 7, 10}[g.random.IntN(7)])
		side := []book.Side{book.Buy, book.Sell}[g.random.IntN(2)]
		g.addTrade(n, tier, side, 1e6*(1+g.random.IntN(15)), tradeDate, dates.StandardMaturity(tradeDate, tenor), ",,")
	}
}

// addTrade books a trade; life holds its upfront_amount, termination_date and termination_amount.
func (g *generator) addTrade(n name, tier book.Seniority, side book.Side, notional int, tradeDate, maturity dates.Date, life string) {
	desk := "US-GRADE"
	switch {
	case n.id == indexName:
		desk = "INDEX"
	case n.currency == "EUR":
		desk = "EUROPE"
	case n.couponBP() > 100:
		desk = "US-HIGH-YIELD"
	}
	g.trades++
	g.sheet(ingest.Trades).add("CDS%04d,%s,%s,%s,%s,%s,%s,%d,%g,%s,%s,%s", g.trades, desk, counterparties[g.random.IntN(len(counterparties))],
		n.id, tier, n.currency, side, notional, n.couponBP(), tradeDate, maturity, life)
}
