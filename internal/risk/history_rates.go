package risk

import (
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/legs"
	"github.com/eodmtm/eodmtm/internal/market"
)

type curveOnDate struct {
	curve book.CurveName
	date  dates.Date
}

type currencyOnDate struct {
	currency book.Currency
	date     dates.Date
}

// AddRates takes the interest and FX rates. It must come before AddQuote, which converts upfronts on them.
func (h *History) AddRates(rates []book.RateQuote, fxRates []book.FXRate) {
	for _, quote := range rates {
		key := curveOnDate{quote.Curve, quote.Date}
		h.rates[key] = append(h.rates[key], quote)
	}
	for _, rate := range fxRates {
		h.fxRates[rate.Date] = append(h.fxRates[rate.Date], rate)
	}
}

// rateCurvesOf returns a currency's curves: tonight's discount curve, and then the others in order of name.
func (h *History) rateCurvesOf(currency book.Currency) (found []book.RateCurve) {
	var tonight book.CurveName
	if pricing := h.market.Discounting(currency).Pricing; pricing != nil {
		tonight = pricing.Rates.Curve.Name
		found = append(found, pricing.Rates.Curve)
	}
	for _, curve := range h.market.Inputs.RateCurves {
		if curve.Currency == currency && curve.Name != tonight {
			found = append(found, curve)
		}
	}
	return found
}

// pricingOn returns the ISDA model on the first curve that has usable rates of a past date, or nil.
func (h *History) pricingOn(currency book.Currency, date dates.Date) *curves.Pricing {
	pricing, isKnown := h.pricings[currencyOnDate{currency, date}]
	if isKnown {
		return pricing
	}
	settings := h.market.Settings.Settings
	settings.Model = legs.ISDA
	for _, curve := range h.rateCurvesOf(currency) {
		if quotes := h.rates[curveOnDate{curve.Name, date}]; pricing == nil && len(quotes) > 0 {
			rates := curves.Rates{Curve: curve, Quotes: quotes}
			pricing, _ = curves.NewPricing(settings, date, rates) // if it is nil, the next is tried
		}
	}
	h.pricings[currencyOnDate{currency, date}] = pricing
	return pricing
}

// currencyShock moves rates by their differences and FX in proportion. What either date lacks does not move.
func (h *History) currencyShock(move Move, currency, reportCurrency book.Currency) currencyShock {
	shock := currencyShock{fxRatio: 1}
	for _, curve := range h.rateCurvesOf(currency) {
		before := h.rates[curveOnDate{curve.Name, move.From}]
		after := h.rates[curveOnDate{curve.Name, move.To}]
		shock.rates = rateDifferences(before, after)
		if len(shock.rates) > 0 {
			break
		}
	}
	before, hasBefore := market.CrossRate(h.fxRates[move.From], currency, reportCurrency)
	after, hasAfter := market.CrossRate(h.fxRates[move.To], currency, reportCurrency)
	if hasBefore && hasAfter {
		shock.fxRatio = after / before
	}
	return shock
}

// rateDifferences has a point for each tenor that some instrument has on both dates: the mean, if several have it.
func rateDifferences(before, after []book.RateQuote) (differences termStructure) {
	var counts []float64
	for _, now := range after {
		i := slices.IndexFunc(before, func(then book.RateQuote) bool {
			return then.Instrument == now.Instrument && then.Tenor == now.Tenor && then.RatePct.Set
		})
		if i < 0 || now.Tenor.IsZero() || !now.RatePct.Set {
			continue
		}
		place := slices.IndexFunc(differences, func(point termPoint) bool { return point.days == now.Tenor.Days() })
		if place < 0 {
			place = len(differences)
			differences = append(differences, termPoint{days: now.Tenor.Days()})
			counts = append(counts, 0)
		}
		differences[place].value += (now.RatePct.Value - before[i].RatePct.Value) * book.Percent
		counts[place]++
	}
	for place, count := range counts {
		differences[place].value /= count
	}
	return differences.sorted()
}
