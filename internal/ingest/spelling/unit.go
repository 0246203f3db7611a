package spelling

import (
	"iter"
	"strings"
)

// Unit is what a number counts. Bare means that nothing says.
type Unit uint8

// The units.
const (
	Bare Unit = iota
	Decimal
	Percent
	BasisPoints
	Thousands
	Millions
	Billions
)

// Exponent returns the power of ten that the unit stands for.
func (u Unit) Exponent() int {
	return [...]int{Percent: -2, BasisPoints: -4, Thousands: 3, Millions: 6, Billions: 9}[u]
}

// IsMultiplier reports whether the unit is one of amounts rather than of rates.
func (u Unit) IsMultiplier() bool { return u >= Thousands }

// unitWords are the spellings of units. A word comes before any that it ends with, as "mm" before "m".
var unitWords = []struct {
	word string
	unit Unit
}{
	{"basispoints", BasisPoints}, {"bps", BasisPoints}, {"bp", BasisPoints},
	{"percentage", Percent}, {"percent", Percent}, {"pct", Percent}, {"%", Percent},
	{"decimal", Decimal},
	{"thousands", Thousands}, {"thousand", Thousands}, {"k", Thousands},
	{"billions", Billions}, {"billion", Billions}, {"bn", Billions},
	{"millions", Millions}, {"million", Millions}, {"mio", Millions}, {"mln", Millions},
	{"mm", Millions}, {"mn", Millions}, {"m", Millions},
}

// cutUnit takes a unit off the end of a number in small letters.
func cutUnit(text string) (string, Unit) {
	for _, spelled := range unitWords {
		if rest, found := strings.CutSuffix(text, spelled.word); found {
			return strings.TrimSpace(rest), spelled.unit
		}
	}
	return text, Bare
}

// UnitSplits yields each way to read a squashed header as a name and a unit, with any "in" between them dropped.
// The first is the whole header, as Bare.
func UnitSplits(squashed string) iter.Seq2[string, Unit] {
	return func(yield func(name string, unit Unit) bool) {
		if !yield(squashed, Bare) {
			return
		}
		for _, spelled := range unitWords {
			name, found := strings.CutSuffix(squashed, spelled.word)
			if !found {
				continue
			}
			if !yield(name, spelled.unit) || !yield(strings.TrimSuffix(name, "in"), spelled.unit) {
				return
			}
		}
	}
}

var tenorHeaderNoise = strings.NewReplacer(
	"(", "", ")", "", "[", "", "]", "", "_", "", " ", "", "\n", "", "\r", "", "\u00a0", "",
	"%", "pct",
	"spread", "", "rate", "", "mid", "", "par", "", "cds", "",
)

// TenorHeader reads a header such as 5Y, Spread5y, par_spread_5y or "5Y (bp)".
func TenorHeader(header string) (tenor string, unit Unit, found bool) {
	bare := strings.Trim(tenorHeaderNoise.Replace(strings.ToLower(header)), "-.")
	for name, unit := range UnitSplits(bare) {
		if parsed, err := Tenor(name); err == nil && !unit.IsMultiplier() {
			return parsed.String(), unit, true
		}
	}
	return "", Bare, false
}
