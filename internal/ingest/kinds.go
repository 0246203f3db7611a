package ingest

// Kinds lists every kind, in an order in which they can be stored. A test holds them against the schema.
var Kinds = []*Kind{
	RateCurves,
	Entities,
	IndexMembers,
	Rates,
	FXRates,
	CDSQuotes,
	BondQuotes,
	Macro,
	EquityPrices,
	BalanceSheets,
	CreditEvents,
	Trades,
	TradeEvents,
	Overrides,
	Scenarios,
}

// RateCurves holds the discount curves' names and conventions.
var RateCurves = &Kind{
	Name: "rate_curves",
	Key:  []string{"curve"},
	Columns: []Column{
		required("curve", Code),
		required("currency", Code),
		optional("family", Word),
		withDefault("spot_lag_days", Integer, "2"),
		withDefault("deposit_day_count", DayCount, "ACT/360"),
		withDefault("fixed_frequency", Frequency, "1Y"),
		withDefault("fixed_day_count", DayCount, "ACT/360"),
	},
}

// Trades holds the contracts.
var Trades = &Kind{
	Name: "trades",
	Key:  []string{"trade_id"},
	Columns: []Column{
		required("trade_id", Text),
		required("book", Text),
		required("counterparty", Text),
		required("entity", Text),
		required("currency", Code),
		required("side", Word),
		required("notional", Money),
		required("coupon_bp", Number),
		required("trade_date", Date),
		required("maturity_date", Date),
		withDefault("seniority", Code, "SNRFOR"),
		optional("doc_clause", Code),
		optional("effective_date", Date),
		withDefault("frequency", Frequency, "3M"),
		withDefault("day_count", DayCount, "ACT/360"),
		optional("calendar", Calendar),
		withDefault("pay_accrued_on_default", Bool, "true"),
		optional("binary_payout_pct", Number),
		optional("fixed_recovery_pct", Number),
		optional("reference_coupon_pct", Number),
		optional("upfront_amount", Money),
		optional("termination_date", Date),
		optional("termination_amount", Money),
		withDefault("cancelled", Bool, "false"),
		optional("their_trade_id", Text),
		optional("first_coupon_date", Date),
	},
}

// CDSQuotes holds the CDS and index quotes.
var CDSQuotes = &Kind{
	Name: "cds_quotes",
	Key:  []string{"date", "entity", "seniority", "currency", "doc_clause", "tenor", "maturity_date"},
	Columns: []Column{
		required("date", Date),
		required("entity", Text),
		required("currency", Code),
		withDefault("seniority", Code, "SNRFOR"),
		optional("doc_clause", Code),
		optional("tenor", Tenor),
		optional("maturity_date", Date),
		withDefault("quote_type", Word, "par_spread"),
		optional("spread_bp", Number),
		optional("upfront_pct", Number),
		optional("price", Number),
		optional("coupon_bp", Number),
		optional("recovery_pct", Number),
		optional("factor", Number),
		withDefault("frequency", Frequency, "3M"),
		withDefault("day_count", DayCount, "ACT/360"),
		optional("calendar", Calendar),
		withDefault("pay_accrued_on_default", Bool, "true"),
	},
}

// Rates holds the quotes of the discount curves.
var Rates = &Kind{
	Name: "rates",
	Key:  []string{"date", "curve", "instrument", "tenor", "maturity_date"},
	Columns: []Column{
		required("date", Date),
		required("curve", Code),
		required("instrument", Word),
		optional("tenor", Tenor),
		optional("maturity_date", Date),
		optional("rate_pct", Number),
		optional("coupon_pct", Number),
		optional("price", Number),
		optional("spot_lag_days", Integer),
		optional("day_count", DayCount),
		optional("frequency", Frequency),
	},
}

// BondQuotes holds the bond quotes.
var BondQuotes = &Kind{
	Name: "bond_quotes",
	Key:  []string{"date", "bond_id"},
	Columns: []Column{
		required("date", Date),
		required("entity", Text),
		required("currency", Code),
		required("bond_id", Text),
		required("maturity_date", Date),
		withDefault("seniority", Code, "SNRFOR"),
		withDefault("kind", Word, "fixed"),
		optional("coupon_pct", Number),
		optional("margin_bp", Number),
		optional("frequency", Frequency),
		optional("day_count", DayCount),
		optional("price", Number),
		optional("yield_pct", Number),
		optional("asset_swap_bp", Number),
		optional("repo_special_bp", Number),
		optional("recovery_pct", Number),
	},
}

// Entities holds the reference entities and indices.
var Entities = &Kind{
	Name: "entities",
	Key:  []string{"entity"},
	Columns: []Column{
		required("entity", Text),
		optional("name", Text),
		optional("red_code", Text),
		optional("sector", Text),
		optional("region", Text),
		optional("rating", Text),
		optional("is_financial", Bool),
		optional("proxy_entity", Text),
		optional("is_index", Bool),
		optional("launch_date", Date),
		optional("successor", Text),
		optional("succession_date", Date),
	},
}

// IndexMembers holds the indices' constituents.
var IndexMembers = &Kind{
	Name: "index_members",
	Key:  []string{"index", "entity"},
	Columns: []Column{
		required("index", Text),
		required("entity", Text),
		required("weight_pct", Number),
		withDefault("seniority", Code, "SNRFOR"),
	},
}

// CreditEvents holds the defaults and their auctions.
var CreditEvents = &Kind{
	Name: "credit_events",
	Key:  []string{"entity", "seniority", "determination_date"},
	Columns: []Column{
		required("entity", Text),
		required("determination_date", Date),
		optional("seniority", Code),
		optional("doc_clauses", Code),
		optional("announced_date", Date),
		optional("auction_date", Date),
		optional("final_price", Number),
		optional("settlement_date", Date),
	},
}

// FXRates holds the exchange rates.
var FXRates = &Kind{
	Name: "fx_rates",
	Key:  []string{"date", "base", "currency"},
	Columns: []Column{
		required("date", Date),
		required("base", Code),
		required("currency", Code),
		required("rate", Number),
	},
}

// Overrides holds the marks that are set by hand.
var Overrides = &Kind{
	Name: "overrides",
	Key:  []string{"date", "trade_id"},
	Columns: []Column{
		required("date", Date),
		required("trade_id", Text),
		optional("mtm", Money),
		required("reason", Text),
		required("entered_by", Text),
		optional("until_date", Date),
		optional("adjustment", Money),
	},
}

// TradeEvents holds what happened to trades on a date.
var TradeEvents = &Kind{
	Name: "trade_events",
	Key:  []string{"trade_id", "date", "kind", "reference"},
	Columns: []Column{
		required("trade_id", Text),
		required("date", Date),
		required("kind", Word),
		optional("reference", Text),
		optional("notional", Money),
		optional("amount", Money),
		optional("counterparty", Text),
		optional("book", Text),
	},
}

// Scenarios holds the user's stress scenarios.
var Scenarios = &Kind{
	Name: "scenarios",
	Key:  []string{"scenario", "factor", "entity", "rating", "sector", "region", "seniority", "currency", "tenor"},
	Columns: []Column{
		required("scenario", Text),
		required("factor", Word),
		optional("entity", Text),
		optional("rating", Code),
		optional("sector", Text),
		optional("region", Text),
		optional("seniority", Code),
		optional("currency", Code),
		optional("tenor", Tenor),
		optional("shift_bp", Number),
		optional("shift_pct", Number),
		optional("recovery_pct", Number),
	},
}

// EquityPrices holds the market capitalisations.
var EquityPrices = &Kind{
	Name: "equity_prices",
	Key:  []string{"date", "entity"},
	Columns: []Column{
		required("date", Date),
		required("entity", Text),
		required("market_cap", Number),
	},
}

// BalanceSheets holds the published balance sheets.
var BalanceSheets = &Kind{
	Name: "balance_sheets",
	Key:  []string{"entity", "period_end", "published_date"},
	Columns: []Column{
		required("entity", Text),
		required("period_end", Date),
		required("published_date", Date),
		required("short_term_debt", Number),
		required("long_term_debt", Number),
		required("other_liabilities", Number),
		required("total_assets", Number),
	},
}

// Macro holds the stock index level and the bill rate.
var Macro = &Kind{
	Name: "macro",
	Key:  []string{"date"},
	Columns: []Column{
		required("date", Date),
		required("index_level", Number),
		required("bill_rate_pct", Number),
	},
}
