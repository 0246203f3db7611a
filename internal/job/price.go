package job

import (
	"context"
	"errors"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/book"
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
	Curve    *market.Curve
	Warnings []*book.Exception
}

// Price values one trade on the flat curve of one quote, by the same code as a night.
func Price(
	ctx context.Context, rates *book.Inputs, settings market.Settings, quote book.CDSQuote, trade book.Trade,
) (priced Priced, err error) {
	rates.CDSQuotes = []book.CDSQuote{quote}
	m, err := market.New(rates, nil, settings)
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
	priced.Curve = usage.Curves[0].Curve
	return priced, nil
}
