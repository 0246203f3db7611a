package market

import (
	"math"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
)

// Limits are the thresholds of the data checks. Zero turns a check off.
type Limits struct {
	BasisBP       float64 `json:"max_basis_bp"`
	MovePct       float64 `json:"max_move_pct"`
	UnchangedDays int     `json:"max_unchanged_days"`

	// A move is implausible if it is over both limits of either pair. The second catches a tight name.
	ImplausibleRatio      float64 `json:"implausible_move_ratio"`
	ImplausibleBP         float64 `json:"implausible_move_bp"`
	ImplausibleTightRatio float64 `json:"implausible_tight_ratio"`
	ImplausibleTightBP    float64 `json:"implausible_tight_bp"`
	TenorsLostPct         float64 `json:"max_tenors_lost_pct"`

	RateMoveBP        float64 `json:"max_rate_move_bp"`
	ImplausibleRateBP float64 `json:"implausible_rate_bp"`

	FXMovePct        float64 `json:"max_fx_move_pct"`
	ImplausibleFXPct float64 `json:"implausible_fx_pct"`
	FXRouteGapPct    float64 `json:"max_fx_route_gap_pct"`

	LowestSpreadBP  float64 `json:"min_spread_bp"`
	LowestRatePct   float64 `json:"min_rate_pct"`
	HighestCouponBP float64 `json:"max_coupon_bp"`
}

// DefaultLimits are those of a run without flags.
var DefaultLimits = Limits{
	BasisBP:               50,
	MovePct:               25,
	UnchangedDays:         5,
	ImplausibleRatio:      2,
	ImplausibleBP:         100,
	ImplausibleTightRatio: 5,
	ImplausibleTightBP:    10,
	TenorsLostPct:         33.34, // just over a third
	RateMoveBP:            50,
	ImplausibleRateBP:     100,
	FXMovePct:             5,
	ImplausibleFXPct:      20,
	FXRouteGapPct:         1,
	LowestSpreadBP:        3,
	LowestRatePct:         0.1,
	HighestCouponBP:       5000,
}

// Checker holds the data of a market against limits. Suspect data is still used as given: a real crash must be marked.
type Checker struct {
	Market *Market
	Limits Limits
}

// rule looks at some data, and returns an exception or nil.
type rule[Data any] func(*Data, *Limits) *book.Exception

// These are all the checks. Each inner list gives at most one exception, from its first rule that has one,
// so the gravest stands first.
var (
	creditRules = [][]rule[creditData]{
		{implausibleMove, largeBenchmarkMove, largeNodeMove},
		{creditTenorsMissing},
		{suspectRecovery, suspectSpreads, suspectUpfront, suspectQuotedCoupon},
		{unchangedQuotes, unchangedBenchmark},
	}
	rateRules = [][]rule[rateData]{
		{implausibleRateMove, rateOutsideNeighbours, largeRateMove},
		{rateTenorsMissing},
		{suspectRates},
		{unchangedRates},
	}
	fxRules = [][]rule[fxData]{
		{invertedFX, implausibleFXMove, fxRoutesDiffer, largeFXMove},
	}
)

func apply[Data any](rules [][]rule[Data], data *Data, limits *Limits) (exceptions []*book.Exception) {
	for _, alternatives := range rules {
		for _, rule := range alternatives {
			if exception := rule(data, limits); exception != nil {
				exceptions = append(exceptions, exception)
				break
			}
		}
	}
	return exceptions
}

// isNew reports whether the move into a date's data has yet to be checked.
// That of stale data was checked on the night that it was first used.
func (m *Market) isNew(date, lastChecked dates.Date) bool {
	return date == m.Today || date > lastChecked
}

// isOver reports whether a size is over a limit that is switched on. A figure at the limit is not over it,
// whatever rounding has done to it.
func isOver(size, limit float64) bool {
	const rounding = 1e-9
	return limit > 0 && math.Abs(size) > limit*(1+rounding)
}
