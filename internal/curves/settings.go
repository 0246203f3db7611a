// Package curves turns quotes into discount curves and credit curves, and builds those curves again under a shift.
package curves

import "github.com/eodmtm/eodmtm/internal/legs"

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

// Settings are the choices that decide what curve a set of quotes gives. Runs store them as JSON.
type Settings struct {
	Model          legs.Model     `json:"model"`
	NegativeHazard NegativeHazard `json:"negative_hazard"`
	Claim          Claim          `json:"claim"`
}

// DefaultSettings returns the settings of a run without flags.
func DefaultSettings() Settings {
	return Settings{Model: legs.ISDA, NegativeHazard: Refuse, Claim: FaceAccrued}
}
