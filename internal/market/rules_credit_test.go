package market

import (
	"slices"
	"strings"
	"testing"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/booktest"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/events"
)

var friday = day - 3

// verdict lists exceptions as "severity code", joined by commas.
func verdict(exceptions ...*book.Exception) string {
	var words []string
	for _, exception := range exceptions {
		if exception != nil {
			words = append(words, string(exception.Severity)+" "+string(exception.Code))
		}
	}
	return strings.Join(words, ", ")
}

const (
	quiet       = ""
	large       = "warning large_move"
	implausible = "error implausible_move"
	missing     = "warning tenors_missing"
	suspect     = "warning suspect_unit"
)

func expectVerdict(t *testing.T, name string, exceptions []*book.Exception, want string) {
	t.Helper()
	if got := verdict(exceptions...); got != want {
		t.Errorf("%s: got %q, want %q: %v", name, got, want, exceptions)
	}
}

func expectWords(t *testing.T, exceptions []*book.Exception, words ...string) {
	t.Helper()
	if len(exceptions) != 1 {
		t.Fatalf("got %v, want one exception", exceptions)
	}
	for _, word := range words {
		if !strings.Contains(exceptions[0].Message, word) {
			t.Errorf("%q lacks %q", exceptions[0].Message, word)
		}
	}
}

func curveIn(t *testing.T, m *Market, key book.CurveKey) *Curve {
	t.Helper()
	found, failure := m.Resolve(key)
	if failure != nil {
		t.Fatal(failure, found.Exceptions)
	}
	return found.Curve
}

func checkACME(t *testing.T, m *Market, lastOfficial *Curve) []*book.Exception {
	t.Helper()
	checker := Checker{Market: m, Limits: DefaultLimits}
	_, exceptions := checker.Check(acme, curveIn(t, m, acme), lastOfficial)
	return exceptions
}

func checkQuotes(t *testing.T, sets ...[]book.CDSQuote) []*book.Exception {
	t.Helper()
	return checkACME(t, marketOf(t, quoted(sets...), DefaultSettings()), nil)
}

// marketOn is a night other than day.
func marketOn(t *testing.T, date dates.Date, sets ...[]book.CDSQuote) *Market {
	t.Helper()
	m, err := New(booktest.Inputs(date, 4, sets...), nil, DefaultSettings())
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestMovesOfTheFiveYearSpread(t *testing.T) {
	for name, tc := range map[string]struct {
		fromBP, toBP float64
		want         string
	}{
		"under a quarter":         {200, 249, quiet},
		"a quarter":               {200, 250, quiet},
		"over a quarter":          {200, 251, large},
		"down a quarter":          {200, 150, quiet},
		"down over a quarter":     {200, 149, large},
		"10 bp":                   {20, 30, quiet},
		"over 10 bp":              {20, 30.1, large},
		"under double":            {200, 399, large},
		"double":                  {200, 400, large},
		"over double":             {200, 401, implausible},
		"half":                    {400, 200, large},
		"under half":              {401, 200, implausible},
		"triple, by 100 bp":       {50, 150, large},
		"triple, by over 100 bp":  {50, 150.1, implausible},
		"fivefold":                {10, 50, large},
		"over fivefold":           {10, 50.1, implausible},
		"under a fifth":           {50.1, 10, implausible},
		"sixfold, by 10 bp":       {2, 12, quiet},
		"sixfold, by over 10 bp":  {2, 12.1, implausible},
		"from nothing to a value": {0, 50, implausible},
	} {
		last := booktest.FiveYears(friday, "ACME", tc.fromBP)
		expectVerdict(t, name, checkQuotes(t, last, booktest.FiveYears(day, "ACME", tc.toBP)), tc.want)
	}
}

func TestMovesOfAnotherNode(t *testing.T) {
	for name, tc := range map[string]struct {
		fromBP, toBP float64
		want         string
	}{
		"under a half":             {100, 149, quiet},
		"a half":                   {100, 150, quiet},
		"over a half":              {100, 151, large},
		"a fall of the same ratio": {151, 100, large},
		"25 bp":                    {30, 55, quiet},
		"over 25 bp":               {30, 55.1, large},
		"mistyped":                 {30, 300, implausible},
	} {
		last := booktest.ParQuotes(friday, acme, 12, tc.fromBP, 60, 300)
		expectVerdict(t, name, checkQuotes(t, last, booktest.ParQuotes(day, acme, 12, tc.toBP, 60, 301)), tc.want)
	}
}

func TestACurveGetsOneExceptionForItsGravestMove(t *testing.T) {
	last := booktest.ParQuotes(friday, acme, 12, 50, 60, 100, 120, 130)
	exceptions := checkQuotes(t, last, booktest.ParQuotes(day, acme, 12, 90, 60, 140, 120, 500))
	expectVerdict(t, "three moves", exceptions, implausible)
	expectWords(t, exceptions, "10Y", "130.0 bp on 2026-06-12", "500.0 bp on 2026-06-15")
}

func TestWhatIsNoMove(t *testing.T) {
	tonight := booktest.FiveYears(day, "ACME", 100)
	thursdays := booktest.FiveYears(friday-1, "ACME", 101)
	refused := booktest.ParQuotes(friday, acme, 60, 1e6)
	refused[0].Type = book.Upfront
	expectVerdict(t, "refused quotes", checkQuotes(t, thursdays, refused, tonight), quiet)
	expectVerdict(t, "quotes too old", checkQuotes(t, booktest.FiveYears(day-10, "ACME", 900), tonight), quiet)

	jump := [][]book.CDSQuote{thursdays, booktest.FiveYears(friday, "ACME", 500)}
	lastOfficial := curveIn(t, marketOn(t, friday, jump...), acme)
	stale := marketOn(t, day, jump...)
	expectVerdict(t, "stale quotes that were checked", checkACME(t, stale, lastOfficial), quiet)
	expectVerdict(t, "stale quotes that were not", checkACME(t, stale, nil), implausible)
}

func TestARollIsNoMoveAndLosesNoQuote(t *testing.T) {
	eve := dates.MustParse("2026-09-18")
	rolled := dates.MustParse("2026-09-21")
	// The new 1Y is the old 18M, at over twice the old 1Y.
	byTenor := marketOn(t, rolled,
		booktest.ParQuotes(eve, acme, 12, 100, 18, 240, 60, 400),
		booktest.ParQuotes(rolled, acme, 12, 240, 18, 290, 60, 405))
	expectVerdict(t, "tenors", checkACME(t, byTenor, nil), quiet)

	dated := func(date dates.Date) []book.CDSQuote {
		quotes := booktest.ParQuotes(date, acme, 12, 100, 36, 120, 60, 140)
		for i, quote := range quotes {
			quotes[i].Term = book.Term{Maturity: dates.StandardMaturity(date, quote.Tenor)}
		}
		return quotes
	}
	expectVerdict(t, "dates", checkACME(t, marketOn(t, rolled, dated(eve), dated(rolled)), nil), quiet)
	expectVerdict(t, "dates, less one", checkACME(t, marketOn(t, rolled, dated(eve), dated(rolled)[:2]), nil), missing)
}

func TestAChangeOfSourceIsAMove(t *testing.T) {
	inputs := quoted(booktest.FiveYears(day, "ELM", 240))
	inputs.Entities = []book.Entity{{ID: "ACME", ProxyEntity: "ELM"}}
	onProxy := marketOf(t, inputs, DefaultSettings())
	for spreadBP, want := range map[float64]string{250: quiet, 3000: implausible} {
		lastOfficial := curveIn(t, marketOn(t, friday, booktest.FiveYears(friday, "ACME", spreadBP)), acme)
		expectVerdict(t, "to a proxy", checkACME(t, onProxy, lastOfficial), want)
	}
}

func TestQuotesThatGoMissing(t *testing.T) {
	flat := func(date dates.Date, years ...float64) (quotes []book.CDSQuote) {
		for _, tenor := range years {
			quotes = append(quotes, booktest.ParQuotes(date, acme, 12*tenor, 100)...)
		}
		return quotes
	}
	last := flat(friday, 1, 2, 3, 5, 7, 10)
	for name, tc := range map[string]struct {
		years []float64
		want  string
	}{
		"a sixth":     {[]float64{2, 3, 5, 7, 10}, quiet},
		"a third":     {[]float64{3, 5, 7, 10}, quiet},
		"a half":      {[]float64{5, 7, 10}, missing},
		"the longest": {[]float64{1, 2, 3, 5, 7}, missing},
		"one more":    {[]float64{1, 2, 3, 5, 7, 10, 20}, quiet},
	} {
		expectVerdict(t, name, checkQuotes(t, last, flat(day, tc.years...)), tc.want)
	}
}

func TestSuspectUnitsInQuotes(t *testing.T) {
	spreads := func(oneYearBP, fiveYearBP float64) []book.CDSQuote {
		return booktest.ParQuotes(day, acme, 12, oneYearBP, 60, fiveYearBP)
	}
	recovery := func(pct float64) []book.CDSQuote {
		quotes := booktest.FiveYears(day, "ACME", 100)
		quotes[0].RecoveryPct = book.Some(pct)
		return quotes
	}
	upfront := func(date dates.Date, pct, couponBP float64) []book.CDSQuote {
		quotes := booktest.FiveYears(date, "ACME", pct)
		quotes[0].Type = book.Upfront
		quotes[0].CouponBP = couponBP
		return quotes
	}
	upfronts := func(lastPct, pct float64) []book.CDSQuote {
		return slices.Concat(upfront(friday, lastPct, 500), upfront(day, pct, 500))
	}
	for name, tc := range map[string]struct {
		quotes []book.CDSQuote
		want   string
	}{
		"spreads under 3 bp":    {spreads(1, 2.99), suspect},
		"a spread of 3 bp":      {spreads(1, 3), quiet},
		"a spread over 3 bp":    {spreads(1, 3.01), quiet},
		"no recovery":           {recovery(0), quiet},
		"a recovery under 1":    {recovery(0.99), suspect},
		"a recovery of 1":       {recovery(1), quiet},
		"an upfront under 0.1":  {upfronts(1.01, 0.099), suspect},
		"the same, below zero":  {upfronts(-1.01, -0.099), suspect},
		"an upfront of 0.1":     {upfronts(1.01, 0.1), quiet},
		"after an upfront of 1": {upfronts(1, 0.01), quiet},
		"a coupon under 5,000":  {upfront(day, 0, 4999), quiet},
		"a coupon of 5,000":     {upfront(day, 0, 5000), suspect},
	} {
		expectVerdict(t, name, checkQuotes(t, tc.quotes), tc.want)
	}
}

func TestSuspectUnitsInTradesAndDefaults(t *testing.T) {
	checker := Checker{Limits: DefaultLimits}
	for couponBP, want := range map[float64]string{4999: quiet, 5000: suspect, 10000: suspect} {
		if got := verdict(checker.CheckTerms(&book.Trade{CouponBP: couponBP})); got != want {
			t.Errorf("a coupon of %g: got %q, want %q", couponBP, got, want)
		}
	}
	for pct, want := range map[float64]string{0: quiet, 0.35: suspect, 0.99: suspect, 1: quiet, 35: quiet} {
		trade := booktest.Trade("ACME")
		trade.FixedRecoveryPct = book.Some(pct)
		if got := verdict(checker.CheckTerms(&trade)); got != want {
			t.Errorf("a fixed recovery of %g: got %q, want %q", pct, got, want)
		}
		if got := verdict(CheckDefaultPrice(&events.Default{Price: book.Some(pct * book.Percent)})...); got != want {
			t.Errorf("a final price of %g: got %q, want %q", pct, got, want)
		}
	}
}

func TestFrozenQuotes(t *testing.T) {
	history := func(count int, oneYearStepBP, fiveYearStepBP float64) (quotes []book.CDSQuote) {
		for back := range count {
			oneYearBP := 50 + oneYearStepBP*float64(back)
			fiveYearBP := 100 + fiveYearStepBP*float64(back)
			quotes = append(booktest.ParQuotes(day.WeekdaysBack(back), acme, 12, oneYearBP, 60, fiveYearBP), quotes...)
		}
		return quotes
	}
	const frozen = "warning unchanged_quotes"
	expectVerdict(t, "four dates", checkQuotes(t, history(4, 0, 0)), quiet)
	expectVerdict(t, "five dates", checkQuotes(t, history(5, 0, 0)), frozen)
	expectVerdict(t, "six dates", checkQuotes(t, history(6, 0, 0)), frozen)
	expectVerdict(t, "the 5Y on four", checkQuotes(t, history(4, 1, 0)), quiet)
	expectVerdict(t, "the 1Y on five", checkQuotes(t, history(5, 0, 1)), quiet)
	expectWords(t, checkQuotes(t, history(5, 1, 0)), "the 5Y quote", "100.0 bp")
}
