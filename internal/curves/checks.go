package curves

import (
	"math"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
)

// Limits are the thresholds beyond which a price check raises a warning. Zero turns a check off.
type Limits struct {
	BasisBP       float64 `json:"max_basis_bp"`
	MovePct       float64 `json:"max_move_pct"`
	UnchangedDays int     `json:"max_unchanged_days"`
}

// DefaultLimits are those of a run without flags.
var DefaultLimits = Limits{BasisBP: 50, MovePct: 25, UnchangedDays: 5}

// Each limit has a companion, so that wide names do not trip the one in basis points nor tight names the one in percent.
const (
	smallestBasisShare = 0.2
	smallestMove       = 10 * book.BasisPoint
)

func (l Limits) isLargeMove(from, to float64) bool {
	return l.MovePct > 0 && math.Abs(to-from) > max(l.MovePct*book.Percent*from, smallestMove)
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
	YieldSpreads
}

// Check compares the curve that a key uses with every other source that has data, and with its own last quotes.
func (m *Market) Check(key book.CurveKey, used *Curve, limits Limits) (checks []PriceCheck, warnings []*book.Exception) {
	maturity := m.benchmarkMaturity(used)
	usedSpread, passed := used.ParSpread(maturity), false
	for _, source := range sources() {
		curve := used
		switch {
		case source.name == used.Source:
			passed = true
		case !passed || source.name == FromStale:
			continue // the earlier sources gave nothing, and yesterday's quotes are no second opinion
		default:
			found := source.find(m, key)
			if curve = found.Curve; source.observed {
				warnings = append(warnings, errorsAsWarnings(found.Exceptions)...)
			}
		}
		if curve == nil {
			continue
		}
		check := PriceCheck{
			Key: used.Key, Source: source.name, Origin: curve.Origin, QuoteDate: curve.QuoteDate, Used: curve == used, FromPeers: curve.FromPeers, Maturity: maturity,
			Spread: usedSpread, Previous: math.NaN(), FirmOnly: m.firmOnlySpread(curve, maturity), YieldSpreads: YieldSpreads{math.NaN(), math.NaN()},
		}
		if bonds, ok := curve.Inputs.Prices.(BondPrices); ok && source.name == FromBonds {
			check.YieldSpreads = bonds.YieldSpreads(curve.CreditCurve, maturity)
		}
		if check.Used {
			warnings = append(warnings, m.checkHistory(used, &check, limits)...)
		} else {
			check.Spread = curve.ParSpread(maturity)
		}
		check.Basis = check.Spread - usedSpread
		if source.observed && limits.BasisBP > 0 && math.Abs(check.Basis) > max(limits.BasisBP*book.BasisPoint, smallestBasisShare*usedSpread) {
			warnings = append(warnings, book.Warnf(book.LargeBasis, key.Entity, "%s is marked at %.1f bp, but %s give %.1f bp, a basis of %+.1f bp; check both",
				used.Key, usedSpread/book.BasisPoint, curve.Origin, check.Spread/book.BasisPoint, check.Basis/book.BasisPoint))
		}
		checks = append(checks, check)
	}
	return checks, warnings
}

// benchmarkMaturity is the five-year point or, for a quoted index, its quoted maturity nearest to that.
func (m *Market) benchmarkMaturity(curve *Curve) dates.Date {
	fiveYears := dates.StandardMaturity(m.Today, dates.Years(5))
	if _, quoted := curve.Inputs.Prices.(CDSPrices); !quoted || !m.IsIndex(curve.Key.Entity) {
		return fiveYears
	}
	distance := func(node Node) int { return int(max(node.Date-fiveYears, fiveYears-node.Date)) }
	return slices.MinFunc(curve.Nodes, func(a, b Node) int { return distance(a) - distance(b) }).Date
}

// errorsAsWarnings keeps the refusals of a source that no mark rests on, which nobody need act on tonight.
func errorsAsWarnings(problems []*book.Exception) (warnings []*book.Exception) {
	for _, problem := range problems {
		if problem.Severity == book.Error {
			warnings = append(warnings, book.Warnf(problem.Code, problem.Entity, "%s (no mark rests on this)", problem.Message))
		}
	}
	return warnings
}

// checkHistory looks for a jump since the curve's last quotes, and for quotes that have stopped moving.
func (m *Market) checkHistory(used *Curve, check *PriceCheck, limits Limits) (warnings []*book.Exception) {
	if used.QuoteDate != m.Today {
		return nil
	}
	var earlier *Curve
	var unchanged int
	switch used.Source {
	case FromCDS:
		earlier = m.fromStaleQuotes(used.Key).Curve
		unchanged = unchangedDates(m.quotes[used.Key.Entity], used.Key, func(a, b book.CDSQuote) bool { a.Date = b.Date; return a == b })
	case FromBonds:
		earlier = m.fromBondsBetween(used.Key, m.oldestUsable(used.Key), m.Today-1).Curve
		unchanged = unchangedDates(m.bonds[used.Key.Entity], used.Key, func(a, b book.BondQuote) bool { a.Date = b.Date; return a == b })
	}
	if earlier != nil {
		check.Previous = earlier.ParSpread(check.Maturity)
		if limits.isLargeMove(check.Previous, check.Spread) {
			warnings = append(warnings, book.Warnf(book.LargeMove, used.Key.Entity, "%s moved from %.1f bp on %s to %.1f bp; check the quotes",
				used.Key, check.Previous/book.BasisPoint, earlier.QuoteDate, check.Spread/book.BasisPoint))
		}
	}
	if limits.UnchangedDays > 1 && unchanged >= limits.UnchangedDays {
		warnings = append(warnings, book.Warnf(book.UnchangedQuotes, used.Key.Entity,
			"the quotes of %s have been unchanged on the last %d dates or more; check that the feed is alive", used.Key, unchanged))
	}
	return warnings
}

// unchangedDates counts the key's latest sets that are all the same.
func unchangedDates[Quote any](sets []quoteSet[Quote], key book.CurveKey, same func(a, b Quote) bool) (count int) {
	var latest []Quote
	for _, set := range sets {
		if set.key != key {
			continue
		}
		if count > 0 && !slices.EqualFunc(set.quotes, latest, same) {
			break
		}
		latest = set.quotes
		count++
	}
	return count
}
