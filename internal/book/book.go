// Package book holds the plain types that describe trades, market data and what went wrong with them.
package book

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
)

// BasisPoint and Percent turn quoted units into decimals.
const (
	BasisPoint = 1e-4
	Percent    = 1e-2
)

// InPercent gives back the percentage that a decimal was quoted as, without the rounding of the way there and back.
func InPercent(decimal float64) float64 { return math.Round(decimal*1e14) / 1e12 }

// Optional is a value that may be blank.
type Optional[T comparable] struct {
	Value T
	Set   bool
}

// Some returns a value that is not blank.
func Some[T comparable](value T) Optional[T] { return Optional[T]{value, true} }

// Or returns the value, or fallback if it is blank.
func (o Optional[T]) Or(fallback T) T {
	if o.Set {
		return o.Value
	}
	return fallback
}

// Cents is an exact amount in hundredths of a currency's unit.
type Cents int64

// MaxAmount bounds every amount in a currency's unit, so that sums of a few fit in Cents.
const MaxAmount = 1e16

// Round returns the nearest cent, halves away from zero, so that a buyer's and a seller's amounts mirror.
func Round(amount float64) Cents { return Cents(math.Round(amount * 100)) }

// RoundIfFinite is Round, or blank for an amount that is NaN or beyond MaxAmount.
func RoundIfFinite(amount float64) Optional[Cents] {
	if !(math.Abs(amount) < MaxAmount) {
		return Optional[Cents]{}
	}
	return Some(Round(amount))
}

// Amount returns c in the currency's unit.
func (c Cents) Amount() float64 { return float64(c) / 100 }

// Abs returns c without its sign.
func (c Cents) Abs() Cents { return max(c, -c) }

// String gives two decimals and no separators.
func (c Cents) String() string {
	sign := ""
	if c < 0 {
		sign = "-"
	}
	return fmt.Sprintf("%s%d.%02d", sign, c.Abs()/100, c.Abs()%100)
}

// MarshalJSON writes the amount as an exact number.
func (c Cents) MarshalJSON() ([]byte, error) { return []byte(c.String()), nil }

// Currency is an ISO 4217 code.
type Currency string

// Seniority is a tier of debt, in Markit's codes.
type Seniority string

// SeniorUnsecured is the default tier.
const SeniorUnsecured Seniority = "SNRFOR"

// StandardRecovery returns the recovery rate that a blank one stands for.
func (s Seniority) StandardRecovery() float64 {
	switch s {
	case "SUBLT2", "JRSUBUT2", "PREFT1":
		return 20 * Percent
	}
	return 40 * Percent
}

// IsJuniorTo reports whether a tier ranks below another. The secured tiers rank first, and alike.
func (s Seniority) IsJuniorTo(other Seniority) bool {
	unsecured := []Seniority{SeniorUnsecured, "SNRLAC", "SUBLT2", "JRSUBUT2", "PREFT1"}
	return slices.Index(unsecured, s) > slices.Index(unsecured, other)
}

// DocClause is a restructuring clause such as XR14, or blank.
type DocClause string

// CurveKey names a credit curve.
type CurveKey struct {
	Entity    string
	Seniority Seniority
	Currency  Currency
	DocClause DocClause
}

func (k CurveKey) String() string {
	parts := []string{k.Entity, string(k.Seniority), string(k.Currency), string(k.DocClause)}
	isBlank := func(part string) bool { return part == "" }
	return strings.Join(slices.DeleteFunc(parts, isBlank), " ")
}

// Compare orders keys by their fields.
func (k CurveKey) Compare(other CurveKey) int {
	return cmp.Or(
		cmp.Compare(k.Entity, other.Entity), cmp.Compare(k.Seniority, other.Seniority),
		cmp.Compare(k.Currency, other.Currency), cmp.Compare(k.DocClause, other.DocClause))
}

// Revision numbers a transaction that wrote inputs. A row's revision tells its versions apart.
type Revision int64

// RunID numbers a run. Zero means none.
type RunID int64
