package dates

import (
	"fmt"
	"time"
)

// DayCount turns a span of dates into a fraction of a year. The zero DayCount is ACT/360.
type DayCount uint8

// The supported day counts.
const (
	Act360 DayCount = iota
	Act365F
	Thirty360 // the bond basis
	ActAct    // ISDA's: each day weighs by the length of its own year
)

var dayCountNames = [...]string{Act360: "ACT/360", Act365F: "ACT/365F", Thirty360: "30/360", ActAct: "ACT/ACT"}

// ParseDayCount is the inverse of String.
func ParseDayCount(text string) (DayCount, error) {
	for dayCount, name := range dayCountNames {
		if name == text {
			return DayCount(dayCount), nil
		}
	}
	return 0, fmt.Errorf("%q is not a day count; use ACT/360, ACT/365F, 30/360 or ACT/ACT", text)
}

func (c DayCount) String() string { return dayCountNames[c] }

// Fraction returns the years from start to end, negative if end comes first.
func (c DayCount) Fraction(start, end Date) float64 {
	switch {
	case c == Act360:
		return float64(end-start) / 360
	case c == Act365F:
		return float64(end-start) / 365
	case end < start:
		return -c.Fraction(end, start)
	case c == Thirty360:
		return thirty360Fraction(start, end)
	}
	return actActFraction(start, end)
}

// thirty360Fraction counts a start on the 31st as the 30th, and an end on the 31st too if the start is then the 30th.
func thirty360Fraction(start, end Date) float64 {
	_, _, startDay := start.Civil()
	_, _, endDay := end.Civil()
	startDay = min(startDay, 30)
	if startDay == 30 {
		endDay = min(endDay, 30)
	}
	return float64(30*end.MonthsSince(start)+endDay-startDay) / 360
}

func actActFraction(start, end Date) float64 {
	var years float64
	for year, _, _ := start.Civil(); start < end; year++ {
		yearStart := New(year, time.January, 1)
		nextYearStart := New(year+1, time.January, 1)
		years += float64(min(end, nextYearStart)-start) / float64(nextYearStart-yearStart)
		start = nextYearStart
	}
	return years
}
