package dates

import (
	"encoding/csv"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"
	"time"
)

func TestDateAgreesWithPackageTime(t *testing.T) {
	first := time.Date(FirstYear, 1, 1, 0, 0, 0, 0, time.UTC)
	for day := first; day.Year() <= LastYear+100; day = day.AddDate(0, 0, 1) {
		date := FromTime(day)
		if date.String() != day.Format(time.DateOnly) || date.Weekday() != day.Weekday() || !date.Time().Equal(day) {
			t.Fatalf("%v became %s, a %s", day, date, date.Weekday())
		}
	}
}

func TestParseRefuses(t *testing.T) {
	for _, text := range []string{
		"", "2025-02-29", "2025-13-01", "2025-00-10", "2025-1-1",
		"20250101", "1900-01-01", "2025/01/01", "2025-01-0x",
	} {
		if date, err := Parse(text); err == nil {
			t.Errorf("%q was read as %s", text, date)
		}
	}
}

func TestAddMonthsCutsToTheMonthsEnd(t *testing.T) {
	for _, tc := range []struct {
		from   string
		months int
		want   string
	}{
		{"2024-01-31", 1, "2024-02-29"},
		{"2024-02-29", 12, "2025-02-28"},
		{"2025-02-28", 1, "2025-03-28"},
		{"2026-05-31", -3, "2026-02-28"},
	} {
		if got := MustParse(tc.from).AddMonths(tc.months).String(); got != tc.want {
			t.Errorf("%s + %d months: got %s, want %s", tc.from, tc.months, got, tc.want)
		}
	}
}

// The table comes from an independent implementation of ISDA's standard contract specification.
func TestStandardDates(t *testing.T) {
	text, err := os.ReadFile("testdata/standard-dates.csv")
	if err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	if err != nil || len(rows) < 200 {
		t.Fatal(len(rows), err)
	}
	for _, row := range rows[1:] {
		today := MustParse(row[0])
		tenor, err := ParseTenor(row[1])
		if err != nil {
			t.Fatal(err)
		}
		maturity := StandardMaturity(today, tenor)
		start := StandardAccrualStart(today, Weekends)
		if maturity <= today {
			maturity = None
		}
		stepIn := today + 1
		accruedDays := strconv.Itoa(int(stepIn - start))
		settlement := today.AddWeekdays(3)
		got := []string{maturity.String(), start.String(), accruedDays, stepIn.String(), settlement.String()}
		if strings.Join(got, ",") != strings.Join(row[2:], ",") {
			t.Errorf("%s %s: got %v, want %v", today, tenor, got, row[2:])
		}
	}
}

// The wants are the weekday closures published by SIFMA, the UK government, the ECB and the Bank of Japan.
func TestHolidays(t *testing.T) {
	for _, tc := range []struct {
		calendar string
		year     int
		want     string
	}{
		{"US", 2024, "01-01 01-15 02-19 03-29 05-27 06-19 07-04 09-02 10-14 11-11 11-28 12-25"},
		{"US", 2022, "01-17 02-21 04-15 05-30 06-20 07-04 09-05 10-10 11-11 11-24 12-26"},
		{"GB", 2022, "01-03 04-15 04-18 05-02 06-02 06-03 08-29 09-19 12-26 12-27"},
		{"GB", 2020, "01-01 04-10 04-13 05-08 05-25 08-31 12-25 12-28"},
		{"TARGET", 2025, "01-01 04-18 04-21 05-01 12-25 12-26"},
		{"JP", 2019, "01-01 01-02 01-03 01-14 02-11 03-21 04-29 04-30 05-01 05-02 05-03 05-06 " +
			"07-15 08-12 09-16 09-23 10-14 10-22 11-04 12-31"},
		{"JP", 2026, "01-01 01-02 01-12 02-11 02-23 03-20 04-29 05-04 05-05 05-06 " +
			"07-20 08-11 09-21 09-22 09-23 10-12 11-03 11-23 12-31"},
		{"GB+TARGET", 2025, "01-01 04-18 04-21 05-01 05-05 05-26 08-25 12-25 12-26"},
		{"", 2025, ""},
	} {
		calendar, err := ParseCalendar(tc.calendar)
		if err != nil || calendar.String() != tc.calendar {
			t.Fatal(calendar, err)
		}
		var closed []string
		for day := New(tc.year, 1, 1); day < New(tc.year+1, 1, 1); day++ {
			if !day.IsWeekend() && !calendar.IsBusinessDay(day) {
				closed = append(closed, day.String()[5:])
			}
		}
		if got := strings.Join(closed, " "); got != tc.want {
			t.Errorf("%s %d:\n got %s\nwant %s", tc.calendar, tc.year, got, tc.want)
		}
	}
}

func TestEaster(t *testing.T) {
	for _, want := range []string{
		"1954-04-18", "1981-04-19", "2000-04-23", "2008-03-23", "2011-04-24", "2038-04-25", "2049-04-18",
	} {
		if year, _, _ := MustParse(want).Civil(); easter(year).String() != want {
			t.Errorf("got %s, want %s", easter(year), want)
		}
	}
}

func TestDayCounts(t *testing.T) {
	for _, tc := range []struct {
		dayCount   DayCount
		start, end string
		want       float64
	}{
		{Act360, "2009-03-20", "2009-06-22", 94.0 / 360},
		{Act365F, "2024-01-01", "2025-01-01", 366.0 / 365},
		{ActAct, "2003-11-01", "2004-05-01", 61.0/365 + 121.0/366}, // ISDA's own example
		{Thirty360, "2025-01-31", "2025-03-31", 60.0 / 360},
		{Thirty360, "2025-02-28", "2025-03-31", 33.0 / 360},
		{Thirty360, "2025-06-20", "2025-06-11", -9.0 / 360},
	} {
		if got := tc.dayCount.Fraction(MustParse(tc.start), MustParse(tc.end)); math.Abs(got-tc.want) > 1e-15 {
			t.Errorf("%s from %s to %s: got %v, want %v", tc.dayCount, tc.start, tc.end, got, tc.want)
		}
	}
}

func TestTenorsHaveOneSpelling(t *testing.T) {
	for text, want := range map[string]string{
		"60M": "5Y", "18M": "18M", "0Y": "0M", "42D": "6W", "1D": "1D",
		"5": "", "-1Y": "", "101Y": "", "1.5Y": "", "0D": "", // refused
	} {
		if tenor, err := ParseTenor(text); tenor.String() != want || (err == nil) != (want != "") {
			t.Errorf("%q: got %q, %v; want %q", text, tenor, err, want)
		}
	}
}
