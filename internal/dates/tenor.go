package dates

import (
	"fmt"
	"strconv"
)

// Tenor is a length of time in months or in days. The zero Tenor means "none", which differs from 0M.
type Tenor struct {
	count int16
	unit  tenorUnit
}

type tenorUnit uint8

const (
	inDays tenorUnit = iota + 1
	inMonths

	maxTenorMonths = 1200
	maxTenorDays   = 3660
)

// Months returns a tenor of n months.
func Months(n int) Tenor { return Tenor{int16(n), inMonths} }

// Years returns a tenor of n years.
func Years(n int) Tenor { return Months(12 * n) }

// ParseTenor reads a whole number followed by D, W, M or Y.
func ParseTenor(text string) (Tenor, error) {
	if text == "" {
		return Tenor{}, errNotATenor(text)
	}
	number, err := strconv.ParseUint(text[:len(text)-1], 10, 16)
	if err != nil {
		return Tenor{}, errNotATenor(text)
	}
	count := int(number)
	switch unit := text[len(text)-1]; {
	case unit == 'Y' && 12*count <= maxTenorMonths:
		return Years(count), nil
	case unit == 'M' && count <= maxTenorMonths:
		return Months(count), nil
	case unit == 'W' && count > 0 && 7*count <= maxTenorDays:
		return Tenor{int16(7 * count), inDays}, nil
	case unit == 'D' && count > 0 && count <= maxTenorDays:
		return Tenor{int16(count), inDays}, nil
	}
	return Tenor{}, errNotATenor(text)
}

func errNotATenor(text string) error {
	return fmt.Errorf("%q is not a tenor; write a whole number and D, W, M or Y, such as 6M or 5Y, up to 100Y", text)
}

// IsZero reports whether the tenor is absent.
func (t Tenor) IsZero() bool { return t.unit == 0 }

// InMonths returns the tenor's months, and false for a tenor in days or none.
func (t Tenor) InMonths() (int, bool) { return int(t.count), t.unit == inMonths }

// Days returns the tenor's mean length, at 365.25 days a year.
func (t Tenor) Days() float64 {
	if t.unit == inMonths {
		return float64(t.count) * 365.25 / 12
	}
	return float64(t.count)
}

// After returns d plus the tenor, unadjusted.
func (t Tenor) After(d Date) Date {
	if t.unit == inMonths {
		return d.AddMonths(int(t.count))
	}
	return d + Date(t.count)
}

// String gives the one stored spelling: the largest unit that divides the tenor.
func (t Tenor) String() string {
	count := int(t.count)
	switch {
	case t.IsZero():
		return ""
	case t.unit == inDays && count%7 == 0:
		return strconv.Itoa(count/7) + "W"
	case t.unit == inDays:
		return strconv.Itoa(count) + "D"
	case count > 0 && count%12 == 0:
		return strconv.Itoa(count/12) + "Y"
	}
	return strconv.Itoa(count) + "M"
}

// MarshalText implements encoding.TextMarshaler.
func (t Tenor) MarshalText() ([]byte, error) { return []byte(t.String()), nil }

// Frequency is the number of months in a coupon period.
type Frequency uint8

// The usual frequencies.
const (
	Quarterly  Frequency = 3
	Semiannual Frequency = 6
	Annual     Frequency = 12
)

var frequencyNames = [...]string{1: "1M", 2: "2M", 3: "3M", 4: "4M", 6: "6M", 12: "1Y"}

// ParseFrequency reads a tenor that divides a year.
func ParseFrequency(text string) (Frequency, error) {
	tenor, err := ParseTenor(text)
	if months, ok := tenor.InMonths(); err == nil && ok && months > 0 && 12%months == 0 {
		return Frequency(months), nil
	}
	return 0, fmt.Errorf("%q is not a coupon frequency; use 1M, 2M, 3M, 4M, 6M or 1Y", text)
}

// PerYear returns the number of periods in a year.
func (f Frequency) PerYear() float64 { return 12 / float64(f) }

func (f Frequency) String() string { return frequencyNames[f] }
