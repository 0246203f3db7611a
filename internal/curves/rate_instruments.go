package curves

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/legs"
)

// rateInstrument is a rate quote as cash flows that are worth nothing on the right curve.
type rateInstrument struct {
	quote *book.RateQuote
	node  dates.Date
	flows []flow
}

func (i rateInstrument) String() string {
	return fmt.Sprintf("%s %s", i.quote.Term, i.quote.Instrument)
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

// instrument returns a quote's flows with shift added to its rate. One that has matured has no flows.
func (r Rates) instrument(
	quote *book.RateQuote, today dates.Date, holidays dates.Calendar, shift float64,
) (rateInstrument, error) {
	rate := quote.RatePct.Value*book.Percent + shift
	if quote.Instrument == book.Deposit || quote.Instrument == book.Swap || quote.Instrument == book.OIS {
		return r.moneyMarketInstrument(quote, today, holidays, rate), nil
	}
	node := cmp.Or(quote.Maturity, quote.Tenor.After(today))
	instrument := rateInstrument{quote: quote, node: node}
	if node <= today {
		return instrument, nil
	}
	years := float64(node-today) / legs.DaysPerYear
	price := 1.0
	flows := []flow{{node, 1}}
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
		price, flows, err = treasuryBondFlows(quote, today, node, shift)
		if err != nil {
			return instrument, err
		}
	}
	instrument.flows = append([]flow{{today, -price}}, flows...)
	return instrument, nil
}

// moneyMarketInstrument lends 1 at spot against fixed interest. A swap's floating leg is worth just that loan.
func (r Rates) moneyMarketInstrument(
	quote *book.RateQuote, today dates.Date, holidays dates.Calendar, rate float64,
) rateInstrument {
	spot := holidays.Following(holidays.AddBusinessDays(today, r.Curve.SpotLagDays))
	if quote.SpotLagDays.Set { // it counts weekdays to a stated spot date, which has allowed for holidays already
		spot = dates.Weekends.Following(today.AddWeekdays(quote.SpotLagDays.Value))
	}
	end := cmp.Or(quote.Maturity, quote.Tenor.After(spot))
	node := holidays.ModifiedFollowing(end)
	if _, inMonths := quote.Tenor.InMonths(); !inMonths && node <= spot {
		node = holidays.Following(end) // an overnight rate on a month's last Friday
	}
	if node <= spot {
		return rateInstrument{}
	}
	dayCount := quote.DayCount.Or(r.Curve.DepositDayCount)
	var couponDates []dates.Date
	if quote.Instrument != book.Deposit {
		dayCount = quote.DayCount.Or(r.Curve.FixedDayCount)
		couponDates = swapCouponDates(spot, end, holidays, int(quote.Frequency.Or(r.Curve.FixedFrequency)))
	}
	flows := []flow{{spot, -1}, {node, 1}}
	start := spot
	for _, date := range append(couponDates, node) {
		flows = append(flows, flow{date, rate * dayCount.Fraction(start, date)})
		start = date
	}
	return rateInstrument{quote, node, flows}
}

// swapCouponDates returns the adjusted dates between spot and end.
// They are counted from spot if the periods are whole, and else back from the end.
func swapCouponDates(spot, end dates.Date, holidays dates.Calendar, periodMonths int) (couponDates []dates.Date) {
	months := end.MonthsSince(spot)
	anchor := end
	endOffset := 0
	if months%periodMonths == 0 && spot.AddMonths(months) == end {
		anchor = spot
		endOffset = months
	}
	for offset := endOffset - periodMonths; anchor.AddMonths(offset) > spot; offset -= periodMonths {
		couponDates = append(couponDates, holidays.ModifiedFollowing(anchor.AddMonths(offset)))
	}
	slices.Reverse(couponDates)
	return couponDates
}

// parYieldFlows pays half the yield every six months from today, and simple interest on what is left over.
func parYieldFlows(today, maturity dates.Date, yield float64) []flow {
	flows := []flow{{maturity, 1}}
	lastCoupon := today
	for months := 6; today.AddMonths(months) <= maturity; months += 6 {
		lastCoupon = today.AddMonths(months)
		flows = append(flows, flow{lastCoupon, yield / 2})
	}
	return append(flows, flow{maturity, yield * dates.Act365F.Fraction(lastCoupon, maturity)})
}

// treasuryBondFlows returns a note's or bond's dirty price and flows, with shift added to its yield.
func treasuryBondFlows(quote *book.RateQuote, today, maturity dates.Date, shift float64) (float64, []flow, error) {
	frequency := quote.Frequency.Or(dates.Semiannual)
	bond := newBond(today, maturity, frequency, quote.DayCount.Or(dates.ActAct), book.FixedBond)
	coupon := quote.CouponPct * book.Percent
	cleanPrice := quote.Price.Value * book.Percent
	if shift != 0 {
		yield, err := bond.yield(coupon, cleanPrice)
		if err != nil {
			return 0, nil, err
		}
		cleanPrice = bond.priceAt(coupon, yield+shift)
	}
	return cleanPrice + coupon*bond.accruedYears, bond.flows(coupon), nil
}
