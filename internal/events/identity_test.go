package events

import (
	"slices"
	"testing"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/booktest"
	"github.com/eodmtm/eodmtm/internal/dates"
)

func TestWhatAnEntityIsTakenFor(t *testing.T) {
	type evidence func(*book.Inputs)
	declared := func(isIndex bool) evidence {
		return func(in *book.Inputs) { in.Entities[0].IsIndex = book.Some(isIndex) }
	}
	factor := func(factor float64) evidence {
		quoted := quotedFactor("2026-05-01", "2026-05-11", factor)
		return func(in *book.Inputs) { in.IndexFactors = []book.IndexFactor{quoted} }
	}
	launched := func(in *book.Inputs) { in.Entities[0].LaunchDate = date("2026-03-20") }
	members := func(in *book.Inputs) { in.IndexMembers = woods().IndexMembers }
	ownEvent := func(in *book.Inputs) {
		in.CreditEvents = []book.CreditEvent{booktest.Auctioned("WOODS", "2026-05-04", "2026-05-20", "2026-05-27", 20)}
	}
	inPrice := func(in *book.Inputs) { in.CDSQuotes[0].Type = book.Price }

	for name, tc := range map[string]struct {
		evidence []evidence
		want     identity
		codes    []book.Code
	}{
		"nothing":                   {nil, singleName, nil},
		"declared an index":         {[]evidence{declared(true), ownEvent}, knownIndex, []book.Code{book.BadEvent}},
		"declared a single name":    {[]evidence{declared(false), members, launched, inPrice}, singleName, nil},
		"members":                   {[]evidence{members, ownEvent}, knownIndex, []book.Code{book.BadEvent}},
		"a launch":                  {[]evidence{launched, inPrice}, knownIndex, nil},
		"an event outranks a quote": {[]evidence{ownEvent, factor(0.9), inPrice}, singleName, nil},
		"a factor below 1":          {[]evidence{factor(0.9)}, knownIndex, nil},
		"a factor of 1":             {[]evidence{factor(1)}, singleName, nil},
		"a price alone":             {[]evidence{inPrice}, assumedIndex, []book.Code{book.AssumedIndex}},
	} {
		inputs := book.Inputs{
			Entities:  []book.Entity{{ID: "WOODS"}},
			CDSQuotes: booktest.FiveYears(date("2026-05-11"), "WOODS", 100),
		}
		for _, add := range tc.evidence {
			add(&inputs)
		}
		registry := registryOn("2026-05-11", inputs)
		var codes []book.Code
		if status := registry.Status(booktest.Key("WOODS")); status != nil {
			codes = booktest.Codes(status.Exceptions)
		}
		if got := registry.identityOf("WOODS"); got != tc.want || !slices.Equal(codes, tc.codes) {
			t.Errorf("%s: got %v with %v, want %v with %v", name, got, codes, tc.want, tc.codes)
		}
	}
}

func TestATradeMeetsTheDefaultsOfTheNameThatItIsOn(t *testing.T) {
	chain := []book.Entity{
		{ID: "ASH", Successor: "BAY", SuccessionDate: date("2026-03-02")},
		{ID: "BAY", Successor: "ELM", SuccessionDate: date("2026-04-01")},
	}
	for today, want := range map[string]string{"2026-03-01": "ASH", "2026-03-02": "BAY", "2026-04-01": "ELM"} {
		if got := registryOn(today, book.Inputs{Entities: chain}).Successor("ASH"); got != want {
			t.Errorf("%s: got %s, want %s", today, got, want)
		}
	}
	for _, tc := range []struct {
		entity, determined string
		defaults           int
	}{
		{"ASH", "2026-03-01", 1}, {"ASH", "2026-03-02", 0},
		{"BAY", "2026-03-01", 0}, {"BAY", "2026-03-02", 1}, {"BAY", "2026-04-01", 0},
		{"ELM", "2026-03-31", 0}, {"ELM", "2026-04-01", 1},
	} {
		event := booktest.Auctioned(tc.entity, tc.determined, "2026-05-20", "2026-05-27", 20)
		registry := registryOn("2026-05-21", book.Inputs{Entities: chain, CreditEvents: []book.CreditEvent{event}})
		if got, _ := registry.defaultsOf(booktest.Key("ASH")); len(got) != tc.defaults {
			t.Errorf("%s on %s: got %d defaults, want %d", tc.entity, tc.determined, len(got), tc.defaults)
		}
	}
}

func TestOfTwoOverlappingEventsOneIsUsed(t *testing.T) {
	open := func(day string) book.CreditEvent {
		return book.CreditEvent{Entity: "ELM", Determined: date(day), Announced: date(day)}
	}
	overlapping := []book.Code{book.OverlappingEvents}
	for name, tc := range map[string]struct {
		today  string
		events []book.CreditEvent
		used   []dates.Date
		codes  []book.Code
	}{
		"the one with a price": {
			"2026-05-21", []book.CreditEvent{elmDefaults, open("2026-05-06")},
			[]dates.Date{elmDefaults.Determined}, overlapping,
		},
		"or else the later": {
			"2026-05-21", []book.CreditEvent{open("2026-05-06"), open("2026-05-04")},
			[]dates.Date{date("2026-05-06")}, overlapping,
		},
		"the error ends with the settlement": {
			"2026-05-27", []book.CreditEvent{elmDefaults, open("2026-05-06")},
			[]dates.Date{elmDefaults.Determined}, nil,
		},
		"a second default after the settlement": {
			"2026-06-01", []book.CreditEvent{elmDefaults, open("2026-05-27")},
			[]dates.Date{elmDefaults.Determined, date("2026-05-27")}, nil,
		},
	} {
		status := registryOn(tc.today, book.Inputs{CreditEvents: tc.events}).Status(booktest.Key("ELM"))
		var used []dates.Date
		for _, d := range status.Defaults {
			used = append(used, d.Determined)
		}
		if codes := booktest.Codes(status.Exceptions); !slices.Equal(used, tc.used) || !slices.Equal(codes, tc.codes) {
			t.Errorf("%s: got %v with %v", name, used, codes)
		}
	}
}
