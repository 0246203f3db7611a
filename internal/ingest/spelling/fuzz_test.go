package spelling

import (
	"errors"
	"strconv"
	"strings"
	"testing"

	"github.com/eodmtm/eodmtm/internal/dates"
)

func FuzzNumber(f *testing.F) {
	for _, seed := range []string{
		"1234.5", "(1,234.50)", "1.234,5-", "10mm", "85 bp", "0,85%",
		"EUR 1'000", "£5k", "1e-3", "12,34,567", "1,234", "007.",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, cell string) {
		number, err := ParseNumber(cell)
		if err != nil {
			if IsPlain(cell) {
				t.Fatalf("%q passes as plain, but: %v", cell, err)
			}
			return
		}
		for _, mark := range []Mark{Point, Comma} {
			text := number.Text(mark, 0)
			got, err := strconv.ParseFloat(text, 64)
			if err != nil && !errors.Is(err, strconv.ErrRange) {
				t.Fatalf("%q became %q, which is no number", cell, text)
			}
			// Go's own reading is the reference wherever a point can only be a decimal mark.
			pointIsDecimal := number.AmbiguousMark == 0 || mark == Point
			if want, err := strconv.ParseFloat(cell, 64); err == nil && pointIsDecimal && got != want {
				t.Fatalf("%q is read as %g, want %g", cell, got, want)
			}
		}
		if IsPlain(cell) && number.AmbiguousMark != 0 {
			t.Fatalf("%q passes as plain, but has two readings", cell)
		}
	})
}

func FuzzDate(f *testing.F) {
	for _, seed := range []string{
		"2030-06-20", "20/06/2030", "01/02/26", "26-06-15", "20-JUN-30",
		"Thu, June 20th, 2030", "20300620", "2030-06-20T17:00:00Z", "47654",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, cell string) {
		var found []dates.Date
		if serial, ok := SerialDate(cell, false); ok {
			found = append(found, serial)
		}
		if date, err := ParseDate(cell); err == nil && date.Fixed != dates.None {
			found = append(found, date.Fixed)
		} else if err == nil {
			for _, reading := range date.Readings() {
				found = append(found, reading)
			}
			if len(found) == 0 {
				t.Fatalf("%q is accepted, but has no reading", cell)
			}
		}
		for _, date := range found {
			if again, err := ParseDate(date.String()); err != nil || again.Fixed != date {
				t.Fatalf("%q became %s, which reads back as %s, %v", cell, date, again.Fixed, err)
			}
		}
	})
}

func FuzzWords(f *testing.F) {
	for _, seed := range []string{
		"5Y", "60 months", "P0.5Y", "O/N", "1.5 Month", "Buy Protection",
		"long", "GBLO+USNY", "quarterly", "#N/A N/A", "#REF!", "1.2E+11",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, cell string) {
		if tenor, err := Tenor(cell); err == nil {
			if again, err := dates.ParseTenor(tenor.String()); err != nil || again != tenor {
				t.Fatalf("%q became %s, which reads back as %s, %v", cell, tenor, again, err)
			}
		}
		side, err := Side(cell)
		lower := strings.ToLower(cell)
		isAmbiguous := strings.Contains(lower, "long") || strings.Contains(lower, "short")
		isNative := side == "buy" || side == "sell"
		if err == nil && (isAmbiguous || !isNative) {
			t.Fatalf("%q became the side %q", cell, side)
		}
		if (IsGap(cell, false) || IsSpreadsheetError(cell) || IsMangledID(cell)) && IsPlain(cell) {
			t.Fatalf("the number %q is taken for something else", cell)
		}
		if cell != "" && (Calendar(cell) == "" || Frequency(cell) == "") {
			t.Fatalf("%q became blank, and so would take a default", cell)
		}
	})
}
