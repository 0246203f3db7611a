package main

import (
	"cmp"

	"github.com/eodmtm/eodmtm/internal/market"
)

// limitFlags are market.Limits, field for field.
type limitFlags struct {
	BasisBP       float64 `name:"max-basis-bp" default:"50" help:"Warn if bonds or index members differ from the spread used by more than this, and by more than a fifth."`
	MovePct       float64 `name:"max-move-pct" default:"25" help:"Warn if the 5Y spread moves by more than this share of itself and 10 bp, or another by twice this and 25 bp."`
	UnchangedDays int     `name:"max-unchanged-days" default:"5" help:"Warn if a curve's quotes, its 5Y or a rate curve are the same on this many dates in a row."`

	ImplausibleRatio      float64 `name:"implausible-move-ratio" default:"2" help:"It is an error if a spread moves by a ratio over this, and by over --implausible-move-bp."`
	ImplausibleBP         float64 `name:"implausible-move-bp" default:"100" help:"See --implausible-move-ratio."`
	ImplausibleTightRatio float64 `name:"implausible-tight-ratio" default:"5" help:"It is also an error if a spread moves by a ratio over this, and by over --implausible-tight-bp."`
	ImplausibleTightBP    float64 `name:"implausible-tight-bp" default:"10" help:"See --implausible-tight-ratio."`
	TenorsLostPct         float64 `name:"max-tenors-lost-pct" default:"33.34" help:"Warn if a curve loses its longest quote, or more than this share of its quotes."`

	RateMoveBP        float64 `name:"max-rate-move-bp" default:"50" help:"Warn if a rate moves by more than this."`
	ImplausibleRateBP float64 `name:"implausible-rate-bp" default:"100" help:"It is an error if a rate moves by more than this, or lies this far outside its two neighbours."`

	FXMovePct        float64 `name:"max-fx-move-pct" default:"5" help:"Warn if an exchange rate moves by more than this."`
	ImplausibleFXPct float64 `name:"implausible-fx-pct" default:"20" help:"It is an error if an exchange rate moves by more than this, or seems upside down."`
	FXRouteGapPct    float64 `name:"max-fx-route-gap-pct" default:"1" help:"It is an error if two routes between a pair of currencies differ by more than this."`

	LowestSpreadBP  float64 `name:"min-spread-bp" default:"3" help:"Suspect the unit of a curve whose spreads are all below this."`
	LowestRatePct   float64 `name:"min-rate-pct" default:"0.1" help:"Suspect the unit of a rate curve that lies wholly within this of zero."`
	HighestCouponBP float64 `name:"max-coupon-bp" default:"5000" help:"Suspect the unit of a coupon of this or more."`
}

func (f limitFlags) limits() (market.Limits, error) {
	const largest = 1e6
	return market.Limits(f), cmp.Or(
		within("max-basis-bp", &f.BasisBP, 0, largest),
		within("max-move-pct", &f.MovePct, 0, largest),
		within("max-unchanged-days", &f.UnchangedDays, 0, mostDaysBack),
		within("implausible-move-ratio", &f.ImplausibleRatio, 0, largest),
		within("implausible-move-bp", &f.ImplausibleBP, 0, largest),
		within("implausible-tight-ratio", &f.ImplausibleTightRatio, 0, largest),
		within("implausible-tight-bp", &f.ImplausibleTightBP, 0, largest),
		within("max-tenors-lost-pct", &f.TenorsLostPct, 0, 100),
		within("max-rate-move-bp", &f.RateMoveBP, 0, largest),
		within("implausible-rate-bp", &f.ImplausibleRateBP, 0, largest),
		within("max-fx-move-pct", &f.FXMovePct, 0, largest),
		within("implausible-fx-pct", &f.ImplausibleFXPct, 0, largest),
		within("max-fx-route-gap-pct", &f.FXRouteGapPct, 0, largest),
		within("min-spread-bp", &f.LowestSpreadBP, 0, largest),
		within("min-rate-pct", &f.LowestRatePct, 0, largest),
		within("max-coupon-bp", &f.HighestCouponBP, 0, largest),
	)
}
