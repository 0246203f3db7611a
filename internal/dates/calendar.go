package dates

import (
	"fmt"
	"strings"
	"sync"
	"time"
)

// Calendar is a set of financial centres whose holidays are skipped. The zero Calendar skips weekends only.
type Calendar uint8

// Centres combine with |. Unadjusted stands alone: under it every day is a business day.
const (
	Weekends Calendar = 0
	US       Calendar = 1 << (iota - 1)
	GB
	TARGET
	JP
	Unadjusted
	// NewYorkList and TokyoList are ISDA's holiday lists. They are not bank calendars: each holds only
	// the bank holidays that push a roll date. No trade names one; it is what a blank calendar can mean.
	NewYorkList
	TokyoList
)

var centres = []struct {
	calendar Calendar
	name     string
	holidays func(year int) []Date
}{
	{US, "US", usHolidays},
	{GB, "GB", gbHolidays},
	{TARGET, "TARGET", targetHolidays},
	{JP, "JP", jpHolidays},
}

// closedCentres gives, for each date, the centres that have a holiday on it.
var closedCentres = sync.OnceValue(func() []Calendar {
	closed := make([]Calendar, monthStarts[len(monthStarts)-1])
	for _, centre := range centres {
		for year := FirstYear - 1; year < tableFirstYear+tableYears-1; year++ {
			for _, day := range centre.holidays(year) {
				closed[day] |= centre.calendar
			}
		}
	}
	cutList(closed, NewYorkList, US)
	cutList(closed, TokyoList, JP)
	return closed
})

// cutList adds to a list each day from a roll date up to the centre's next business day.
func cutList(closed []Calendar, list, centre Calendar) {
	for year := FirstYear - 1; year < tableFirstYear+tableYears-1; year++ {
		for month := time.March; month <= time.December; month += 3 {
			for day := New(year, month, rollDay); day.IsWeekend() || closed[day]&centre != 0; day++ {
				closed[day] |= list
			}
		}
	}
}

// ParseCalendar reads blank (Weekends), NONE, or centres joined by "+".
func ParseCalendar(text string) (Calendar, error) {
	switch text {
	case "":
		return Weekends, nil
	case "NONE":
		return Unadjusted, nil
	}
	var calendar Calendar
	for name := range strings.SplitSeq(text, "+") {
		centre, known := centreNamed(strings.TrimSpace(name))
		if !known {
			return 0, fmt.Errorf("%q is not a calendar; use US, GB, TARGET or JP, several joined by +, "+
				"NONE, or blank for weekends and ISDA's list", text)
		}
		calendar |= centre
	}
	return calendar, nil
}

func centreNamed(name string) (calendar Calendar, known bool) {
	for _, centre := range centres {
		if centre.name == name {
			return centre.calendar, true
		}
	}
	return 0, false
}

// String is the inverse of ParseCalendar.
func (c Calendar) String() string {
	switch c {
	case Weekends:
		return ""
	case Unadjusted:
		return "NONE"
	}
	var names []string
	for _, centre := range centres {
		if c&centre.calendar != 0 {
			names = append(names, centre.name)
		}
	}
	return strings.Join(names, "+")
}

// IsBusinessDay reports whether every centre of c is open on d.
func (c Calendar) IsBusinessDay(d Date) bool {
	if c == Weekends {
		return !d.IsWeekend()
	}
	return c == Unadjusted || !d.IsWeekend() && closedCentres()[d]&c == 0
}

// Following returns the first business day on or after d.
func (c Calendar) Following(d Date) Date {
	for !c.IsBusinessDay(d) {
		d++
	}
	return d
}

// AddBusinessDays returns the n-th business day after d, or d itself if n is zero.
func (c Calendar) AddBusinessDays(d Date, n int) Date {
	if c == Weekends {
		return d.AddWeekdays(n)
	}
	for range n {
		d = c.Following(d + 1)
	}
	return d
}

// ModifiedFollowing is Following, or the business day before d if that would leave the month.
func (c Calendar) ModifiedFollowing(d Date) Date {
	if next := c.Following(d); next <= d.MonthEnd() {
		return next
	}
	for !c.IsBusinessDay(d) {
		d--
	}
	return d
}
