package load

import (
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/eodmtm/eodmtm/internal/book"
)

const rateCurvesSQL = `
	SELECT revision, curve, currency, family, spot_lag_days, deposit_day_count, fixed_frequency, fixed_day_count
	FROM rate_curves_as_of(@snapshot)
	ORDER BY curve`

type rateCurveRow struct {
	versioned
	Curve                          book.CurveName
	Currency                       book.Currency
	Family                         pgtype.Text
	SpotLagDays                    int
	DepositDayCount, FixedDayCount dayCountColumn
	FixedFrequency                 frequencyColumn
}

func (r rateCurveRow) value() book.RateCurve {
	return book.RateCurve{
		Name:            r.Curve,
		Currency:        r.Currency,
		Family:          book.CurveFamily(r.Family.String),
		SpotLagDays:     r.SpotLagDays,
		DepositDayCount: r.DepositDayCount.Value,
		FixedFrequency:  r.FixedFrequency.Value,
		FixedDayCount:   r.FixedDayCount.Value,
	}
}

const ratesSQL = `
	SELECT revision, date, curve, instrument, tenor, maturity_date,
		rate_pct, coupon_pct, price, spot_lag_days, day_count, frequency
	FROM rates_as_of(@snapshot)
	WHERE date BETWEEN @from AND @to
	ORDER BY date, curve, instrument, tenor, maturity_date`

type rateRow struct {
	versioned
	Date, MaturityDate        dateColumn
	Curve                     book.CurveName
	Instrument                book.Instrument
	Tenor                     tenorColumn
	RatePct, CouponPct, Price *float64
	SpotLagDays               *int
	DayCount                  dayCountColumn
	Frequency                 frequencyColumn
}

func (r rateRow) value() book.RateQuote {
	return book.RateQuote{
		Date:        r.Date.Date,
		Curve:       r.Curve,
		Instrument:  r.Instrument,
		Term:        book.Term{Tenor: r.Tenor.Value, Maturity: r.MaturityDate.Date},
		RatePct:     optional(r.RatePct),
		CouponPct:   optional(r.CouponPct).Value,
		Price:       optional(r.Price),
		SpotLagDays: optional(r.SpotLagDays),
		DayCount:    r.DayCount.Optional,
		Frequency:   r.Frequency.Optional,
	}
}

const fxRatesSQL = `
	SELECT revision, date, base, currency, rate
	FROM fx_rates_as_of(@snapshot)
	WHERE date BETWEEN @from AND @to`

type fxRateRow struct {
	versioned
	Date           dateColumn
	Base, Currency book.Currency
	Rate           float64
}

func (r fxRateRow) value() book.FXRate {
	return book.FXRate{Date: r.Date.Date, Base: r.Base, Currency: r.Currency, Rate: r.Rate}
}
