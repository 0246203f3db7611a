// Package curves turns quotes into discount curves and credit curves, and builds those curves again under a shift.
package curves

import (
	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/legs"
)

// NegativeHazard says what to do with quotes that need a negative hazard rate.
type NegativeHazard string

// Floor sets that segment's rate to zero, so that its quote no longer reprices.
const (
	Refuse NegativeHazard = "refuse"
	Allow  NegativeHazard = "allow"
	Floor  NegativeHazard = "floor"
)

// Claim is what a bondholder is taken to claim in a default.
type Claim string

// Hull and White's two assumptions.
const (
	FaceAccrued Claim = "face-accrued"
	NoDefault   Claim = "no-default"
)

// Holidays says whether ISDA's holiday lists apply.
type Holidays string

// The choices.
const (
	ISDAHolidays Holidays = "isda"
	NoHolidays   Holidays = "none"
)

// Settings are the choices that decide what curve a set of quotes gives. Runs store them as JSON.
type Settings struct {
	Model          legs.Model     `json:"model"`
	NegativeHazard NegativeHazard `json:"negative_hazard"`
	Claim          Claim          `json:"claim"`
	Holidays       Holidays       `json:"holidays"`
	Rules          book.Rules     `json:"rules"`
}

// DefaultSettings returns the settings of a run without flags.
func DefaultSettings() Settings {
	return Settings{
		Model:          legs.ISDA,
		NegativeHazard: Refuse,
		Claim:          FaceAccrued,
		Holidays:       ISDAHolidays,
		Rules:          book.CurrentRules,
	}
}

// UsesHolidays reports whether marks are made with ISDA's lists. The papers' models never are.
func (s Settings) UsesHolidays() bool { return s.Holidays == ISDAHolidays && s.Model.IsISDA }

// TimingOf returns the model's timing for a currency on a valuation date.
func (s Settings) TimingOf(currency book.Currency, today dates.Date) legs.Timing {
	timing := s.Model.Timing
	if s.UsesHolidays() {
		timing.Holidays = currency.ISDAHolidays(today)
	}
	return timing
}

// CashTimingOf returns the timing that says which coupons are owed, when, and for how many days.
// That is a matter of the contract, and so it is the ISDA model's whichever model makes the marks.
func (s Settings) CashTimingOf(currency book.Currency, today dates.Date) legs.Timing {
	if s.Rules != book.FirstRules {
		s.Model = legs.ISDA
	}
	return s.TimingOf(currency, today)
}
