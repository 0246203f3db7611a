package market

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/legs"
)

// rateData is a discount curve's quotes in use, with those of the last date before.
type rateData struct {
	curve          book.CurveName
	today          dates.Date
	date, lastDate dates.Date
	// points and lastPoints are in order of maturity. There are no lastPoints if the move has been checked before.
	points, lastPoints []ratePoint
	unchanged          int
}

// ratePoint is a rate quote that has not matured. A bond, which is quoted in price, has no rate.
type ratePoint struct {
	name     string
	maturity dates.Date
	ratePct  book.Optional[float64]
}

func ratePointsOf(rates curves.Rates, today dates.Date) (points []ratePoint) {
	for _, quote := range rates.Quotes {
		point := ratePoint{
			name:     fmt.Sprintf("%s %s", quote.Term, quote.Instrument),
			maturity: cmp.Or(quote.Maturity, quote.Tenor.After(today)),
			ratePct:  quote.RatePct,
		}
		switch {
		case point.maturity <= today:
			continue
		case quote.Instrument == book.DiscountFactor:
			years := float64(cmp.Or(quote.Maturity, quote.Tenor.After(quote.Date))-quote.Date) / legs.DaysPerYear
			point.ratePct = book.Some(-100 * math.Log(quote.Price.Value) / years)
		case quote.Instrument == book.TreasuryBond:
			point.ratePct = book.Optional[float64]{}
		}
		points = append(points, point)
	}
	slices.SortStableFunc(points, func(a, b ratePoint) int { return cmp.Compare(a.maturity, b.maturity) })
	return points
}

// CheckRates checks the rates behind a discount curve in use. lastChecked is the date of those
// that the last official night used.
func (c *Checker) CheckRates(rates curves.Rates, lastChecked dates.Date) []*book.Exception {
	m := c.Market
	d := &rateData{curve: rates.Curve.Name, today: m.Today, date: rates.QuoteDate()}
	d.points = ratePointsOf(rates, m.Today)
	if m.isNew(d.date, lastChecked) {
		if last, found := m.ratesBefore(rates); found {
			d.lastDate = last.QuoteDate()
			d.lastPoints = ratePointsOf(last, m.Today)
		}
	}
	if d.date == m.Today {
		d.unchanged = c.countUnchangedRates(rates)
	}
	return apply(rateRules, d, &c.Limits)
}

// ratesBefore returns a curve's last usable rates before some others. Refused rates are no move.
func (m *Market) ratesBefore(rates curves.Rates) (last curves.Rates, found bool) {
	for date := rates.QuoteDate() - 1; date >= m.Settings.OldestUsable(m.Today); date-- {
		last = ratesOn(m.Inputs, rates.Curve, date)
		if len(last.Quotes) == 0 {
			continue
		}
		if _, err := curves.NewPricing(m.Settings.Settings, m.Today, last); err == nil {
			return last, true
		}
	}
	return last, false
}

// countUnchangedRates counts the dates in a row that have today's rates.
func (c *Checker) countUnchangedRates(rates curves.Rates) (count int) {
	m := c.Market
	oldest := m.Today.WeekdaysBack(max(m.Settings.StaleDays, c.Limits.UnchangedDays))
	for date := m.Today; date >= oldest; date-- {
		earlier := ratesOn(m.Inputs, rates.Curve, date)
		if len(earlier.Quotes) == 0 {
			continue
		}
		if !slices.EqualFunc(rates.Quotes, earlier.Quotes, sameRateQuote) {
			break
		}
		count++
	}
	return count
}

func sameRateQuote(a, b book.RateQuote) bool {
	a.Date = b.Date
	return a == b
}

// largestMove words the rate that has moved most since the last date, and gives the size of that.
func (d *rateData) largestMove() (text string, sizeBP float64) {
	for _, point := range d.points {
		i := slices.IndexFunc(d.lastPoints, func(last ratePoint) bool { return last.name == point.name })
		if i < 0 || !point.ratePct.Set {
			continue
		}
		from := d.lastPoints[i].ratePct.Value
		if size := 100 * math.Abs(point.ratePct.Value-from); size > sizeBP {
			sizeBP = size
			text = fmt.Sprintf("the %s of %s moved from %.6g%% on %s to %.6g%% on %s",
				point.name, d.curve, from, d.lastDate, point.ratePct.Value, d.date)
		}
	}
	return text, sizeBP
}

func implausibleRateMove(d *rateData, l *Limits) *book.Exception {
	move, sizeBP := d.largestMove()
	if !isOver(sizeBP, l.ImplausibleRateBP) {
		return nil
	}
	return book.Errorf(book.ImplausibleRate, "", "%s; check the rates, which are used as they stand", move)
}

func largeRateMove(d *rateData, l *Limits) *book.Exception {
	move, sizeBP := d.largestMove()
	if !isOver(sizeBP, l.RateMoveBP) {
		return nil
	}
	return book.Warnf(book.LargeRateMove, "", "%s; check the rates", move)
}

func (d *rateData) withRates() []ratePoint {
	return slices.DeleteFunc(slices.Clone(d.points), func(point ratePoint) bool { return !point.ratePct.Set })
}

func rateOutsideNeighbours(d *rateData, l *Limits) (worst *book.Exception) {
	points := d.withRates()
	var worstBP float64
	for i := 1; i < len(points)-1; i++ {
		before := points[i-1].ratePct.Value
		rate := points[i].ratePct.Value
		after := points[i+1].ratePct.Value
		outsideBP := 100 * max(rate-max(before, after), min(before, after)-rate)
		if outsideBP > worstBP && isOver(outsideBP, l.ImplausibleRateBP) {
			worstBP = outsideBP
			worst = book.Errorf(book.ImplausibleRate, "",
				"the %s of %s is %.6g%% on %s, between neighbours of %.6g%% and %.6g%%; "+
					"check the rates, which are used as they stand",
				points[i].name, d.curve, rate, d.date, before, after)
		}
	}
	return worst
}

func rateTenorsMissing(d *rateData, l *Limits) *book.Exception {
	maturitiesOf := func(points []ratePoint) (maturities []dates.Date) {
		for _, point := range points {
			maturities = append(maturities, point.maturity)
		}
		return maturities
	}
	last := maturitiesOf(d.lastPoints)
	now := maturitiesOf(d.points)
	// A curve that is quoted by date has its maturities move on with the days, and loses nothing by that.
	const longWeekendDays = 4
	mostDays := d.date - d.lastDate + longWeekendDays
	for i, maturity := range last {
		isMovedOn := func(later dates.Date) bool { return later >= maturity && later <= maturity+mostDays }
		if j := slices.IndexFunc(now, isMovedOn); j >= 0 {
			last[i] = now[j]
		}
	}
	loss := describeLoss(last, now, d.lastDate, d.date, l)
	if loss == "" {
		return nil
	}
	return book.Warnf(book.TenorsMissing, "", "%s %s", d.curve, loss)
}

func suspectRates(d *rateData, l *Limits) *book.Exception {
	points := d.withRates()
	if len(points) == 0 || points[len(points)-1].maturity < d.today.AddMonths(60) || l.LowestRatePct == 0 {
		return nil
	}
	var largestPct float64
	for _, point := range points {
		largestPct = max(largestPct, math.Abs(point.ratePct.Value))
	}
	if largestPct > l.LowestRatePct {
		return nil
	}
	return book.Warnf(book.SuspectUnit, "",
		"%s on %s has no rate further than %.4g%% from zero, which is used; "+
			"if those are decimals, give them in percent",
		d.curve, d.date, largestPct)
}

func unchangedRates(d *rateData, l *Limits) *book.Exception {
	if !l.isFrozen(d.unchanged) {
		return nil
	}
	return book.Warnf(book.UnchangedRates, "",
		"the rates of %s have been unchanged on the last %d dates or more, up to %s; check that the feed is alive",
		d.curve, d.unchanged, d.date)
}
