package market

import (
	"cmp"
	"math"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
)

// Conversion is the units of one currency that a unit of another buys. Without a rate it is NaN, with an error.
type Conversion struct {
	Rate float64
	// Date is that of the oldest rate on the way.
	Date      dates.Date
	Exception *book.Exception

	// steps are the quoted rates on the way.
	steps []book.FXRate
}

type currencyPair struct{ from, to book.Currency }

// Convert finds the rate between two currencies: on the latest date that gives one, through the fewest others.
func (m *Market) Convert(from, to book.Currency) Conversion {
	if from == to {
		return Conversion{Rate: 1}
	}
	pair := currencyPair{from, to}
	return m.conversions.Get(pair, func() Conversion {
		return pair.convert(m.Inputs.FXRates, m.Settings.OldestUsable(m.Today), m.Today)
	})
}

func (p currencyPair) convert(rates []book.FXRate, oldest, today dates.Date) Conversion {
	rates = newestFirst(rates)
	for date := today; date >= oldest; date-- {
		conversion, found := p.crossRate(rates, date)
		if !found {
			continue
		}
		if date != today {
			conversion.Exception = book.Warnf(book.StaleFXRate, "",
				"there is no rate from %s to %s for %s; the stale rates of %s stand in", p.from, p.to, today, date)
		}
		return conversion
	}
	return Conversion{Rate: math.NaN(), Exception: book.Errorf(book.NoFXRate, "",
		"there is no rate from %s to %s dated %s to %s, so the %s trades are missing from totals in %s; "+
			"import fx_rates and run again",
		p.from, p.to, oldest, today, p.from, p.to)}
}

// CrossRate finds the rate between two currencies by the shortest route through some rates, if there is one.
func CrossRate(rates []book.FXRate, from, to book.Currency) (float64, bool) {
	conversion, found := currencyPair{from, to}.crossRate(newestFirst(rates), dates.None)
	return conversion.Rate, found
}

func newestFirst(rates []book.FXRate) []book.FXRate {
	return slices.SortedFunc(slices.Values(rates), func(a, b book.FXRate) int {
		return cmp.Or(cmp.Compare(b.Date, a.Date), cmp.Compare(a.Base, b.Base), cmp.Compare(a.Currency, b.Currency))
	})
}

// crossRate searches breadth first through the rates dated since a day, which come newest first.
func (p currencyPair) crossRate(rates []book.FXRate, since dates.Date) (Conversion, bool) {
	into := map[book.Currency]Conversion{p.from: {Rate: 1}}
	queue := []book.Currency{p.from}
	reach := func(currency book.Currency, amount float64, step book.FXRate) {
		if _, reached := into[currency]; !reached {
			steps := append(slices.Clip(into[queue[0]].steps), step)
			into[currency] = Conversion{Rate: amount, Date: since, steps: steps}
			queue = append(queue, currency)
		}
	}
	for ; len(queue) > 0; queue = queue[1:] {
		here := queue[0]
		for _, rate := range rates {
			switch {
			case rate.Date < since:
			case rate.Base == here:
				reach(rate.Currency, into[here].Rate*rate.Rate, rate)
			case rate.Currency == here:
				reach(rate.Base, into[here].Rate/rate.Rate, rate)
			}
		}
	}
	conversion, found := into[p.to]
	return conversion, found
}
