package market

import (
	"slices"
	"strings"
	"testing"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/booktest"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/dates"
)

func exceptionsOfACME(t *testing.T, sets ...[]book.CDSQuote) []*book.Exception {
	t.Helper()
	found, _ := marketOf(t, quoted(sets...), DefaultSettings()).Resolve(acme)
	return found.Exceptions
}

func TestFoldRefusals(t *testing.T) {
	refusal := func(code book.Code, key book.CurveKey, message string) *book.Exception {
		exception := book.Errorf(code, key.Entity, "%s", message)
		exception.Refused = key
		return exception
	}
	withClause := acme
	withClause.DocClause = "XR14"
	tonight := refusal(book.NegativeHazard, acme, "tonight")
	earlier := refusal(book.NegativeHazard, acme, "earlier")
	other := refusal(book.BadQuotes, acme, "other")
	stale := book.Warnf(book.StaleQuotes, "ACME", "stale")
	type list = []*book.Exception
	for name, tc := range map[string]struct {
		exceptions list
		want       string
	}{
		"nothing refused":       {list{stale}, "stale"},
		"nothing stands in":     {list{tonight, earlier}, "tonight"},
		"one cause":             {list{tonight, earlier, stale}, "tonight. Meanwhile stale"},
		"two causes":            {list{tonight, other, stale}, "tonight. Meanwhile stale|other"},
		"quotes with a clause":  {list{refusal(book.BadQuotes, withClause, "XR"), stale}, "XR. Meanwhile stale"},
		"a member's refusal":    {list{refusal(book.BadQuotes, booktest.Key("ELM"), "ELM"), stale}, "ELM|stale"},
		"a member's stale data": {list{tonight, book.Warnf(book.StaleQuotes, "ELM", "ELM")}, "tonight|ELM"},
	} {
		var messages []string
		for _, exception := range foldRefusals(tc.exceptions, acme) {
			messages = append(messages, exception.Message)
		}
		if got := strings.Join(messages, "|"); got != tc.want {
			t.Errorf("%s: got %q, want %q", name, got, tc.want)
		}
	}
	if tonight.Message != "tonight" {
		t.Errorf("an exception that other keys share became %q", tonight.Message)
	}
}

func TestTheQuoteAtFaultIsNamed(t *testing.T) {
	sound := booktest.ParQuotes(friday-1, acme, 12, 80, 36, 90, 60, 100)
	mistyped := func(date dates.Date, fiveYearBP float64) []book.CDSQuote {
		return booktest.ParQuotes(date, acme, 12, 80, 36, 900, 60, fiveYearBP)
	}
	const blame = "most likely at fault is the 3Y quote of 900 bp, which was 90 on 2026-06-11"
	expectWords(t, exceptionsOfACME(t, sound, mistyped(day, 102)), blame, "the stale quotes of 2026-06-11 stand in")
	expectWords(t, exceptionsOfACME(t, sound, mistyped(friday, 101), mistyped(day, 102)), blame)
	expectWords(t, exceptionsOfACME(t, mistyped(day, 102)), "the 5Y", "either it or the 3Y quote of 900 bp")
}

func TestOnlyTheLastBusinessDaysQuotesAreExcusedByAHoliday(t *testing.T) {
	for name, tc := range map[string]struct {
		currency      book.Currency
		today, quoted string
		isHoliday     bool
	}{
		"Labor Day":                 {"USD", "2026-09-07", "2026-09-04", true},
		"older quotes":              {"USD", "2026-09-07", "2026-09-03", false},
		"the day after":             {"USD", "2026-09-08", "2026-09-04", false},
		"another currency":          {"EUR", "2026-09-07", "2026-09-04", false},
		"Easter Monday":             {"EUR", "2026-04-06", "2026-04-02", true},
		"a Saturday":                {"USD", "2026-09-05", "2026-09-04", false},
		"the third of three, Tokyo": {"JPY", "2026-09-23", "2026-09-18", true},
	} {
		message := holidayMessage(tc.currency, dates.MustParse(tc.today), dates.MustParse(tc.quoted))
		if (message != "") != tc.isHoliday {
			t.Errorf("%s: got %q", name, message)
		}
	}
}

func TestStaleRatesNameTheirCurveOnAHoliday(t *testing.T) {
	laborDay := dates.MustParse("2026-09-07")
	m := marketWithRates(t, laborDay, zeroRates(laborDay-3, 10, 4))
	expectWords(t, m.Discounting("USD").Exceptions, "USD-SOFR", "2026-09-04")
}

func TestHowFarACurveReaches(t *testing.T) {
	maturingIn := func(days ...dates.Date) (quotes []book.CDSQuote) {
		for _, count := range days {
			quote := booktest.FiveYears(day, "ACME", 100)[0]
			quote.Term = book.Term{Maturity: day + count}
			quotes = append(quotes, quote)
		}
		return quotes
	}
	for name, tc := range map[string]struct {
		quotes             []book.CDSQuote
		warned, unobserved dates.Date
	}{
		// 500 days are a third of 1,500, and 1,000 are half of 2,000.
		"one quote":               {maturingIn(1000), 1500, 2000},
		"a last segment of 60":    {maturingIn(940, 1000), 1500, 2000},
		"a last segment of 59":    {maturingIn(941, 1000), 1365, 1365},
		"short, on a short curve": {maturingIn(190, 200), 300, 400},
	} {
		reach := curveIn(t, marketOf(t, quoted(tc.quotes), DefaultSettings()), acme).Reach()
		if reach.WarnBeyond != day+tc.warned || reach.ObservedUpTo != day+tc.unobserved {
			t.Errorf("%s: got %d and %d days", name, reach.WarnBeyond-day, reach.ObservedUpTo-day)
		}
	}
}

func TestANegativeHazardRateIsNotContinued(t *testing.T) {
	settings := DefaultSettings()
	settings.NegativeHazard = curves.Allow
	curve := curveIn(t, marketOf(t, quoted(booktest.ParQuotes(day, acme, 12, 900, 36, 200)), settings), acme)
	atLastNode := curve.SurvivalTo(curve.LastNode())
	if atLastNode <= curve.SurvivalTo(curve.Nodes[0].Date) {
		t.Fatal("the last hazard rate is not negative")
	}
	booktest.Near(t, "survival ten years on", curve.SurvivalTo(curve.LastNode()+3650), atLastNode, 1e-15)
}

func TestAJuniorTierNeverRecoversMoreThanItsLender(t *testing.T) {
	for name, tc := range map[string]struct {
		lender, borrower   book.Seniority
		quotedPct, wantPct float64
	}{
		"below its standard":    {"SNRFOR", "SUBLT2", 10, 10},
		"above its standard":    {"SNRFOR", "SUBLT2", 30, 20},
		"non-preferred":         {"SNRFOR", "SNRLAC", 25, 25},
		"from a secured tier":   {"SECDOM", "SNRFOR", 30, 30},
		"a senior tier is free": {"SUBLT2", "SNRFOR", 10, 40},
	} {
		for _, entity := range []string{"ACME", "ELM"} {
			quotes := booktest.FiveYears(day, entity, 300)
			quotes[0].Seniority = tc.lender
			quotes[0].RecoveryPct = book.Some(tc.quotedPct)
			inputs := quoted(quotes)
			inputs.Entities = []book.Entity{{ID: "ACME", ProxyEntity: "ELM"}}
			key := acme
			key.Seniority = tc.borrower
			curve := curveIn(t, marketOf(t, inputs, DefaultSettings()), key)
			booktest.Near(t, name+", of "+entity, 100*curve.Recovery, tc.wantPct, 1e-12)
		}
	}
}

func TestAStaleQuoteIsTheContractThatItWas(t *testing.T) {
	eve := dates.MustParse("2026-09-18")
	curve := curveIn(t, marketOn(t, eve+3, booktest.FiveYears(eve, "ACME", 100)), acme)
	if want := []curves.Node{{Date: dates.MustParse("2031-06-20")}}; !slices.Equal(curve.Nodes, want) {
		t.Errorf("got the nodes %v, want %v", curve.Nodes, want)
	}
}
