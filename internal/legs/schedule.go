package legs

import (
	"cmp"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
)

// Contract is all that the legs need to know of a swap.
type Contract struct {
	Start    dates.Date // the first day that accrues
	Maturity dates.Date
	// FirstCoupon, unless it is None, makes the first period long: no coupon is paid before it.
	FirstCoupon dates.Date
	book.Conventions
	ReferenceCoupon float64 // a year's interest on the reference bond, as a decimal
}

// CalendarFor returns the calendar that moves a contract's coupon dates: the one that it names, or else the list.
func (t Timing) CalendarFor(conventions book.Conventions) dates.Calendar {
	return cmp.Or(conventions.Calendar, t.Holidays)
}

// ContractOf returns a trade's contract. Without an effective date, it accrues from the last coupon date
// on or before the day after it was done.
func (t Timing) ContractOf(trade *book.Trade) Contract {
	contract := Contract{Start: trade.EffectiveDate, Maturity: trade.MaturityDate, Conventions: trade.Conventions}
	contract.FirstCoupon = trade.FirstCouponDate
	contract.Calendar = t.CalendarFor(trade.Conventions)
	if contract.Start == dates.None {
		rolls := contract.rolls()
		contract.Start = rolls.Adjusted(rolls.Latest(trade.TradeDate + 1))
	}
	if !trade.FixedPayout().Set {
		contract.ReferenceCoupon = trade.ReferenceCouponPct.Value * book.Percent
	}
	return contract
}

// QuotedContract returns the contract that a quote on today stands for.
func (t Timing) QuotedContract(today, maturity dates.Date, conventions book.Conventions) Contract {
	contract := Contract{Maturity: maturity, Conventions: conventions}
	contract.Calendar = t.CalendarFor(conventions)
	if t.QuotesAccrueFromRollDate {
		contract.Start = dates.StandardAccrualStart(today, contract.Calendar)
	} else {
		contract.Start = contract.rolls().Adjusted(contract.rolls().Latest(today))
	}
	return contract
}

func (c Contract) rolls() dates.Rolls {
	return dates.Rolls{Maturity: c.Maturity, Frequency: c.Frequency, Calendar: c.Calendar}
}

// periodHolding returns the start of the period that holds day, and the number of the roll that ends it.
// Before the contract starts that is its first period, and after maturity its last.
func (c Contract) periodHolding(day dates.Date) (start dates.Date, endRoll int) {
	rolls := c.rolls()
	k := rolls.Latest(max(day, c.Start))
	if c.endsPeriod(k) {
		return rolls.Adjusted(k), k - 1
	}
	for k > 1 && !c.endsPeriod(k-1) {
		k--
	}
	return c.Start, k - 1
}

// endsPeriod reports whether a roll is a coupon date: it is after the start before it is adjusted, and it is not
// before the first coupon, which may be stated adjusted or not.
func (c Contract) endsPeriod(roll int) bool {
	rolls := c.rolls()
	return rolls.Unadjusted(roll) > c.Start && (c.FirstCoupon == dates.None || rolls.Adjusted(roll) >= c.FirstCoupon)
}

// From drops the periods that ended by day. Contracts that differ only in their past become equal.
func (c Contract) From(day dates.Date) Contract {
	start, endRoll := c.periodHolding(day)
	c.Start = start
	if c.FirstCoupon == dates.None {
		return c
	}
	regular := c
	regular.FirstCoupon = dates.None
	if _, regularEnd := regular.periodHolding(start); regularEnd == endRoll {
		return regular
	}
	return c
}

// Period is one coupon: it accrues from Start up to, but not including, End.
type Period struct {
	Start, End, Pay dates.Date
	// Roll is the pay date before it is moved to a business day.
	Roll  dates.Date
	Years float64
}

// Schedule is what remains of a contract on a valuation date.
type Schedule struct {
	Contract
	StepIn, Settlement dates.Date
	Periods            []Period // those that end after StepIn
}

// Fill sets the schedule to a contract's remainder on today, reusing its memory.
func (s *Schedule) Fill(contract Contract, timing Timing, today dates.Date) {
	s.Contract = contract
	s.StepIn = timing.StepIn(today)
	s.Settlement = timing.Settlement(today)
	s.Periods = contract.AppendPeriods(s.Periods[:0], timing, today, contract.Maturity)
}

// AppendPeriods appends the periods whose coupons drop out of the mark on a valuation date in (after, until].
// A coupon drops out once step-in reaches the end of its period.
func (c Contract) AppendPeriods(periods []Period, timing Timing, after, until dates.Date) []Period {
	if after >= min(c.Maturity, until) {
		return periods
	}
	rolls := c.rolls()
	start, k := c.periodHolding(timing.StepIn(after))
	for ; k >= 0; k-- {
		roll := rolls.Unadjusted(k)
		pay := c.Calendar.Following(roll)
		period := Period{Start: start, End: pay, Pay: pay, Roll: roll}
		if k == 0 { // the last period ends by the unadjusted maturity, whenever it is paid
			period.End = timing.StepIn(c.Maturity)
		}
		if period.End > timing.StepIn(until) {
			break
		}
		period.Years = c.DayCount.Fraction(period.Start, period.End)
		periods = append(periods, period)
		start = period.End
	}
	return periods
}

// UnpaidFrom returns the first day whose premium is still part of the mark on today.
func (c Contract) UnpaidFrom(timing Timing, today dates.Date) dates.Date {
	if today >= c.Maturity {
		return timing.StepIn(c.Maturity)
	}
	return c.From(timing.StepIn(today)).Start
}

// AccruedYears returns the day count fraction from the current period's start to step-in.
func (s *Schedule) AccruedYears() float64 {
	start := s.Periods[0].Start
	return s.DayCount.Fraction(start, max(start, s.StepIn))
}
