package market

import (
	"math"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/quotes"
)

// Limits are the thresholds beyond which a price check raises a warning. Zero turns a check off.
type Limits struct {
	BasisBP       float64 `json:"max_basis_bp"`
	MovePct       float64 `json:"max_move_pct"`
	UnchangedDays int     `json:"max_unchanged_days"`
}

// DefaultLimits are those of a run without flags.
var DefaultLimits = Limits{BasisBP: 50, MovePct: 25, UnchangedDays: 5}

// A wide name would always pass a limit in basis points, and a tight name one in percent.
// So a basis must also be this share of the spread, and a move must also be this large.
const (
	smallestBasisShare = 0.2
	smallestMove       = 10 * book.BasisPoint
)

func (l Limits) isLargeMove(from, to float64) bool {
	return l.MovePct > 0 && math.Abs(to-from) > max(l.MovePct*book.Percent*from, smallestMove)
}

func (l Limits) isLargeBasis(basis, spread float64) bool {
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

// Checker holds the curves of a market against limits.
type Checker struct {
	Market *Market
	Limits Limits
}

// Check compares the curve that a key uses with its own last quotes, and with every other source that has data.
func (c Checker) Check(key book.CurveKey, used *Curve) (checks []PriceCheck, warnings []*book.Exception) {
	maturity := c.benchmarkMaturity(used)
	own := c.priceCheck(used, used, maturity)
	warnings = c.checkHistory(used, &own)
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

func (c Checker) priceCheck(curve, used *Curve, maturity dates.Date) PriceCheck {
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
func (c Checker) benchmarkMaturity(curve *Curve) dates.Date {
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

// checkHistory looks for a jump since the curve's last quotes, and for quotes that have stopped moving.
func (c Checker) checkHistory(used *Curve, check *PriceCheck) (warnings []*book.Exception) {
	m := c.Market
	if used.QuoteDate != m.Today {
		return nil
	}
	var earlier *Curve
	var unchanged int
	switch used.Source {
	case FromCDS:
		earlier = m.cds.stale(used.Key).Curve
		unchanged = unchangedDates(m.Quotes.CDS(used.Key.Entity), used.Key, sameCDSQuote)
	case FromBonds:
		earlier = m.bonds.upTo(used.Key, m.Today-1).Curve
		unchanged = unchangedDates(m.Quotes.Bonds(used.Key.Entity), used.Key, sameBondQuote)
	}
	if earlier != nil {
		check.Previous = earlier.ParSpread(check.Maturity)
		if c.Limits.isLargeMove(check.Previous, check.Spread) {
			warnings = append(warnings, book.Warnf(book.LargeMove, used.Key.Entity,
				"%s moved from %.1f bp on %s to %.1f bp; check the quotes",
				used.Key, check.Previous/book.BasisPoint, earlier.QuoteDate, check.Spread/book.BasisPoint))
		}
	}
	if c.Limits.UnchangedDays > 1 && unchanged >= c.Limits.UnchangedDays {
		warnings = append(warnings, book.Warnf(book.UnchangedQuotes, used.Key.Entity,
			"the quotes of %s have been unchanged on the last %d dates or more; check that the feed is alive",
			used.Key, unchanged))
	}
	return warnings
}

func sameCDSQuote(a, b book.CDSQuote) bool {
	a.Date = b.Date
	return a == b
}

func sameBondQuote(a, b book.BondQuote) bool {
	a.Date = b.Date
	return a == b
}

// unchangedDates counts the key's latest sets that are all the same.
func unchangedDates[Quote any](sets []quotes.Set[Quote], key book.CurveKey, same func(a, b Quote) bool) (count int) {
	var latest []Quote
	for _, set := range sets {
		if set.Key != key {
			continue
		}
		if count > 0 && !slices.EqualFunc(set.Quotes, latest, same) {
			break
		}
		latest = set.Quotes
		count++
	}
	return count
}

// CheckEquityMove warns if a curve from shares has jumped since the night before, as its peers alone can make it.
func (c Checker) CheckEquityMove(tonight, before *Curve) []*book.Exception {
	if tonight.Source != FromEquity || before == nil {
		return nil
	}
	maturity := c.benchmarkMaturity(tonight)
	now := tonight.ParSpread(maturity)
	then := before.ParSpread(maturity)
	if !c.Limits.isLargeMove(then, now) {
		return nil
	}
	return []*book.Exception{book.Warnf(book.LargeMove, tonight.Key.Entity,
		"%s moved from %.1f bp on %s to %.1f bp; check its row and its peers' in equity_signals",
		tonight.Key, then/book.BasisPoint, before.Pricing.Today, now/book.BasisPoint)}
}

// CheckExtrapolation warns if trades run far beyond a curve whose prices all mature within six months.
func (c Checker) CheckExtrapolation(key book.CurveKey, curve *Curve, latestMaturity dates.Date) []*book.Exception {
	lastNode := curve.LastNode()
	if lastNode >= c.Market.Today.AddMonths(6) || latestMaturity <= lastNode.AddMonths(12) {
		return nil
	}
	return []*book.Exception{book.Warnf(book.Extrapolated, key.Entity,
		"%s is marked out to %s on prices that all mature by %s, where a small error makes a large spread; "+
			"import longer ones",
		key, latestMaturity, lastNode)}
}
