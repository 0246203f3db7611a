package job

import (
	"context"
	"errors"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/load"
	"github.com/eodmtm/eodmtm/internal/market"
	"github.com/eodmtm/eodmtm/internal/value"
)

// FlatRate returns inputs in which a currency has one continuously compounded rate.
func FlatRate(date dates.Date, currency book.Currency, ratePct float64) *book.Inputs {
	const name = "a flat rate"
	return &book.Inputs{
		Date:       date,
		RateCurves: []book.RateCurve{{Name: name, Currency: currency, Family: book.Overnight}},
		Rates: []book.RateQuote{{
			Date:       date,
			Curve:      name,
			Instrument: book.ZeroRate,
			Term:       book.Term{Tenor: dates.Years(1)},
			RatePct:    book.Some(ratePct),
		}},
	}
}

// StoredRates returns inputs that hold only the rates which a run of date would now read.
func StoredRates(ctx context.Context, conn *pgx.Conn, date dates.Date, settings market.Settings) (*book.Inputs, error) {
	snapshot, _, err := load.Present(ctx, conn, date)
	if err != nil {
		return nil, err
	}
	window := load.Window{Snapshot: snapshot, From: settings.OldestUsable(date), To: date}
	stored, _, err := load.Market(ctx, conn, window)
	if err != nil {
		return nil, err
	}
	return &book.Inputs{Date: date, RateCurves: stored.RateCurves, Rates: stored.Rates}, nil
}

// Priced is the answer to a what-if.
type Priced struct {
	value.Mark
	WhatIf   curves.WhatIf
	Pricing  *curves.Pricing
	Warnings []*book.Exception
}

// Price values one trade on a curve that is made from its own price, by the same code as a night.
func Price(
	ctx context.Context, rates *book.Inputs, settings market.Settings,
	trade book.Trade, price curves.ContractPrice, recovery float64,
) (priced Priced, err error) {
	price.Contract = settings.TimingOf(trade.Currency, rates.Date).ContractOf(&trade).From(rates.Date)
	m, err := market.WithCurve(rates, settings, curves.CurveInputs{Prices: price, Recovery: recovery})
	if err != nil {
		return priced, err
	}
	var failures []*book.Exception
	usage, err := value.MarkOnce(ctx, m, []book.Record{{Trade: trade}}, func(result *value.Result) {
		priced.Mark = result.Mark
		failures = result.Exceptions
	})
	if err != nil {
		return priced, err
	}
	for _, exception := range append(usage.Exceptions, failures...) {
		if exception.Severity == book.Error && priced.Status == "" {
			return priced, errors.New(exception.Message)
		}
		priced.Warnings = append(priced.Warnings, exception)
	}
	curve := usage.Curves[0]
	priced.Pricing = curve.Pricing
	priced.WhatIf = curve.WhatIf(price.Contract)
	return priced, nil
}
