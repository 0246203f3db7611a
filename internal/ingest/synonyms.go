package ingest

// synonyms lists, squashed and best first, what people call a column besides its own name without its unit.
// A key of KIND.COLUMN adds to that column's list for one kind.
var synonyms = map[string]string{
	"trade_id": "tradeno tradenumber traderef tradereference dealid dealno dealnumber dealref " +
		"ticket ticketid ticketno trade deal id ref reference",
	"their_trade_id": "theirid theirref theirreference counterpartytradeid counterpartyref " +
		"counterpartyreference cptytradeid cptyref externalid",
	"book":         "tradingbook bookname bookid portfolio desk",
	"counterparty": "counterpartyname cpty cparty ctpy cp dealer",
	"entity": "referenceentity refentity ticker referenceentityname entityname " +
		"referencename refname issuer obligor underlying",
	"currency":          "ccy curr cur tradecurrency tradeccy notionalcurrency notionalccy",
	"side":              "buysell bs buyorsell direction protection buysellprotection",
	"notional":          "notionalamount notionalamt originalnotional nominal principal faceamount size",
	"coupon_bp":         "couponrate cpn cpnrate fixedcoupon runningcoupon fixedrate runningspread",
	"coupon_pct":        "couponrate cpn",
	"first_coupon_date": "firstcoupon firstpaymentdate firstpayment firstcpndate",
	"trade_date":        "tradedt dealdate executiondate traded tradedon",
	"maturity_date":     "maturity maturitydt matdate scheduledterminationdate enddate expiry expirydate",
	"effective_date":    "effective startdate accrualstart accrualstartdate",
	"date": "asofdate asof quotedate businessdate cobdate cob " +
		"valuationdate pricingdate pricedate curvedate closedate observationdate dates",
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
	"launch_date":            "launch launched launchedon indexlaunchdate serieslaunchdate seriesstartdate",
	"successor":              "successorentity successorticker succeededby",
	"succession_date":        "successioneffectivedate successioneventdate succeededon",
	"base":                   "basecurrency baseccy",
	"market_cap":             "marketcapitalisation marketcapitalization mcap",
	"mtm":                    "marktomarket marketvalue mtmvalue mtmamount dirtymtm valuation mv npv pv value",
	"mtm_currency":           "mtmccy valuationcurrency valuationccy reportingcurrency",

	"trades.entity":         "name",
	"trades.coupon_bp":      "spread",
	"trades.notional":       "amount",
	"cds_quotes.entity":     "name",
	"cds_quotes.quote_type": "type",
	"entities.name":         "shortname legalname longname",
	"index_members.index":   "indexname",
	"index_members.entity":  "member constituent name",
	"fx_rates.rate":         "fxrate exchangerate",
	"fx_rates.currency":     "quotecurrency quoteccy",
	"statement.entity":      "name",
	// A statement speaks in its sender's voice.
	"statement.trade_id":       "yourref yourreference yourtradeid clientref clienttradeid",
	"statement.their_trade_id": "ourref ourreference ourtradeid",
	"statement.date":           "statementdate",
}

// allNames gives, best first, every name of a KIND.COLUMN that the usual synonyms would mislead.
// A list of events often shows the trade's own notional, book and counterparty beside the event's.
var allNames = map[string]string{
	// Only the unit tells these two apart.
	"scenarios.shift_bp":  "shiftbp shiftbps shiftinbp",
	"scenarios.shift_pct": "shiftpct shiftpercent shiftinpct",

	"trade_events.date": "eventdate date unwinddate novationdate transferdate effectivedate asofdate asof " +
		"businessdate",
	"trade_events.kind":      "eventkind eventtype kind event lifecycleevent action type",
	"trade_events.reference": "eventreference eventref eventid reference ref",
	"trade_events.notional": "eventnotional notionalchange changeinnotional unwindnotional unwoundnotional " +
		"notionalunwound notional notionalamount notionalamt nominal",
	"trade_events.amount": "cashamount cash settlementamount feeamount amount fee payment unwindamount unwindfee " +
		"terminationamount terminationfee novationfee",
	"trade_events.counterparty": "newcounterparty newcpty tocounterparty transferee counterparty " +
		synonyms["counterparty"],
	"trade_events.book": "newbook tobook newportfolio book " + synonyms["book"],
}
