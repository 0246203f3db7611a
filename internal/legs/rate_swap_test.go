package legs

import (
	"math"
	"testing"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
)

// annualSwap starts today and has five unadjusted periods of exactly a year, each paid at its end.
func annualSwap() (today dates.Date, contract Contract) {
	today = dates.MustParse("2026-07-15")
	conventions := book.StandardConventions
	conventions.Frequency = dates.Annual
	conventions.DayCount, _ = dates.ParseDayCount("30/360")
	conventions.Calendar = dates.Unadjusted
	return today, Contract{Start: today, Maturity: today.AddMonths(60), Conventions: conventions}
}

func TestWithoutDefaultAnEmbeddedSwapIsAPlainOne(t *testing.T) {
	today, contract := annualSwap()
	discount := steppedRates(today)
	// A plain swap's floating leg is worth a loan of 1 from today to its end.
	floating := 1 - discount.On(contract.Maturity)
	var annuity float64
	for year := 1; year <= 5; year++ {
		annuity += discount.On(today.AddMonths(12 * year))
	}
	swap := Discrete.EmbeddedSwap(contract, discount, NoDefault)
	if !(math.Abs(swap.FairRate()-floating/annuity) <= 1e-15) {
		t.Errorf("got a fair rate of %.15g, want %.15g", swap.FairRate(), floating/annuity)
	}
	if want := floating - 0.03*annuity; !(math.Abs(swap.Value(0.03)-want) <= 1e-15) {
		t.Errorf("got %.15g at 3%%, want %.15g", swap.Value(0.03), want)
	}
}

func TestDefaultCutsOffASwapsLatePeriods(t *testing.T) {
	today, contract := annualSwap()
	discount := steppedRates(today)
	risky := SurvivalCurve{Segments: []Segment{{EndDay: 365, LevelPerDay: 0.1 / 365}}}
	// A swap that ends at default is a mix of plain swaps, each weighted by the chance that it is the one that is paid.
	var want float64
	for years := 1; years <= 5; years++ {
		plain := contract
		plain.Maturity = today.AddMonths(12 * years)
		chance := risky.At(float64(plain.Maturity - today))
		if years < 5 {
			chance -= risky.At(float64(plain.Maturity.AddMonths(12) - today))
		}
		want += chance * Discrete.EmbeddedSwap(plain, discount, NoDefault).Value(0.03)
	}
	swap := Discrete.EmbeddedSwap(contract, discount, risky)
	if !(math.Abs(swap.Value(0.03)-want) <= 1e-15) {
		t.Errorf("got %.15g, want %.15g", swap.Value(0.03), want)
	}
	if plain := Discrete.EmbeddedSwap(contract, discount, NoDefault); swap.FairRate() >= plain.FairRate() {
		t.Errorf("on a rising curve, %g is not below the plain %g", swap.FairRate(), plain.FairRate())
	}
}
