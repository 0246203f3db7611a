// Package demo invents a book and its market data, and marks it for several nights.
package demo

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/ingest"
)

// Nights are the demo's valuation dates. They span a coupon date.
var Nights = weekdaysFrom(dates.New(2026, time.June, 15), 6)

func weekdaysFrom(first dates.Date, count int) (days []dates.Date) {
	for date := first; len(days) < count; date = date.AddWeekdays(1) {
		days = append(days, date)
	}
	return days
}

func lastNight() dates.Date { return Nights[len(Nights)-1] }

// sheet is a CSV file in the making. No invented cell needs quoting.
type sheet struct{ bytes.Buffer }

func (s *sheet) add(format string, cells ...any) { s.WriteString(fmt.Sprintf(format, cells...) + "\n") }

// generator invents the same book every time. Every figure depends on the order in which random is drawn from.
type generator struct {
	random     *rand.Rand
	sheets     map[*ingest.Kind]*sheet
	quoted     []entity // the names with CDS quotes that do not default
	tradeCount int
	// swapRatePct holds each currency's five-year rate on each night.
	swapRatePct map[book.Currency][]float64
}

var headers = map[*ingest.Kind]string{
	ingest.Rates:        "date,curve,instrument,tenor,rate_pct",
	ingest.Entities:     "entity,name,sector,region,rating,is_financial,proxy_entity",
	ingest.IndexMembers: "index,entity,weight_pct",
	ingest.CreditEvents: "entity,determination_date,announced_date,auction_date,final_price,settlement_date",
	ingest.EquityPrices: "date,entity,market_cap",
	ingest.Macro:        "date,index_level,bill_rate_pct",
	ingest.FXRates:      "date,base,currency,rate",
	ingest.TradeEvents:  "trade_id,date,kind,notional,amount,counterparty",
	ingest.Scenarios:    "scenario,factor,entity,sector,shift_pct,recovery_pct",
	ingest.CDSQuotes: "date,entity,currency,tenor,maturity_date,quote_type," +
		"spread_bp,upfront_pct,price,coupon_bp,recovery_pct",
	ingest.BondQuotes: "date,entity,currency,bond_id,maturity_date,kind," +
		"coupon_pct,margin_bp,price,yield_pct,asset_swap_bp",
	ingest.BalanceSheets: "entity,period_end,published_date," +
		"short_term_debt,long_term_debt,other_liabilities,total_assets",
	ingest.Trades: "trade_id,book,counterparty,entity,seniority,currency,side,notional,coupon_bp," +
		"trade_date,maturity_date,upfront_amount,termination_date,termination_amount",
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
	g := &generator{
		random:      rand.New(rand.NewPCG(2026, 6)),
		sheets:      make(map[*ingest.Kind]*sheet),
		swapRatePct: make(map[book.Currency][]float64),
	}
	g.addFXRates()
	g.addRates()
	g.addQuotedNames()
	g.addUnquotedNames()
	defaulter := g.addDefault()
	g.addIndex(defaulter)
	g.addLastNightsTrading()
	g.addShares()
	g.addTradeEvents()
	g.addHistory()
	g.addScenario()
	for _, kind := range ingest.Kinds {
		if s := g.sheets[kind]; s != nil {
			files = append(files, ingest.FromBytes("demo/"+kind.Name+".csv", s.Bytes()))
		}
	}
	return files
}

// pick returns one of the choices at random.
func pick[T any](g *generator, choices ...T) T { return choices[g.random.IntN(len(choices))] }
