package curves

import (
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/legs"
)

// ladderRungs reaches the ten-year contract, beyond which few trades mature.
const ladderRungs = 44

// Ladder returns the running standard contracts that mature on the next roll dates. Nearly every trade is one of them.
func Ladder(today dates.Date) []legs.Contract {
	contracts := make([]legs.Contract, ladderRungs)
	for rung := range contracts {
		contracts[rung] = legs.Contract{
			Start: dates.StandardAccrualStart(today-1, dates.Weekends), Maturity: dates.NextRollDate(today).AddMonths(3 * rung),
			Conventions: book.StandardConventions,
		}
	}
	return contracts
}

// Bundle is credit curves of one date that every contract of a name is valued on: its own and its scenarios.
// Those that share their rates and nodes are valued together.
type Bundle struct {
	credits []*CreditCurve
	// recoveries repeats the curves' recovery rates, to save a cache miss on each.
	recoveries []float64
	groups     []bundleGroup
	// loose lists the curves that are in no group: the missing ones, and those that give each trade a flat curve.
	loose []int
}

type bundleGroup struct {
	pricing *Pricing
	fan     legs.SurvivalBatch
	places  []int
}

// NewBundle bundles curves, any of which may be nil.
func NewBundle(credits []*CreditCurve) Bundle {
	b := Bundle{credits: credits, recoveries: make([]float64, len(credits))}
	for place, credit := range credits {
		if credit != nil {
			b.recoveries[place] = credit.Recovery
		}
		if credit == nil || credit.flatSpreads != nil {
			b.loose = append(b.loose, place)
			continue
		}
		i := slices.IndexFunc(b.groups, func(g bundleGroup) bool {
			return g.pricing == credit.Pricing && credits[g.places[0]].survival.SharesNodes(credit.survival)
		})
		if i < 0 {
			i, b.groups = len(b.groups), append(b.groups, bundleGroup{pricing: credit.Pricing})
		}
		b.groups[i].places = append(b.groups[i].places, place)
	}
	for i, group := range b.groups {
		survivals := make([]legs.SurvivalCurve, len(group.places))
		for j, place := range group.places {
			survivals[j] = credits[place].survival
		}
		b.groups[i].fan = legs.NewSurvivalBatch(survivals)
	}
	return b
}

// LegValues is a contract's legs on one curve, per unit of notional. Both are NaN if there is no curve.
type LegValues struct {
	// Protection is the value of the contract's payout.
	Protection float64
	// DirtyRPV01 is the value of a coupon of 1 a year, the accrued part included.
	DirtyRPV01 float64
}

// Value returns a buyer's dirty value.
func (v LegValues) Value(coupon float64) float64 { return v.Protection - coupon*v.DirtyRPV01 }

// ApplyPayout gives legs their payout: the fixed one of a binary swap, or else the loss that recovery leaves.
func ApplyPayout(l legs.Legs, recovery float64, fixedPayout book.Optional[float64]) LegValues {
	return LegValues{fixedPayout.Or(1-recovery)*l.UnitProtection - recovery*l.ReferenceAccrued, l.DirtyRPV01}
}

// BundleValues fills values with a contract's legs on each of a bundle's curves, and returns the accrued years on the first.
func (c *Calculator) BundleValues(b *Bundle, contract legs.Contract, fixedPayout book.Optional[float64], values []LegValues) (accruedYears float64) {
	set := func(place int, l legs.Legs) {
		if values[place] = ApplyPayout(l, b.recoveries[place], fixedPayout); place == 0 {
			accruedYears = l.AccruedYears
		}
	}
	for g := range b.groups {
		group := &b.groups[g]
		for i, l := range c.pass.Legs(c.pricer(group.pricing, contract), &group.fan) {
			set(group.places[i], l)
		}
	}
	for _, place := range b.loose {
		set(place, c.Legs(b.credits[place], contract))
	}
	return accruedYears
}

// LadderValues is BundleValues for the first rungs of the Ladder, which it returns one after another.
func (c *Calculator) LadderValues(b *Bundle, rungs []legs.Contract) []LegValues {
	width, standardPayout := len(b.credits), book.Optional[float64]{}
	values := make([]LegValues, len(rungs)*width)
	for g := range b.groups {
		group := &b.groups[g]
		c.pass.EachMaturity(group.pricing.ladder()[:len(rungs)], &group.fan, func(rung int, all []legs.Legs) {
			for i, place := range group.places {
				values[rung*width+place] = ApplyPayout(all[i], b.recoveries[place], standardPayout)
			}
		})
	}
	for rung, contract := range rungs {
		for _, place := range b.loose {
			values[rung*width+place] = ApplyPayout(c.Legs(b.credits[place], contract), b.recoveries[place], standardPayout)
		}
	}
	return values
}
