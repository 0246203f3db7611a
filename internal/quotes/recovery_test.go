package quotes

import (
	"slices"
	"testing"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/booktest"
	"github.com/eodmtm/eodmtm/internal/dates"
)

func TestTheOrderOfADefaultedNamesPrices(t *testing.T) {
	announced := dates.MustParse("2026-06-10")
	acme := booktest.Key("ACME")
	level := func(date dates.Date, kind book.QuoteType, months, level float64) []book.CDSQuote {
		quotes := booktest.ParQuotes(date, acme, months, level)
		quotes[0].Type = kind
		return quotes
	}
	stated := func(date dates.Date) []book.CDSQuote {
		quotes := level(date, book.ParSpread, 120, 9000)
		quotes[0].RecoveryPct = book.Some(25.0)
		return quotes
	}
	recovery := booktest.RecoveryQuote(announced, "ACME", 12)
	upfront := level(announced, book.Upfront, 60, 80)
	type sets = [][]book.CDSQuote
	for name, tc := range map[string]struct {
		sets       sets
		wantPct    float64
		isStandard bool
	}{
		"a recovery quote first":      {sets{upfront, recovery, stated(announced)}, 12, false},
		"then an upfront":             {sets{upfront, stated(announced)}, 20, false},
		"the shortest, also in price": {sets{upfront, level(announced, book.Price, 12, 22)}, 22, false},
		"the latest date decides":     {sets{recovery, stated(announced + 1)}, 25, false},
		"a bare spread does not":      {sets{recovery, level(announced+1, book.ParSpread, 60, 9000)}, 12, false},
		"an upfront from before":      {sets{level(announced-1, book.Upfront, 60, 80)}, 40, true},
	} {
		got, found := NewHistory(slices.Concat(tc.sets...), nil).DefaultPrice(acme, announced)
		if !found || got.IsStandard != tc.isStandard {
			t.Errorf("%s: got %+v, %v", name, got, found)
		}
		booktest.Near(t, name, 100*got.Price, tc.wantPct, 1e-12)
	}
	subordinated := acme
	subordinated.Seniority = "SUBLT2"
	if got, found := NewHistory(recovery, nil).DefaultPrice(subordinated, announced); found {
		t.Errorf("another tier's quote gave %+v", got)
	}
}
