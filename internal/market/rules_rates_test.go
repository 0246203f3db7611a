package market

import (
	"slices"
	"testing"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/booktest"
	"github.com/eodmtm/eodmtm/internal/dates"
)

// zeroRates takes pairs of years and percent.
func zeroRates(date dates.Date, pairs ...float64) (rates []book.RateQuote) {
	for pair := range slices.Chunk(pairs, 2) {
		rate := booktest.ZeroRate(date, pair[1])
		rate.Tenor = dates.Years(int(pair[0]))
		rates = append(rates, rate)
	}
	return rates
}

func marketWithRates(t *testing.T, date dates.Date, sets ...[]book.RateQuote) *Market {
	t.Helper()
	inputs := booktest.Inputs(date, 0)
	inputs.Rates = slices.Concat(sets...)
	m, err := New(inputs, nil, DefaultSettings())
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func checkRates(t *testing.T, lastChecked dates.Date, sets ...[]book.RateQuote) []*book.Exception {
	t.Helper()
	checker := Checker{Market: marketWithRates(t, day, sets...), Limits: DefaultLimits}
	return checker.CheckRates(checker.Market.Discounting("USD").Pricing.Rates, lastChecked)
}

// refusedRates has a deposit that would pay back less than nothing.
func refusedRates(date dates.Date) []book.RateQuote {
	rates := zeroRates(date, 5, -40, 10, 9)
	rates[0].Instrument = book.Deposit
	return rates
}

func TestRateRules(t *testing.T) {
	const largeRate, implausibleRate = "warning large_rate_move", "error implausible_rate"
	fourPct := zeroRates(friday, 10, 4)
	refusedLast := append(zeroRates(friday-1, 10, 4), refusedRates(friday)...)
	threeTenors := zeroRates(friday, 1, 4, 5, 4, 10, 4)
	sixTenors := zeroRates(friday, 1, 4, 2, 4, 3, 4, 5, 4, 7, 4, 10, 4)
	for name, tc := range map[string]struct {
		last  []book.RateQuote
		pairs []float64
		want  string
	}{
		"up 49 bp":                     {fourPct, []float64{10, 4.49}, quiet},
		"up 50 bp":                     {fourPct, []float64{10, 4.5}, quiet},
		"up 51 bp":                     {fourPct, []float64{10, 4.51}, largeRate},
		"down 51 bp":                   {fourPct, []float64{10, 3.49}, largeRate},
		"up 100 bp":                    {fourPct, []float64{10, 5}, largeRate},
		"up 101 bp":                    {fourPct, []float64{10, 5.01}, implausibleRate},
		"down 101 bp":                  {fourPct, []float64{10, 2.99}, implausibleRate},
		"since rates that are too old": {zeroRates(day-10, 10, 9), []float64{10, 4}, quiet},
		"since refused rates":          {refusedLast, []float64{10, 4}, quiet},
		"100 bp above its neighbours":  {nil, []float64{1, 3, 5, 5, 10, 4}, quiet},
		"101 bp above":                 {nil, []float64{1, 3, 5, 5.01, 10, 4}, implausibleRate},
		"100 bp below":                 {nil, []float64{1, 3, 5, 2, 10, 4}, quiet},
		"101 bp below":                 {nil, []float64{1, 3, 5, 1.99, 10, 4}, implausibleRate},
		"a steep curve":                {nil, []float64{1, 1, 5, 4, 10, 7}, quiet},
		"a move and an outlier":        {threeTenors, []float64{1, 4, 5, 9, 10, 4}, implausibleRate},
		"a third lost":                 {sixTenors, []float64{3, 4, 5, 4, 7, 4, 10, 4}, quiet},
		"a half lost":                  {sixTenors, []float64{5, 4, 7, 4, 10, 4}, missing},
		"the longest lost":             {sixTenors, []float64{1, 4, 2, 4, 3, 4, 5, 4, 7, 4}, missing},
		"decimals":                     {nil, []float64{1, 0.04, 5, 0.045}, suspect},
		"within 0.1%":                  {nil, []float64{1, -0.1, 5, 0.1}, suspect},
		"beyond 0.1%":                  {nil, []float64{1, -0.11, 5, 0.1}, quiet},
		"short, and near zero":         {nil, []float64{1, 0.04, 4, 0.045}, quiet},
	} {
		expectVerdict(t, name, checkRates(t, friday, tc.last, zeroRates(day, tc.pairs...)), tc.want)
	}
	expectWords(t, checkRates(t, friday, fourPct, zeroRates(day, 10, 5.5)),
		"10Y", "USD-SOFR", "4% on 2026-06-12", "5.5% on 2026-06-15")
}

func TestStaleRatesAreCheckedOnce(t *testing.T) {
	jump := slices.Concat(zeroRates(friday-1, 10, 4), zeroRates(friday, 10, 6))
	expectVerdict(t, "used on Friday", checkRates(t, friday, jump), quiet)
	expectVerdict(t, "arrived since", checkRates(t, friday-1, jump), "error implausible_rate")
}

func TestFrozenRates(t *testing.T) {
	for count, want := range map[int]string{4: quiet, 5: "warning unchanged_rates", 6: "warning unchanged_rates"} {
		rates := zeroRates(day.WeekdaysBack(count), 10, 4.01)
		for back := range count {
			rates = append(rates, zeroRates(day.WeekdaysBack(back), 10, 4)...)
		}
		expectVerdict(t, "frozen", checkRates(t, friday, rates), want)
	}
}

func TestRefusedRatesSayWhatStandsIn(t *testing.T) {
	m := marketWithRates(t, day, zeroRates(friday-1, 10, 4), refusedRates(friday), refusedRates(day))
	exceptions := m.Discounting("USD").Exceptions
	expectVerdict(t, "two bad dates", exceptions, "error bad_rates")
	expectWords(t, exceptions, "USD-SOFR on 2026-06-15", "those of 2026-06-11 stand in")
}
