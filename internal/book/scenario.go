package book

import "github.com/eodmtm/eodmtm/internal/dates"

// RiskFactor is what a row of a stress scenario moves.
type RiskFactor string

// The factors.
const (
	SpreadFactor   RiskFactor = "spread"
	RateFactor     RiskFactor = "rate"
	FXFactor       RiskFactor = "fx"
	RecoveryFactor RiskFactor = "recovery"
	DefaultFactor  RiskFactor = "default"
)

// Grade is a rating's letter grade, in S&P's spelling.
type Grade string

// Selector says which curves a scenario's row is for. A blank field matches everything.
type Selector struct {
	Entity         string
	Grade          Grade
	Sector, Region string
	Seniority      Seniority
	Currency       Currency
}

// ScenarioRow is one shift of a stress scenario.
type ScenarioRow struct {
	Scenario string
	Factor   RiskFactor
	Selector
	Tenor             dates.Tenor
	ShiftBP, ShiftPct float64
	RecoveryPct       Optional[float64]
}

// MarkedTrade is a trade as a run stored it, with that night's notional, holder and reference entity.
type MarkedTrade struct {
	Trade
	// MTM is blank if the trade is live but has no mark.
	MTM Optional[Cents]
	// Running is the share of the notional that was valued on a curve.
	Running float64
	CS01    Optional[float64]
	// HasNoModel says that the mark is an override for which the model has no value.
	HasNoModel bool
}
