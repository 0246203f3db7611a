package ingest

import (
	"slices"
	"strings"
	"sync"

	"github.com/eodmtm/eodmtm/internal/ingest/spelling"
)

// synonyms lists, squashed and best first, what people call a column besides its own name without its unit.
// A key of KIND.COLUMN adds to that column's list for one kind.
var synonyms = map[string]string{
	"trade_id":               "tradeno tradenumber traderef tradereference dealid dealno dealnumber dealref ticket ticketid ticketno trade deal id ref reference",
	"their_trade_id":         "theirid theirref theirreference counterpartytradeid counterpartyref counterpartyreference cptytradeid cptyref externalid",
	"book":                   "tradingbook bookname bookid portfolio desk",
	"counterparty":           "counterpartyname cpty cparty ctpy cp dealer",
	"entity":                 "referenceentity refentity ticker referenceentityname entityname referencename refname issuer obligor underlying",
	"currency":               "ccy curr cur tradecurrency tradeccy notionalcurrency notionalccy",
	"side":                   "buysell bs buyorsell direction protection buysellprotection",
	"notional":               "notionalamount notionalamt originalnotional nominal principal faceamount size",
	"coupon_bp":              "fixedcoupon runningcoupon fixedrate runningspread",
	"trade_date":             "tradedt dealdate executiondate traded tradedon",
	"maturity_date":          "maturity maturitydt matdate scheduledterminationdate enddate expiry expirydate",
	"effective_date":         "effective startdate accrualstart accrualstartdate",
	"date":                   "asofdate asof quotedate businessdate cobdate cob valuationdate pricingdate pricedate curvedate closedate",
	"seniority":              "tier",
	"doc_clause":             "restructuring restructuringclause restructuringtype clause",
	"frequency":              "freq paymentfrequency couponfrequency payfreq",
	"day_count":              "daycountconvention daycountfraction dcc",
	"calendar":               "holidaycalendar holidays businesscenters businesscentres",
	"pay_accrued_on_default": "payaccrued accruedondefault accrualondefault",
	"upfront_amount":         "upfrontfee upfrontpayment upfrontcash",
	"termination_date":       "unwinddate",
	"termination_amount":     "terminationfee unwindamount unwindfee",
	"cancelled":              "canceled",
	"tenor":                  "term",
	"spread_bp":              "parspread midspread spreadmid cdsspread mid",
	"upfront_pct":            "pointsupfront upfrontpoints puf",
	"recovery_pct":           "recoveryrate rr",
	"price":                  "cleanprice midprice",
	"factor":                 "indexfactor",
	"curve":                  "curvename curveid",
	"instrument":             "instrumenttype type",
	"rate_pct":               "parrate",
	"bond_id":                "isin cusip bond",
	"yield_pct":              "yieldtomaturity ytm",
	"asset_swap_bp":          "assetswapspread asw",
	"red_code":               "red",
	"sector":                 "industry",
	"base":                   "basecurrency baseccy",
	"market_cap":             "marketcapitalisation marketcapitalization mcap",
	"mtm":                    "marktomarket marketvalue mtmvalue mtmamount dirtymtm valuation mv npv pv value",
	"mtm_currency":           "mtmccy valuationcurrency valuationccy reportingcurrency",

	"trades.entity":            "name",
	"trades.coupon_bp":         "spread",
	"trades.notional":          "amount",
	"cds_quotes.entity":        "name",
	"cds_quotes.quote_type":    "type",
	"entities.name":            "shortname legalname longname",
	"index_members.index":      "indexname",
	"index_members.entity":     "member constituent name",
	"fx_rates.rate":            "fxrate exchangerate",
	"fx_rates.currency":        "quotecurrency quoteccy",
	"statement.entity":         "name",
	"statement.trade_id":       "yourref yourreference yourtradeid clientref clienttradeid",
	"statement.their_trade_id": "ourref ourreference ourtradeid", // a statement speaks in its sender's voice
	"statement.date":           "statementdate",
}

// unitOf returns the unit that a column is stored in.
func unitOf(column string) spelling.Unit {
	switch {
	case strings.HasSuffix(column, "_bp"):
		return spelling.BasisPoints
	case strings.HasSuffix(column, "_pct"):
		return spelling.Percent
	}
	return spelling.Bare
}

// stem is a column's name without its unit.
func stem(column string) string { return strings.TrimSuffix(strings.TrimSuffix(column, "_bp"), "_pct") }

// heading is what a header says.
type heading struct {
	column   int
	rank     int // lower is a better name for the column
	unit     spelling.Unit
	currency string
}

// headings holds each kind's squashed headers. Every cell of a file's first rows is looked up in every kind.
var headings = sync.OnceValue(func() map[*Kind]map[string]heading {
	all := make(map[*Kind]map[string]heading)
	for _, k := range slices.Concat(Kinds, []*Kind{statementKind, panelKind, panelMonthsKind}) {
		all[k] = make(map[string]heading)
		for i, column := range k.Columns {
			for rank, name := range strings.Fields(spelling.Squash(stem(column.Name)) + " " + synonyms[column.Name] + " " + synonyms[k.Name+"."+column.Name]) {
				if h, found := all[k][name]; !found || rank < h.rank {
					all[k][name] = heading{column: i, rank: rank}
				}
			}
		}
	}
	return all
})

func (k *Kind) lookUp(squashed string) (h heading, found bool) {
	h, found = headings()[k][squashed]
	return h, found
}

// cutUnit takes a unit off the end of a squashed header, with any "in" before it, in each way that it can.
func cutUnit(squashed string, each func(rest string, unit spelling.Unit) bool) {
	if each(squashed, spelling.Bare) {
		return
	}
	for _, word := range spelling.UnitWords {
		if rest, found := strings.CutSuffix(squashed, word.Word); found && (each(rest, word.Unit) || each(strings.TrimSuffix(rest, "in"), word.Unit)) {
			return
		}
	}
}

var currenciesInHeaders = strings.Fields("usd eur gbp jpy chf cad aud nzd sek nok dkk hkd sgd cny")

// signsInHeaders keeps what Squash would lose.
var signsInHeaders = strings.NewReplacer("€", "eur", "£", "gbp", "000s", "k", "000", "k")

// readHeader finds the column that a header names, with the unit or currency that it states.
func (k *Kind) readHeader(header string) (h heading, found bool) {
	cutUnit(spelling.Squash(signsInHeaders.Replace(header)), func(rest string, unit spelling.Unit) bool {
		var currency string
		if h, found = k.lookUp(rest); !found && len(rest) > 3 && slices.Contains(currenciesInHeaders, rest[len(rest)-3:]) {
			currency = strings.ToUpper(rest[len(rest)-3:])
			h, found = k.lookUp(strings.TrimSuffix(rest[:len(rest)-3], "in"))
		}
		h.unit, h.currency = unit, currency
		found = found && k.Columns[h.column].takes(unit) && (currency == "" || k.Columns[h.column].Type == Money)
		return found
	})
	return h, found
}

// takes reports whether a number in a unit makes sense in the column.
func (c Column) takes(unit spelling.Unit) bool {
	switch {
	case unit == spelling.Bare:
		return true
	case unit.IsMultiplier():
		return c.Type == Money || slices.Contains([]string{"market_cap", "short_term_debt", "long_term_debt", "other_liabilities", "total_assets"}, c.Name)
	case c.Name == "price" || c.Name == "final_price" || c.Name == "factor":
		return unit == spelling.Percent
	}
	return unitOf(c.Name) != spelling.Bare
}

var aroundTenors = strings.NewReplacer("(", "", ")", "", "[", "", "]", "", "_", "", " ", "", "%", "pct", "spread", "", "rate", "", "mid", "")

// readTenorHeader reads a header such as 5Y, Spread5y or "5Y (bp)".
func readTenorHeader(header string) (tenor string, unit spelling.Unit, found bool) {
	cutUnit(aroundTenors.Replace(strings.ToLower(header)), func(rest string, stated spelling.Unit) bool {
		parsed, err := spelling.Tenor(rest)
		tenor, unit, found = parsed.String(), stated, err == nil && !stated.IsMultiplier()
		return found
	})
	return tenor, unit, found
}
