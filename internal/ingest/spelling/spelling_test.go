package spelling

import (
	"fmt"
	"strings"
	"testing"

	"github.com/eodmtm/eodmtm/internal/dates"
)

const refused = "refused"

// check holds a reader against a table of each wanted reading and its spellings, which are joined by "|".
func check(t *testing.T, read func(string) (string, error), table map[string]string) {
	t.Helper()
	for want, cells := range table {
		for cell := range strings.SplitSeq(cells, "|") {
			got, err := read(cell)
			if err != nil {
				got = refused
			}
			if got != want {
				t.Errorf("%q: got %s, want %s (%v)", cell, got, want, err)
			}
		}
	}
}

func TestNumbers(t *testing.T) {
	check(t, func(cell string) (string, error) {
		n, err := ParseNumber(cell)
		text := n.Text(Point, n.Unit.Exponent())
		if n.AmbiguousMark != 0 {
			text += " or " + n.Text(Comma, n.Unit.Exponent())
		}
		return strings.TrimSpace(text + " " + n.Currency), err
	}, map[string]string{
		"1234.50":       "1234.50|+1234.50|1,234.50|1.234,50|1234,50|1 234,50|1\u202f234,50|1'234.50|$1,234.50",
		"-1234.50":      "(1,234.50)|-1234.50|\u22121234.50|1.234,50-|($1,234.50)",
		"1234567":       "1,234,567|1.234.567|12,34,567",
		"1234 or 1.234": "1,234",
		"1.234 or 1234": "1.234",
		"0.125":         "0.125|0,125",
		"10e6":          "10mm|10MM|10 m|10 Mio|10 MIO|10 million|10E+6",
		"10e6 EUR":      "EUR 10m|€10m|10m EUR",
		"5e3 GBP":       "£5k",
		"85e-4":         "85bp|85 bps|85 BPS",
		"0.85e-2":       "0.85%|0,85 %",
		"-5e-2":         "(5%)|(5)%",
		refused:         "|ten|NaN|Inf|0x10|1_000|--5|(-5)|1,23,4|1.2.3|1,2345.6|5%%|1e999|12abc|5-6|.",
	})
}

func TestDates(t *testing.T) {
	check(t, func(cell string) (string, error) {
		date, err := ParseDate(cell)
		if err != nil || date.Fixed != dates.None {
			return date.Fixed.String(), err
		}
		return fmt.Sprint(date.Readings()), nil
	}, map[string]string{
		"2030-06-20": "2030-06-20|2030/6/20|2030.06.20|20300620|20-JUN-30|20Jun2030|20 June 2030|" +
			"20\u00a0June\u00a02030|Jun 20, 2030|Thursday, June 20th, 2030|" +
			"2030-06-20 00:00:00|2030-06-20T23:30:00-05:00|2030-06-20Z",
		"1980-09-01":                         "1-Sep-80|1 Sept 1980",
		"2079-01-01":                         "1-Jan-79",
		"map[dmy:2030-06-20]":                "20/06/2030|20.6.30",
		"map[mdy:2030-06-20]":                "6/20/30|06/20/2030 5:00 PM",
		"map[dmy:2026-02-01 mdy:2026-01-02]": "01/02/2026|1/2/26",
		"map[dmy:2003-02-01 mdy:2003-01-02 ymd:2001-02-03]": "01-02-03",
		refused: "|2030|Jun-30|2030-02-30|13/13/2030|20 Ju 2030|1/2/3|20/06/2030/1|1900-01-01|soon",
	})
}

func TestTenors(t *testing.T) {
	read := func(cell string) (string, error) {
		tenor, err := Tenor(cell)
		return tenor.String(), err
	}
	check(t, read, map[string]string{
		"5Y":    "5Y|5y|60M|5 Yr|5 years|5-year|P5Y",
		"6M":    "6M|6 Mo|0.5Y|0,5y",
		"6W":    "1.5 Month",
		"1D":    "O/N|overnight",
		refused: "|5|Y|2.5M|-1Y|101Y|5Y5Y",
	})
}

func TestSides(t *testing.T) {
	check(t, Side, map[string]string{
		"buy":   "buy|B|Buy|BUY PROTECTION|Protection Buyer|bought",
		"sell":  "S|Sell Protection|sold",
		refused: "|Long|short|L|Long Protection|Buy Risk|pay|1",
	})
}

func TestTerms(t *testing.T) {
	noError := func(read func(string) string) func(string) (string, error) {
		return func(cell string) (string, error) { return read(cell), nil }
	}
	check(t, noError(Frequency), map[string]string{
		"3M":    "Quarterly|3m",
		"6M":    "Semi-Annual",
		"1Y":    "12M|annual",
		"often": "often",
	})
	check(t, noError(Calendar), map[string]string{"GB+US": "GBLO+USNY|London, New York", "TARGET": "EUTA"})
	check(t, noError(DayCounts.Native), map[string]string{
		"ACT/360":  "Actual/360|act/360",
		"ACT/365F": "ACT/365.FIXED|Act/365",
	})
	check(t, noError(Seniorities.Native), map[string]string{"SNRFOR": "Senior Unsecured", "SUBLT2": "Sub"})

	isGapInNumberAndText := func(cell string) string { return fmt.Sprint(IsGap(cell, false), IsGap(cell, true)) }
	check(t, noError(isGapInNumberAndText), map[string]string{
		"true true":   "#N/A|#N/A N/A|#N/A Field Not Applicable",
		"true false":  "N/A|NA|-|NULL",
		"false false": "0|NAB",
	})
}
