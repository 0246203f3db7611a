package spelling

import (
	"errors"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/eodmtm/eodmtm/internal/dates"
)

// Order is the order of day, month and year in a date of numbers. Blank is unknown.
type Order string

// The orders.
const (
	DMY Order = "dmy"
	MDY Order = "mdy"
	YMD Order = "ymd"
)

// Orders lists them all.
var Orders = []Order{DMY, MDY, YMD}

// Date is a cell that reads as a date, in one order or in several.
type Date struct {
	// Fixed is the date if its spelling leaves no order to choose.
	Fixed dates.Date
	// Dotted is set for 20.06.2030, which nobody writes month first.
	Dotted bool

	fields   [3]string
	mayBeYMD bool
}

const timeZone = `(z|utc|gmt|[+-]\d\d(:?\d\d)?)`

var (
	errNotDate = errors.New("not a date; write it as YYYY-MM-DD")

	timeOfDay   = regexp.MustCompile(`[t ,]+\d{1,2}:\d\d(:\d\d([.,]\d+)?)? ?([ap]m)? ?` + timeZone + `?$`)
	zoneOfISO   = regexp.MustCompile(`^(\d{4}-\d\d-\d\d)(z|[+-]\d\d:\d\d)$`)
	weekday     = regexp.MustCompile(`^(mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]? +`)
	ordinal     = regexp.MustCompile(`(\d)(st|nd|rd|th)\b`)
	dateField   = regexp.MustCompile(`\d+|[a-z]+`)
	dateJoiners = regexp.MustCompile(`^[0-9a-z ,./-]+$`)
)

// ParseDate reads the usual spellings of a date, with any time of day left out.
func ParseDate(cell string) (d Date, err error) {
	text := bareDate(cell)
	fields := dateField.FindAllString(text, 4)
	if len(fields) == 1 && len(text) == len("20300620") {
		fields = []string{text[:4], text[4:6], text[6:]}
	}
	if len(fields) != len(d.fields) || !dateJoiners.MatchString(text) {
		return d, errNotDate
	}
	d.fields = [3]string(fields)
	isWord := func(field string) bool { return field[0] >= 'a' }
	switch {
	case len(fields[0]) == 4 && !isWord(fields[0]):
		d.Fixed, err = d.in(YMD)
	case isWord(fields[0]):
		d.Fixed, err = d.in(MDY)
	case isWord(fields[1]):
		d.Fixed, err = d.in(DMY)
	default:
		d.Dotted = strings.Contains(text, ".")
		d.mayBeYMD = strings.Contains(text, "-") && len(fields[2]) == 2 // years come first only as in 26-06-15
		if len(d.Readings()) == 0 && !d.MayBeYearFirst() {
			_, err = d.in(DMY)
		}
	}
	return d, err
}

// bareDate returns a cell in small letters, without its time, zone, weekday and ordinal endings.
func bareDate(cell string) string {
	text := strings.ToLower(strings.Join(strings.Fields(cell), " "))
	if strings.ContainsAny(text, ":z") {
		text = zoneOfISO.ReplaceAllString(text, "$1")
		text = timeOfDay.ReplaceAllString(text, "")
	}
	if strings.Trim(text, "0123456789./-") != "" {
		text = weekday.ReplaceAllString(text, "")
		text = ordinal.ReplaceAllString(text, "$1")
	}
	return text
}

// Readings returns the date in each order that it could be in.
func (d Date) Readings() map[Order]dates.Date {
	readings := make(map[Order]dates.Date, len(Orders))
	for _, order := range Orders {
		if date, err := d.in(order); err == nil && (order != YMD || d.mayBeYMD) {
			readings[order] = date
		}
	}
	return readings
}

// MayBeYearFirst reports whether a date of numbers, such as 26/01/15, is also a date with its year first.
// With slashes or dots that is no Reading, since it is taken only on request.
func (d Date) MayBeYearFirst() bool {
	_, err := d.in(YMD)
	return d.Fixed == dates.None && err == nil
}

// In returns the date, in the given order if it needs one.
func (d Date) In(order Order) (dates.Date, error) {
	if d.Fixed != dates.None {
		return d.Fixed, nil
	}
	return d.in(order)
}

func (d Date) in(order Order) (dates.Date, error) {
	field := func(letter byte) string { return d.fields[strings.IndexByte(string(order), letter)] }
	year, yearErr := strconv.Atoi(field('y'))
	day, dayErr := strconv.Atoi(field('d'))
	month, monthErr := parseMonth(field('m'))
	if yearErr != nil || dayErr != nil || monthErr != nil {
		return dates.None, errNotDate
	}
	yearDigits := len(field('y'))
	if (yearDigits != 2 && yearDigits != 4) || len(field('d')) > 2 {
		return dates.None, errNotDate
	}
	// Maturities run far ahead and histories not far back, so two digits are a year from 1980 to 2079.
	if yearDigits == 2 {
		year = 1980 + (year+20)%100
	}
	return dates.Checked(year, month, day)
}

// parseMonth reads a month's number, or three or more letters of its name.
func parseMonth(field string) (time.Month, error) {
	for month := time.January; month <= time.December; month++ {
		if len(field) >= 3 && strings.HasPrefix(strings.ToLower(month.String()), field) {
			return month, nil
		}
	}
	number, err := strconv.Atoi(field)
	return time.Month(number), err
}

// SerialDate reads a spreadsheet's count of days, for a date cell that has lost its format.
func SerialDate(cell string, since1904 bool) (dates.Date, bool) {
	const (
		firstDay   = 25569 // 1970-01-01
		lastDay    = 73050 // 2099-12-31
		daysTo1904 = 1462
	)
	days, err := strconv.ParseFloat(cell, 64)
	if since1904 {
		days += daysTo1904
	}
	isDate := err == nil && firstDay <= days && days <= lastDay
	return dates.New(1899, time.December, 30) + dates.Date(days), isDate
}
