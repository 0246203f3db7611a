package curves

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/legs"
)

// ErrAllMatured is the cause when no quote is left to give a node.
var ErrAllMatured = errors.New("every quote has matured")

// CDSPrices are the CDS quotes of one curve on one date.
type CDSPrices []book.CDSQuote

func (quotes CDSPrices) bootstrap(p *Pricing, recovery float64) (*CreditCurve, []*book.Exception, error) {
	return quotes.bootstrapUnder(p.Settings.NegativeHazard, p, recovery)
}

// bootstrapUnder solves each segment's level in turn, so that its quote reprices.
func (quotes CDSPrices) bootstrapUnder(
	policy NegativeHazard, p *Pricing, recovery float64,
) (*CreditCurve, []*book.Exception, error) {
	running, err := quotes.inNodeOrder(p)
	if err != nil {
		return nil, nil, err
	}
	curve := &CreditCurve{Pricing: p, Recovery: recovery, Nodes: make([]Node, len(running))}
	curve.survival = legs.SurvivalCurve{Shape: p.Model().Shape, Segments: make([]legs.Segment, 0, len(running))}
	var warnings []*book.Exception
	var earlierSpread float64
	for i, quote := range running {
		curve.Nodes[i] = quote.node
		target, err := quote.target(p, curve.Payout())
		if err != nil {
			return nil, nil, fmt.Errorf("the %s: %w; correct it", quote, err)
		}
		if p.Model().FlatPerTrade {
			curve.survival.Segments = curve.survival.Segments[:0]
		}
		earlierSpread = curve.addFirstGuess(quote.node.Date, target, earlierSpread)

		pricer := p.quotedPricer(quote.node.Date, quote.Conventions)
		warning, err := quote.fit(pricer, curve.survival, target, policy)
		if err != nil {
			return nil, nil, err
		}
		if warning != nil {
			warnings = append(warnings, warning)
		}
		if p.Model().FlatPerTrade {
			curve.flatSpreads = append(curve.flatSpreads, quote.flatSpread(pricer, curve))
		}
	}
	return curve.finished(), warnings, nil
}

// addFirstGuess appends a segment at the level that the forward spread since the last node suggests.
// It returns the rough spread to maturity, which the next segment's guess starts from.
func (c *CreditCurve) addFirstGuess(maturity dates.Date, target legs.Target, earlierSpread float64) (spread float64) {
	start := c.survival.StartDay(len(c.survival.Segments))
	end := c.Pricing.day(maturity)
	spread = target.Coupon + target.Upfront*legs.DaysPerYear/end
	forwardSpread := (spread*end - earlierSpread*start) / (end - start)
	guess := max(0, triangleHazardPerDay(forwardSpread, target.Payout))
	c.survival.Segments = append(c.survival.Segments, legs.Segment{EndDay: end, LevelPerDay: guess})
	return spread
}

// nodeOf keeps a tenor that was resolved on an earlier date only while it still names that maturity.
func nodeOf(term book.Term, today dates.Date) Node {
	if term.Tenor.IsZero() {
		return Node{Date: term.Maturity}
	}
	standard := dates.StandardMaturity(today, term.Tenor)
	if term.Maturity != dates.None && term.Maturity != standard {
		return Node{Date: term.Maturity}
	}
	return Node{Date: standard, Tenor: term.Tenor}
}

// inNodeOrder returns the quotes that have not matured, each with its node.
func (quotes CDSPrices) inNodeOrder(p *Pricing) ([]nodeQuote, error) {
	running := make([]nodeQuote, 0, len(quotes))
	for i := range quotes {
		quote := &quotes[i]
		node := nodeOf(quote.Term, p.Today)
		if quote.Type != book.RecoveryOnly && node.Date > p.Model().StepIn(p.Today) {
			running = append(running, nodeQuote{quote, node})
		}
	}
	if len(running) == 0 {
		return nil, ErrAllMatured
	}
	slices.SortStableFunc(running, func(a, b nodeQuote) int { return cmp.Compare(a.node.Date, b.node.Date) })
	for i, quote := range running[1:] {
		if before := running[i]; before.node.Date == quote.node.Date {
			return nil, fmt.Errorf("the %s and %s quotes both mature on %s; delete one",
				before.Term, quote.Term, quote.node.Date)
		}
	}
	return running, nil
}
