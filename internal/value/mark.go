package value

import (
	"cmp"
	"math"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/legs"
)

// Status says how a trade was marked. It is blank if the trade has no mark.
type Status string

// The statuses.
const (
	Live       Status = "live"
	Defaulted  Status = "defaulted"
	Overridden Status = "overridden"
)

// FromOverride is the source of an overridden mark that the model has no value for.
const FromOverride curves.Source = "override"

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
	// ModelMTM is MTM unless that is overridden, when there may be none.
	ModelMTM book.Optional[book.Cents]

	PV, ProtectionPV, PremiumPV             float64
	RPV01                                   float64
	BreakevenBP, UpfrontPct, QuotedSpreadBP float64
	CS01, IR01, Rec01, JTD                  float64
	Buckets                                 []float64 // CS01 by curve node
}

// mark values a trade that is not over, and reports whether it could.
func (v *Valuer) mark(now life, e *exposure, at *place) bool {
	trade, result := now.trade, &v.result
	var failure *book.Exception
	switch {
	case e.unpriced != nil:
		failure = book.Errorf(book.NoDefaultPrice, "", "%s is in default, with neither a final price nor a recovery quoted for this tier; import a quote of type recovery", e.unpriced.Entity)
	case e.running > 0:
		failure = v.markOnCurve(trade, at, e, &result.Mark)
	default:
		markDefaulted(now, e, v.night.today, &result.Mark)
	}
	if e.defaulted != nil {
		now.eachClaim(v.night.today, func(d *curves.Default) {
			if !isSettled(d, v.night.today) {
				result.Exceptions = append(result.Exceptions, d.Exceptions...)
			}
		})
	}
	if result.ModelMTM = (book.Optional[book.Cents]{Value: result.MTM, Set: failure == nil}); failure != nil {
		at.legs = nil
	}
	if len(v.night.overrides) > 0 && v.night.overrides[trade.ID] != nil {
		v.applyOverride(v.night.overrides[trade.ID], now, e, failure)
		return true
	}
	if failure != nil {
		result.Exceptions = append(result.Exceptions, failure.For(trade))
	}
	return failure == nil
}

// markDefaulted marks a trade that only awaits settlement. Nothing is discounted, and it has no spread or rate risk.
func markDefaulted(now life, e *exposure, today dates.Date, mark *Mark) {
	d, side, none := e.defaulted, float64(now.trade.Side), math.NaN()
	*mark = Mark{
		Status: Defaulted, Provenance: Provenance{Source: d.Source, QuoteDate: cmp.Or(d.PriceDate, d.Determined), FairValueLevel: 2, RecoveryPct: none},
		Factor: now.standing.FactorOn(today), MTM: book.Round(e.payout + e.accrued), Accrued: book.Round(e.accrued), PV: e.payout + e.accrued,
		ProtectionPV: side * e.payout, PremiumPV: -side * e.accrued, UpfrontPct: 100 * e.payout / now.trade.SignedNotional(),
		BreakevenBP: none, QuotedSpreadBP: none, Rec01: e.rec01, Buckets: mark.Buckets[:0],
	}
	if d.Price.Set {
		mark.RecoveryPct = book.InPercent(d.Price.Value)
	}
}

// markOnCurve marks the running share of a trade, and adds its claims on index members that have defaulted.
func (v *Valuer) markOnCurve(trade *book.Trade, at *place, e *exposure, mark *Mark) *book.Exception {
	n, factor := at.name, e.running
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
	value, accrued, rpv01 := base.Value(coupon), -coupon*accruedYears, base.DirtyRPV01-accruedYears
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
	// What a default brings besides its payout: the mark is gone, and the accrued premium may be paid.
	jtd, paysOut := -value, true
	if timing := &v.night.Market.Settings.Model.Timing; timing.KnockOutInJTD && contract.Start > timing.StepIn(v.night.today) {
		paysOut = false
	} else if trade.PayAccruedOnDefault {
		jtd += accrued
	}
	switch {
	case n.standing != nil && n.standing.IsIndex:
		jtd = n.largestMemberJump(trade.FixedPayout(), jtd, paysOut) / factor
	case paysOut:
		jtd += payout
	}

	claims, side := e.payout+e.accrued, float64(trade.Side)
	mark.Status, mark.Provenance, mark.Factor = Live, n.provenance, factor
	mark.MTM, mark.Accrued, mark.PV = book.Round(claims+signed*value), book.Round(e.accrued+signed*accrued), claims+signed*value*n.toToday
	mark.ProtectionPV, mark.PremiumPV, mark.RPV01 = side*(signed*base.Protection+e.payout), side*(signed*coupon*base.DirtyRPV01-e.accrued), rpv01
	mark.BreakevenBP, mark.UpfrontPct, mark.QuotedSpreadBP = breakeven*1e4, target.Upfront*100, quotedSpread*1e4
	change := func(scenario int) float64 { return signed * (at.legs[scenario].Value(coupon) - value) }
	mark.CS01, mark.IR01, mark.Rec01, mark.JTD = change(spreadScenario), change(ratesScenario), change(recoveryScenario)+e.rec01, signed*jtd
	mark.Buckets = slices.Grow(mark.Buckets[:0], n.buckets)[:n.buckets]
	for i := range mark.Buckets {
		mark.Buckets[i] = change(firstBucketScenario + i)
	}
	return nil
}

// largestMemberJump returns, per unit of original notional, the default of one member that would move a buyer most,
// or NaN if no member is known. A member takes its weight's share of the mark with it.
func (n *name) largestMemberJump(fixedPayout book.Optional[float64], besidesPayout float64, paysOut bool) float64 {
	largest := math.NaN()
	for _, share := range n.distinctShares {
		jump := besidesPayout
		if paysOut {
			jump += fixedPayout.Or(share.Payout)
		}
		if jump *= share.WeightPct * book.Percent; !(math.Abs(jump) <= math.Abs(largest)) {
			largest = jump
		}
	}
	return largest
}
