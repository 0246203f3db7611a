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

	// MTM and Accrued before rounding, for a trade's shares to be added up.
	unroundedMTM, unroundedAccrued float64
}

func (m *Mark) setValue(mtm, accrued float64) {
	m.unroundedMTM = mtm
	m.unroundedAccrued = accrued
	m.MTM = book.Round(mtm)
	m.Accrued = book.Round(accrued)
}

// addShare adds the amounts of another share of the trade. The figures per unit of notional stay those of
// the first share, or of the first that is live.
func (m *Mark) addShare(other *Mark) {
	if m.Status != Live && other.Status == Live {
		*m, *other = *other, *m
	}
	m.setValue(m.unroundedMTM+other.unroundedMTM, m.unroundedAccrued+other.unroundedAccrued)
	m.PV += other.PV
	m.ProtectionPV += other.ProtectionPV
	m.PremiumPV += other.PremiumPV
	m.CS01 += other.CS01
	m.IR01 += other.IR01
	m.Rec01 += other.Rec01
	m.JTD += other.JTD
	for node, cs01 := range other.Buckets {
		m.Buckets[node] += cs01
	}
}

// checkSize refuses a sum of shares that is too large for cents.
func (m *Mark) checkSize() *book.Exception {
	if math.Abs(m.unroundedMTM) < book.MaxAmount && math.Abs(m.unroundedAccrued) < book.MaxAmount {
		return nil
	}
	return book.Errorf(book.NotValued, "", "the trade's value is too large to store; check its increases and coupon")
}

// mark values a trade's shares, and reports whether any of them is not over.
func (v *Valuer) mark(h *holding, values *tradeValues) (isHeld bool) {
	result := &v.result
	var failure *book.Exception
	for _, share := range h.Shares {
		t := h.share(share)
		left := t.outstandingOn(v.night.today)
		if t.status != nil {
			v.noteDefaults(t, &left)
		}
		if left.isOver() {
			continue
		}
		if len(h.Shares) > 1 {
			*values = valuesOf(share, values.prepared)
		}
		if !isHeld {
			failure = v.markShare(t, &left, values, &result.Mark)
		} else if failure == nil {
			failure = v.markShare(t, &left, values, &v.scratchMark)
			if failure == nil {
				result.addShare(&v.scratchMark)
				failure = result.checkSize()
			}
		}
		isHeld = true
	}
	if !isHeld || failure != nil || result.Status != Live || len(h.Shares) > 1 {
		values.row = nil // the steps of P&L cannot read it
	}
	if isHeld {
		v.finishMark(h, failure)
	}
	return isHeld
}

func (v *Valuer) finishMark(h *holding, failure *book.Exception) {
	result := &v.result
	result.ModelMTM = book.Optional[book.Cents]{Value: result.MTM, Set: failure == nil}
	if failure == nil && result.Status == Live {
		v.checkIndexMaturity(&h.record.Trade)
	}
	if warning := v.night.checker.CheckTerms(&h.record.Trade); warning != nil {
		result.noteOwn(warning)
	}
	v.noteLapsedOverride(h.record.Trade.ID)
	if entered := v.night.overrides[h.record.Trade.ID]; entered != nil {
		v.applyOverride(entered, h, failure)
	} else if failure != nil {
		result.leaveUnmarked(failure)
	}
}

func (v *Valuer) markShare(t tradeWithStatus, left *outstanding, values *tradeValues, mark *Mark) *book.Exception {
	switch {
	case left.unpriced != nil:
		return book.Errorf(book.NoDefaultPrice, "",
			"%s is in default, with neither a final price nor a recovery quoted for this tier; "+
				"import a quote of type recovery", left.unpriced.Entity)
	case !(math.Abs(left.payout)+math.Abs(left.accrued) < book.MaxAmount):
		return book.Errorf(book.NotValued, "", "the trade's claim is too large to store; check its notional and coupon")
	case left.running > 0:
		return v.markOnCurve(t, left, values, mark)
	}
	markDefaulted(t, left, v.night.today, mark)
	return nil
}

// noteDefaults raises what is doubtful about the defaults that touch a share, or nearly do.
func (v *Valuer) noteDefaults(t tradeWithStatus, left *outstanding) {
	today := v.night.today
	if left.awaited != nil {
		for d := range t.claims(today) {
			if !d.IsSettled(today) {
				v.note(d.Exceptions...)
				v.note(market.CheckDefaultPrice(d)...)
			}
		}
	}
	if d := t.unpricedMemberClaim(today); d != nil && !v.result.hasException(book.PendingClaim) {
		v.result.noteOwn(book.Warnf(book.PendingClaim, "",
			"the trade has matured with a claim on %s, which is not in the marks until it has a price; "+
				"import a quote of type recovery for that name", d.Entity))
	}
	for i := range t.status.Defaults {
		if d := &t.status.Defaults[i]; left.running > 0 && d.HasLapsedBy(t.trade.TradeDate) {
			v.note(book.Warnf(book.UnsettledEvent, d.Entity,
				"the credit event of %s on %s has no auction_date, "+
					"and does not trigger trades done over a year later; "+
					"add its auction and settlement, or delete it", d.Entity, d.Determined))
		}
	}
}

func (v *Valuer) checkIndexMaturity(trade *book.Trade) {
	quoted := v.prepared.quotedMaturities
	if quoted == nil || slices.Contains(quoted, trade.MaturityDate) {
		return
	}
	v.result.noteOwn(book.Warnf(book.IndexMaturity, "",
		"the trade matures on %s, but %s is quoted to %v; check the trade's series and maturity, "+
			"and the index's launch_date in entities", trade.MaturityDate, v.prepared.entity, quoted))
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
	if d.IsEstimate {
		provenance.FairValueLevel = 3
	}
	if d.Price.Set {
		provenance.RecoveryPct = book.InPercent(d.Price.Value)
	}
	side := float64(now.trade.Side)
	*mark = Mark{
		Status:         Defaulted,
		Provenance:     provenance,
		Factor:         now.status.FactorOn(today),
		PV:             left.payout + left.accrued,
		ProtectionPV:   side * left.payout,
		PremiumPV:      -side * left.accrued,
		UpfrontPct:     100 * left.payout / now.trade.SignedNotional(),
		BreakevenBP:    math.NaN(),
		QuotedSpreadBP: math.NaN(),
		Rec01:          left.rec01,
		Buckets:        mark.Buckets[:0],
	}
	mark.setValue(left.payout+left.accrued, left.accrued)
}

// markOnCurve marks the running share of a trade, and adds its claims on index members that have defaulted.
func (v *Valuer) markOnCurve(t tradeWithStatus, left *outstanding, values *tradeValues, mark *Mark) *book.Exception {
	trade := t.trade
	p := values.prepared
	v.tally.of(p).needsCurve = true
	if p.pricing == nil {
		return p.failure
	}
	unit := v.valueUnit(trade, values)
	notional := trade.SignedNotional() * left.running
	if !(math.Abs(notional*unit.dirty) < book.MaxAmount && math.Abs(notional*unit.accrued) < book.MaxAmount) {
		return book.Errorf(book.NotValued, trade.Entity,
			"the curve of %s gives this trade no finite value; check its terms and the quotes", p.key)
	}

	payout := left.payout + t.lossBeyondMaturity(p.credit)
	claims := payout + left.accrued
	side := float64(trade.Side)
	base := values.row[0]
	mark.Status = Live
	mark.Provenance = p.provenance
	if trade.MaturityDate > p.reach.WarnBeyond {
		v.note(p.reach.Warning)
	}
	if trade.MaturityDate > p.reach.ObservedUpTo {
		mark.FairValueLevel = 3
	}
	mark.Factor = left.running
	mark.setValue(claims+notional*unit.dirty, left.accrued+notional*unit.accrued)
	mark.PV = claims + notional*unit.dirty*p.settlementDiscount
	mark.ProtectionPV = side * (notional*base.Protection + payout)
	mark.PremiumPV = side * (notional*unit.coupon*base.DirtyRPV01 - left.accrued)
	mark.RPV01 = unit.rpv01
	mark.BreakevenBP = unit.breakeven * 1e4
	mark.UpfrontPct = unit.clean() * 100
	mark.QuotedSpreadBP = v.quotedSpread(trade, values, &unit) * 1e4

	changeIn := func(column int) float64 { return notional * (values.row[column].Value(unit.coupon) - unit.dirty) }
	mark.CS01 = changeIn(p.risk.cs01)
	mark.IR01 = changeIn(p.risk.ir01)
	mark.Rec01 = changeIn(p.risk.rec01) + left.rec01
	mark.JTD = v.jumpToDefault(t, values, &unit, left.running)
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
	accruedYears := p.standard.accruedYears
	if values.standard == notStandard {
		unit.contract = p.terms.timing.ContractOf(trade).From(v.night.today)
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
