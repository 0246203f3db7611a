// Package dates holds whole-day dates, holiday calendars, day counts, tenors and CDS roll rules.
package dates

import (
	"fmt"
	"time"
)

// Date is a calendar day; subtracting two gives a count of days. The zero Date means "none".
type Date int32

// None is the absent date.
const None Date = 0

// Inputs lie between these years. The month table reaches further, so that any tenor can be added.
const (
	FirstYear = 1950
	LastYear  = 2199

	tableFirstYear = 1840
	tableYears     = 480
)

// monthStarts holds the first day of each month. Schedules add months millions of times a night,
// and a table makes that several times cheaper than package time.
var monthStarts = func() (starts [12*tableYears + 1]Date) {
	for i := range starts {
		starts[i] = 1 + Date(epoch.AddDate(0, i, 0).Unix()/secondsPerDay-epoch.Unix()/secondsPerDay)
	}
	return starts
}()

var epoch = time.Date(tableFirstYear, time.January, 1, 0, 0, 0, 0, time.UTC)

const secondsPerDay = 24 * 60 * 60

// New returns the given day, which must exist.
func New(year int, month time.Month, day int) Date {
	return monthStarts[12*(year-tableFirstYear)+int(month)-1] + Date(day-1)
}

// Checked returns the given day, or an error if it does not exist or is out of range.
func Checked(year int, month time.Month, day int) (Date, error) {
	if year < FirstYear || year > LastYear {
		return None, fmt.Errorf("the year %d is outside %d to %d", year, FirstYear, LastYear)
	}
	if month < time.January || month > time.December {
		return None, fmt.Errorf("there is no month %d", month)
	}
	first := New(year, month, 1)
	if day < 1 || first+Date(day-1) > first.MonthEnd() {
		return None, fmt.Errorf("%s %d has no day %d", month, year, day)
	}
	return first + Date(day-1), nil
}

// Parse reads a date written YYYY-MM-DD.
func Parse(text string) (Date, error) {
	if len(text) == len(time.DateOnly) && text[4] == '-' && text[7] == '-' {
		year, yearOK := parseDigits(text[:4])
		month, monthOK := parseDigits(text[5:7])
		day, dayOK := parseDigits(text[8:])
		if yearOK && monthOK && dayOK {
			return Checked(year, time.Month(month), day)
		}
	}
	return None, fmt.Errorf("%q is not a date; write it as YYYY-MM-DD", text)
}

// parseDigits reads a number of digits alone, where strconv.Atoi would also take a sign.
func parseDigits(text string) (number int, ok bool) {
	for i := range len(text) {
		if text[i] < '0' || text[i] > '9' {
			return 0, false
		}
		number = 10*number + int(text[i]-'0')
	}
	return number, true
}

// MustParse is Parse for constants; it panics on an error.
func MustParse(text string) Date {
	d, err := Parse(text)
	if err != nil {
		panic(err)
	}
	return d
}

// FromTime returns the day that t shows in its own location.
func FromTime(t time.Time) Date { return New(t.Date()) }

// Time returns midnight UTC of d.
func (d Date) Time() time.Time { return epoch.AddDate(0, 0, int(d)-1) }

// monthIndex returns the position of d's month in monthStarts.
func (d Date) monthIndex() int {
	const monthsPerCycle, daysPerCycle = 4800, 146097 // 400 Gregorian years
	// The mean length of a month gives an estimate that is off by at most one.
	i := int(d) * monthsPerCycle / daysPerCycle
	if monthStarts[i] > d {
		return i - 1
	}
	if monthStarts[i+1] <= d {
		return i + 1
	}
	return i
}

// Civil returns d's year, month and day of the month.
func (d Date) Civil() (year int, month time.Month, day int) {
	i := d.monthIndex()
	return tableFirstYear + i/12, time.Month(i%12 + 1), int(d-monthStarts[i]) + 1
}

// Weekday returns d's day of the week.
func (d Date) Weekday() time.Weekday {
	return time.Weekday((d + 2) % 7) // day 1 was a Wednesday
}

// IsWeekend reports whether d is a Saturday or a Sunday.
func (d Date) IsWeekend() bool {
	day := d.Weekday()
	return day == time.Saturday || day == time.Sunday
}

// AddMonths keeps the day of the month, cut to the month's length. There is no end-of-month rule.
func (d Date) AddMonths(months int) Date {
	i := d.monthIndex()
	return min(monthStarts[i+months]+d-monthStarts[i], monthStarts[i+months+1]-1)
}

// MonthsSince counts the month boundaries between earlier and d.
func (d Date) MonthsSince(earlier Date) int { return d.monthIndex() - earlier.monthIndex() }

// MonthEnd returns the last day of d's month.
func (d Date) MonthEnd() Date { return monthStarts[d.monthIndex()+1] - 1 }

// AddWeekdays moves n weekdays forward, or back if n is negative.
func (d Date) AddWeekdays(n int) Date {
	step := Date(1)
	if n < 0 {
		step = -1
		n = -n
	}
	for n > 0 {
		d += step
		if !d.IsWeekend() {
			n--
		}
	}
	return d
}

// WeekdaysBack returns the weekday that lies n weekdays before d. A Saturday or a Sunday counts as the Friday before.
func (d Date) WeekdaysBack(n int) Date { return (d + 1).AddWeekdays(-n - 1) }

// String gives YYYY-MM-DD, or nothing for None.
func (d Date) String() string {
	if d == None {
		return ""
	}
	year, month, day := d.Civil()
	return fmt.Sprintf("%04d-%02d-%02d", year, month, day)
}

// MarshalText implements encoding.TextMarshaler.
func (d Date) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (d *Date) UnmarshalText(text []byte) (err error) {
	*d, err = Parse(string(text))
	return err
}
