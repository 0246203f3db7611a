package curves

import (
	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/equity"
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

// Settings are the choices that decide which curves a night gets. Runs store them as JSON.
type Settings struct {
	Model          legs.Model       `json:"model"`
	Discount       []book.CurveName `json:"discount"`
	NegativeHazard NegativeHazard   `json:"negative_hazard"`
	Claim          Claim            `json:"claim"`
	StaleDays      int              `json:"stale_days"`
	// RecoveryPct, if set, replaces every quoted recovery rate.
	RecoveryPct *float64        `json:"recovery_pct"`
	BorrowShape bool            `json:"borrow_shape"`
	Equity      equity.Settings `json:"equity"`
}

// DefaultSettings returns the settings of a run without flags.
func DefaultSettings() Settings {
	return Settings{Model: legs.ISDA, NegativeHazard: Refuse, Claim: FaceAccrued, StaleDays: 5, Equity: equity.DefaultSettings()}
}

// OldestUsable returns the earliest date whose quotes may stand in on today.
func (s Settings) OldestUsable(today dates.Date) dates.Date { return today.WeekdaysBack(s.StaleDays) }
