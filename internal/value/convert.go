package value

import (
	"math"

	"github.com/eodmtm/eodmtm/internal/book"
)

// Converted is a trade's figures in the reporting currency. FXRate is NaN without one.
type Converted struct {
	FXRate       float64
	MTM, PnL, FX book.Optional[book.Cents]
}

// convert values the mark and the cash at tonight's rate and the last mark at its own night's, so that
// nightly P&L in the reporting currency adds up over time as it does in the trade's.
func (v *Valuer) convert(position *book.Position, result *Result) {
	rate := func(currency book.Currency) float64 {
		conversion := v.night.Market.Convert(currency, v.night.ReportCurrency)
		if conversion.Problem != nil {
			result.Exceptions = append(result.Exceptions, conversion.Problem)
		}
		return conversion.Rate
	}
	converted := &result.Converted
	converted.FXRate = rate(position.Trade.Currency)
	mtm := book.Some(book.Cents(0))
	if result.Status != "" {
		mtm = book.RoundIfFinite(result.MTM.Amount() * converted.FXRate)
		if converted.MTM = mtm; !mtm.Set && !math.IsNaN(converted.FXRate) {
			result.Exceptions = append(result.Exceptions, book.Errorf(book.NoFXRate, "", "at a rate of %g the mark is too large to store; check fx_rates", converted.FXRate).For(&position.Trade))
		}
	}
	if !result.HasPnL {
		return
	}
	var cash float64
	for _, flow := range result.PnL.Flows {
		cash += flow.Amount.Amount() * rate(flow.Currency)
	}
	var lastThen, lastNow float64
	if position.LastMTM.Value != 0 {
		currency := position.Trade.Currency
		if position.Earlier != nil {
			currency = position.Earlier.Currency
		}
		market := v.night.baselines[position.Baseline].market
		lastThen = position.LastMTM.Value.Amount() * market.Convert(currency, v.night.ReportCurrency).Rate
		if lastNow = position.LastMTM.Value.Amount() * rate(currency); math.IsNaN(lastThen) && !math.IsNaN(lastNow) {
			lastThen = lastNow
			result.Exceptions = append(result.Exceptions, book.Warnf(book.PnLStepSkipped, "",
				"the run of %s saw no rate from %s to %s, so the fx part of P&L is taken as zero", market.Today, currency, v.night.ReportCurrency))
		}
	}
	if mtm.Set && book.RoundIfFinite(math.Abs(cash)+math.Abs(lastThen)+math.Abs(lastNow)).Set {
		converted.PnL, converted.FX = book.Some(mtm.Value-book.Round(lastThen)+book.Round(cash)), book.Some(book.Round(lastNow)-book.Round(lastThen))
	}
}
