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

var (
	errNotDate = errors.New("not a date; write it as YYYY-MM-DD")

	timeOfDay   = regexp.MustCompile(`[t ,]+\d{1,2}:\d\d(:\d\d([.,]\d+)?)? ?([ap]m)? ?(z|utc|gmt|[+-]\d\d(:?\d\d)?)?$`)
	zoneOfISO   = regexp.MustCompile(`^(\d{4}-\d\d-\d\d)(z|[+-]\d\d:\d\d)$`)
	weekday     = regexp.MustCompile(`^(mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]? +`)
	ordinal     = regexp.MustCompile(`(\d)(st|nd|rd|th)\b`)
	dateField   = regexp.MustCompile(`\d+|[a-z]+`)
	dateJoiners = regexp.MustCompile(`^[0-9a-z ,./-]+$`)
)

// ParseDate reads the usual spellings of a date, with any time of day left out.
func ParseDate(cell string) (d Date, err error) {
	text := strings.ToLower(strings.Join(strings.Fields(cell), " "))
	if strings.ContainsAny(text, ":z") {
		text = timeOfDay.ReplaceAllString(zoneOfISO.ReplaceAllString(text, "$1"), "")
	}
	if strings.Trim(text, "0123456789./-") != "" {
		text = ordinal.ReplaceAllString(weekday.ReplaceAllString(text, ""), "$1")
	}
	fields := dateField.FindAllString(text, 4)
	if len(fields) == 1 && len(text) == len("20300620") {
		fields = []string{text[:4], text[4:6], text[6:]}
	}
	if len(fields) != len(d.fields) || !dateJoiners.MatchString(text) {
		return d, errNotDate
	}
	d.fields = [3]string(fields)
	switch isWord := func(field string) bool { return field[0] >= 'a' }; {
	case len(fields[0]) == 4 && !isWord(fields[0]):
		d.Fixed, err = d.in(YMD)
	case isWord(fields[0]):
		d.Fixed, err = d.in(MDY)
	case isWord(fields[1]):
		d.Fixed, err = d.in(DMY)
	default:
		// Years come first only with dashes, as in 26-06-15.
		d.Dotted, d.mayBeYMD = strings.Contains(text, "."), strings.Contains(text, "-") && len(fields[2]) == 2
		if len(d.Readings()) == 0 {
			_, err = d.in(DMY)
		}
	}
	return d, err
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
	month, monthErr := strconv.Atoi(field('m'))
	for named := time.January; named <= time.December; named++ {
		if len(field('m')) >= 3 && strings.HasPrefix(strings.ToLower(named.String()), field('m')) {
			month, monthErr = int(named), nil
		}
	}
	if yearErr != nil || dayErr != nil || monthErr != nil || len(field('y')) != 2 && len(field('y')) != 4 || len(field('d')) > 2 {
		return dates.None, errNotDate
	}
	// Maturities run far ahead and histories not far back, so two digits are a year from 1980 to 2079.
	if len(field('y')) == 2 {
		year = 1980 + (year+20)%100
	}
	return dates.Checked(year, time.Month(month), day)
}

// SerialDate reads a spreadsheet's count of days, for a date cell that has lost its format.
func SerialDate(cell string) (dates.Date, bool) {
	const in1970, in2099 = 25569, 73050
	days, err := strconv.ParseFloat(cell, 64)
	return dates.New(1899, time.December, 30) + dates.Date(days), err == nil && in1970 <= days && days <= in2099
}
