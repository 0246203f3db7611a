package equity

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
)

// firm is one name's data: prices by date, and balance sheets by publication.
type firm struct {
	entity      string
	isFinancial bool
	prices      []book.EquityPrice
	sheets      []book.BalanceSheet
}

// window is a firm's usable days, and where they end.
type window struct {
	history
	lastDate  dates.Date
	lastSheet *book.BalanceSheet
}

// window takes the year's trading days on which the firm has a price and a balance sheet published before.
func (f *firm) window(today dates.Date, tradingDays []book.MacroDay, scaled bool) (w window) {
	var inForce *book.BalanceSheet
	unread, lastPlace := f.sheets, 0
	for _, price := range f.prices {
		place, traded := slices.BinarySearchFunc(tradingDays, price.Date, func(d book.MacroDay, date dates.Date) int { return cmp.Compare(d.Date, date) })
		for ; len(unread) > 0 && unread[0].Published < price.Date; unread = unread[1:] {
			if inForce == nil || unread[0].PeriodEnd >= inForce.PeriodEnd {
				inForce = &unread[0]
			}
		}
		if !traded || inForce == nil || price.MarketCap <= 0 || price.Date <= today-windowDays || price.Date > today {
			continue
		}
		rate := tradingDays[place].BillRatePct * book.Percent
		d := day{
			marketCap: price.MarketCap, debt: inForce.ShortTermDebt + inForce.LongTermDebt/2, otherLiabilities: inForce.OtherLiabilities,
			discount: math.Exp(-rate), years: float64(place-lastPlace) / tradingDaysPerYear,
		}
		if scaled {
			d.logBookAssets = math.Log(inForce.TotalAssets)
		}
		w, lastPlace = window{append(w.history, d), price.Date, inForce}, place
	}
	return w
}

// refusal returns the first reason that a window cannot be fitted, or OK.
func (w window) refusal(today dates.Date, rules Rules) (Status, string) {
	var unchanged int
	for i := 1; i < len(w.history); i++ {
		if w.history[i].marketCap == w.history[i-1].marketCap {
			unchanged++
		}
	}
	switch count := len(w.history); {
	case count < rules.FewestObservations:
		return TooFewObservations, fmt.Sprintf("%d days of the last year have a price, a row in macro and an earlier balance sheet; import enough for %d", count, rules.FewestObservations)
	case int(today-w.lastDate) > rules.OldestPriceDays:
		return StalePrice, fmt.Sprintf("the last price on a date in macro is of %s; import later ones", w.lastDate)
	case 2*unchanged > count-1:
		return StalePrice, fmt.Sprintf("%d of %d daily changes are zero; check that the shares trade and the feed is alive", unchanged, count-1)
	case int(today-w.lastSheet.PeriodEnd) > rules.OldestSheetDays:
		return StaleBalanceSheet, fmt.Sprintf("the last balance sheet is for %s; import a later one", w.lastSheet.PeriodEnd)
	}
	return OK, ""
}

// fit gives a signal all but its intensities.
func (f *firm) fit(today dates.Date, tradingDays []book.MacroDay, rules Rules) Signal {
	w := f.window(today, tradingDays, f.isFinancial)
	s := Signal{Entity: f.entity, IsFinancial: f.isFinancial, Observations: len(w.history), LastPrice: w.lastDate}
	if w.lastSheet != nil {
		s.Sheet = *w.lastSheet
	}
	if s.Status, s.Reason = w.refusal(today, rules); s.Status != OK {
		return s
	}
	var fitted Merton
	if f.isFinancial {
		fitted = w.fitWithDelta(rules)
	} else {
		fitted = w.fitAt(0, DeltaFixed, rules)
	}
	const nearBound = 0.001
	if s.TooVolatile = fitted.Sigma >= rules.HighestSigma*(1-nearBound); s.TooVolatile || fitted.Sigma <= rules.LowestSigma*(1+nearBound) {
		s.Status, s.Reason = SigmaAtBound, fmt.Sprintf("the asset volatility runs to its bound of %.3g; check that prices and balance sheets share a currency and unit", fitted.Sigma)
		return s
	}
	s.Merton = &fitted
	var hasBase bool
	s.FirmReturn, hasBase = yearReturn(f.prices, today, func(p book.EquityPrice) (dates.Date, float64) { return p.Date, p.MarketCap })
	s.ShortHistory = !hasBase
	return s
}

// latest returns the last positive value on a date or in the few days before it, or zero.
func latest[Row any](rows []Row, date dates.Date, read func(Row) (dates.Date, float64)) float64 {
	for _, row := range slices.Backward(rows) {
		if on, value := read(row); date-returnSlackDays <= on && on <= date && value > 0 {
			return value
		}
	}
	return 0
}

func yearReturn[Row any](rows []Row, today dates.Date, read func(Row) (dates.Date, float64)) (simpleReturn float64, known bool) {
	base, end := latest(rows, today-windowDays, read), latest(rows, today, read)
	if base == 0 || end == 0 {
		return 0, false
	}
	return end/base - 1, true
}
