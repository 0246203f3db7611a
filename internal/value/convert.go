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
func (v *Valuer) convert(position *book.Position) {
	result := &v.result
	converted := &result.Converted
	converted.FXRate = v.fxRate(position.Trade.Currency)
	mtm := book.Some(book.Cents(0))
	if result.isMarked() {
		mtm = book.RoundIfFinite(result.MTM.Amount() * converted.FXRate)
		converted.MTM = mtm
		if !mtm.Set && !math.IsNaN(converted.FXRate) {
			result.noteOwn(book.Errorf(book.NoFXRate, "",
				"at a rate of %g the mark is too large to store; check fx_rates", converted.FXRate))
		}
	}
	if !result.HasPnL {
		return
	}
	var cash float64
	for _, flow := range result.PnL.Flows {
		cash += flow.Amount.Amount() * v.fxRate(flow.Currency)
	}
	lastThen, lastNow := v.convertLastMark(position)
	if mtm.Set && book.RoundIfFinite(math.Abs(cash)+math.Abs(lastThen)+math.Abs(lastNow)).Set {
		converted.PnL = book.Some(mtm.Value - book.Round(lastThen) + book.Round(cash))
		converted.FX = book.Some(book.Round(lastNow) - book.Round(lastThen))
	}
}

// fxRate returns tonight's rate into the reporting currency, and notes whatever is wrong with it.
func (v *Valuer) fxRate(currency book.Currency) float64 {
	conversion := v.night.Market.Convert(currency, v.night.ReportCurrency)
	if conversion.Exception != nil {
		v.note(conversion.Exception)
	}
	return conversion.Rate
}

// convertLastMark returns the last mark at its own night's rate, and at tonight's.
func (v *Valuer) convertLastMark(position *book.Position) (then, now float64) {
	if position.LastMTM.Value == 0 {
		return 0, 0
	}
	currency := position.Trade.Currency
	if position.Earlier != nil {
		currency = position.Earlier.Trade.Currency
	}
	earlier := v.night.baselineOf(position).market
	amount := position.LastMTM.Value.Amount()
	then = amount * earlier.Convert(currency, v.night.ReportCurrency).Rate
	now = amount * v.fxRate(currency)
	if math.IsNaN(then) && !math.IsNaN(now) {
		v.note(book.Warnf(book.PnLStepSkipped, "",
			"the run of %s saw no rate from %s to %s, so the fx part of P&L is taken as zero",
			earlier.Today, currency, v.night.ReportCurrency))
		return now, now
	}
	return then, now
}
