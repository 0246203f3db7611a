package market

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
)

// fxData is an exchange rate in use, with the last one before it and every route that gives it on its date.
type fxData struct {
	pair       currencyPair
	rate, last Conversion // last is NaN if there is none, or if the move has been checked before
	routes     []fxRoute
}

// fxRoute is a way from one currency to another through quoted rates.
type fxRoute struct {
	steps []string
	rate  float64
}

func (r fxRoute) String() string {
	return fmt.Sprintf("%.6g by %s", r.rate, strings.Join(r.steps, " and "))
}

// CheckFX checks the rates that convert one currency into another tonight, each the way round that it is quoted.
// lastChecked is the date of those that the last official night used.
func (c *Checker) CheckFX(from, to book.Currency, lastChecked dates.Date) (exceptions []*book.Exception) {
	used := c.Market.Convert(from, to)
	for _, step := range used.steps {
		quoted := Conversion{Rate: step.Rate, Date: step.Date}
		exceptions = append(exceptions, c.checkPair(currencyPair{step.Base, step.Currency}, quoted, lastChecked)...)
	}
	if len(exceptions) > 0 || len(used.steps) < 2 {
		return exceptions
	}
	return c.checkPair(currencyPair{from, to}, used, lastChecked) // a cross can be wrong where no step seems so
}

func (c *Checker) checkPair(pair currencyPair, used Conversion, lastChecked dates.Date) []*book.Exception {
	m := c.Market
	d := &fxData{pair: pair, rate: used}
	var earlier, sameDate []book.FXRate
	for _, rate := range m.Inputs.FXRates {
		if rate.Date < d.rate.Date {
			earlier = append(earlier, rate)
		} else if rate.Date == d.rate.Date {
			sameDate = append(sameDate, rate)
		}
	}
	if !m.isNew(used.Date, lastChecked) {
		earlier = nil
	}
	d.last = pair.convert(earlier, m.Settings.OldestUsable(m.Today), used.Date-1)
	d.routes = findRoutes(sameDate, []book.Currency{pair.from}, pair.to, fxRoute{rate: 1})
	return apply(fxRules, d, &c.Limits)
}

// findRoutes returns each way to go on from a path to a currency, by up to three rates in all.
func findRoutes(rates []book.FXRate, path []book.Currency, to book.Currency, soFar fxRoute) (routes []fxRoute) {
	const mostSteps = 3
	here := path[len(path)-1]
	if here == to {
		return []fxRoute{soFar}
	}
	for _, rate := range rates {
		next := rate.Currency
		route := fxRoute{rate: soFar.rate * rate.Rate}
		if rate.Currency == here {
			next = rate.Base
			route.rate = soFar.rate / rate.Rate
		}
		isUsable := (rate.Base == here || rate.Currency == here) && !slices.Contains(path, next)
		if isUsable && (next == to || len(path) < mostSteps) {
			route.steps = append(slices.Clip(soFar.steps), fmt.Sprintf("%s/%s", rate.Base, rate.Currency))
			routes = append(routes, findRoutes(rates, append(slices.Clip(path), next), to, route)...)
		}
	}
	return routes
}

func (d *fxData) movePct() float64 { return 100 * (d.rate.Rate/d.last.Rate - 1) }

func (d *fxData) describeMove() string {
	return fmt.Sprintf("%s/%s moved from %.6g on %s to %.6g on %s",
		d.pair.from, d.pair.to, d.last.Rate, d.last.Date, d.rate.Rate, d.rate.Date)
}

func invertedFX(d *fxData, l *Limits) *book.Exception {
	const smallestMovePct = 3 // near parity, an ordinary move can land on the inverse
	isNearerInverse := math.Abs(d.rate.Rate-1/d.last.Rate) < math.Abs(d.rate.Rate-d.last.Rate)
	if l.ImplausibleFXPct == 0 || !isOver(d.movePct(), smallestMovePct) || !isNearerInverse {
		return nil
	}
	return book.Errorf(book.ImplausibleFX, "", "%s, which is nearer its inverse, and is used as it stands; "+
		"in fx_rates, rate is the units of currency for one of base", d.describeMove())
}

func implausibleFXMove(d *fxData, l *Limits) *book.Exception {
	if !isOver(d.movePct(), l.ImplausibleFXPct) {
		return nil
	}
	return book.Errorf(book.ImplausibleFX, "", "%s; check fx_rates, which are used as they stand", d.describeMove())
}

func fxRoutesDiffer(d *fxData, l *Limits) *book.Exception {
	if len(d.routes) < 2 {
		return nil
	}
	byRate := func(a, b fxRoute) int { return cmp.Or(cmp.Compare(a.rate, b.rate), slices.Compare(a.steps, b.steps)) }
	lowest := slices.MinFunc(d.routes, byRate)
	highest := slices.MaxFunc(d.routes, byRate)
	if !isOver(100*(highest.rate/lowest.rate-1), l.FXRouteGapPct) {
		return nil
	}
	return book.Errorf(book.ImplausibleFX, "", "%s/%s on %s is %s, but %s; %.6g is used; correct fx_rates",
		d.pair.from, d.pair.to, d.rate.Date, lowest, highest, d.rate.Rate)
}

func largeFXMove(d *fxData, l *Limits) *book.Exception {
	if !isOver(d.movePct(), l.FXMovePct) {
		return nil
	}
	return book.Warnf(book.LargeFXMove, "", "%s; check fx_rates", d.describeMove())
}
