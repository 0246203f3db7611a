package market

import (
	"slices"
	"testing"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/booktest"
)

func TestEachLimitGovernsItsCheck(t *testing.T) {
	spreads := func(fromBP, toBP float64) book.Inputs {
		return quoted(booktest.FiveYears(friday, "ACME", fromBP), booktest.FiveYears(day, "ACME", toBP))
	}
	withRates := func(rates []book.RateQuote) book.Inputs {
		inputs := spreads(100, 101)
		inputs.Rates = rates
		return inputs
	}
	withFX := func(rates ...book.FXRate) book.Inputs {
		inputs := spreads(100, 101)
		inputs.FXRates = rates
		return inputs
	}
	euroAt := func(rate float64) book.Inputs { return withFX(fx(friday, "EURUSD", 2), fx(day, "EURUSD", rate)) }
	routes := withFX(fx(day, "EURUSD", 1.02), fx(day, "EURGBP", 0.8), fx(day, "GBPUSD", 1.25))
	thinned := quoted(booktest.ParQuotes(friday, acme, 12, 100, 60, 100), booktest.FiveYears(day, "ACME", 101))
	check := func(inputs book.Inputs, limits Limits) []book.Code {
		checker := Checker{Market: marketOf(t, inputs, DefaultSettings()), Limits: limits}
		curve := curveIn(t, checker.Market, acme)
		_, exceptions := checker.Check(acme, curve, nil)
		exceptions = append(exceptions, checker.CheckRates(curve.Pricing.Rates, friday)...)
		exceptions = append(exceptions, checker.CheckFX("EUR", "USD", friday)...)
		trade := booktest.Trade("ACME")
		if exception := checker.CheckTerms(&trade); exception != nil {
			exceptions = append(exceptions, exception)
		}
		return booktest.Codes(exceptions)
	}

	var l Limits
	for name, tc := range map[string]struct {
		limit           *float64
		strict, lenient float64
		inputs          book.Inputs
		code            book.Code
	}{
		"move":        {&l.MovePct, 14, 16, spreads(100, 115), book.LargeMove},
		"ratio":       {&l.ImplausibleRatio, 2.9, 3.1, spreads(100, 300), book.ImplausibleMove},
		"size":        {&l.ImplausibleBP, 199, 201, spreads(100, 300), book.ImplausibleMove},
		"tight ratio": {&l.ImplausibleTightRatio, 5.9, 6.1, spreads(10, 60), book.ImplausibleMove},
		"tight size":  {&l.ImplausibleTightBP, 49, 51, spreads(10, 60), book.ImplausibleMove},
		"tenors":      {&l.TenorsLostPct, 49, 51, thinned, book.TenorsMissing},
		"rate move":   {&l.RateMoveBP, 19, 21, withRates(zeroRates(friday, 10, 3.8)), book.LargeRateMove},
		"rate error":  {&l.ImplausibleRateBP, 19, 21, withRates(zeroRates(friday, 10, 3.8)), book.ImplausibleRate},
		"FX move":     {&l.FXMovePct, 9, 11, euroAt(2.2), book.LargeFXMove},
		"FX error":    {&l.ImplausibleFXPct, 9, 11, euroAt(2.2), book.ImplausibleFX},
		"FX routes":   {&l.FXRouteGapPct, 1.9, 2.1, routes, book.ImplausibleFX},
		"low spreads": {&l.LowestSpreadBP, 102, 100, spreads(100, 101), book.SuspectUnit},
		"low rates":   {&l.LowestRatePct, 4.1, 3.9, spreads(100, 101), book.SuspectUnit},
		"coupon":      {&l.HighestCouponBP, 500, 501, spreads(100, 101), book.SuspectUnit},
	} {
		const off = 0
		for limit, want := range map[float64]bool{tc.strict: true, tc.lenient: false, off: false} {
			l = DefaultLimits
			*tc.limit = limit
			if codes := check(tc.inputs, l); slices.Contains(codes, tc.code) != want {
				t.Errorf("%s, limited to %g: got %v", name, limit, codes)
			}
		}
	}
}
