package report

import (
	"math"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/load"
	"github.com/eodmtm/eodmtm/internal/value"
)

// summaryRow is a row of one of the larger summaries.
type summaryRow[Item any] struct {
	run     *load.Run
	summary *value.Summary
	item    *Item
}

type (
	bookRow = summaryRow[value.AccountTotals]
	nameRow = summaryRow[value.NameTotals]
	riskRow = summaryRow[value.NameRisk]
)

// keyColumns are those that every summary begins with.
func keyColumns[Item any](currencyOf func(*Item) book.Currency) []column[summaryRow[Item]] {
	type row = summaryRow[Item]
	return []column[row]{
		{"date", "date", func(w *wire, r *row) { w.Date(r.run.Date) }},
		{"run_id", "bigint", func(w *wire, r *row) { w.Int64(int64(r.run.ID)) }},
		{"currency", "text", func(w *wire, r *row) { w.Text(string(currencyOf(r.item))) }},
		{"fx_rate", "float8", func(w *wire, r *row) { w.Float(r.summary.FXRate(currencyOf(r.item))) }},
	}
}

// totalColumns are those that the totals by book and by name have in common.
func totalColumns[Row any](of func(*Row) *value.Totals) []column[Row] {
	columns := []column[Row]{
		{"trades", "bigint", func(w *wire, r *Row) { w.Int64(of(r).Trades) }},
		{"unmarked_trades", "bigint", func(w *wire, r *Row) { w.Int64(of(r).UnmarkedTrades) }},
		{"pnl_trades", "bigint", func(w *wire, r *Row) { w.Int64(of(r).PnLTrades) }},
		{"trades_without_risk", "bigint", func(w *wire, r *Row) { w.Int64(of(r).WithoutRisk) }},
		{"trades_without_rate", "bigint", func(w *wire, r *Row) { w.Int64(of(r).WithoutRate) }},
		{"pnl_without_rate", "bigint", func(w *wire, r *Row) { w.Int64(of(r).PnLWithoutRate) }},
		{"cs01", "float8", func(w *wire, r *Row) { w.Float(of(r).CS01.Value()) }},
		{"ir01", "float8", func(w *wire, r *Row) { w.Float(of(r).IR01.Value()) }},
		{"rec01", "float8", func(w *wire, r *Row) { w.Float(of(r).Rec01.Value()) }},
		{"mtm", "numeric", func(w *wire, r *Row) { w.NonZeroSum(of(r).MTM) }},
		{"accrued", "numeric", func(w *wire, r *Row) { w.NonZeroSum(of(r).Accrued) }},
		{"pnl", "numeric", func(w *wire, r *Row) { w.NonZeroSum(of(r).PnL) }},
		{"mtm_report", "numeric", func(w *wire, r *Row) { w.NonZeroSum(of(r).MTMReport) }},
		{"pnl_report", "numeric", func(w *wire, r *Row) { w.NonZeroSum(of(r).PnLReport) }},
		{"fx", "numeric", func(w *wire, r *Row) { w.NonZeroSum(of(r).FX) }},
	}
	return append(columns, partColumns("", func(r *Row) *[value.Parts]book.Sum { return &of(r).Parts })...)
}

func partColumns[Row any](suffix string, of func(*Row) *[value.Parts]book.Sum) (columns []column[Row]) {
	for part := range value.Parts {
		encode := func(w *wire, r *Row) { w.NonZeroSum(of(r)[part]) }
		columns = append(columns, column[Row]{part.String() + suffix, "numeric", encode})
	}
	return columns
}

func twinColumns(name string, of func(*bookRow) value.Twin) []column[bookRow] {
	return []column[bookRow]{
		{name, "numeric", func(w *wire, r *bookRow) { w.NonZeroSum(of(r).Own) }},
		{name + "_report", "numeric", func(w *wire, r *bookRow) { w.NonZeroSum(of(r).Reported) }},
	}
}

var bookTotalColumns = bulkTable[bookRow]{{columns: slices.Concat(
	keyColumns(func(totals *value.AccountTotals) book.Currency { return totals.Currency }),
	totalColumns(func(r *bookRow) *value.Totals { return &r.item.Totals }),
	partColumns("_report", func(r *bookRow) *[value.Parts]book.Sum { return &r.item.PartsReport }),
	twinColumns("previous_mtm", func(r *bookRow) value.Twin { return r.item.PreviousMTM }),
	twinColumns("opening", func(r *bookRow) value.Twin { return r.item.Opening }),
	twinColumns("transfers", func(r *bookRow) value.Twin { return r.item.Transfers }),
	twinColumns("unmarked", func(r *bookRow) value.Twin { return r.item.Unmarked }),
	twinColumns("cash", func(r *bookRow) value.Twin { return r.item.Cash }),
	twinColumns("gross_exposure", func(r *bookRow) value.Twin { return r.item.GrossExposure }),
	[]column[bookRow]{
		{"book", "text", func(w *wire, r *bookRow) { w.Text(r.item.Book) }},
		{"counterparty", "text", func(w *wire, r *bookRow) { w.Text(r.item.Counterparty) }},
		{"previous_without_rate", "bigint", func(w *wire, r *bookRow) { w.Int64(r.item.PreviousWithoutRate) }},
	},
)}}

var nameTotalColumns = bulkTable[nameRow]{
	{columns: keyColumns(func(totals *value.NameTotals) book.Currency { return totals.Key.Currency })},
	{columns: totalColumns(func(r *nameRow) *value.Totals { return &r.item.Totals })},
	{columns: []column[nameRow]{
		{"entity", "text", func(w *wire, r *nameRow) { w.Text(r.item.Key.Entity) }},
		{"settlement", "numeric", func(w *wire, r *nameRow) { w.NonZeroSum(r.item.Settlement) }},
	}},
	{present: func(r *nameRow) bool { return r.item.Status != "" }, columns: []column[nameRow]{
		{"status", "text", func(w *wire, r *nameRow) { w.Text(string(r.item.Status)) }},
		{"curve_source", "text", func(w *wire, r *nameRow) { w.Text(string(r.item.Source)) }},
		{"fair_value_level", "smallint", func(w *wire, r *nameRow) { w.Int16(r.item.FairValueLevel) }},
		{"factor", "float8", func(w *wire, r *nameRow) { w.Float(r.item.Factor()) }},
		{"bought", "numeric", func(w *wire, r *nameRow) { w.NonZeroSum(r.item.Bought) }},
		{"sold", "numeric", func(w *wire, r *nameRow) { w.NonZeroSum(r.item.Sold) }},
	}},
}

var nameRiskColumns = bulkTable[riskRow]{
	{columns: keyColumns(func(risk *value.NameRisk) book.Currency { return risk.Currency })},
	{columns: []column[riskRow]{
		{"entity", "text", func(w *wire, r *riskRow) { w.Text(r.item.Entity) }},
		{"cs01", "float8", func(w *wire, r *riskRow) { w.Float(r.item.All.CS01.Value()) }},
		{"jtd", "float8", func(w *wire, r *riskRow) { w.Float(r.item.All.JTD.Value()) }},
		{"direct_cs01", "float8", func(w *wire, r *riskRow) { w.Float(orZero(r.item.Direct.CS01)) }},
		{"index_cs01", "float8", func(w *wire, r *riskRow) { w.Float(orZero(r.item.ThroughIndex.CS01)) }},
		{"direct_jtd", "float8", func(w *wire, r *riskRow) { w.Float(orZero(r.item.Direct.JTD)) }},
		{"index_jtd", "float8", func(w *wire, r *riskRow) { w.Float(orZero(r.item.ThroughIndex.JTD)) }},
	}},
}

func orZero(sum value.RiskSum) float64 {
	if math.IsNaN(sum.Value()) {
		return 0
	}
	return sum.Value()
}
