// Package ingest reads files into the input tables.
//
// A format turns a file into rows of one kind in the native spelling; store then copies them in.
// Whether a well-formed row makes sense is for the database's constraints alone to say.
package ingest

import (
	"slices"
	"strings"
)

// Kind is an input table.
type Kind struct {
	Name    string
	Columns []Column
	Key     []string
}

// Column is a column of an input table.
type Column struct {
	Name     string
	Type     Type
	Required bool
	Default  string
}

func required(name string, t Type) Column { return Column{Name: name, Type: t, Required: true} }
func optional(name string, t Type) Column { return Column{Name: name, Type: t} }
func orElse(name string, t Type, fallback string) Column {
	return Column{Name: name, Type: t, Default: fallback}
}

var (
	dateColumn        = required("date", Date)
	entityColumn      = required("entity", Text)
	currencyColumn    = required("currency", Code)
	seniorityColumn   = orElse("seniority", Code, "SNRFOR")
	conventionColumns = []Column{
		orElse("frequency", Frequency, "3M"), orElse("day_count", DayCount, "ACT/360"), optional("calendar", Calendar),
		orElse("pay_accrued_on_default", Bool, "true"),
	}
)

// The kinds. A test holds them against the schema.
var (
	RateCurves = &Kind{"rate_curves", []Column{
		required("curve", Code), currencyColumn, optional("family", Word), orElse("spot_lag_days", Integer, "2"),
		orElse("deposit_day_count", DayCount, "ACT/360"), orElse("fixed_frequency", Frequency, "1Y"), orElse("fixed_day_count", DayCount, "ACT/360"),
	}, []string{"curve"}}

	Trades = &Kind{"trades", slices.Concat([]Column{
		required("trade_id", Text), required("book", Text), required("counterparty", Text), entityColumn, currencyColumn,
		required("side", Word), required("notional", Money), required("coupon_bp", Number),
		required("trade_date", Date), required("maturity_date", Date),
		seniorityColumn, optional("doc_clause", Code), optional("effective_date", Date),
	}, conventionColumns, []Column{
		optional("binary_payout_pct", Number), optional("fixed_recovery_pct", Number), optional("reference_coupon_pct", Number),
		optional("upfront_amount", Money), optional("termination_date", Date), optional("termination_amount", Money),
		orElse("cancelled", Bool, "false"), optional("their_trade_id", Text),
	}), []string{"trade_id"}}

	CDSQuotes = &Kind{"cds_quotes", slices.Concat([]Column{
		dateColumn, entityColumn, currencyColumn, seniorityColumn, optional("doc_clause", Code),
		optional("tenor", Tenor), optional("maturity_date", Date), orElse("quote_type", Word, "par_spread"),
		optional("spread_bp", Number), optional("upfront_pct", Number), optional("price", Number), optional("coupon_bp", Number),
		optional("recovery_pct", Number), optional("factor", Number),
	}, conventionColumns), []string{"date", "entity", "seniority", "currency", "doc_clause", "tenor", "maturity_date"}}

	Rates = &Kind{"rates", []Column{
		dateColumn, required("curve", Code), required("instrument", Word), optional("tenor", Tenor), optional("maturity_date", Date),
		optional("rate_pct", Number), optional("coupon_pct", Number), optional("price", Number),
		optional("spot_lag_days", Integer), optional("day_count", DayCount), optional("frequency", Frequency),
	}, []string{"date", "curve", "instrument", "tenor", "maturity_date"}}

	BondQuotes = &Kind{"bond_quotes", []Column{
		dateColumn, entityColumn, currencyColumn, required("bond_id", Text), required("maturity_date", Date),
		seniorityColumn, orElse("kind", Word, "fixed"), optional("coupon_pct", Number), optional("margin_bp", Number),
		optional("frequency", Frequency), optional("day_count", DayCount), optional("price", Number), optional("yield_pct", Number),
		optional("asset_swap_bp", Number), optional("repo_special_bp", Number), optional("recovery_pct", Number),
	}, []string{"date", "bond_id"}}

	Entities = &Kind{"entities", []Column{
		entityColumn, optional("name", Text), optional("red_code", Text), optional("sector", Text), optional("region", Text),
		optional("rating", Text), optional("is_financial", Bool), optional("proxy_entity", Text), optional("is_index", Bool),
	}, []string{"entity"}}

	IndexMembers = &Kind{"index_members", []Column{
		required("index", Text), entityColumn, required("weight_pct", Number), seniorityColumn,
	}, []string{"index", "entity"}}

	CreditEvents = &Kind{"credit_events", []Column{
		entityColumn, required("determination_date", Date), optional("seniority", Code), optional("doc_clauses", Code),
		optional("announced_date", Date), optional("auction_date", Date), optional("final_price", Number), optional("settlement_date", Date),
	}, []string{"entity", "seniority", "determination_date"}}

	FXRates = &Kind{"fx_rates", []Column{
		dateColumn, required("base", Code), currencyColumn, required("rate", Number),
	}, []string{"date", "base", "currency"}}

	Overrides = &Kind{"overrides", []Column{
		dateColumn, required("trade_id", Text), required("mtm", Money), required("reason", Text), required("entered_by", Text),
	}, []string{"date", "trade_id"}}

	EquityPrices = &Kind{"equity_prices", []Column{
		dateColumn, entityColumn, required("market_cap", Number),
	}, []string{"date", "entity"}}

	BalanceSheets = &Kind{"balance_sheets", []Column{
		entityColumn, required("period_end", Date), required("published_date", Date), required("short_term_debt", Number),
		required("long_term_debt", Number), required("other_liabilities", Number), required("total_assets", Number),
	}, []string{"entity", "period_end", "published_date"}}

	Macro = &Kind{"macro", []Column{
		dateColumn, required("index_level", Number), required("bill_rate_pct", Number),
	}, []string{"date"}}
)

// Kinds lists every kind, in an order in which they can be stored.
var Kinds = []*Kind{
	RateCurves, Entities, IndexMembers, Rates, FXRates, CDSQuotes, BondQuotes, Macro, EquityPrices, BalanceSheets, CreditEvents, Trades, Overrides,
}

// KindNamed returns a kind, or nil.
func KindNamed(name string) *Kind {
	if i := slices.IndexFunc(Kinds, func(kind *Kind) bool { return kind.Name == name }); i >= 0 {
		return Kinds[i]
	}
	return nil
}

// KindNames returns the names of all kinds.
func KindNames() (names []string) {
	for _, kind := range Kinds {
		names = append(names, kind.Name)
	}
	return names
}

// position returns the place of a column, or -1.
func (k *Kind) position(name string) int {
	return slices.IndexFunc(k.Columns, func(column Column) bool { return column.Name == name })
}

// columnList joins the columns' names, each after prefix.
func (k *Kind) columnList(prefix string) string {
	names := make([]string, len(k.Columns))
	for i, column := range k.Columns {
		names[i] = prefix + column.Name
	}
	return strings.Join(names, ", ")
}
