package curves

import (
	"errors"
	"fmt"
	"math"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/legs"
)

// repriceTolerance is how closely, per unit of notional, a hazard rate of zero must meet a price to be its solution.
const repriceTolerance = 1e-12

// nodeQuote is a CDS quote with the node that it fixes today.
type nodeQuote struct {
	*book.CDSQuote
	node Node
}

// target returns the coupon and the clean upfront that the quote stands for.
func (q nodeQuote) target(p *Pricing, payout float64) (legs.Target, error) {
	target := legs.Target{Coupon: q.CouponBP * book.BasisPoint, Payout: payout}
	switch q.Type {
	case book.Upfront:
		target.Upfront = q.Level * book.Percent
	case book.Price:
		target.Upfront = (100 - q.Level) * book.Percent
	case book.QuotedSpread:
		isda := p.underISDA()
		if isda == nil {
			return target, errors.New("the ISDA model cannot read these rates")
		}
		pricer := isda.quotedPricer(q.node.Date, q.Conventions)
		flat := newFlatCurve()
		if err := flat.fitSpread(pricer, q.Level*book.BasisPoint, payout); err != nil {
			return target, err
		}
		target.Upfront = pricer.Legs(flat.SurvivalCurve).Upfront(target.Coupon, payout)
	default:
		target.Coupon = q.Level * book.BasisPoint
	}
	return target, nil
}

// flatSpread returns the quote as a spread, given the flat curve that has just been fitted to it.
func (q nodeQuote) flatSpread(pricer legs.Pricer, fitted *CreditCurve) float64 {
	if q.Type == book.Upfront || q.Type == book.Price {
		return pricer.Legs(fitted.survival).Breakeven(fitted.Payout())
	}
	return q.Level * book.BasisPoint
}

// fit solves the last segment for the quote, and applies the policy if that takes a negative hazard rate.
func (q nodeQuote) fit(
	pricer legs.Pricer, survival legs.SurvivalCurve, target legs.Target, policy NegativeHazard,
) (*book.Exception, error) {
	segment := &survival.Segments[len(survival.Segments)-1]
	err := legs.Fit(pricer, survival, target)
	if errors.Is(err, legs.ErrTooHigh) || err == nil && !(survival.At(segment.EndDay) > 0) {
		return nil, fmt.Errorf(
			"the %s is more than a certain default would pay at %.4g%% recovery: %w; correct the quote or the recovery",
			q, (1-target.Payout)/book.Percent, legs.ErrTooHigh)
	}
	if err == nil && segment.LevelPerDay >= 0 {
		return nil, nil
	}

	negativeLevel := segment.LevelPerDay
	segment.LevelPerDay = 0
	atZero := pricer.Legs(survival)
	if math.Abs(atZero.Upfront(target.Coupon, target.Payout)-target.Upfront) <= repriceTolerance {
		return nil, nil
	}
	arbitrage := fmt.Sprintf("arbitrage: the %s needs a negative hazard rate; it would clear at %s",
		q, q.clearingLevel(pricer, atZero, target))
	var exception *book.Exception
	switch {
	case policy == Floor:
		exception = book.Warnf(book.NegativeHazard, "",
			"%s; the rate is floored at zero, so this quote does not reprice", arbitrage)
	case policy == Allow && err == nil:
		segment.LevelPerDay = negativeLevel
		exception = book.Warnf(book.NegativeHazard, "", "%s; the negative rate is used", arbitrage)
	default:
		exception = book.Errorf(book.NegativeHazard, "",
			"%s; correct the quotes, or run with --negative-hazard floor or allow", arbitrage)
	}
	exception.Quote = q.Term
	if exception.Severity == book.Error {
		return nil, exception
	}
	return exception, nil
}

// clearingLevel gives, in the quote's own terms, the price that a hazard rate of zero would make.
func (q nodeQuote) clearingLevel(pricer legs.Pricer, atZero legs.Legs, target legs.Target) string {
	upfront := atZero.Upfront(target.Coupon, target.Payout)
	spread := atZero.Breakeven(target.Payout)
	switch q.Type {
	case book.Upfront:
		return fmt.Sprintf("an upfront of %.4f%% or more (a par spread of %.2f bp)",
			upfront/book.Percent, spread/book.BasisPoint)
	case book.Price:
		return fmt.Sprintf("a price of %.4f or less (a par spread of %.2f bp)",
			100-upfront/book.Percent, spread/book.BasisPoint)
	case book.QuotedSpread:
		target.Upfront = upfront
		spread = newFlatCurve().quotedSpread(pricer, target, spread)
	}
	return fmt.Sprintf("%.2f bp or more", spread/book.BasisPoint)
}

func (q nodeQuote) String() string {
	term := q.Term.String()
	if !q.Tenor.IsZero() {
		term += " (" + q.node.Date.String() + ")"
	}
	return term + " " + q.LevelText()
}
