package market

import (
	"reflect"
	"slices"
	"testing"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/booktest"
	"github.com/eodmtm/eodmtm/internal/dates"
)

var (
	day  = dates.MustParse("2026-06-15") // a Monday
	acme = booktest.Key("ACME")
)

// marketOf dates some inputs on day, and gives them a dollar rate.
func marketOf(t *testing.T, inputs book.Inputs, settings Settings) *Market {
	t.Helper()
	inputs.Date = day
	inputs.RateCurves = []book.RateCurve{booktest.SOFR}
	inputs.Rates = append(inputs.Rates, booktest.ZeroRate(day, 4))
	m, err := New(&inputs, nil, settings)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func quoted(sets ...[]book.CDSQuote) book.Inputs {
	return book.Inputs{CDSQuotes: slices.Concat(sets...)}
}

func TestTheFirstSourceWithACurveWins(t *testing.T) {
	subordinated := acme
	subordinated.Seniority = "SUBLT2"
	floater := []book.BondQuote{{
		Date: day, CurveKey: acme, Kind: book.Floater, Maturity: day + 1800, MarginBP: 150, Price: book.Some(100.0),
	}}
	ofMembers := quoted(booktest.FiveYears(day, "ELM", 120), booktest.FiveYears(day, "FIR", 120))
	ofMembers.IndexMembers = []book.IndexMember{booktest.Member("ACME", "ELM", 50), booktest.Member("ACME", "FIR", 50)}
	byProxy := quoted(booktest.FiveYears(day, "ELM", 130))
	byProxy.Entities = []book.Entity{{ID: "ACME", ProxyEntity: "ELM"}}

	for name, tc := range map[string]struct {
		inputs   book.Inputs
		source   Source
		level    int
		spreadBP float64
		codes    []book.Code
	}{
		"today's quotes": {
			quoted(booktest.FiveYears(day, "ACME", 100), booktest.FiveYears(friday, "ACME", 110)), FromCDS, 2, 100, nil,
		},
		"stale quotes before bonds": {
			book.Inputs{CDSQuotes: booktest.FiveYears(friday, "ACME", 110), BondQuotes: floater},
			FromStale, 2, 110, []book.Code{book.StaleQuotes},
		},
		"refused quotes stay an error": {
			quoted(booktest.ParQuotes(day, acme, 12, 900, 60, 100), booktest.FiveYears(friday, "ACME", 110)),
			FromStale, 2, 110, []book.Code{book.NegativeHazard},
		},
		"members": {ofMembers, FromMembers, 2, 120, []book.Code{book.IntrinsicCurve}},
		"bonds once the quotes are too old": {
			book.Inputs{CDSQuotes: booktest.FiveYears(day-10, "ACME", 110), BondQuotes: floater},
			FromBonds, 2, 150, nil,
		},
		// The same default probabilities cost 60% of notional here, and 80% in the junior tier.
		"another tier": {
			quoted(booktest.ParQuotes(day, subordinated, 60, 200)), FromProxy, 3, 150, []book.Code{book.ProxyCurve},
		},
		"a proxy entity": {byProxy, FromProxy, 3, 130, []book.Code{book.ProxyCurve}},
	} {
		found, failure := marketOf(t, tc.inputs, DefaultSettings()).Resolve(acme)
		if failure != nil {
			t.Errorf("%s: %v", name, failure)
			continue
		}
		curve := found.Curve
		codes := booktest.Codes(found.Exceptions)
		if curve.Source != tc.source || curve.FairValueLevel() != tc.level || !slices.Equal(codes, tc.codes) {
			t.Errorf("%s: got %s at level %d with %v", name, curve.Source, curve.FairValueLevel(), codes)
		}
		// A floater's margin is the spread only to within the conventions of the two.
		booktest.Near(t, name, curve.ParSpread(fiveYearMaturity)/book.BasisPoint, tc.spreadBP, 0.5)
	}
}

func TestANameWithoutACurveGetsItsCause(t *testing.T) {
	inEuros := acme
	inEuros.Currency = "EUR"
	for want, tc := range map[book.Code]struct {
		inputs book.Inputs
		key    book.CurveKey
	}{
		book.NoCurve: {quoted(booktest.FiveYears(day, "ELM", 100)), acme},
		book.NoRates: {quoted(booktest.ParQuotes(day, inEuros, 60, 100)), inEuros},
		book.ProbableDefault: {
			quoted(booktest.FiveYears(day-3, "ACME", 100), booktest.RecoveryQuote(day, "ACME", 9)), acme,
		},
	} {
		found, failure := marketOf(t, tc.inputs, DefaultSettings()).Resolve(tc.key)
		if found.Curve != nil || failure == nil || failure.Code != want {
			t.Errorf("got %v, want %s", failure, want)
		}
	}
}

func TestAMarketLeavesItsInputsAlone(t *testing.T) {
	outOfOrder := func() book.Inputs {
		inputs := quoted(booktest.ParQuotes(day, acme, 60, 120, 12, 80), booktest.FiveYears(day, "ELM", 100))
		inputs.CreditEvents = []book.CreditEvent{
			booktest.Auctioned("FIR", "2026-05-01", "2026-05-20", "2026-05-27", 20),
			booktest.Auctioned("FIR", "2020-05-01", "2020-05-20", "2020-05-27", 20),
		}
		return inputs
	}
	inputs := outOfOrder()
	if _, failure := marketOf(t, inputs, DefaultSettings()).Resolve(acme); failure != nil {
		t.Fatal(failure)
	}
	if !reflect.DeepEqual(inputs, outOfOrder()) {
		t.Errorf("the inputs became %v", inputs)
	}
}

func TestConversionsTakeTheLatestAndShortestRoute(t *testing.T) {
	m := marketOf(t, book.Inputs{FXRates: []book.FXRate{
		{Date: day, Base: "EUR", Currency: "USD", Rate: 1.25},
		{Date: day - 3, Base: "EUR", Currency: "USD", Rate: 1.1},
		{Date: day, Base: "USD", Currency: "JPY", Rate: 160},
		{Date: day - 3, Base: "GBP", Currency: "USD", Rate: 1.5},
		{Date: day - 20, Base: "USD", Currency: "CHF", Rate: 0.9},
	}}, DefaultSettings())
	for _, tc := range []struct {
		from, to book.Currency
		rate     float64
		code     book.Code
	}{
		{"EUR", "USD", 1.25, ""},
		{"USD", "EUR", 0.8, ""},
		{"EUR", "JPY", 200, ""},
		{"GBP", "EUR", 1.2, book.StaleFXRate},
		{"CHF", "USD", 0, book.NoFXRate},
	} {
		got := m.Convert(tc.from, tc.to)
		var code book.Code
		if got.Exception != nil {
			code = got.Exception.Code
		}
		if code != tc.code {
			t.Errorf("%s to %s: got the code %q", tc.from, tc.to, code)
		}
		if tc.code != book.NoFXRate {
			booktest.Near(t, string(tc.from+tc.to), got.Rate, tc.rate, 1e-12)
		}
	}
}

func TestAMoveIsLargeInBothPercentAndBasisPoints(t *testing.T) {
	for _, tc := range []struct {
		fromBP, toBP float64
		isLarge      bool
	}{{100, 124, false}, {100, 126, true}, {100, 74, true}, {20, 29, false}, {20, 31, true}} {
		inputs := quoted(booktest.FiveYears(day-3, "ACME", tc.fromBP), booktest.FiveYears(day, "ACME", tc.toBP))
		m := marketOf(t, inputs, DefaultSettings())
		found, _ := m.Resolve(acme)
		checker := Checker{Market: m, Limits: DefaultLimits}
		checks, warnings := checker.Check(acme, found.Curve, nil)
		if slices.Contains(booktest.Codes(warnings), book.LargeMove) != tc.isLarge {
			t.Errorf("%v to %v bp: got %v", tc.fromBP, tc.toBP, warnings)
		}
		booktest.Near(t, "the last spread", checks[0].Previous/book.BasisPoint, tc.fromBP, 1e-6)
	}
}
