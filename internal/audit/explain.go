// Package audit shows where published numbers came from: one mark worked out, and two runs compared.
package audit

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/legs"
	"github.com/eodmtm/eodmtm/internal/load"
	"github.com/eodmtm/eodmtm/internal/report/terminal"
	"github.com/eodmtm/eodmtm/internal/value"
)

const thisTrade = "date = $1 AND run_id = $2 AND trade_id = $3"

// Explain works one trade's mark out from the inputs that its run read. The results shown are the stored ones.
func Explain(ctx context.Context, conn *pgx.Conn, run *load.Run, tradeID string) (terminal.Document, error) {
	trades, err := load.TradesOf(ctx, conn, run, "trade_id = $1", tradeID)
	if err != nil {
		return nil, err
	}
	stored, marked, err := storedMark(ctx, conn, run, tradeID)
	if err != nil {
		return nil, err
	}
	b := terminal.NewBuilder(ctx, conn, run.Date.Time(), run.ID, tradeID)
	pnl := b.Rows(`SELECT previous_date, previous_mtm, mtm, cash, pnl, new_trade, amendment, time, rates, spread, recovery, credit_event, override, model_change,
		report_currency, fx, pnl_report FROM all_pnl WHERE ` + thisTrade)
	if !marked && len(pnl) == 0 {
		return nil, whyNoMark(ctx, conn, run, tradeID, trades)
	}
	b.Say("title", fmt.Sprintf("%s on %s: run %d, model %s", tradeID, run.Date, run.ID, run.Model))
	for _, terms := range b.Rows(`SELECT trade_id, book, counterparty, their_trade_id, entity, seniority, currency, doc_clause, side, notional, coupon_bp,
		trade_date, effective_date, maturity_date, frequency, day_count, calendar, pay_accrued_on_default, binary_payout_pct, fixed_recovery_pct,
		reference_coupon_pct, upfront_amount, termination_date, termination_amount, cancelled
		FROM run_records, trades_as_of(revisions) WHERE ` + thisTrade) {
		b.List("terms", "Terms", terms)
	}
	if marked {
		if err := explainMark(ctx, conn, b, run, &trades[0], &stored); err != nil {
			return nil, err
		}
	}
	b.List("pnl", "P&L", slices.Concat(pnl...))
	b.Table("cashflows", "Cash that left the mark", "SELECT kind, pay_date, currency, amount FROM all_cashflows WHERE "+thisTrade+" ORDER BY pay_date")
	b.Table("exceptions", "Exceptions", `SELECT severity, code, message FROM all_exceptions
		WHERE date = $1 AND run_id = $2 AND (trade_id = $3 OR trade_id IS NULL AND entity = (SELECT entity FROM all_marks WHERE `+thisTrade+`)) ORDER BY 1, 2, 3`)
	return b.Done()
}

func storedMark(ctx context.Context, conn *pgx.Conn, run *load.Run, tradeID string) (m value.Mark, found bool, err error) {
	const columns = "factor, recovery_pct, pv, protection_pv, premium_pv, rpv01, breakeven_spread_bp, upfront_pct, quoted_spread_bp, cs01, ir01, rec01, jtd"
	rows, _ := conn.Query(ctx, `SELECT status, (mtm * 100)::bigint, (accrued * 100)::bigint, coalesce(model_mtm * 100, 0)::bigint, model_mtm IS NOT NULL,
		array_replace(ARRAY[`+columns+`], NULL, 'NaN') FROM all_marks WHERE `+thisTrade, run.Date.Time(), run.ID, tradeID) // rows carries the error
	var figures []float64
	_, err = pgx.ForEachRow(rows, []any{&m.Status, &m.MTM, &m.Accrued, &m.ModelMTM.Value, &m.ModelMTM.Set, &figures}, func() error {
		for i, field := range []*float64{
			&m.Factor, &m.RecoveryPct, &m.PV, &m.ProtectionPV, &m.PremiumPV, &m.RPV01, &m.BreakevenBP, &m.UpfrontPct, &m.QuotedSpreadBP, &m.CS01, &m.IR01, &m.Rec01, &m.JTD,
		} {
			*field = figures[i]
		}
		return nil
	})
	return m, m.Status != "", err
}

func whyNoMark(ctx context.Context, conn *pgx.Conn, run *load.Run, tradeID string, trades []book.Trade) error {
	if len(trades) == 0 {
		return fmt.Errorf("run %d of %s saw no trade %q; check its id, or run the date again if it was booked since", run.ID, run.Date, tradeID)
	}
	var cause string
	err := conn.QueryRow(ctx, `SELECT coalesce(min(message), 'it was not live then') FROM all_exceptions WHERE severity = 'error' AND `+thisTrade,
		run.Date.Time(), run.ID, tradeID).Scan(&cause)
	if err != nil {
		return err
	}
	return fmt.Errorf("%s has no mark on %s: %s", tradeID, run.Date, cause)
}

func explainMark(ctx context.Context, conn *pgx.Conn, b *terminal.Builder, run *load.Run, trade *book.Trade, stored *value.Mark) error {
	market, err := load.MarketOf(ctx, conn, run)
	if err != nil {
		return err
	}
	var again book.Optional[book.Cents]
	usage, err := value.MarkOnce(ctx, market, []book.Trade{*trade}, func(result *value.Result) { again = result.ModelMTM })
	if err != nil {
		return err
	}
	if stored.ModelMTM.Set && again != stored.ModelMTM {
		b.Say("warning", fmt.Sprintf("This program values the trade at %s, not the stored %s of version %s, so the workings below are not quite that run's.",
			again.Value, stored.ModelMTM.Value, run.Version))
	}
	timing := market.Settings.Model.Timing
	basis := slices.Concat(b.Rows(`SELECT status, curve_source, quote_date, fair_value_level, factor, recovery_pct FROM all_marks WHERE ` + thisTrade)...)
	basis = append(basis, terminal.Text("step_in_date", timing.StepIn(run.Date).String()), terminal.Text("cash_settlement_date", timing.Settlement(run.Date).String()))
	if len(usage.Curves) == 0 {
		b.List("basis", "Basis", basis)
	} else {
		explainCurve(b, basis, usage.Curves[0].Curve, trade, stored.Factor)
	}
	var claims []terminal.Figures
	for _, claim := range value.ListClaims(market, trade) {
		claims = append(claims, terminal.Figures{
			terminal.Text("entity", claim.Entity), terminal.Number("weight_pct", 100*claim.Weight, 4), terminal.Text("determination_date", claim.Determined.String()),
			terminal.Text("auction_date", claim.Auction.String()), terminal.Number("price", 100*claim.Price.Or(math.NaN()), 4),
			terminal.Text("price_date", claim.PriceDate.String()), terminal.Number("payout", claim.Payout, 2), terminal.Number("accrued", claim.Accrued, 2),
		})
	}
	b.Grid("defaults", "Defaults awaiting settlement", claims)
	b.List("value", "Value", slices.Concat(terminal.MarkFigures(stored),
		slices.Concat(b.Rows("SELECT report_currency, fx_rate, mtm_report FROM all_marks WHERE "+thisTrade)...)))
	for _, entered := range market.Inputs.Overrides {
		if entered.TradeID == trade.ID {
			b.List("override", "Override", append(slices.Concat(b.Rows("SELECT mtm, model_mtm FROM all_marks WHERE "+thisTrade)...),
				terminal.Text("entered_by", entered.EnteredBy), terminal.Text("reason", entered.Reason)))
		}
	}
	b.List("risk", "Risk", terminal.RiskFigures(stored))
	b.Table("cs01_buckets", "CS01 by node", "SELECT node_date, tenor, round(cs01::numeric, 2) AS cs01 FROM all_cs01_buckets WHERE "+thisTrade+" ORDER BY 1")
	return nil
}

func explainCurve(b *terminal.Builder, basis terminal.Figures, curve *curves.Curve, trade *book.Trade, factor float64) {
	p, contract := curve.Pricing, legs.ContractOf(trade)
	var schedule legs.Schedule
	schedule.Fill(contract, p.Model().Timing, p.Today)
	start := schedule.Periods[0].Start
	b.List("basis", "Basis", append(basis,
		terminal.Number("settlement_discount_factor", p.SettlementDiscount(), 8), terminal.Text("accrual_start", start.String()),
		terminal.Number("accrued_days", float64(max(0, schedule.StepIn-start)), 0)))
	b.Grid("quotes", "Quotes: "+curve.Origin, quoteRows(curve.Inputs))
	if curve.Source == curves.FromEquity {
		for _, signal := range b.Rows(`SELECT price_date, period_end, n_obs, asset_value, default_point, sigma, delta, delta_status, dtd_star, firm_return, index_return,
			bill_rate_pct, fin_dtd, coefficients, intensity, peers, premium_factor, premium_power, hazard
			FROM all_equity_signals WHERE (run_id, entity) = (SELECT run_id, entity FROM all_marks WHERE ` + thisTrade + `)`) {
			b.List("equity", "Marked on "+curve.Origin, signal)
		}
	}

	var rates, points, periods []terminal.Figures
	for _, quote := range slices.SortedStableFunc(slices.Values(p.Rates.Quotes), func(a, b book.RateQuote) int {
		return int(max(a.Maturity, a.Tenor.After(p.Today)) - max(b.Maturity, b.Tenor.After(p.Today)))
	}) {
		rates = append(rates, terminal.Figures{
			terminal.Text("date", quote.Date.String()), terminal.Text("curve", string(quote.Curve)), terminal.Text("instrument", string(quote.Instrument)),
			terminal.Text("term", quote.Term.String()), exact("rate_pct", quote.RatePct), exact("coupon_pct", unlessZero(quote.CouponPct)), exact("price", quote.Price),
		})
	}
	b.Grid("rates", "Rates", rates)
	for _, point := range curve.Points() {
		points = append(points, terminal.Figures{
			terminal.Text("node_date", point.Date.String()), terminal.Text("tenor", point.Tenor.String()), terminal.Number("par_spread_bp", point.ParSpread/book.BasisPoint, 4),
			terminal.Number("hazard_pct", point.Hazard/book.Percent, 6), terminal.Number("survival", point.Survival, 8),
		})
	}
	b.Grid("curve", "Credit curve", points)
	survival, _ := curves.NewCalculator().Survival(curve.CreditCurve, contract)
	for _, period := range schedule.Periods {
		periods = append(periods, terminal.Figures{
			terminal.Text("start", period.Start.String()), terminal.Text("end", period.End.String()), terminal.Text("pay_date", period.Pay.String()),
			terminal.Number("days", float64(period.End-period.Start), 0), terminal.Number("fraction", period.Years, 6),
			terminal.Money("amount", book.Round(-trade.SignedNotional()*factor*trade.CouponBP*book.BasisPoint*period.Years)),
			terminal.Number("discount_factor", p.Discount.On(period.Pay), 8),
			terminal.Number("survival", survival.At(float64(period.End-p.Model().StepInDays-p.Today)), 8),
		})
	}
	b.Grid("periods", "Remaining periods (each accrues up to, but not on, its end)", periods)
}

func unlessZero(number float64) book.Optional[float64] {
	return book.Optional[float64]{Value: number, Set: number != 0}
}

// exact shows an input with the digits that it has.
func exact(name string, number book.Optional[float64]) terminal.Figure {
	figure := terminal.Number(name, number.Or(math.NaN()), 0)
	if number.Set {
		figure.Text = strconv.FormatFloat(number.Value, 'g', 12, 64)
	}
	return figure
}

func quoteRows(recipe curves.CurveInputs) (rows []terminal.Figures) {
	cds, bonds := recipe.Quotes()
	recovery := exact("recovery_pct", book.Some(book.InPercent(recipe.Recovery)))
	for _, quote := range cds {
		level := func(name string, types ...book.QuoteType) terminal.Figure {
			return exact(name, book.Optional[float64]{Value: quote.Level, Set: slices.Contains(types, quote.Type)})
		}
		rows = append(rows, terminal.Figures{
			terminal.Text("date", quote.Date.String()), terminal.Text("entity", quote.Entity), terminal.Text("term", quote.Term.String()),
			terminal.Text("quote_type", string(quote.Type)), level("spread_bp", book.ParSpread, book.QuotedSpread), level("upfront_pct", book.Upfront),
			level("price", book.Price), exact("coupon_bp", unlessZero(quote.CouponBP)), recovery,
		})
	}
	for _, quote := range bonds {
		rows = append(rows, terminal.Figures{
			terminal.Text("date", quote.Date.String()), terminal.Text("bond_id", quote.ID), terminal.Text("kind", string(quote.Kind)),
			terminal.Text("maturity_date", quote.Maturity.String()), exact("coupon_pct", unlessZero(quote.CouponPct)), exact("margin_bp", unlessZero(quote.MarginBP)),
			exact("price", quote.Price), exact("yield_pct", quote.YieldPct), exact("asset_swap_bp", unlessZero(quote.AssetSwapBP)),
			exact("repo_special_bp", unlessZero(quote.RepoSpecialBP)), recovery,
		})
	}
	return rows
}
