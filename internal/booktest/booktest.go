// Package booktest builds small trades and market data for tests that need no database.
package booktest

import (
	"math"
	"slices"
	"testing"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
)

// SOFR is the dollar's overnight curve.
var SOFR = book.RateCurve{
	Name: "USD-SOFR", Currency: "USD", Family: book.Overnight, SpotLagDays: 2, FixedFrequency: dates.Annual,
}

// Key returns a name's senior dollar curve.
func Key(entity string) book.CurveKey {
	return book.CurveKey{Entity: entity, Seniority: book.SeniorUnsecured, Currency: "USD"}
}

// Inputs returns a night on which the dollar has one continuously compounded rate.
func Inputs(date dates.Date, ratePct float64, quotes ...[]book.CDSQuote) *book.Inputs {
	return &book.Inputs{
		Date:       date,
		RateCurves: []book.RateCurve{SOFR},
		Rates:      []book.RateQuote{ZeroRate(date, ratePct)},
		CDSQuotes:  slices.Concat(quotes...),
	}
}

// ZeroRate is a flat continuously compounded rate on SOFR.
func ZeroRate(date dates.Date, ratePct float64) book.RateQuote {
	return book.RateQuote{
		Date:       date,
		Curve:      SOFR.Name,
		Instrument: book.ZeroRate,
		Term:       book.Term{Tenor: dates.Years(10)},
		RatePct:    book.Some(ratePct),
	}
}

// ParQuotes takes pairs of months and basis points.
func ParQuotes(date dates.Date, key book.CurveKey, pairs ...float64) (quotes []book.CDSQuote) {
	for pair := range slices.Chunk(pairs, 2) {
		quotes = append(quotes, book.CDSQuote{
			Date:        date,
			CurveKey:    key,
			Term:        book.Term{Tenor: dates.Months(int(pair[0]))},
			Conventions: book.StandardConventions,
			Type:        book.ParSpread,
			Level:       pair[1],
		})
	}
	return quotes
}

// FiveYears is one five-year par spread on a name's senior dollar curve.
func FiveYears(date dates.Date, entity string, spreadBP float64) []book.CDSQuote {
	return ParQuotes(date, Key(entity), 60, spreadBP)
}

// RecoveryQuote is a recovery rate alone, as vendors send after a default.
func RecoveryQuote(date dates.Date, entity string, pct float64) []book.CDSQuote {
	return []book.CDSQuote{{Date: date, CurveKey: Key(entity), Type: book.RecoveryOnly, RecoveryPct: book.Some(pct)}}
}

// Trade buys 10 million of standard protection at 500 bp, from 1 April 2026 to 20 June 2031.
func Trade(entity string) book.Trade {
	return book.Trade{
		ID:           "T1",
		Book:         "CREDIT",
		Counterparty: "NORTH",
		CurveKey:     Key(entity),
		Conventions:  book.StandardConventions,
		Side:         book.Buy,
		Notional:     10_000_000_00,
		CouponBP:     500,
		TradeDate:    dates.MustParse("2026-04-01"),
		MaturityDate: dates.MustParse("2031-06-20"),
	}
}

// Auctioned is a credit event that is announced when it is determined, and has a final price.
func Auctioned(entity, determined, auction, settlement string, finalPrice float64) book.CreditEvent {
	return book.CreditEvent{
		Entity:     entity,
		Determined: dates.MustParse(determined),
		Announced:  dates.MustParse(determined),
		Auction:    dates.MustParse(auction),
		Settlement: dates.MustParse(settlement),
		FinalPrice: book.Some(finalPrice),
	}
}

// Member is a senior name in an index.
func Member(index, entity string, weightPct float64) book.IndexMember {
	return book.IndexMember{Index: index, Entity: entity, Seniority: book.SeniorUnsecured, WeightPct: weightPct}
}

// Codes lists the codes of some exceptions, in their order.
func Codes(exceptions []*book.Exception) (codes []book.Code) {
	for _, exception := range exceptions {
		codes = append(codes, exception.Code)
	}
	return codes
}

// Near fails the test unless got is within tolerance of want. NaN fails.
func Near(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s: got %.15g, want %.15g (off by %.2g)", what, got, want, got-want)
	}
}
