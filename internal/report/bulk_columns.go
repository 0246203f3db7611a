package report

import (
	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/load"
	"github.com/eodmtm/eodmtm/internal/value"
)

// tradeRow is a row of trade_results. A new column takes a migration and one line in a list below.
type tradeRow struct {
	run *load.Run
	*value.Result
}

var tradeResultColumns = bulkTable[tradeRow]{
	{columns: termColumns},
	{columns: markColumns, present: func(r *tradeRow) bool { return r.Status != "" }},
	{columns: baselineColumns, present: func(r *tradeRow) bool { return r.HasPnL || r.Unmarked }},
	{columns: pnlColumns, present: func(r *tradeRow) bool { return r.HasPnL }},
	{columns: convertedColumns},
}

var termColumns = []column[tradeRow]{
	{"date", "date", func(w *wire, r *tradeRow) { w.Date(r.run.Date) }},
	{"run_id", "bigint", func(w *wire, r *tradeRow) { w.Int64(int64(r.run.ID)) }},
	{"trade_id", "text", func(w *wire, r *tradeRow) { w.Text(r.Trade.ID) }},
	{"book", "text", func(w *wire, r *tradeRow) { w.Text(r.Terms.Book) }},
	{"counterparty", "text", func(w *wire, r *tradeRow) { w.Text(r.Terms.Counterparty) }},
	{"entity", "text", func(w *wire, r *tradeRow) { w.Text(r.Terms.Entity) }},
	{"seniority", "text", func(w *wire, r *tradeRow) { w.Text(string(r.Trade.Seniority)) }},
	{"currency", "text", func(w *wire, r *tradeRow) { w.Text(string(r.Trade.Currency)) }},
	{"doc_clause", "text", func(w *wire, r *tradeRow) { w.Text(string(r.Trade.DocClause)) }},
	{"side", "text", func(w *wire, r *tradeRow) { w.Text(r.Trade.Side.String()) }},
	{"frequency", "text", func(w *wire, r *tradeRow) { w.Text(r.Trade.Frequency.String()) }},
	{"day_count", "text", func(w *wire, r *tradeRow) { w.Text(r.Trade.DayCount.String()) }},
	{"calendar", "text", func(w *wire, r *tradeRow) { w.Text(r.Trade.Calendar.String()) }},
	{"their_trade_id", "text", func(w *wire, r *tradeRow) { w.Text(r.Trade.TheirTradeID) }},
	{"pay_accrued_on_default", "boolean", func(w *wire, r *tradeRow) { w.Bool(r.Trade.PayAccruedOnDefault) }},
	{"trade_date", "date", func(w *wire, r *tradeRow) { w.Date(r.Trade.TradeDate) }},
	{"maturity_date", "date", func(w *wire, r *tradeRow) { w.Date(r.Trade.MaturityDate) }},
	{"effective_date", "date", func(w *wire, r *tradeRow) { w.Date(r.Trade.EffectiveDate) }},
	{"first_coupon_date", "date", func(w *wire, r *tradeRow) { w.Date(r.Trade.FirstCouponDate) }},
	{"termination_date", "date", func(w *wire, r *tradeRow) { w.Date(r.Trade.TerminationDate) }},
	{"trade_revision", "bigint", func(w *wire, r *tradeRow) { w.Int64(int64(r.Trade.Revision)) }},
	{"notional_cents", "bigint", func(w *wire, r *tradeRow) { w.Int64(int64(r.Terms.Notional)) }},
	{"traded_notional_cents", "bigint", encodeTradedNotional},
	{"coupon_bp", "float8", func(w *wire, r *tradeRow) { w.Float(r.Trade.CouponBP) }},
	{"binary_payout_pct", "float8", func(w *wire, r *tradeRow) { w.OptionalFloat(r.Trade.BinaryPayoutPct) }},
	{"fixed_recovery_pct", "float8", func(w *wire, r *tradeRow) { w.OptionalFloat(r.Trade.FixedRecoveryPct) }},
	{"reference_coupon_pct", "float8", func(w *wire, r *tradeRow) { w.OptionalFloat(r.Trade.ReferenceCouponPct) }},
	{"upfront_cents", "bigint", func(w *wire, r *tradeRow) { w.Cents(r.Trade.UpfrontAmount) }},
	{"termination_cents", "bigint", func(w *wire, r *tradeRow) { w.Cents(r.Trade.TerminationAmount) }},
}

// encodeTradedNotional leaves out the usual case: the same as tonight's notional.
func encodeTradedNotional(w *wire, r *tradeRow) {
	w.Cents(book.Optional[book.Cents]{Value: r.Trade.Notional, Set: r.Trade.Notional != r.Terms.Notional})
}

var markColumns = []column[tradeRow]{
	{"status", "text", func(w *wire, r *tradeRow) { w.Text(string(r.Status)) }},
	{"curve_source", "text", func(w *wire, r *tradeRow) { w.Text(string(r.Source)) }},
	{"fair_value_level", "smallint", func(w *wire, r *tradeRow) { w.Int16(r.FairValueLevel) }},
	{"curve_no", "integer", encodeCurveNo},
	{"quote_date", "date", func(w *wire, r *tradeRow) { w.Date(r.QuoteDate) }},
	{"factor", "float8", func(w *wire, r *tradeRow) { w.Float(r.Factor) }},
	{"recovery_pct", "float8", func(w *wire, r *tradeRow) { w.Float(r.RecoveryPct) }},
	{"mtm_cents", "bigint", func(w *wire, r *tradeRow) { w.Int64(int64(r.MTM)) }},
	{"accrued_cents", "bigint", func(w *wire, r *tradeRow) { w.Int64(int64(r.Accrued)) }},
	{"model_mtm_cents", "bigint", encodeModelMTM},
	{"pv", "float8", func(w *wire, r *tradeRow) { w.Float(r.PV) }},
	{"protection_pv", "float8", func(w *wire, r *tradeRow) { w.Float(r.ProtectionPV) }},
	{"premium_pv", "float8", func(w *wire, r *tradeRow) { w.Float(r.PremiumPV) }},
	{"rpv01", "float8", func(w *wire, r *tradeRow) { w.Float(r.RPV01) }},
	{"breakeven_spread_bp", "float8", func(w *wire, r *tradeRow) { w.Float(r.BreakevenBP) }},
	{"upfront_pct", "float8", func(w *wire, r *tradeRow) { w.Float(r.UpfrontPct) }},
	{"quoted_spread_bp", "float8", func(w *wire, r *tradeRow) { w.Float(r.QuotedSpreadBP) }},
	{"cs01", "float8", func(w *wire, r *tradeRow) { w.Float(r.CS01) }},
	{"ir01", "float8", func(w *wire, r *tradeRow) { w.Float(r.IR01) }},
	{"rec01", "float8", func(w *wire, r *tradeRow) { w.Float(r.Rec01) }},
	{"jtd", "float8", func(w *wire, r *tradeRow) { w.Float(r.JTD) }},
	{"cs01_buckets", "float8[]", func(w *wire, r *tradeRow) { w.Floats(r.Buckets) }},
}

func encodeCurveNo(w *wire, r *tradeRow) {
	if r.CurveNo == 0 {
		w.Null()
		return
	}
	w.Int32(r.CurveNo)
}

// encodeModelMTM stores the model's value only under an override, since otherwise it is the mark.
func encodeModelMTM(w *wire, r *tradeRow) {
	if r.Status != value.Overridden {
		w.Null()
		return
	}
	w.Cents(r.ModelMTM)
}

// baselineColumns say where a trade's P&L starts. For a trade without a mark, they hand that on to the next night.
var baselineColumns = []column[tradeRow]{
	{"previous_run_id", "bigint", encodeBaseline},
	{"previous_mtm_cents", "bigint", func(w *wire, r *tradeRow) { w.Cents(r.LastMTM) }},
	{"previous_model_mtm_cents", "bigint", encodeLastModelMTM},
}

// encodeBaseline leaves out the usual case: P&L from the run's own previous run.
func encodeBaseline(w *wire, r *tradeRow) {
	if r.HasPnL && r.Baseline == r.run.Previous {
		w.Null()
		return
	}
	w.NonZero(int64(r.Baseline))
}

// encodeLastModelMTM stores the value only when the next night will need it.
func encodeLastModelMTM(w *wire, r *tradeRow) {
	if r.HasPnL {
		w.Null()
		return
	}
	w.Cents(r.LastModelMTM)
}

var pnlColumns = []column[tradeRow]{
	{"cash_cents", "bigint", func(w *wire, r *tradeRow) { w.Int64(int64(r.PnL.Cash)) }},
	{"new_trade_cents", "bigint", encodePart(value.NewTrade)},
	{"amendment_cents", "bigint", encodePart(value.Amendment)},
	{"time_cents", "bigint", encodePart(value.Time)},
	{"rates_cents", "bigint", encodePart(value.Rates)},
	{"spread_cents", "bigint", encodePart(value.Spread)},
	{"recovery_cents", "bigint", encodePart(value.Recovery)},
	{"credit_event_cents", "bigint", encodePart(value.CreditEvent)},
	{"override_cents", "bigint", encodePart(value.Override)},
	{"model_change_cents", "bigint", encodePart(value.ModelChange)},
	{"previous_book", "text", func(w *wire, r *tradeRow) { w.Text(r.PnL.MovedFrom.Book) }},
	{"previous_counterparty", "text", func(w *wire, r *tradeRow) { w.Text(r.PnL.MovedFrom.Counterparty) }},
}

// encodePart stores a P&L part of zero as null, which takes no room.
func encodePart(part value.Part) func(*wire, *tradeRow) {
	return func(w *wire, r *tradeRow) { w.NonZero(int64(r.PnL.Parts[part])) }
}

var convertedColumns = []column[tradeRow]{
	{"fx_rate", "float8", func(w *wire, r *tradeRow) { w.Float(r.Converted.FXRate) }},
	{"mtm_report_cents", "bigint", func(w *wire, r *tradeRow) { w.Cents(r.Converted.MTM) }},
	{"pnl_report_cents", "bigint", func(w *wire, r *tradeRow) { w.Cents(r.Converted.PnL) }},
	{"fx_cents", "bigint", func(w *wire, r *tradeRow) { w.Cents(r.Converted.FX) }},
}

// cashRow is a row of cash_results.
type cashRow struct {
	run   *load.Run
	trade *book.Trade
	flow  *value.Cashflow
}

var cashResultColumns = bulkTable[cashRow]{{columns: []column[cashRow]{
	{"date", "date", func(w *wire, r *cashRow) { w.Date(r.run.Date) }},
	{"run_id", "bigint", func(w *wire, r *cashRow) { w.Int64(int64(r.run.ID)) }},
	{"trade_id", "text", func(w *wire, r *cashRow) { w.Text(r.trade.ID) }},
	{"book", "text", func(w *wire, r *cashRow) { w.Text(r.flow.Book) }},
	{"counterparty", "text", func(w *wire, r *cashRow) { w.Text(r.flow.Counterparty) }},
	{"entity", "text", func(w *wire, r *cashRow) { w.Text(r.trade.Entity) }},
	{"currency", "text", func(w *wire, r *cashRow) { w.Text(string(r.flow.Currency)) }},
	{"kind", "text", func(w *wire, r *cashRow) { w.Text(string(r.flow.Kind)) }},
	{"pay_date", "date", func(w *wire, r *cashRow) { w.Date(r.flow.PayDate) }},
	{"amount_cents", "bigint", func(w *wire, r *cashRow) { w.Int64(int64(r.flow.Amount)) }},
}}}

// exceptionRow is a row of exception_results.
type exceptionRow struct {
	run *load.Run
	*book.Exception
}

var exceptionResultColumns = bulkTable[exceptionRow]{{columns: []column[exceptionRow]{
	{"run_id", "bigint", func(w *wire, r *exceptionRow) { w.Int64(int64(r.run.ID)) }},
	{"severity", "text", func(w *wire, r *exceptionRow) { w.Text(string(r.Severity)) }},
	{"code", "text", func(w *wire, r *exceptionRow) { w.Text(string(r.Code)) }},
	{"entity", "text", func(w *wire, r *exceptionRow) { w.Text(r.Entity) }},
	{"trade_id", "text", func(w *wire, r *exceptionRow) { w.Text(r.TradeID) }},
	{"message", "text", func(w *wire, r *exceptionRow) { w.Text(r.Message) }},
	{"amount_cents", "bigint", func(w *wire, r *exceptionRow) { w.Cents(r.Amount) }},
	{"currency", "text", func(w *wire, r *exceptionRow) { w.Text(string(r.Currency)) }},
}}}

var firstMarkResultColumns = bulkTable[tradeRow]{{columns: []column[tradeRow]{
	{"run_id", "bigint", func(w *wire, r *tradeRow) { w.Int64(int64(r.run.ID)) }},
	{"trade_id", "text", func(w *wire, r *tradeRow) { w.Text(r.Trade.ID) }},
	{"first_marked", "date", func(w *wire, r *tradeRow) { w.Date(r.NewFirstMark.Date) }},
	{"step_in_days", "integer", func(w *wire, r *tradeRow) { w.Int32(int(r.NewFirstMark.StepInDays)) }},
	{"uses_holidays", "boolean", func(w *wire, r *tradeRow) { w.Bool(r.NewFirstMark.UsesHolidays) }},
	{"is_opening", "boolean", func(w *wire, r *tradeRow) { w.Bool(r.NewFirstMark.IsOpening) }},
}}}

// packedRow is a row of packed_mark_results.
type packedRow struct {
	run   *load.Run
	batch int
	marks []byte
}

var packedMarkResultColumns = bulkTable[packedRow]{{columns: []column[packedRow]{
	{"run_id", "bigint", func(w *wire, r *packedRow) { w.Int64(int64(r.run.ID)) }},
	{"batch", "integer", func(w *wire, r *packedRow) { w.Int32(r.batch) }},
	{"marks", "bytea", func(w *wire, r *packedRow) { w.Bytea(r.marks) }},
}}}
