package curves

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/eodmtm/eodmtm/internal/book"
)

// Discounting is the discount curve that a currency gets.
type Discounting struct {
	Pricing    *Pricing
	Exceptions []*book.Exception
	// Failure is the error of every trade in the currency if Pricing is nil.
	Failure *book.Exception
}

func (m *Market) checkDiscountSetting() error {
	named := make(map[book.Currency]book.CurveName)
	for _, name := range m.Settings.Discount {
		i := slices.IndexFunc(m.Inputs.RateCurves, func(curve book.RateCurve) bool { return curve.Name == name })
		if i < 0 {
			return fmt.Errorf("--discount %s: no such curve; the table eodmtm.rate_curves lists the known ones and takes new ones", name)
		}
		currency := m.Inputs.RateCurves[i].Currency
		if other, taken := named[currency]; taken && other != name {
			return fmt.Errorf("--discount names both %s and %s for %s; keep one", other, name, currency)
		}
		named[currency] = name
	}
	return nil
}

// Discounting returns the currency's discount curve.
func (m *Market) Discounting(currency book.Currency) Discounting {
	return m.discounting.get(currency, func() Discounting { return m.DiscountingUnder(m.Settings, currency) })
}

// DiscountingUnder builds the curve that other settings would give the currency.
func (m *Market) DiscountingUnder(settings Settings, currency book.Currency) (result Discounting) {
	candidates, oldest := m.discountCandidates(settings, currency), settings.OldestUsable(m.Today)
	var names []string
	for _, curve := range candidates {
		names = append(names, string(curve.Name))
		for date := m.Today; date >= oldest; date-- {
			rates := Rates{Curve: curve}
			for _, quote := range m.Inputs.Rates {
				if quote.Curve == curve.Name && quote.Date == date {
					rates.Quotes = append(rates.Quotes, quote)
				}
			}
			if len(rates.Quotes) == 0 {
				continue
			}
			pricing, err := NewPricing(settings, m.Today, rates)
			if err != nil {
				result.Exceptions = append(result.Exceptions, book.Errorf(book.BadRates, "", "%v; correct the rates and run again", err))
				continue
			}
			if date != m.Today {
				result.Exceptions = append(result.Exceptions, book.Warnf(book.StaleRates, "",
					"%s has no usable rates for %s; those of %s stand in", curve.Name, m.Today, date))
			}
			result.Pricing, result.Exceptions = pricing, append(result.Exceptions, pricing.Warnings...)
			return result
		}
	}
	if len(names) == 0 {
		result.Failure = book.Errorf(book.NoRates, "", "no discount curve is defined for %s; add one to rate_curves and import its rates", currency)
	} else {
		result.Failure = book.Errorf(book.NoRates, "", "no usable %s rates dated %s to %s; import rates for %s, or name another curve with --discount",
			currency, oldest, m.Today, strings.Join(names, " or "))
	}
	return result
}

// discountCandidates returns the curve that the settings name, or else the overnight curves and then the Libor curves.
func (m *Market) discountCandidates(settings Settings, currency book.Currency) (candidates []book.RateCurve) {
	preference := []book.CurveFamily{book.Overnight, book.Libor}
	for _, curve := range m.Inputs.RateCurves {
		switch {
		case curve.Currency != currency:
		case slices.Contains(settings.Discount, curve.Name):
			return []book.RateCurve{curve}
		case slices.Contains(preference, curve.Family):
			candidates = append(candidates, curve)
		}
	}
	slices.SortFunc(candidates, func(a, b book.RateCurve) int {
		return cmp.Or(slices.Index(preference, a.Family)-slices.Index(preference, b.Family), cmp.Compare(a.Name, b.Name))
	})
	return candidates
}
