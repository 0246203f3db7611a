// Package curves builds discount and credit curves from quotes, and chooses which quotes each name gets.
package curves

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/legs"
)

// Rates is one date's quotes of one discount curve.
type Rates struct {
	Curve  book.RateCurve
	Quotes []book.RateQuote
}

// QuoteDate returns the date that the quotes are from.
func (r Rates) QuoteDate() dates.Date { return r.Quotes[0].Date }

// rateInstrument is a quote as cash flows that are worth nothing on the right curve.
type rateInstrument struct {
	quote *book.RateQuote
	node  dates.Date
	flows []flow
}

type flow struct {
	date   dates.Date
	amount float64
}

func presentValue(flows []flow, discount *legs.DiscountCurve) (value float64) {
	for _, f := range flows {
		value += f.amount * discount.At(float64(f.date-discount.Today()))
	}
	return value
}

// instrumentRank settles which of two instruments keeps a date that they share.
var instrumentRank = []book.Instrument{
	book.DiscountFactor, book.ZeroRate, book.Deposit, book.Bill, book.OIS, book.Swap, book.TreasuryBond, book.ParYield,
}

// bootstrap solves one node per quote in date order, with shift added to every quoted rate.
// Quotes from an earlier date are read as if they were today's: a tenor stays that tenor.
func (r Rates) bootstrap(today dates.Date, treasury legs.Interpolation, shift float64) (*legs.DiscountCurve, []*book.Exception, error) {
	var instruments []rateInstrument
	for i := range r.Quotes {
		instrument, err := r.instrument(&r.Quotes[i], today, shift)
		if err != nil {
			return nil, nil, fmt.Errorf("the %s %s: %w", r.Quotes[i].Term, r.Quotes[i].Instrument, err)
		}
		if instrument.flows != nil {
			instruments = append(instruments, instrument)
		}
	}
	if len(instruments) == 0 {
		return nil, nil, errors.New("every instrument has matured")
	}
	slices.SortFunc(instruments, func(a, b rateInstrument) int {
		return cmp.Or(cmp.Compare(a.node, b.node),
			slices.Index(instrumentRank, a.quote.Instrument)-slices.Index(instrumentRank, b.quote.Instrument),
			cmp.Compare(a.quote.Term.String(), b.quote.Term.String()))
	})

	interpolation := legs.FlatForward
	if r.Curve.Family == book.Treasury {
		interpolation = treasury
	}
	discount := legs.NewDiscountCurve(today, interpolation)
	var warnings []*book.Exception
	var kept rateInstrument
	var logFactor float64
	for _, instrument := range instruments {
		if instrument.node == kept.node {
			warnings = append(warnings, book.Warnf(book.DuplicateRateNode, "",
				"%s on %s: the %s %s ends on %s like the %s %s and is left out; delete the one that you do not want",
				r.Curve.Name, r.QuoteDate(), instrument.quote.Term, instrument.quote.Instrument, kept.node, kept.quote.Term, kept.quote.Instrument))
			continue
		}
		var err error
		const widestLogFactor = 50
		logFactor, err = legs.Root(func(logFactor float64) float64 {
			discount.SetNode(instrument.node, logFactor)
			return presentValue(instrument.flows, discount)
		}, logFactor, 0.01, -widestLogFactor, widestLogFactor)
		if err != nil {
			return nil, nil, fmt.Errorf("no positive discount factor reprices the %s %s", instrument.quote.Term, instrument.quote.Instrument)
		}
		discount.SetNode(instrument.node, logFactor)
		kept = instrument
	}
	discount.Tabulate()
	return discount, warnings, nil
}

// instrument returns a quote's flows, or none if it has matured.
func (r Rates) instrument(quote *book.RateQuote, today dates.Date, shift float64) (rateInstrument, error) {
	rate := quote.RatePct.Value*book.Percent + shift
	if quote.Instrument == book.Deposit || quote.Instrument == book.Swap || quote.Instrument == book.OIS {
		return r.moneyMarketInstrument(quote, today, rate), nil
	}
	node := cmp.Or(quote.Maturity, quote.Tenor.After(today))
	instrument := rateInstrument{quote: quote, node: node}
	if node <= today {
		return instrument, nil
	}
	years := float64(node-today) / legs.DaysPerYear
	price, flows := 1.0, []flow{{node, 1}}
	switch quote.Instrument {
	case book.ZeroRate:
		price = math.Exp(-rate * years)
	case book.DiscountFactor:
		price = quote.Price.Value * math.Exp(-shift*years)
	case book.Bill:
		price = 1 - rate*dates.Act360.Fraction(today, node)
	case book.ParYield:
		flows = parYieldFlows(today, node, rate)
	default:
		var err error
		if price, flows, err = treasuryBondFlows(quote, today, node, shift); err != nil {
			return instrument, err
		}
	}
	instrument.flows = append([]flow{{today, -price}}, flows...)
	return instrument, nil
}

// moneyMarketInstrument lends 1 at spot against fixed interest. A swap's floating leg is worth just that loan.
func (r Rates) moneyMarketInstrument(quote *book.RateQuote, today dates.Date, rate float64) rateInstrument {
	spot := dates.Weekends.Following(today.AddWeekdays(quote.SpotLagDays.Or(r.Curve.SpotLagDays)))
	end := cmp.Or(quote.Maturity, quote.Tenor.After(spot))
	node := dates.Weekends.ModifiedFollowing(end)
	if _, inMonths := quote.Tenor.InMonths(); !inMonths && node <= spot {
		node = dates.Weekends.Following(end) // an overnight rate on a month's last Friday
	}
	if node <= spot {
		return rateInstrument{}
	}
	dayCount, couponDates := quote.DayCount.Or(r.Curve.DepositDayCount), []dates.Date(nil)
	if quote.Instrument != book.Deposit {
		dayCount = quote.DayCount.Or(r.Curve.FixedDayCount)
		couponDates = swapCouponDates(spot, end, int(quote.Frequency.Or(r.Curve.FixedFrequency)))
	}
	flows, start := []flow{{spot, -1}, {node, 1}}, spot
	for _, date := range append(couponDates, node) {
		flows, start = append(flows, flow{date, rate * dayCount.Fraction(start, date)}), date
	}
	return rateInstrument{quote, node, flows}
}

// swapCouponDates returns the adjusted dates between spot and end: counted from spot if the periods are whole,
// else back from the end.
func swapCouponDates(spot, end dates.Date, periodMonths int) (couponDates []dates.Date) {
	months := end.MonthsSince(spot)
	anchor, offset := end, 0
	if months%periodMonths == 0 && spot.AddMonths(months) == end {
		anchor, offset = spot, months
	}
	for offset -= periodMonths; anchor.AddMonths(offset) > spot; offset -= periodMonths {
		couponDates = append(couponDates, dates.Weekends.ModifiedFollowing(anchor.AddMonths(offset)))
	}
	slices.Reverse(couponDates)
	return couponDates
}

// parYieldFlows pays half the yield every six months from today, and simple interest on what is left over.
func parYieldFlows(today, maturity dates.Date, yield float64) []flow {
	flows, last := []flow{{maturity, 1}}, today
	for months := 6; today.AddMonths(months) <= maturity; months += 6 {
		last = today.AddMonths(months)
		flows = append(flows, flow{last, yield / 2})
	}
	return append(flows, flow{maturity, yield * dates.Act365F.Fraction(last, maturity)})
}

// treasuryBondFlows returns a note's or bond's dirty price and flows, with shift added to its yield.
func treasuryBondFlows(quote *book.RateQuote, today, maturity dates.Date, shift float64) (float64, []flow, error) {
	bond := newBond(today, maturity, quote.Frequency.Or(dates.Semiannual), quote.DayCount.Or(dates.ActAct), false)
	coupon, clean := quote.CouponPct*book.Percent, quote.Price.Value*book.Percent
	if shift != 0 {
		yield, err := bond.yield(coupon, clean)
		if err != nil {
			return 0, nil, err
		}
		clean = bond.priceAt(coupon, yield+shift)
	}
	return clean + coupon*bond.accruedWeight, bond.flows(coupon), nil
}
