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

// repriceTolerance is how closely, per unit of notional, a hazard rate of zero must meet a price to count as its solution.
const repriceTolerance = 1e-12

// CDSPrices are the quotes of one curve on one date.
type CDSPrices []book.CDSQuote

// datedQuote is a quote with the node that it fixes today.
type datedQuote struct {
	*book.CDSQuote
	node Node
}

// nodes puts the quotes that have not matured in order.
func (quotes CDSPrices) nodes(p *Pricing) ([]datedQuote, error) {
	dated := make([]datedQuote, 0, len(quotes))
	for i := range quotes {
		quote := &quotes[i]
		node := Node{quote.Maturity, quote.Tenor}
		if node.Date == dates.None {
			node.Date = dates.StandardMaturity(p.Today, quote.Tenor)
		}
		if quote.Type != book.RecoveryOnly && node.Date > p.Model().StepIn(p.Today) {
			dated = append(dated, datedQuote{quote, node})
		}
	}
	if len(dated) == 0 {
		return nil, errAllMatured
	}
	slices.SortStableFunc(dated, func(a, b datedQuote) int { return cmp.Compare(a.node.Date, b.node.Date) })
	for i := 1; i < len(dated); i++ {
		if dated[i].node.Date == dated[i-1].node.Date {
			return nil, fmt.Errorf("the %s and %s quotes both mature on %s; delete one", dated[i-1].Term, dated[i].Term, dated[i].node.Date)
		}
	}
	return dated, nil
}

var errAllMatured = errors.New("every quote has matured")

func (quotes CDSPrices) calibrate(p *Pricing, recovery float64) (*CreditCurve, []*book.Exception, error) {
	return quotes.bootstrap(p, recovery, p.Settings.NegativeHazard)
}

// bootstrap solves each segment's level in turn, so that its quote reprices.
func (quotes CDSPrices) bootstrap(p *Pricing, recovery float64, policy NegativeHazard) (*CreditCurve, []*book.Exception, error) {
	dated, err := quotes.nodes(p)
	if err != nil {
		return nil, nil, err
	}
	credit := &CreditCurve{Pricing: p, Recovery: recovery, Nodes: make([]Node, len(dated))}
	credit.survival = legs.SurvivalCurve{Shape: p.Model().Shape, Segments: make([]legs.Segment, 0, len(dated))}
	var warnings []*book.Exception
	var earlierSpread float64
	for i, quote := range dated {
		credit.Nodes[i] = quote.node
		target, err := quote.target(p, credit.Payout())
		if err != nil {
			return nil, nil, fmt.Errorf("the %s: %w; correct it", quote, err)
		}
		if p.Model().FlatPerTrade {
			credit.survival.Segments = credit.survival.Segments[:0]
		}
		// The first guess is the forward spread between the last node and this one.
		survival := &credit.survival
		start, end := survival.StartDay(len(survival.Segments)), p.day(quote.node.Date)
		spread := target.Coupon + target.Upfront*legs.DaysPerYear/end
		guess := triangleHazardPerDay((spread*end-earlierSpread*start)/(end-start), target.Payout)
		survival.Segments, earlierSpread = append(survival.Segments, legs.Segment{EndDay: end, LevelPerDay: max(0, guess)}), spread

		pricer := p.quoted(quote.node.Date, quote.Conventions)
		warning, err := quote.fit(pricer, *survival, target, policy)
		if err != nil {
			return nil, nil, err
		}
		if warning != nil {
			warnings = append(warnings, warning)
		}
		if p.Model().FlatPerTrade {
			spread := quote.Level * book.BasisPoint
			if quote.Type == book.Upfront || quote.Type == book.Price {
				spread = pricer.Legs(*survival).Breakeven(target.Payout)
			}
			credit.flatSpreads = append(credit.flatSpreads, spread)
		}
	}
	return credit, warnings, nil
}

// target returns the coupon and the clean upfront that the quote stands for.
func (q datedQuote) target(p *Pricing, payout float64) (legs.Target, error) {
	target := legs.Target{Coupon: q.CouponBP * book.BasisPoint, Payout: payout}
	switch q.Type {
	case book.Upfront:
		target.Upfront = q.Level * book.Percent
	case book.Price:
		target.Upfront = (100 - q.Level) * book.Percent
	case book.QuotedSpread:
		standard, flat := p.standard(), newFlatCurve()
		if standard == nil {
			return target, errors.New("the ISDA model cannot read these rates")
		}
		pricer := standard.quoted(q.node.Date, q.Conventions)
		if err := flat.fitSpread(pricer, q.Level*book.BasisPoint, payout); err != nil {
			return target, err
		}
		target.Upfront = pricer.Legs(flat.SurvivalCurve).Upfront(target.Coupon, payout)
	default:
		target.Coupon = q.Level * book.BasisPoint
	}
	return target, nil
}

// fit solves the last segment for the quote, and applies the policy if that takes a negative hazard rate.
func (q datedQuote) fit(pricer legs.Pricer, survival legs.SurvivalCurve, target legs.Target, policy NegativeHazard) (*book.Exception, error) {
	level := &survival.Segments[len(survival.Segments)-1].LevelPerDay
	err := legs.Fit(pricer, survival, target)
	if errors.Is(err, legs.ErrTooHigh) || err == nil && !(survival.At(survival.Segments[len(survival.Segments)-1].EndDay) > 0) {
		return nil, fmt.Errorf("the %s is more than a certain default would pay at %.4g%% recovery: %w; correct the quote or the recovery",
			q, (1-target.Payout)/book.Percent, legs.ErrTooHigh)
	}
	if err == nil && *level >= 0 {
		return nil, nil
	}
	solved := *level
	*level = 0
	atZero := pricer.Legs(survival)
	if math.Abs(atZero.Upfront(target.Coupon, target.Payout)-target.Upfront) <= repriceTolerance {
		return nil, nil
	}
	arbitrage := fmt.Sprintf("arbitrage: the %s needs a negative hazard rate; it would clear at %s", q, q.clearingLevel(pricer, atZero, target))
	switch {
	case policy == Floor:
		return book.Warnf(book.NegativeHazard, "", "%s; the rate is floored at zero, so this quote does not reprice", arbitrage), nil
	case policy == Allow && err == nil:
		*level = solved
		return book.Warnf(book.NegativeHazard, "", "%s; the negative rate is used", arbitrage), nil
	}
	return nil, book.Errorf(book.NegativeHazard, "", "%s; correct the quotes, or run with --negative-hazard floor or allow", arbitrage)
}

// clearingLevel gives, in the quote's own terms, the price that a hazard rate of zero would make.
func (q datedQuote) clearingLevel(pricer legs.Pricer, atZero legs.Legs, target legs.Target) string {
	upfront, spread := atZero.Upfront(target.Coupon, target.Payout), atZero.Breakeven(target.Payout)
	switch q.Type {
	case book.Upfront:
		return fmt.Sprintf("an upfront of %.4f%% or more (a par spread of %.2f bp)", upfront/book.Percent, spread/book.BasisPoint)
	case book.Price:
		return fmt.Sprintf("a price of %.4f or less (a par spread of %.2f bp)", 100-upfront/book.Percent, spread/book.BasisPoint)
	case book.QuotedSpread:
		target.Upfront = upfront
		spread = newFlatCurve().quotedSpread(pricer, target, spread)
	}
	return fmt.Sprintf("%.2f bp or more", spread/book.BasisPoint)
}

func (q datedQuote) String() string {
	term := q.Term.String()
	if q.Maturity == dates.None {
		term += " (" + q.node.Date.String() + ")"
	}
	switch q.Type {
	case book.Upfront:
		return fmt.Sprintf("%s upfront of %.10g%%", term, q.Level)
	case book.Price:
		return fmt.Sprintf("%s price of %.10g", term, q.Level)
	}
	return fmt.Sprintf("%s quote of %.10g bp", term, q.Level)
}
