package market

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/dates"
)

// Discounting is the discount curve that a currency gets.
type Discounting struct {
	Pricing    *curves.Pricing
	Exceptions []*book.Exception
	// Failure is the error of every trade in the currency if Pricing is nil.
	Failure *book.Exception
}

// CheckDiscountSetting fails if the settings name an unknown discount curve, or two for one currency.
func CheckDiscountSetting(inputs *book.Inputs, settings Settings) error {
	named := make(map[book.Currency]book.CurveName)
	for _, name := range settings.Discount {
		i := slices.IndexFunc(inputs.RateCurves, func(curve book.RateCurve) bool { return curve.Name == name })
		if i < 0 {
			return fmt.Errorf("--discount %s: no such curve; "+
				"the table eodmtm.rate_curves lists the known ones and takes new ones", name)
		}
		currency := inputs.RateCurves[i].Currency
		if other, taken := named[currency]; taken && other != name {
			return fmt.Errorf("--discount names both %s and %s for %s; keep one", other, name, currency)
		}
		named[currency] = name
	}
	return nil
}

// Discounting returns the currency's discount curve.
func (m *Market) Discounting(currency book.Currency) Discounting {
	return m.discounting.Get(currency, func() Discounting { return ChooseDiscounting(m.Inputs, m.Settings, currency) })
}

// ChooseDiscounting builds the first of a currency's curves that has usable rates, from its latest such date.
func ChooseDiscounting(inputs *book.Inputs, settings Settings, currency book.Currency) (result Discounting) {
	today := inputs.Date
	oldest := settings.OldestUsable(today)
	candidates := discountCandidates(inputs.RateCurves, settings, currency)
	for _, curve := range candidates {
		var refusal *book.Exception // of the curve's latest bad rates
		for date := today; date >= oldest; date-- {
			rates := ratesOn(inputs, curve, date)
			if len(rates.Quotes) == 0 {
				continue
			}
			pricing, err := curves.NewPricing(settings.Settings, today, rates)
			if err != nil {
				if refusal == nil {
					refusal = book.Errorf(book.BadRates, "", "%v; correct the rates and run again", err)
					result.Exceptions = append(result.Exceptions, refusal)
				}
				continue
			}
			switch {
			case refusal != nil:
				*refusal = *withStandIn(refusal, staleRates(rates, today))
			case date != today:
				result.Exceptions = append(result.Exceptions, staleRates(rates, today))
			}
			result.Pricing = pricing
			result.Exceptions = append(result.Exceptions, pricing.Warnings...)
			return result
		}
	}
	result.Failure = noRates(currency, candidates, oldest, today)
	return result
}

func ratesOn(inputs *book.Inputs, curve book.RateCurve, date dates.Date) curves.Rates {
	rates := curves.Rates{Curve: curve}
	for _, quote := range inputs.Rates {
		if quote.Curve == curve.Name && quote.Date == date {
			rates.Quotes = append(rates.Quotes, quote)
		}
	}
	return rates
}

func noRates(currency book.Currency, candidates []book.RateCurve, oldest, today dates.Date) *book.Exception {
	if len(candidates) == 0 {
		return book.Errorf(book.NoRates, "",
			"no discount curve is defined for %s; add one to rate_curves and import its rates", currency)
	}
	var names []string
	for _, curve := range candidates {
		names = append(names, string(curve.Name))
	}
	return book.Errorf(book.NoRates, "",
		"no usable %s rates dated %s to %s; import rates for %s, or name another curve with --discount",
		currency, oldest, today, strings.Join(names, " or "))
}

// discountCandidates returns the curve that the settings name, or else the overnight curves and then the Libor curves.
func discountCandidates(known []book.RateCurve, settings Settings, currency book.Currency) []book.RateCurve {
	rank := func(curve book.RateCurve) int {
		return slices.Index([]book.CurveFamily{book.Overnight, book.Libor}, curve.Family)
	}
	var candidates []book.RateCurve
	for _, curve := range known {
		switch {
		case curve.Currency != currency:
		case slices.Contains(settings.Discount, curve.Name):
			return []book.RateCurve{curve}
		case rank(curve) >= 0:
			candidates = append(candidates, curve)
		}
	}
	slices.SortFunc(candidates, func(a, b book.RateCurve) int {
		return cmp.Or(cmp.Compare(rank(a), rank(b)), cmp.Compare(a.Name, b.Name))
	})
	return candidates
}
