package book

import (
	"slices"
	"testing"

	"github.com/eodmtm/eodmtm/internal/dates"
)

// listed returns the weekdays on a currency's list, as it applies on a valuation date.
func listed(currency Currency, today, from, to string) (days []string) {
	list := currency.ISDAHolidays(dates.MustParse(today))
	for day := dates.MustParse(from); day <= dates.MustParse(to); day++ {
		if !day.IsWeekend() && list.Following(day) != day {
			days = append(days, day.String())
		}
	}
	return days
}

// The wanted days are those of ISDA's two published files, which end in 2070.
func TestISDAsHolidayLists(t *testing.T) {
	newYork := []string{
		"2022-06-20", "2033-06-20", "2039-06-20", "2044-06-20", "2050-06-20", "2061-06-20", "2067-06-20",
	}
	tokyo := []string{"2026-03-20", "2026-09-21", "2026-09-22", "2026-09-23", "2027-03-22", "2027-09-20"}
	for name, tc := range map[string]struct{ got, want []string }{
		"New York":               {listed("USD", "2022-06-20", "2009-01-01", "2070-12-31"), newYork},
		"New York, a day before": {listed("USD", "2022-06-19", "2009-01-01", "2070-12-31"), nil},
		"Tokyo":                  {listed("JPY", "2009-09-13", "2026-01-01", "2027-12-31"), tokyo},
		"Tokyo, a day before":    {listed("JPY", "2009-09-12", "2009-01-01", "2070-12-31"), nil},
		"the euro":               {listed("EUR", "2026-01-01", "2009-01-01", "2070-12-31"), nil},
		"sterling":               {listed("GBP", "2026-01-01", "2009-01-01", "2070-12-31"), nil},
	} {
		if !slices.Equal(tc.got, tc.want) {
			t.Errorf("%s: got %v, want %v", name, tc.got, tc.want)
		}
	}
	if got := len(listed("JPY", "2026-01-01", "2009-01-01", "2070-12-31")); got != 88 {
		t.Errorf("Tokyo's list has %d days, want 88", got)
	}
}
