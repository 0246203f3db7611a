package curves

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/legs"
)

// BondPrices are one name's bonds, floaters and asset swaps on one date.
type BondPrices []book.BondQuote

// creditBond is a quoted bond as of a valuation date.
type creditBond struct {
	bond
	quote *book.BondQuote
	// coupon is the fixed rate or the floater's margin, with any repo special added: its holder earns that too.
	coupon     float64
	cleanPrice float64
}

func newCreditBond(quote *book.BondQuote, discount *legs.DiscountCurve) creditBond {
	b := creditBond{quote: quote, coupon: quote.CouponPct * book.Percent}
	if quote.Kind == book.Floater {
		b.bond = newBond(discount.Today(), quote.Maturity, quote.Frequency.Or(dates.Quarterly), quote.DayCount.Or(dates.Act360), true)
		b.coupon = quote.MarginBP * book.BasisPoint
	} else {
		b.bond = newBond(discount.Today(), quote.Maturity, quote.Frequency.Or(dates.Semiannual), quote.DayCount.Or(dates.Thirty360), false)
	}
	switch {
	case quote.Kind == book.AssetSwap:
		b.cleanPrice = b.riskFreePrice(b.coupon-quote.AssetSwapBP*book.BasisPoint, discount)
	case quote.Price.Set:
		b.cleanPrice = quote.Price.Value * book.Percent
	default:
		b.cleanPrice = b.priceAt(b.coupon, quote.YieldPct.Value*book.Percent)
	}
	b.coupon += quote.RepoSpecialBP * book.BasisPoint
	return b
}

// hullWhitePrice is the clean price on a curve of default densities: the risk-free price less the expected loss
// (Hull and White 2000, eq. 6). It is linear in each density.
func (b creditBond) hullWhitePrice(p *Pricing, survival legs.SurvivalCurve, recovery float64) float64 {
	flows := b.flows(b.coupon)
	remaining := presentValue(flows, p.Discount)
	price := remaining - b.coupon*b.accruedWeight
	for k, period := range b.periods {
		start, end := p.day(period.start), p.day(period.end)
		for i, segment := range survival.Segments {
			from, to := max(start, survival.StartDay(i)), min(end, segment.EndDay)
			if from >= to {
				continue
			}
			claim := remaining * (to - from)
			if p.Settings.Claim == FaceAccrued {
				level, slope := p.Discount.Moments(from, to)
				claim = level + b.coupon*period.weight*((from-start)*level+slope)/(end-start)
			}
			price -= segment.LevelPerDay * (remaining*(to-from) - recovery*claim)
		}
		remaining -= flows[k].amount * p.Discount.At(end)
	}
	return price
}

// duffiePrice is the clean price if a default is settled on the next coupon date (Duffie 1999, section 4).
func (b creditBond) duffiePrice(p *Pricing, survival legs.SurvivalCurve, recovery float64) float64 {
	annuity, onDefault, principal, before := -b.accruedWeight, 0.0, 0.0, 1.0
	for _, period := range b.periods {
		discount, after := p.Discount.On(period.end), survival.At(p.day(period.end))
		annuity += period.weight * discount * after
		onDefault += discount * (before - after)
		principal, before = discount*after, after
	}
	if b.quote.Kind == book.Floater {
		return 1 + b.coupon*annuity - (1-recovery)*onDefault
	}
	return b.coupon*annuity + principal + recovery*onDefault
}

// bondFit is a survival curve being solved from bonds, one maturity at a time.
type bondFit struct {
	pricing  *Pricing
	recovery float64
	survival legs.SurvivalCurve
}

func (f *bondFit) last() *legs.Segment { return &f.survival.Segments[len(f.survival.Segments)-1] }

// priceAt sets the last level and prices a bond.
func (f *bondFit) priceAt(level float64, b creditBond) float64 {
	if f.last().LevelPerDay = level; f.survival.Shape == legs.FlatDensity {
		return b.hullWhitePrice(f.pricing, f.survival, f.recovery)
	}
	return b.duffiePrice(f.pricing, f.survival, f.recovery)
}

// solve sets the last level so that the bonds' price errors sum to zero.
func (f *bondFit) solve(bonds []creditBond) error {
	excessAt := func(level float64) (excess float64) {
		for _, b := range bonds {
			excess += b.cleanPrice - f.priceAt(level, b)
		}
		return excess
	}
	atZero := excessAt(0)
	if math.Abs(atZero) <= repriceTolerance {
		return nil
	}
	if f.survival.Shape == legs.FlatHazard {
		return legs.FitLastLevel(f.survival, func() float64 { return excessAt(f.last().LevelPerDay) })
	}
	highest := f.survival.HighestLastLevel()
	level := highest * atZero / (atZero - excessAt(highest))
	if f.last().LevelPerDay = level; !(level < highest) {
		return legs.ErrTooHigh
	}
	return nil
}

// admit checks a bond against the prices that the earlier bonds leave open (Hull and White 2000, eqs. 7 and 8).
func (f *bondFit) admit(b creditBond) (bool, *book.Exception) {
	err := f.solve([]creditBond{b})
	if err == nil && f.last().LevelPerDay >= 0 {
		return true, nil
	}
	problem := fmt.Sprintf("the bond %s, at a price of %.4f, ", b.quote.ID, b.cleanPrice/book.Percent)
	fits := b.describeRange(f.priceAt(f.survival.HighestLastLevel(), b), f.priceAt(0, b), f.pricing.Discount)
	switch policy := f.pricing.Settings.NegativeHazard; {
	case errors.Is(err, legs.ErrTooHigh):
		problem += "is below what a certain default would leave"
	case err == nil && policy == Allow:
		return true, book.Warnf(book.NegativeHazard, "", "%sneeds a negative default rate, which is used; %s would need none", problem, fits)
	case policy == Floor:
		return true, book.Warnf(book.NegativeHazard, "", "%sneeds a negative default rate, which is floored at zero; %s would reprice", problem, fits)
	default:
		problem += "needs a negative default rate, an arbitrage"
	}
	return false, book.Errorf(book.BondRefused, "", "%s, and is left out; %s would fit; correct its quote", problem, fits)
}

func (b creditBond) describeRange(lowest, highest float64, discount *legs.DiscountCurve) string {
	text := fmt.Sprintf("a price from %.4f to %.4f", lowest/book.Percent, highest/book.Percent)
	coupon := b.quote.CouponPct * book.Percent
	switch b.quote.Kind {
	case book.AssetSwap:
		perBP := b.riskFreePrice(book.BasisPoint, discount) - b.riskFreePrice(0, discount)
		riskFree := b.riskFreePrice(coupon, discount)
		return text + fmt.Sprintf(" (an asset swap spread from %.1f to %.1f bp)", (riskFree-highest)/perBP, (riskFree-lowest)/perBP)
	case book.FixedBond:
		lowYield, lowErr := b.yield(coupon, highest)
		highYield, highErr := b.yield(coupon, lowest)
		if lowErr == nil && highErr == nil {
			return text + fmt.Sprintf(" (a yield from %.4f%% to %.4f%%)", lowYield/book.Percent, highYield/book.Percent)
		}
	}
	return text
}

// outstanding returns the bonds that have not matured, in order of maturity.
func (quotes BondPrices) outstanding(p *Pricing) (bonds []creditBond) {
	for i := range quotes {
		if quotes[i].Maturity > p.Model().StepIn(p.Today) {
			bonds = append(bonds, newCreditBond(&quotes[i], p.Discount))
		}
	}
	slices.SortStableFunc(bonds, func(a, b creditBond) int { return cmp.Compare(a.quote.Maturity, b.quote.Maturity) })
	return bonds
}

// calibrate reads fixed bonds as Hull and White do, and any set with a floater or an asset swap as Duffie does.
func (quotes BondPrices) calibrate(p *Pricing, recovery float64) (*CreditCurve, []*book.Exception, error) {
	bonds := quotes.outstanding(p)
	if len(bonds) == 0 {
		return nil, nil, errAllMatured
	}
	fit := bondFit{pricing: p, recovery: recovery, survival: legs.SurvivalCurve{Shape: legs.FlatDensity}}
	if slices.ContainsFunc(bonds, func(b creditBond) bool { return b.quote.Kind != book.FixedBond }) {
		fit.survival.Shape = legs.FlatHazard
	}
	var nodes []Node
	var problems []*book.Exception
	for len(bonds) > 0 {
		maturity := bonds[0].quote.Maturity
		fit.survival.Segments = append(fit.survival.Segments, legs.Segment{EndDay: p.day(maturity)})
		var pool []creditBond
		for ; len(bonds) > 0 && bonds[0].quote.Maturity == maturity; bonds = bonds[1:] {
			admitted, problem := fit.admit(bonds[0])
			if admitted {
				pool = append(pool, bonds[0])
			}
			if problem != nil {
				problems = append(problems, problem)
			}
		}
		if len(pool) == 0 {
			fit.survival.Segments = fit.survival.Segments[:len(nodes)]
			continue
		}
		err := fit.solve(pool)
		if p.Settings.NegativeHazard != Allow && (errors.Is(err, legs.ErrTooLow) || fit.last().LevelPerDay < 0) {
			fit.last().LevelPerDay = 0
		} else if err != nil {
			return nil, problems, fmt.Errorf("the bonds that mature on %s: %w; correct their quotes", maturity, err)
		}
		nodes = append(nodes, Node{Date: maturity})
	}
	if len(nodes) == 0 {
		return nil, problems, errAllRefused
	}
	return newCreditCurve(p, recovery, nodes, fit.survival), problems, nil
}

var errAllRefused = errors.New("every bond was refused")

// YieldSpreads are the rules of thumb for a five-year CDS spread from bond yields.
type YieldSpreads struct {
	// Plain is the bonds' yield less what the same flows would yield without credit risk.
	Plain float64
	// Equation12 is Hull and White's correction of Plain.
	Equation12 float64
}

// YieldSpreads interpolates between the fixed-rate bonds of a curve on either side of a maturity. Without any, both are NaN.
func (quotes BondPrices) YieldSpreads(credit *CreditCurve, maturity dates.Date) YieldSpreads {
	p := credit.Pricing
	type point struct{ day, yield, spread, coupon float64 }
	var points []point
	for _, b := range quotes.outstanding(p) {
		yield, err := b.yield(b.coupon, b.cleanPrice)
		riskFree, riskFreeErr := b.yield(b.coupon, b.riskFreePrice(b.coupon, p.Discount))
		if b.quote.Kind != book.Floater && slices.Contains(credit.Nodes, Node{Date: b.quote.Maturity}) && err == nil && riskFreeErr == nil {
			points = append(points, point{p.day(b.quote.Maturity), yield, yield - riskFree, b.coupon})
		}
	}
	if len(points) == 0 {
		return YieldSpreads{math.NaN(), math.NaN()}
	}
	at, day := points[len(points)-1], p.day(maturity)
	if i := slices.IndexFunc(points, func(p point) bool { return p.day >= day }); i == 0 {
		at = points[0]
	} else if i > 0 {
		a, b := points[i-1], points[i]
		between := func(x, y float64) float64 { return x + (y-x)*(day-a.day)/(b.day-a.day) }
		at = point{day, between(a.yield, b.yield), between(a.spread, b.spread), between(a.coupon, b.coupon)}
	}
	return YieldSpreads{at.spread, equation12(at.spread, at.yield, at.coupon, credit.Recovery)}
}

// equation12 estimates a CDS spread from a yield spread (Hull and White 2000). A semiannual bond has on average
// a quarter of its annual coupon accrued.
func equation12(yieldSpread, parYield, referenceCoupon, recovery float64) float64 {
	return yieldSpread * (1 - recovery - recovery*referenceCoupon/4) / ((1 - recovery) * (1 + parYield/4))
}
