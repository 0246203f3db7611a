package value

import (
	"cmp"
	"math"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/legs"
	"github.com/eodmtm/eodmtm/internal/market"
)

// Status says how a trade was marked. It is blank if the trade has no mark.
type Status string

// The statuses.
const (
	Live       Status = "live"
	Defaulted  Status = "defaulted"
	Overridden Status = "overridden"
)

// Provenance says what a mark rests on.
type Provenance struct {
	CurveNo        int // the curve's number within the run, or zero
	Source         market.Source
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
func (v *Valuer) mark(now tradeWithStatus, left *outstanding, values *tradeValues) bool {
	result := &v.result
	today := v.night.today
	var failure *book.Exception
	switch {
	case left.unpriced != nil:
		failure = book.Errorf(book.NoDefaultPrice, "",
			"%s is in default, with neither a final price nor a recovery quoted for this tier; "+
				"import a quote of type recovery", left.unpriced.Entity)
	case left.running > 0:
		failure = v.markOnCurve(now.trade, left, values, &result.Mark)
	default:
		markDefaulted(now, left, today, &result.Mark)
	}
	if left.awaited != nil {
		for d := range now.claims(today) {
			if !d.IsSettled(today) {
				result.note(d.Exceptions...)
			}
		}
	}
	result.ModelMTM = book.Optional[book.Cents]{Value: result.MTM, Set: failure == nil}
	if failure != nil {
		values.row = nil
	}
	if entered := v.night.overrides[now.trade.ID]; entered != nil {
		v.applyOverride(entered, now, left, failure)
		return true
	}
	if failure != nil {
		result.noteOwn(failure)
	}
	return failure == nil
}

// markDefaulted marks a trade that only awaits settlement. Nothing is discounted, and it has no spread or rate risk.
func markDefaulted(now tradeWithStatus, left *outstanding, today dates.Date, mark *Mark) {
	d := left.awaited
	provenance := Provenance{
		Source:         market.FromRecovery,
		QuoteDate:      cmp.Or(d.PriceDate, d.Determined),
		FairValueLevel: 2,
		RecoveryPct:    math.NaN(),
	}
	if d.IsFinal {
		provenance.Source = market.FromAuction
	}
	if d.Price.Set {
		provenance.RecoveryPct = book.InPercent(d.Price.Value)
	}
	side := float64(now.trade.Side)
	*mark = Mark{
		Status:         Defaulted,
		Provenance:     provenance,
		Factor:         now.status.FactorOn(today),
		MTM:            book.Round(left.payout + left.accrued),
		Accrued:        book.Round(left.accrued),
		PV:             left.payout + left.accrued,
		ProtectionPV:   side * left.payout,
		PremiumPV:      -side * left.accrued,
		UpfrontPct:     100 * left.payout / now.trade.SignedNotional(),
		BreakevenBP:    math.NaN(),
		QuotedSpreadBP: math.NaN(),
		Rec01:          left.rec01,
		Buckets:        mark.Buckets[:0],
	}
}

// markOnCurve marks the running share of a trade, and adds its claims on index members that have defaulted.
func (v *Valuer) markOnCurve(trade *book.Trade, left *outstanding, values *tradeValues, mark *Mark) *book.Exception {
	p := values.prepared
	if !p.isNeeded.Load() { // a store for every trade would make the workers fight over the cache line
		p.isNeeded.Store(true)
	}
	if p.pricing == nil {
		return p.failure
	}
	unit := v.valueUnit(trade, values)
	notional := trade.SignedNotional() * left.running
	if !(math.Abs(notional*unit.dirty) < book.MaxAmount && math.Abs(notional*unit.accrued) < book.MaxAmount) {
		return book.Errorf(book.NotValued, trade.Entity,
			"the curve of %s gives this trade no finite value; check its terms and the quotes", p.key)
	}

	claims := left.payout + left.accrued
	side := float64(trade.Side)
	base := values.row[0]
	mark.Status = Live
	mark.Provenance = p.provenance
	mark.Factor = left.running
	mark.MTM = book.Round(claims + notional*unit.dirty)
	mark.Accrued = book.Round(left.accrued + notional*unit.accrued)
	mark.PV = claims + notional*unit.dirty*p.settlementDiscount
	mark.ProtectionPV = side * (notional*base.Protection + left.payout)
	mark.PremiumPV = side * (notional*unit.coupon*base.DirtyRPV01 - left.accrued)
	mark.RPV01 = unit.rpv01
	mark.BreakevenBP = unit.breakeven * 1e4
	mark.UpfrontPct = unit.clean() * 100
	mark.QuotedSpreadBP = v.quotedSpread(trade, values, &unit) * 1e4

	changeIn := func(column int) float64 { return notional * (values.row[column].Value(unit.coupon) - unit.dirty) }
	mark.CS01 = changeIn(p.risk.cs01)
	mark.IR01 = changeIn(p.risk.ir01)
	mark.Rec01 = changeIn(p.risk.rec01) + left.rec01
	mark.JTD = notional * v.jumpToDefault(trade, p, &unit, left.running)
	mark.Buckets = mark.Buckets[:0]
	for _, column := range p.risk.buckets {
		mark.Buckets = append(mark.Buckets, changeIn(column))
	}
	return nil
}

// unitValue is a contract's value on its base curve, for a buyer of one unit of notional.
type unitValue struct {
	contract       legs.Contract // blank for a standard one
	coupon, payout float64
	dirty, accrued float64
	rpv01          float64
	breakeven      float64
}

func (u *unitValue) clean() float64 { return u.dirty - u.accrued }

// valueUnit reads a trade's row of scenario values, which it first works out if the contract is not standard.
func (v *Valuer) valueUnit(trade *book.Trade, values *tradeValues) (unit unitValue) {
	p := values.prepared
	accruedYears := v.night.standard.accruedYears
	if values.standard == notStandard {
		unit.contract = legs.ContractOf(trade).From(v.night.today)
		v.scratchRow = slices.Grow(v.scratchRow[:0], p.rowWidth)[:p.rowWidth]
		values.row = v.scratchRow
		accruedYears = v.calculator.ValueScenarios(&p.scenarios, unit.contract, trade.FixedPayout(), values.row)
	}
	base := values.row[0]
	unit.coupon = trade.CouponBP * book.BasisPoint
	unit.payout = trade.FixedPayout().Or(p.payout)
	unit.dirty = base.Value(unit.coupon)
	unit.accrued = -unit.coupon * accruedYears
	unit.rpv01 = base.DirtyRPV01 - accruedYears
	unit.breakeven = base.Protection / unit.rpv01
	return unit
}

func (v *Valuer) quotedSpread(trade *book.Trade, values *tradeValues, unit *unitValue) float64 {
	p := values.prepared
	target := legs.Target{Coupon: unit.coupon, Payout: unit.payout, Upfront: unit.clean()}
	if values.standard == notStandard {
		return v.calculator.QuotedSpread(p.pricing, unit.contract, target, unit.breakeven)
	}
	return p.quotedSpreads[values.standard].get(trade.CouponBP, func() float64 {
		return v.calculator.StandardQuotedSpread(p.pricing, values.standard, target, unit.breakeven)
	})
}

// jumpToDefault returns what a default today would bring a buyer of one unit of running notional:
// the payout and any accrued premium, less the mark. A forward start that is knocked out only loses its mark.
func (v *Valuer) jumpToDefault(trade *book.Trade, p *preparedKey, unit *unitValue, factor float64) float64 {
	timing := &v.night.Market.Settings.Model.Timing
	isKnockedOut := timing.KnockOutInJTD && unit.contract.Start > timing.StepIn(v.night.today)
	besidesPayout := -unit.dirty
	if trade.PayAccruedOnDefault && !isKnockedOut {
		besidesPayout += unit.accrued
	}
	switch {
	case p.status.OfIndex():
		return p.largestMemberJump(trade.FixedPayout(), besidesPayout, isKnockedOut) / factor
	case isKnockedOut:
		return besidesPayout
	}
	return besidesPayout + unit.payout
}

// largestMemberJump returns, per unit of original notional, the default of one member that would move a buyer most,
// or NaN if no member is known. A member takes its weight's share of the mark with it.
func (p *preparedKey) largestMemberJump(
	fixedPayout book.Optional[float64], besidesPayout float64, isKnockedOut bool,
) float64 {
	largest := math.NaN()
	for _, member := range p.distinctMembers {
		jump := besidesPayout
		if !isKnockedOut {
			jump += fixedPayout.Or(member.Payout)
		}
		jump *= member.WeightPct * book.Percent
		if math.IsNaN(largest) || math.Abs(jump) > math.Abs(largest) {
			largest = jump
		}
	}
	return largest
}
