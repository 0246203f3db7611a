package market

import (
	"testing"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
)

const (
	largeFX         = "warning large_fx_move"
	implausibleInFX = "error implausible_fx"
)

// fx takes a pair such as USDJPY.
func fx(date dates.Date, pair string, rate float64) book.FXRate {
	return book.FXRate{Date: date, Base: book.Currency(pair[:3]), Currency: book.Currency(pair[3:]), Rate: rate}
}

// checkFX converts a currency into dollars, after an official night on Friday.
func checkFX(t *testing.T, from book.Currency, rates ...book.FXRate) []*book.Exception {
	t.Helper()
	checker := Checker{Market: marketOf(t, book.Inputs{FXRates: rates}, DefaultSettings()), Limits: DefaultLimits}
	return checker.CheckFX(from, "USD", friday)
}

// The yen is converted by the inverse of its quote, and the limits are for the quote.
func TestMovesOfAQuotedExchangeRate(t *testing.T) {
	for rate, want := range map[float64]string{
		104.9: quiet, 105: quiet, 105.1: largeFX, 120: largeFX, 120.1: implausibleInFX,
		95.1: quiet, 95: quiet, 94.9: largeFX, 80: largeFX, 79.9: implausibleInFX,
	} {
		expectVerdict(t, "from 100", checkFX(t, "JPY", fx(friday, "USDJPY", 100), fx(day, "USDJPY", rate)), want)
	}
	expectWords(t, checkFX(t, "JPY", fx(friday, "USDJPY", 150), fx(day, "USDJPY", 0.00667)),
		"USD/JPY", "150 on 2026-06-12", "0.00667 on 2026-06-15", "inverse")
}

func TestAnInversionNearParity(t *testing.T) {
	for name, tc := range map[string]struct {
		last, rate float64
		want       string
	}{
		"by under 3%":      {1.01, 0.99, quiet},
		"by 3%":            {1.02, 0.9894, quiet},
		"by over 3%":       {1.02, 0.9893, implausibleInFX},
		"away from parity": {1.02, 1.06, quiet},
	} {
		expectVerdict(t, name, checkFX(t, "EUR", fx(friday, "EURUSD", tc.last), fx(day, "EURUSD", tc.rate)), tc.want)
	}
	expectVerdict(t, "quoted the other way round",
		checkFX(t, "EUR", fx(friday, "EURUSD", 1.25), fx(day, "USDEUR", 0.8)), quiet)
}

func TestRoutesThatDiffer(t *testing.T) {
	// Through sterling, a euro is 0.8 x 1.25 = 1 dollar.
	for direct, want := range map[float64]string{
		1.009: quiet, 1.01: quiet, 1.011: implausibleInFX, 0.98: implausibleInFX,
	} {
		exceptions := checkFX(t, "EUR", fx(day, "EURUSD", direct), fx(day, "EURGBP", 0.8), fx(day, "GBPUSD", 1.25))
		expectVerdict(t, "two routes", exceptions, want)
	}
}

func TestACrossNamesTheQuoteAtFault(t *testing.T) {
	crosses := func(dollars, yen float64) []book.FXRate {
		return []book.FXRate{
			fx(friday, "EURUSD", 1.25), fx(friday, "EURJPY", 160), fx(friday, "EURGBP", 0.85),
			fx(day, "EURUSD", dollars), fx(day, "EURJPY", yen), fx(day, "EURGBP", 0.85),
		}
	}
	ofYen := checkFX(t, "JPY", crosses(0.8, 160)...)
	expectWords(t, ofYen, "EUR/USD moved from 1.25")
	// A night stores equal exceptions once.
	expectWords(t, checkFX(t, "GBP", crosses(0.8, 160)...), ofYen[0].Message)

	expectVerdict(t, "a rate that converts nothing", checkFX(t, "GBP", crosses(1.25, 16)...), quiet)
	expectWords(t, checkFX(t, "JPY", crosses(1.3, 154)...), "JPY/USD moved")
}

func TestAStaleExchangeRateIsNoMove(t *testing.T) {
	expectVerdict(t, "stale", checkFX(t, "JPY", fx(friday-1, "USDJPY", 100), fx(friday, "USDJPY", 130)), quiet)
}
