package value

import (
	"math"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/legs"
)

// Status says how a trade was marked. It is blank if the trade has no mark.
type Status string

// Live is the status of a trade that is marked from a curve.
const Live Status = "live"

// Provenance says what a mark rests on.
type Provenance struct {
	CurveNo        int // the curve's number within the run, or zero
	Source         curves.Source
	QuoteDate      dates.Date
	FairValueLevel int
	RecoveryPct    float64
}

// Mark is a trade's value and risk from the book's side, in its currency. NaN stands for a figure that does not exist.
type Mark struct {
	Status Status
	Provenance
	Factor float64

	MTM, Accrued book.Cents

	PV, ProtectionPV, PremiumPV             float64
	RPV01                                   float64
	BreakevenBP, UpfrontPct, QuotedSpreadBP float64
	CS01, IR01, Rec01, JTD                  float64
	Buckets                                 []float64 // CS01 by curve node
}

// markOnCurve marks the given share of a live trade's notional.
func (v *Valuer) markOnCurve(trade *book.Trade, at *place, factor float64, mark *Mark) *book.Exception {
	n := at.name
	if !n.needed.Load() {
		n.needed.Store(true)
	}
	if n.pricing == nil {
		return n.failure
	}
	var contract legs.Contract
	accruedYears := v.night.ladder.accruedYears
	if at.rung == offLadder {
		contract = legs.ContractOf(trade).From(v.night.today)
		v.scratch = slices.Grow(v.scratch[:0], n.scenarios)[:n.scenarios]
		at.legs, accruedYears = v.scratch, v.calculator.BundleValues(&n.bundle, contract, trade.FixedPayout(), v.scratch)
	}

	// Per unit of notional, for a buyer.
	base, coupon, payout := at.legs[baseScenario], trade.CouponBP*book.BasisPoint, trade.FixedPayout().Or(n.payout)
	value, accrued, rpv01 := base.Value(coupon), -coupon*accruedYears, base.Annuity-accruedYears
	target, breakeven := legs.Target{Coupon: coupon, Payout: payout, Upfront: value - accrued}, base.Protection/rpv01
	signed := trade.SignedNotional() * factor
	if !(math.Abs(signed*value) < book.MaxAmount && math.Abs(signed*accrued) < book.MaxAmount) {
		return book.Errorf(book.NotValued, trade.Entity, "the curve of %s gives this trade no finite value; check its terms and the quotes", n.key)
	}
	var quotedSpread float64
	if at.rung == offLadder {
		quotedSpread = v.calculator.QuotedSpread(n.pricing, contract, target, breakeven)
	} else {
		quotedSpread = n.quotedSpreads[at.rung].get(trade.CouponBP, func() float64 {
			return v.calculator.LadderQuotedSpread(n.pricing, at.rung, target, breakeven)
		})
	}
	jtd := payout - value
	if timing := &v.night.Market.Settings.Model.Timing; timing.KnockOutInJTD && contract.Start > timing.StepIn(v.night.today) {
		jtd = -value
	} else if trade.PayAccruedOnDefault {
		jtd += accrued
	}

	mark.Status, mark.Provenance, mark.Factor = Live, n.provenance, factor
	mark.MTM, mark.Accrued, mark.PV = book.Round(signed*value), book.Round(signed*accrued), signed*value*n.toToday
	mark.ProtectionPV, mark.PremiumPV, mark.RPV01 = math.Abs(signed)*base.Protection, math.Abs(signed)*coupon*base.Annuity, rpv01
	mark.BreakevenBP, mark.UpfrontPct, mark.QuotedSpreadBP = breakeven*1e4, target.Upfront*100, quotedSpread*1e4
	change := func(scenario int) float64 { return signed * (at.legs[scenario].Value(coupon) - value) }
	mark.CS01, mark.IR01, mark.Rec01, mark.JTD = change(spreadScenario), change(ratesScenario), change(recoveryScenario), signed*jtd
	mark.Buckets = slices.Grow(mark.Buckets[:0], n.buckets)[:n.buckets]
	for i := range mark.Buckets {
		mark.Buckets[i] = change(firstBucketScenario + i)
	}
	return nil
}
