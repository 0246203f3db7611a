package curves

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/legs"
)

// ErrAllRefused is the cause when each of a name's bonds has been left out, with an exception of its own.
var ErrAllRefused = errors.New("every bond was refused")

// BondPrices are one name's bonds, floaters and asset swaps on one date.
type BondPrices []book.BondQuote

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

// bootstrap reads fixed bonds as Hull and White do, and any set with a floater or an asset swap as Duffie does.
func (quotes BondPrices) bootstrap(p *Pricing, recovery float64) (*CreditCurve, []*book.Exception, error) {
	bonds := quotes.outstanding(p)
	if len(bonds) == 0 {
		return nil, nil, ErrAllMatured
	}
	fit := bondFit{pricing: p, recovery: recovery, survival: legs.SurvivalCurve{Shape: legs.FlatDensity}}
	if slices.ContainsFunc(bonds, func(b creditBond) bool { return b.quote.Kind != book.FixedBond }) {
		fit.survival.Shape = legs.FlatHazard
	}
	for len(bonds) > 0 {
		count := 1
		for count < len(bonds) && bonds[count].quote.Maturity == bonds[0].quote.Maturity {
			count++
		}
		if err := fit.addNode(bonds[:count]); err != nil {
			return nil, fit.exceptions, err
		}
		bonds = bonds[count:]
	}
	if len(fit.nodes) == 0 {
		return nil, fit.exceptions, ErrAllRefused
	}
	return newCreditCurve(p, recovery, fit.nodes, fit.survival), fit.exceptions, nil
}

// bondFit is a survival curve being solved from bonds, one maturity at a time.
type bondFit struct {
	pricing    *Pricing
	recovery   float64
	survival   legs.SurvivalCurve
	nodes      []Node
	exceptions []*book.Exception
}

// addNode fits a segment to the bonds of one maturity. If all of them are refused, it adds nothing.
func (f *bondFit) addNode(bonds []creditBond) error {
	maturity := bonds[0].quote.Maturity
	f.survival.Segments = append(f.survival.Segments, legs.Segment{EndDay: f.pricing.day(maturity)})
	var pool []creditBond
	for _, b := range bonds {
		admitted, exception := f.admit(b)
		if admitted {
			pool = append(pool, b)
		}
		if exception != nil {
			f.exceptions = append(f.exceptions, exception)
		}
	}
	if len(pool) == 0 {
		f.survival.Segments = f.survival.Segments[:len(f.nodes)]
		return nil
	}
	err := f.solve(pool)
	isNegative := errors.Is(err, legs.ErrTooLow) || f.last().LevelPerDay < 0
	if isNegative && f.pricing.Settings.NegativeHazard != Allow {
		f.last().LevelPerDay = 0
	} else if err != nil {
		return fmt.Errorf("the bonds that mature on %s: %w; correct their quotes", maturity, err)
	}
	f.nodes = append(f.nodes, Node{Date: maturity})
	return nil
}

func (f *bondFit) last() *legs.Segment { return &f.survival.Segments[len(f.survival.Segments)-1] }

// priceAt sets the last level and prices a bond.
func (f *bondFit) priceAt(level float64, b creditBond) float64 {
	f.last().LevelPerDay = level
	if f.survival.Shape == legs.FlatDensity {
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
	// Prices are linear in a density, so two points give the root.
	highest := f.survival.HighestLastLevel()
	level := highest * atZero / (atZero - excessAt(highest))
	f.last().LevelPerDay = level
	if !(level < highest) {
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
	subject := fmt.Sprintf("the bond %s, at a price of %.4f,", b.quote.ID, b.cleanPrice/book.Percent)
	lowestPrice := f.priceAt(f.survival.HighestLastLevel(), b)
	highestPrice := f.priceAt(0, b)
	fits := b.describeRange(lowestPrice, highestPrice, f.pricing.Discount)
	fault := "needs a negative default rate, an arbitrage"
	switch policy := f.pricing.Settings.NegativeHazard; {
	case errors.Is(err, legs.ErrTooHigh):
		fault = "is below what a certain default would leave"
	case err == nil && policy == Allow:
		return true, book.Warnf(book.NegativeHazard, "",
			"%s needs a negative default rate, which is used; %s would need none", subject, fits)
	case policy == Floor:
		return true, book.Warnf(book.NegativeHazard, "",
			"%s needs a negative default rate, which is floored at zero; %s would reprice", subject, fits)
	}
	return false, book.Errorf(book.BondRefused, "",
		"%s %s, and is left out; %s would fit; correct its quote", subject, fault, fits)
}
