package audit

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/legs"
	"github.com/eodmtm/eodmtm/internal/market"
	"github.com/eodmtm/eodmtm/internal/report/terminal"
)

// explainCurve shows the way from the quotes to the curve, and from the curve to the trade's premium periods.
func explainCurve(
	b *terminal.Builder, from *origins, basis terminal.Figures, curve *market.Curve, trade *book.Trade, factor float64,
) error {
	pricing := curve.Pricing
	var schedule legs.Schedule
	schedule.Fill(pricing.Model().ContractOf(trade), pricing.Model().Timing, pricing.Today)
	accrualStart := schedule.Periods[0].Start
	b.List("basis", "Basis", append(basis,
		terminal.Number("settlement_discount_factor", pricing.SettlementDiscount(), 8),
		terminal.Text("accrual_start", accrualStart.String()),
		terminal.Number("accrued_days", float64(max(0, schedule.StepIn-accrualStart)), 0),
	))
	quotes := quoteRows(curve.Inputs, from)
	rates := rateRows(pricing.Rates.Quotes, pricing.Today, from)
	if from.err != nil {
		return from.err
	}
	b.Grid("quotes", "Quotes: "+curve.Origin, quotes)
	if curve.Source == market.FromEquity {
		for _, signal := range b.Rows(equitySignalSQL) {
			b.List("equity", "Marked on "+curve.Origin, signal)
		}
	}
	b.Grid("rates", "Rates", rates)
	b.Grid("curve", "Credit curve", nodeRows(curve))
	periods := periodRows(&schedule, curve, trade, factor)
	b.Grid("periods", "Remaining periods (each accrues up to, but not on, its end)", periods)
	return nil
}

func quoteRows(inputs curves.CurveInputs, from *origins) (rows []terminal.Figures) {
	cdsQuotes, bondQuotes := inputs.Quotes()
	recovery := exact("recovery_pct", book.Some(book.InPercent(inputs.Recovery)))
	for _, quote := range cdsQuotes {
		// The quote's level goes in the column of its type, and the others stay blank.
		level := func(name string, types ...book.QuoteType) terminal.Figure {
			return exact(name, book.Optional[float64]{Value: quote.Level, Set: slices.Contains(types, quote.Type)})
		}
		rows = append(rows, append(terminal.Figures{
			terminal.Text("date", quote.Date.String()),
			terminal.Text("entity", quote.Entity),
			terminal.Text("term", quote.Term.String()),
			terminal.Text("quote_type", string(quote.Type)),
			level("spread_bp", book.ParSpread, book.QuotedSpread),
			level("upfront_pct", book.Upfront),
			level("price", book.Price),
			exact("coupon_bp", unlessZero(quote.CouponBP)),
			recovery,
		}, from.ofCDS(quote)...))
	}
	for _, quote := range bondQuotes {
		rows = append(rows, append(terminal.Figures{
			terminal.Text("date", quote.Date.String()),
			terminal.Text("bond_id", quote.ID),
			terminal.Text("kind", string(quote.Kind)),
			terminal.Text("maturity_date", quote.Maturity.String()),
			exact("coupon_pct", unlessZero(quote.CouponPct)),
			exact("margin_bp", unlessZero(quote.MarginBP)),
			exact("price", quote.Price),
			exact("yield_pct", quote.YieldPct),
			exact("asset_swap_bp", unlessZero(quote.AssetSwapBP)),
			exact("repo_special_bp", unlessZero(quote.RepoSpecialBP)),
			recovery,
		}, from.ofBond(quote)...))
	}
	return rows
}

// rateRows lists the rate quotes in order of maturity.
func rateRows(rates []book.RateQuote, today dates.Date, from *origins) (rows []terminal.Figures) {
	maturity := func(quote book.RateQuote) dates.Date { return max(quote.Maturity, quote.Tenor.After(today)) }
	byMaturity := func(a, b book.RateQuote) int { return cmp.Compare(maturity(a), maturity(b)) }
	for _, quote := range slices.SortedStableFunc(slices.Values(rates), byMaturity) {
		rows = append(rows, append(terminal.Figures{
			terminal.Text("date", quote.Date.String()),
			terminal.Text("curve", string(quote.Curve)),
			terminal.Text("instrument", string(quote.Instrument)),
			terminal.Text("term", quote.Term.String()),
			exact("rate_pct", quote.RatePct),
			exact("coupon_pct", unlessZero(quote.CouponPct)),
			exact("price", quote.Price),
		}, from.ofRate(quote)...))
	}
	return rows
}

func nodeRows(curve *market.Curve) (rows []terminal.Figures) {
	for _, point := range curve.Points() {
		rows = append(rows, terminal.Figures{
			terminal.Text("node_date", point.Date.String()),
			terminal.Text("tenor", point.Tenor.String()),
			terminal.Number("par_spread_bp", point.ParSpread/book.BasisPoint, 4),
			terminal.Number("hazard_pct", point.Hazard/book.Percent, 6),
			terminal.Number("survival", point.Survival, 8),
		})
	}
	return rows
}

func periodRows(schedule *legs.Schedule, curve *market.Curve, trade *book.Trade, factor float64) []terminal.Figures {
	pricing := curve.Pricing
	survival, _ := curves.NewCalculator().Survival(curve.CreditCurve, schedule.Contract)
	annualPremium := -trade.SignedNotional() * factor * trade.CouponBP * book.BasisPoint
	var rows []terminal.Figures
	for _, period := range schedule.Periods {
		survivalDays := float64(period.End - pricing.Model().StepInDays - pricing.Today)
		rows = append(rows, terminal.Figures{
			terminal.Text("start", period.Start.String()),
			terminal.Text("end", period.End.String()),
			terminal.Text("pay_date", period.Pay.String()),
			terminal.Number("days", float64(period.End-period.Start), 0),
			terminal.Number("fraction", period.Years, 6),
			terminal.Money("amount", book.Round(annualPremium*period.Years)),
			terminal.Number("discount_factor", pricing.Discount.On(period.Pay), 8),
			terminal.Number("survival", survival.At(survivalDays), 8),
		})
	}
	return rows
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
