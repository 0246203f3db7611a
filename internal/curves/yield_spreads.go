package curves

import (
	"math"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
)

// YieldSpreads are the rules of thumb for a five-year CDS spread from bond yields.
type YieldSpreads struct {
	// Plain is the bonds' yield less what the same flows would yield without credit risk.
	Plain float64
	// Equation12 is Hull and White's correction of Plain.
	Equation12 float64
}

// NoYieldSpreads stands for a name without fixed-rate bonds.
var NoYieldSpreads = YieldSpreads{Plain: math.NaN(), Equation12: math.NaN()}

type yieldPoint struct{ day, yield, spread, coupon float64 }

// YieldSpreads interpolates between the fixed-rate bonds of a curve on either side of a maturity.
func (quotes BondPrices) YieldSpreads(curve *CreditCurve, maturity dates.Date) YieldSpreads {
	points := quotes.yieldPoints(curve)
	if len(points) == 0 {
		return NoYieldSpreads
	}
	at := interpolateYields(points, curve.Pricing.day(maturity))
	return YieldSpreads{Plain: at.spread, Equation12: equation12(at.spread, at.yield, at.coupon, curve.Recovery)}
}

func (quotes BondPrices) yieldPoints(curve *CreditCurve) (points []yieldPoint) {
	p := curve.Pricing
	for _, b := range quotes.outstanding(p) {
		if b.quote.Kind == book.Floater || !slices.Contains(curve.Nodes, Node{Date: b.quote.Maturity}) {
			continue
		}
		yield, err := b.yield(b.coupon, b.cleanPrice)
		riskFree, riskFreeErr := b.yield(b.coupon, b.riskFreePrice(b.coupon, p.Discount))
		if err == nil && riskFreeErr == nil {
			points = append(points, yieldPoint{p.day(b.quote.Maturity), yield, yield - riskFree, b.coupon})
		}
	}
	return points
}

// interpolateYields is linear between the points and constant outside them.
func interpolateYields(points []yieldPoint, day float64) yieldPoint {
	i := slices.IndexFunc(points, func(p yieldPoint) bool { return p.day >= day })
	switch i {
	case -1:
		return points[len(points)-1]
	case 0:
		return points[0]
	}
	a := points[i-1]
	b := points[i]
	between := func(x, y float64) float64 { return x + (y-x)*(day-a.day)/(b.day-a.day) }
	return yieldPoint{day, between(a.yield, b.yield), between(a.spread, b.spread), between(a.coupon, b.coupon)}
}

// equation12 estimates a CDS spread from a yield spread (Hull and White 2000). A semiannual bond has on average
// a quarter of its annual coupon accrued.
func equation12(yieldSpread, parYield, referenceCoupon, recovery float64) float64 {
	return yieldSpread * (1 - recovery - recovery*referenceCoupon/4) / ((1 - recovery) * (1 + parYield/4))
}
