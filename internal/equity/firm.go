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

// window is the observations that a firm is fitted on, with the date and the balance sheet of the last.
type window struct {
	history
	lastDate  dates.Date
	lastSheet *book.BalanceSheet
}

// window takes the year's trading days on which the firm has a price and a balance sheet published before.
func (f *firm) window(today dates.Date, tradingDays []book.MacroDay, scaleByBookAssets bool) (w window) {
	compareDate := func(day book.MacroDay, date dates.Date) int { return cmp.Compare(day.Date, date) }
	var inForce *book.BalanceSheet
	var lastDayIndex int
	unread := f.sheets
	for _, price := range f.prices {
		// Of the sheets published so far, the one for the latest period is in force.
		for len(unread) > 0 && unread[0].Published < price.Date {
			if inForce == nil || unread[0].PeriodEnd >= inForce.PeriodEnd {
				inForce = &unread[0]
			}
			unread = unread[1:]
		}
		dayIndex, isTradingDay := slices.BinarySearchFunc(tradingDays, price.Date, compareDate)
		inWindow := today-windowDays < price.Date && price.Date <= today
		if !isTradingDay || !inWindow || inForce == nil || price.MarketCap <= 0 {
			continue
		}
		rate := tradingDays[dayIndex].BillRatePct * book.Percent
		next := observation{
			marketCap:        price.MarketCap,
			debt:             inForce.ShortTermDebt + inForce.LongTermDebt/2,
			otherLiabilities: inForce.OtherLiabilities,
			discount:         math.Exp(-rate),
			stepYears:        float64(dayIndex-lastDayIndex) / tradingDaysPerYear,
		}
		if scaleByBookAssets {
			next.logBookAssets = math.Log(inForce.TotalAssets)
		}
		w.history = append(w.history, next)
		w.lastDate = price.Date
		w.lastSheet = inForce
		lastDayIndex = dayIndex
	}
	return w
}

// refusal returns the first reason that a window cannot be fitted, or OK.
func (w window) refusal(today dates.Date, rules Rules) (Status, string) {
	count := len(w.history)
	var unchanged int
	for i := 1; i < count; i++ {
		if w.history[i].marketCap == w.history[i-1].marketCap {
			unchanged++
		}
	}
	switch {
	case count < rules.FewestObservations:
		return TooFewObservations, fmt.Sprintf(
			"%d days of the last year have a price, a row in macro and an earlier balance sheet; import enough for %d",
			count, rules.FewestObservations)
	case int(today-w.lastDate) > rules.OldestPriceDays:
		return StalePrice, fmt.Sprintf("the last price on a date in macro is of %s; import later ones", w.lastDate)
	case 2*unchanged > count-1:
		return StalePrice, fmt.Sprintf(
			"%d of %d daily changes are zero; check that the shares trade and the feed is alive", unchanged, count-1)
	case int(today-w.lastSheet.PeriodEnd) > rules.OldestSheetDays:
		return StaleBalanceSheet, fmt.Sprintf(
			"the last balance sheet is for %s; import a later one", w.lastSheet.PeriodEnd)
	}
	return OK, ""
}

// checkUnits refuses a firm whose latest market cap cannot be in the unit of its latest balance sheet.
func (f *firm) checkUnits(rules Rules) (Status, string) {
	if len(f.prices) == 0 || len(f.sheets) == 0 {
		return OK, ""
	}
	price := f.prices[len(f.prices)-1]
	sheet := slices.MaxFunc(f.sheets, func(a, b book.BalanceSheet) int {
		return cmp.Or(cmp.Compare(a.PeriodEnd, b.PeriodEnd), cmp.Compare(a.Published, b.Published))
	})
	ratio := price.MarketCap / sheet.TotalAssets
	isTooHigh := rules.HighestCapToAssets > 0 && ratio > rules.HighestCapToAssets
	if !isTooHigh && (ratio == 0 || ratio >= rules.LowestCapToAssets) {
		return OK, ""
	}
	return SuspectUnits, fmt.Sprintf(
		"the market cap of %.6g on %s is %.3g times the total assets of %.6g for %s; "+
			"give both in one currency and unit",
		price.MarketCap, price.Date, ratio, sheet.TotalAssets, sheet.PeriodEnd)
}

// fit returns the firm's Signal, except for its Economy and intensities, which can depend on other firms.
func (f *firm) fit(today dates.Date, tradingDays []book.MacroDay, rules Rules) Signal {
	w := f.window(today, tradingDays, f.isFinancial)
	s := Signal{Entity: f.entity, IsFinancial: f.isFinancial, Observations: len(w.history), LastPrice: w.lastDate}
	if w.lastSheet != nil {
		s.Sheet = *w.lastSheet
	}
	s.Status, s.Reason = f.checkUnits(rules)
	if s.Status == OK {
		s.Status, s.Reason = w.refusal(today, rules)
	}
	if s.Status != OK {
		return s
	}

	var fitted Merton
	if f.isFinancial {
		fitted = w.fitWithDelta(rules)
	} else {
		fitted = w.fitAt(0, DeltaFixed, rules)
	}
	const nearBound = 0.001
	s.TooVolatile = fitted.Sigma >= rules.HighestSigma*(1-nearBound)
	tooCalm := fitted.Sigma <= rules.LowestSigma*(1+nearBound)
	if s.TooVolatile || tooCalm {
		s.Status = SigmaAtBound
		s.Reason = fmt.Sprintf("the asset volatility runs to its bound of %.3g; "+
			"check that prices and balance sheets share a currency and unit", fitted.Sigma)
		return s
	}
	s.Merton = &fitted

	firmReturn, known := yearReturn(f.prices, today, marketCapOf)
	s.FirmReturn = firmReturn
	s.ShortHistory = !known
	return s
}

func marketCapOf(price book.EquityPrice) (dates.Date, float64) { return price.Date, price.MarketCap }

// latest returns the last positive value on a date or in the few days before it, or zero.
func latest[Row any](rows []Row, date dates.Date, read func(Row) (dates.Date, float64)) float64 {
	for _, row := range slices.Backward(rows) {
		if on, value := read(row); date-returnSlackDays <= on && on <= date && value > 0 {
			return value
		}
	}
	return 0
}

// yearReturn returns the simple return over the year to today, if there is a value near both its ends.
func yearReturn[Row any](rows []Row, today dates.Date, read func(Row) (dates.Date, float64)) (_ float64, known bool) {
	base := latest(rows, today-windowDays, read)
	end := latest(rows, today, read)
	if base == 0 || end == 0 {
		return 0, false
	}
	return end/base - 1, true
}
