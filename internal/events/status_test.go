package events

import (
	"slices"
	"testing"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/booktest"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/quotes"
)

var date = dates.MustParse

func registryOn(today string, inputs book.Inputs) *Registry {
	inputs.Date = date(today)
	return NewRegistry(&inputs, quotes.NewHistory(inputs.CDSQuotes, inputs.BondQuotes), book.CurrentRules)
}

var elmDefaults = booktest.Auctioned("ELM", "2026-05-04", "2026-05-20", "2026-05-27", 20)

func TestADefaultIsKnownAsFarAsItHasCome(t *testing.T) {
	inputs := book.Inputs{
		CreditEvents: []book.CreditEvent{elmDefaults},
		CDSQuotes:    booktest.RecoveryQuote(date("2026-05-05"), "ELM", 30),
	}
	for _, tc := range []struct {
		today              string
		price              float64
		isFinal, isSettled bool
	}{
		{"2026-05-19", 0.3, false, false},
		{"2026-05-20", 0.2, true, false},
		{"2026-05-26", 0.2, true, false},
		{"2026-05-27", 0.2, true, true},
	} {
		d := registryOn(tc.today, inputs).Status(booktest.Key("ELM")).Defaults[0]
		booktest.Near(t, tc.today, d.Price.Value, tc.price, 1e-15)
		if d.IsFinal != tc.isFinal || d.IsSettled(date(tc.today)) != tc.isSettled || d.Exceptions != nil {
			t.Errorf("%s: got %+v", tc.today, d)
		}
	}
}

func TestAnEventCoversItsTierAndClauses(t *testing.T) {
	event := elmDefaults
	event.Seniority = book.SeniorUnsecured
	event.DocClauses = []book.DocClause{"CR14", "MM14"}
	registry := registryOn("2026-05-21", book.Inputs{CreditEvents: []book.CreditEvent{event}})
	for _, tc := range []struct {
		tier     book.Seniority
		clause   book.DocClause
		defaults int
		codes    []book.Code
	}{
		{"SNRFOR", "MM14", 1, nil},
		{"SNRFOR", "XR14", 0, nil},
		{"SUBLT2", "MM14", 0, nil},
		{"SNRFOR", "", 0, []book.Code{book.ClauseUnknown}},
	} {
		status := registry.Status(book.CurveKey{Entity: "ELM", Seniority: tc.tier, DocClause: tc.clause})
		if len(status.Defaults) != tc.defaults || !slices.Equal(booktest.Codes(status.Exceptions), tc.codes) {
			t.Errorf("%s %s: got %+v", tc.tier, tc.clause, status)
		}
	}
}

func woods(factors ...book.IndexFactor) book.Inputs {
	return book.Inputs{
		IndexMembers: []book.IndexMember{booktest.Member("WOODS", "ELM", 4), booktest.Member("WOODS", "OAK", 96)},
		CreditEvents: []book.CreditEvent{elmDefaults},
		IndexFactors: factors,
	}
}

func quotedFactor(from, to string, factor float64) book.IndexFactor {
	return book.IndexFactor{Index: "WOODS", From: date(from), To: date(to), Factor: factor}
}

func TestAnIndexFactorFallsTheDayAfterAnAuction(t *testing.T) {
	beforeAuction := quotedFactor("2026-05-01", "2026-05-20", 1)
	for name, tc := range map[string]struct {
		today  string
		inputs book.Inputs
		factor float64
		codes  []book.Code
	}{
		"on the day":                    {"2026-05-20", woods(), 1, nil},
		"the day after":                 {"2026-05-21", woods(), 0.96, nil},
		"a quote from before gives way": {"2026-05-21", woods(beforeAuction), 0.96, nil},
		"a quote from after stands": {
			"2026-05-21", woods(beforeAuction, quotedFactor("2026-05-21", "2026-05-21", 0.97)),
			0.97, []book.Code{book.FactorMismatch},
		},
		"a fall beyond the member's weight": {
			"2026-05-21", woods(beforeAuction, quotedFactor("2026-05-21", "2026-05-21", 0.95)),
			0.95, []book.Code{book.FactorMismatch, book.UnexplainedFactor},
		},
	} {
		registry := registryOn(tc.today, tc.inputs)
		key := booktest.Key("WOODS")
		booktest.Near(t, name, registry.Status(key).FactorOn(date(tc.today)), tc.factor, 1e-15)
		codes := booktest.Codes(registry.CheckMembers(key))
		for _, fall := range registry.Status(key).UnexplainedFalls {
			codes = append(codes, fall.Exception.Code)
		}
		if !slices.Equal(codes, tc.codes) {
			t.Errorf("%s: got %v", name, codes)
		}
	}
}
