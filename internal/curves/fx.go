package curves

import (
	"cmp"
	"math"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
)

// Conversion is the units of one currency that a unit of another buys. Without a rate it is NaN, with an error.
type Conversion struct {
	Rate    float64
	Problem *book.Exception
}

// Convert finds the rate between two currencies: on the latest date that gives one, through the fewest other currencies.
func (m *Market) Convert(from, to book.Currency) Conversion {
	if from == to {
		return Conversion{Rate: 1}
	}
	return m.conversions.get([2]book.Currency{from, to}, func() Conversion {
		rates := slices.SortedFunc(slices.Values(m.Inputs.FXRates), func(a, b book.FXRate) int {
			return cmp.Or(cmp.Compare(b.Date, a.Date), cmp.Compare(a.Base, b.Base), cmp.Compare(a.Currency, b.Currency))
		})
		oldest := m.Settings.OldestUsable(m.Today)
		for date := m.Today; date >= oldest; date-- {
			if rate, ok := crossRate(rates, date, from, to); ok && date == m.Today {
				return Conversion{Rate: rate}
			} else if ok {
				return Conversion{rate, book.Warnf(book.StaleFXRate, "", "there is no rate from %s to %s for %s; the stale rates of %s stand in", from, to, m.Today, date)}
			}
		}
		return Conversion{math.NaN(), book.Errorf(book.NoFXRate, "",
			"there is no rate from %s to %s dated %s to %s, so the %[1]s trades are missing from totals in %[2]s; import fx_rates and run again", from, to, oldest, m.Today)}
	})
}

// crossRate searches breadth first through the rates dated since a day, which come newest first.
func crossRate(rates []book.FXRate, since dates.Date, from, to book.Currency) (float64, bool) {
	worth := map[book.Currency]float64{from: 1}
	for queue := []book.Currency{from}; len(queue) > 0; queue = queue[1:] {
		reach := func(currency book.Currency, amount float64) {
			if _, reached := worth[currency]; !reached {
				worth[currency], queue = amount, append(queue, currency)
			}
		}
		for _, rate := range rates {
			switch here := queue[0]; {
			case rate.Date < since:
			case rate.Base == here:
				reach(rate.Currency, worth[here]*rate.Rate)
			case rate.Currency == here:
				reach(rate.Base, worth[here]/rate.Rate)
			}
		}
	}
	rate, ok := worth[to]
	return rate, ok
}
