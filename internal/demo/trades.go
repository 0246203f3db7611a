package demo

import (
	"cmp"
	"fmt"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/ingest"
)

var counterparties = []string{"ASHGROVE-BANK", "BELLWEATHER", "CINDER-CAPITAL", "DOVETAIL-SEC", "EASTLAKE-CLEARING"}

// trade is an invented trade's own terms. Its entity decides the rest.
type trade struct {
	seniority           book.Seniority
	side                book.Side
	notional            int
	tradeDate, maturity dates.Date
	counterparty        string // blank: any
	// These are cells, and blank for most trades.
	upfrontAmount, terminationDate, terminationAmount string
}

// addTrade returns the trade's id.
func (g *generator) addTrade(e entity, t trade) string {
	g.tradeCount++
	id := fmt.Sprintf("CDS%04d", g.tradeCount)
	counterparty := cmp.Or(t.counterparty, pick(g, counterparties...))
	g.sheet(ingest.Trades).add("%s,%s,%s,%s,%s,%s,%s,%d,%g,%s,%s,%s,%s,%s",
		id, bookOf(e), counterparty, e.id, t.seniority, e.currency, t.side, t.notional, e.couponBP(),
		t.tradeDate, t.maturity, t.upfrontAmount, t.terminationDate, t.terminationAmount)
	return id
}

func bookOf(e entity) string {
	switch {
	case e.id == indexName:
		return "INDEX"
	case e.currency == "EUR":
		return "EUROPE"
	case e.couponBP() > 100:
		return "US-HIGH-YIELD"
	}
	return "US-GRADE"
}

func (g *generator) addRandomTrades(e entity, seniority book.Seniority, count int) {
	for range count {
		tradeDate := Nights[0].AddWeekdays(-1 - g.random.IntN(450))
		tenor := dates.Years(pick(g, 3, 5, 5, 5, 5, 7, 10))
		side := pick(g, book.Buy, book.Sell)
		notional := 1e6 * (1 + g.random.IntN(15))
		g.addTrade(e, trade{
			seniority: seniority,
			side:      side,
			notional:  notional,
			tradeDate: tradeDate,
			maturity:  dates.StandardMaturity(tradeDate, tenor),
		})
	}
}

// roughValue returns about what five years of protection on a notional of 1 are worth to a buyer on a night.
func (e entity) roughValue(night int) float64 {
	const rpv01 = 4.4
	return rpv01 * (e.spreadsBP[night] - e.couponBP()) * book.BasisPoint
}

// addLastNightsTrading adds a new trade and an unwind, each at a price a little away from its value.
func (g *generator) addLastNightsTrading() {
	const notional = 10_000_000
	e := g.quoted[5]
	maturity := dates.StandardMaturity(lastNight(), dates.Years(5))
	valueToBuyer := notional * e.roughValue(len(Nights)-1)
	g.addTrade(e, trade{
		seniority:     book.SeniorUnsecured,
		side:          book.Buy,
		notional:      notional,
		tradeDate:     lastNight(),
		maturity:      maturity,
		upfrontAmount: fmt.Sprintf("%.0f", 6000-valueToBuyer),
	})
	g.addTrade(e, trade{
		seniority:         book.SeniorUnsecured,
		side:              book.Sell,
		notional:          notional,
		tradeDate:         Nights[0].AddWeekdays(-30),
		maturity:          maturity,
		terminationDate:   lastNight().String(),
		terminationAmount: fmt.Sprintf("%.0f", 4000-valueToBuyer),
	})
}

// addTradeEvents adds a trade that is novated for a fee on the third night, and partly unwound on the last.
func (g *generator) addTradeEvents() {
	const unwound = 4_000_000
	const fee = -1500
	e := g.quoted[12]
	id := g.addTrade(e, trade{
		seniority:    book.SeniorUnsecured,
		side:         book.Buy,
		notional:     10_000_000,
		tradeDate:    Nights[0].AddWeekdays(-40),
		maturity:     dates.StandardMaturity(lastNight(), dates.Years(5)),
		counterparty: counterparties[1],
	})
	proceeds := unwound*e.roughValue(len(Nights)-1) + 1000
	g.sheet(ingest.TradeEvents).add("%s,%s,novation,,%d,%s", id, Nights[2], fee, counterparties[0])
	g.sheet(ingest.TradeEvents).add("%s,%s,unwind,%d,%.0f,", id, lastNight(), unwound, proceeds)
}
