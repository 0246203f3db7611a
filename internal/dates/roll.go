package dates

import "time"

const rollDay = 20

// semiannualRollStart is the day from which standard maturities roll twice a year instead of four times.
var semiannualRollStart = New(2015, time.December, rollDay)

// NextRollDate returns the first roll date strictly after d.
func NextRollDate(d Date) Date {
	year, month, _ := d.Civil()
	roll := New(year, (month+2)/3*3, rollDay)
	if roll <= d {
		return roll.AddMonths(3)
	}
	return roll
}

// StandardMaturity returns the maturity of a standard contract of the given tenor traded on today.
func StandardMaturity(today Date, tenor Tenor) Date {
	anchor := NextRollDate(today)
	if _, month, _ := anchor.Civil(); today >= semiannualRollStart && month%6 != 0 {
		anchor = anchor.AddMonths(-3)
	}
	return tenor.After(anchor)
}

// StandardAccrualStart returns the latest adjusted roll date on or before the day after today.
func StandardAccrualStart(today Date, calendar Calendar) Date {
	rolls := Rolls{Maturity: NextRollDate(today + 1), Frequency: Quarterly, Calendar: calendar}
	return rolls.Adjusted(rolls.Latest(today + 1))
}

// Rolls is a contract's coupon dates, numbered backwards from its maturity, which is roll 0.
type Rolls struct {
	Maturity  Date
	Frequency Frequency
	Calendar  Calendar
}

// Unadjusted returns roll k, taken from the maturity in one step.
func (r Rolls) Unadjusted(k int) Date { return r.Maturity.AddMonths(-k * int(r.Frequency)) }

// Adjusted returns roll k moved to the following business day.
func (r Rolls) Adjusted(k int) Date { return r.Calendar.Following(r.Unadjusted(k)) }

// Latest returns the number, at least 1, of the latest roll that is on or before d once adjusted.
func (r Rolls) Latest(d Date) int {
	k := max(1, r.Maturity.MonthsSince(d)/int(r.Frequency))
	for r.Adjusted(k) > d {
		k++
	}
	return k
}
