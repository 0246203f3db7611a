package market

import (
	"math"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/dates"
)

// A wide name would always pass a limit in basis points, so a large basis must also be this share of the spread.
const smallestBasisShare = 0.2

func (l *Limits) isLargeBasis(basis, spread float64) bool {
	return l.BasisBP > 0 && math.Abs(basis) > max(l.BasisBP*book.BasisPoint, smallestBasisShare*spread)
}

// PriceCheck is a name's benchmark spread according to one source. NaN stands for a figure that does not apply.
type PriceCheck struct {
	Key       book.CurveKey
	Source    Source
	Origin    string
	QuoteDate dates.Date
	Used      bool
	FromPeers bool
	Maturity  dates.Date
	Spread    float64
	// Basis is Spread less that of the source used.
	Basis float64
	// Previous is the spread from the source's last quotes before these.
	Previous float64
	// FirmOnly is an equity-implied spread without the common and group shocks.
	FirmOnly float64
	curves.YieldSpreads
}

// Check holds the curve that a key uses against its own past, and against every other source that has data.
// lastOfficial is the key's curve on the last official night, or nil.
func (c *Checker) Check(
	key book.CurveKey, used, lastOfficial *Curve,
) (checks []PriceCheck, warnings []*book.Exception) {
	maturity := c.benchmarkMaturity(used)
	own := c.priceCheck(used, used, maturity)
	if used.QuoteDate == c.Market.Today {
		if earlier := c.Market.curveBefore(used); earlier != nil {
			own.Previous = earlier.ParSpread(maturity)
		}
	}
	warnings = apply(creditRules, c.creditDataOf(used, lastOfficial, maturity), &c.Limits)
	checks = []PriceCheck{own}

	// The sources before the one in use gave nothing, and yesterday's quotes are no second opinion.
	rank := slices.IndexFunc(c.Market.sources, func(s source) bool { return s.name == used.Source })
	for _, source := range c.Market.sources[rank+1:] {
		if source.name == FromStale {
			continue
		}
		found := source.resolve(key)
		if source.name.isObserved() {
			warnings = append(warnings, errorsAsWarnings(found.Exceptions)...)
		}
		if found.Curve == nil {
			continue
		}
		other := c.priceCheck(found.Curve, used, maturity)
		other.Basis = other.Spread - own.Spread
		checks = append(checks, other)
		if source.name.isObserved() && c.Limits.isLargeBasis(other.Basis, own.Spread) {
			warnings = append(warnings, largeBasis(key.Entity, own, other))
		}
	}
	return checks, warnings
}

func (c *Checker) priceCheck(curve, used *Curve, maturity dates.Date) PriceCheck {
	check := PriceCheck{
		Key:          used.Key,
		Source:       curve.Source,
		Origin:       curve.Origin,
		QuoteDate:    curve.QuoteDate,
		Used:         curve == used,
		FromPeers:    curve.FromPeers,
		Maturity:     maturity,
		Spread:       curve.ParSpread(maturity),
		Previous:     math.NaN(),
		FirmOnly:     c.Market.Equity.firmOnlySpread(curve, maturity),
		YieldSpreads: curves.NoYieldSpreads,
	}
	if curve.Source == FromBonds {
		_, bonds := curve.Inputs.Quotes()
		check.YieldSpreads = bonds.YieldSpreads(curve.CreditCurve, maturity)
	}
	return check
}

func largeBasis(entity string, own, other PriceCheck) *book.Exception {
	return book.Warnf(book.LargeBasis, entity,
		"%s is marked at %.1f bp, but %s give %.1f bp, a basis of %+.1f bp; check both",
		own.Key, own.Spread/book.BasisPoint, other.Origin, other.Spread/book.BasisPoint, other.Basis/book.BasisPoint)
}

// benchmarkMaturity is the five-year point or, for a quoted index, its quoted maturity nearest to that.
func (c *Checker) benchmarkMaturity(curve *Curve) dates.Date {
	fiveYears := dates.StandardMaturity(c.Market.Today, dates.Years(5))
	_, isQuoted := curve.Inputs.Prices.(curves.CDSPrices)
	if !isQuoted || !c.Market.Events.IsIndex(curve.Key.Entity) {
		return fiveYears
	}
	distance := func(node curves.Node) int { return int(max(node.Date-fiveYears, fiveYears-node.Date)) }
	return slices.MinFunc(curve.Nodes, func(a, b curves.Node) int { return distance(a) - distance(b) }).Date
}

// errorsAsWarnings keeps the refusals of a source that no mark rests on, which nobody need act on tonight.
func errorsAsWarnings(exceptions []*book.Exception) (warnings []*book.Exception) {
	for _, e := range exceptions {
		if e.Severity == book.Error {
			warnings = append(warnings, book.Warnf(e.Code, e.Entity, "%s (no mark rests on this)", e.Message))
		}
	}
	return warnings
}
