package dates

import (
	"math"
	"slices"
	"time"
)

// The rules are those in force since 2000; earlier years get the same ones.

// usHolidays lists the full closures of the US bond market.
func usHolidays(year int) []Date {
	days := []Date{
		mondayIfSunday(New(year, time.January, 1)),
		nthWeekday(year, time.January, time.Monday, 3),
		nthWeekday(year, time.February, time.Monday, 3),
		easter(year) - 2,
		nthWeekday(year, time.June, time.Monday, 1) - 7,
		nearestWeekday(New(year, time.July, 4)),
		nthWeekday(year, time.September, time.Monday, 1),
		nthWeekday(year, time.October, time.Monday, 2),
		mondayIfSunday(New(year, time.November, 11)),
		nthWeekday(year, time.November, time.Thursday, 4),
		nearestWeekday(New(year, time.December, 25)),
	}
	if year >= 2022 {
		days = append(days, nearestWeekday(New(year, time.June, 19)))
	}
	return usOneOffs.apply(year, days)
}

// gbHolidays lists the bank holidays of England and Wales.
func gbHolidays(year int) []Date {
	christmas := New(year, time.December, 24).AddWeekdays(1)
	return gbOneOffs.apply(year, []Date{
		(New(year, time.January, 1) - 1).AddWeekdays(1),
		easter(year) - 2,
		easter(year) + 1,
		nthWeekday(year, time.May, time.Monday, 1),
		nthWeekday(year, time.June, time.Monday, 1) - 7,
		nthWeekday(year, time.September, time.Monday, 1) - 7,
		christmas,
		christmas.AddWeekdays(1),
	})
}

// targetHolidays lists the closing days of the euro area's payment system.
func targetHolidays(year int) []Date {
	return targetOneOffs.apply(year, []Date{
		New(year, time.January, 1),
		easter(year) - 2,
		easter(year) + 1,
		New(year, time.May, 1),
		New(year, time.December, 25),
		New(year, time.December, 26),
	})
}

// jpHolidays lists Japan's national holidays, their substitutes, and the banks' New Year break.
func jpHolidays(year int) []Date {
	national := jpOneOffs.apply(year, jpNationalHolidays(year))
	newYearBreak := []Date{New(year, time.January, 2), New(year, time.January, 3), New(year, time.December, 31)}
	days := slices.Concat(national, newYearBreak)
	for _, day := range national {
		if slices.Contains(national, day+2) {
			days = append(days, day+1) // a lone day between two holidays is one too
		}
		if day.Weekday() == time.Sunday {
			substitute := day + 1
			for year >= 2007 && slices.Contains(national, substitute) {
				substitute++
			}
			days = append(days, substitute)
		}
	}
	return days
}

func jpNationalHolidays(year int) []Date {
	sinceBase := float64(year - 1980)
	equinoxDrift := 0.242194*sinceBase - math.Floor(sinceBase/4)
	days := []Date{
		New(year, time.January, 1),
		nthWeekday(year, time.January, time.Monday, 2),
		New(year, time.February, 11),
		New(year, time.March, int(20.8431+equinoxDrift)),
		New(year, time.April, 29),
		New(year, time.May, 3), New(year, time.May, 4), New(year, time.May, 5),
		New(year, time.September, int(23.2488+equinoxDrift)),
		nthWeekday(year, time.October, time.Monday, 2),
		New(year, time.November, 3),
		New(year, time.November, 23),
	}
	if year >= 2003 {
		days = append(days, nthWeekday(year, time.July, time.Monday, 3))
		days = append(days, nthWeekday(year, time.September, time.Monday, 3))
	} else {
		days = append(days, New(year, time.July, 20), New(year, time.September, 15))
	}
	if year >= 2016 {
		days = append(days, New(year, time.August, 11))
	}
	switch { // the emperor's birthday
	case year >= 2020:
		days = append(days, New(year, time.February, 23))
	case year <= 2018:
		days = append(days, New(year, time.December, 23))
	}
	return days
}

// oneOffs lists days that were closed or open against the rules.
type oneOffs struct{ closed, open []string }

var (
	usOneOffs = oneOffs{closed: []string{"2001-09-11", "2001-09-12", "2004-06-11", "2012-10-30", "2018-12-05"}}
	gbOneOffs = oneOffs{
		closed: []string{
			"1999-12-31", "2002-06-03", "2002-06-04", "2011-04-29", "2012-06-04", "2012-06-05",
			"2020-05-08", "2022-06-02", "2022-06-03", "2022-09-19", "2023-05-08",
		},
		open: []string{"2002-05-27", "2012-05-28", "2020-05-04", "2022-05-30"},
	}
	targetOneOffs = oneOffs{closed: []string{"1999-12-31", "2001-12-31"}}
	jpOneOffs     = oneOffs{
		closed: []string{
			"2019-05-01", "2019-10-22", "2020-07-23", "2020-07-24", "2020-08-10",
			"2021-07-22", "2021-07-23", "2021-08-08",
		},
		open: []string{"2020-07-20", "2020-08-11", "2020-10-12", "2021-07-19", "2021-08-11", "2021-10-11"},
	}
)

func (o oneOffs) apply(year int, days []Date) []Date {
	for _, text := range o.open {
		open := MustParse(text)
		days = slices.DeleteFunc(days, func(d Date) bool { return d == open })
	}
	for _, text := range o.closed {
		closed := MustParse(text)
		if closedYear, _, _ := closed.Civil(); closedYear == year {
			days = append(days, closed)
		}
	}
	return days
}

func nthWeekday(year int, month time.Month, weekday time.Weekday, n int) Date {
	first := New(year, month, 1)
	return first + Date(weekday-first.Weekday()+7)%7 + Date(7*(n-1))
}

func mondayIfSunday(d Date) Date {
	if d.Weekday() == time.Sunday {
		return d + 1
	}
	return d
}

func nearestWeekday(d Date) Date {
	if d.Weekday() == time.Saturday {
		return d - 1
	}
	return mondayIfSunday(d)
}

// easter returns the Sunday after the Gregorian calendar's paschal full moon.
func easter(year int) Date {
	golden := year % 19 // the place in the moon's 19-year cycle
	century := year / 100
	daysAfterEquinox := (19*golden + 15 + century - century/4 - (8*century+13)/25) % 30
	if daysAfterEquinox == 29 || daysAfterEquinox == 28 && golden > 10 {
		daysAfterEquinox--
	}
	fullMoon := New(year, time.March, 21) + Date(daysAfterEquinox)
	return fullMoon + Date(7-fullMoon.Weekday())
}
