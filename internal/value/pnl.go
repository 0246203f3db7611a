package value

import (
	"math"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/legs"
	"github.com/eodmtm/eodmtm/internal/market"
)

// Part is a cause of P&L.
type Part uint8

// The parts, in the order that they are stored.
const (
	NewTrade Part = iota
	Amendment
	Time
	Rates
	Spread
	Recovery
	CreditEvent
	Override
	ModelChange
	Parts
)

var partNames = [Parts]string{
	"new_trade", "amendment", "time", "rates", "spread", "recovery", "credit_event", "override", "model_change",
}

func (p Part) String() string { return partNames[p] }

// PnL is a trade's profit since its baseline. The parts add up to its mark, less its last mark, plus Cash.
type PnL struct {
	Cash  book.Cents
	Flows []Cashflow
	Parts [Parts]book.Cents
}

// attribution goes from a trade's last mark to tonight's, changing one thing at a time. At each step the trade
// is worth its value plus the cash that has left it, and the step's part is the change in that.
type attribution struct {
	*Valuer
	position *book.Position
	now      tradeWithStatus
	values   *tradeValues
	steps    *stepCurves

	worth book.Cents // as of the last step
	cash  book.Cents // that has left the mark, as of the present step
}

// step books the change in worth to a part. A step that has no value leaves its share to the next.
func (a *attribution) step(part Part, value book.Optional[book.Cents]) {
	if value.Set {
		a.result.PnL.Parts[part] += value.Value + a.cash - a.worth
		a.worth = value.Value + a.cash
	}
}

func (a *attribution) stepOrWarn(part Part, value book.Optional[book.Cents]) {
	a.step(part, value)
	if !value.Set {
		key := a.now.trade.CurveKey
		a.result.note(book.Warnf(book.PnLStepSkipped, key.Entity,
			"%s has no curve for the %s step of its P&L, so that share is in the next step", key, part))
	}
}

// explain fills in the P&L of a trade that is marked or over.
func (v *Valuer) explain(position *book.Position, now tradeWithStatus, values *tradeValues) {
	result := &v.result
	var mtm book.Cents
	modelMTM := book.Some(mtm)
	if result.isMarked() {
		mtm = result.MTM
		modelMTM = result.ModelMTM
	}
	earlier := now.trade
	if position.Change != book.Unchanged && position.Earlier != nil {
		earlier = position.Earlier
	}
	b := v.night.previous
	if position.Baseline != v.night.Previous {
		b = v.night.baselines[position.Baseline]
	}

	a := attribution{Valuer: v, position: position, now: now, values: values, worth: position.LastMTM.Value}
	if b == nil || position.Change == book.Booked || earlier.TradeDate > b.date {
		result.PnL.Flows = now.appendCash(result.PnL.Flows, dates.None, v.night.today)
		a.cash = total(result.PnL.Flows)
		a.step(NewTrade, modelMTM)
	} else {
		a.fromBaseline(b, earlier, modelMTM)
	}
	a.step(Override, book.Some(mtm))
	result.PnL.Cash = a.cash
	result.HasPnL = result.isMarked() || position.LastMTM.Set || len(result.PnL.Flows) > 0
}

// fromBaseline takes a trade that its baseline knew to the model's value tonight, and lists the cash on the way.
func (a *attribution) fromBaseline(b *baseline, earlier *book.Trade, modelMTM book.Optional[book.Cents]) {
	trade := a.now.trade
	today := a.night.today
	a.steps = a.night.stepsFor(b, trade.CurveKey, a.values.prepared)
	isAmended := earlier != trade
	sameStatus := a.steps.status.SameAs(a.now.status)
	if !a.position.LastMTM.Set && !a.result.isMarked() && !isAmended && sameStatus {
		return // it was over, and still is
	}

	isRestated := isAmended || !a.steps.sameCash
	var counted book.Cents
	if isRestated {
		counted = a.restateCash(withStatusIn(b.market, earlier), b.date)
	} else {
		a.listCashSince(b)
	}
	tonightsCash := total(a.result.PnL.Flows)
	if a.position.LastMTM.Set && !a.position.LastModelMTM.Set {
		a.cash = tonightsCash
		a.result.noteOwn(book.Warnf(book.PnLStepSkipped, "",
			"the last mark was an override with no model's value behind it, so all the P&L is in the part override"))
		return
	}
	a.step(Override, a.position.LastModelMTM)

	then := tradeWithStatus{trade, a.steps.status, b.timing}
	if isAmended {
		a.cash = a.cashUpTo(then, b.date) - counted
		a.stepOrWarn(Amendment, a.valueAtBaseline(then, b.date))
	}
	a.cash = tonightsCash
	if isRestated {
		a.cash = a.cashUpTo(then, today) - counted
	}
	a.stepThroughMarket(then)
	if !sameStatus {
		a.warnOfWithdrawnDefault(then)
		withEvents := tradeWithStatus{trade, a.now.status, b.timing}
		left := withEvents.outstandingOn(today)
		a.cash = a.cashUpTo(withEvents, today) - counted
		a.step(CreditEvent, valueOf(trade, &left, a.unitValueIn(recoveryStep)))
	}
	a.cash = tonightsCash
	a.step(ModelChange, modelMTM)
}

// restateCash takes back all the cash that the baseline counted, and counts afresh all that is due
// by tonight's knowledge. It lists the difference, and returns what had been counted.
func (a *attribution) restateCash(asCounted tradeWithStatus, baselineDate dates.Date) (counted book.Cents) {
	flows := asCounted.appendCash(a.result.PnL.Flows, dates.None, baselineDate)
	counted = total(flows)
	for i := range flows {
		flows[i].Amount = -flows[i].Amount
	}
	a.result.PnL.Flows = net(a.now.appendCash(flows, dates.None, a.night.today))
	return counted
}

// listCashSince lists the cash of the days since the baseline. On most nights a running standard contract has none.
func (a *attribution) listCashSince(b *baseline) {
	isRunningStandard := a.values.row != nil && a.values.standard != notStandard && a.now.status == nil
	if !isRunningStandard || b.standardCouponLeft {
		a.result.PnL.Flows = a.now.appendCash(a.result.PnL.Flows, b.date, a.night.today)
	}
}

func (a *attribution) cashUpTo(t tradeWithStatus, until dates.Date) book.Cents {
	a.scratchFlows = t.appendCash(a.scratchFlows[:0], dates.None, until)
	return total(a.scratchFlows)
}

func (a *attribution) valueAtBaseline(then tradeWithStatus, date dates.Date) book.Optional[book.Cents] {
	var curve *curves.CreditCurve
	if a.steps.then != nil {
		curve = a.steps.then.CreditCurve
	}
	left := then.outstandingOn(date)
	return valueOf(then.trade, &left, a.unitValueOn(curve, then.trade))
}

// stepThroughMarket moves the date, the rates, the quotes and the recovery, with the baseline's credit events.
func (a *attribution) stepThroughMarket(then tradeWithStatus) {
	trade := then.trade
	today := a.night.today
	left := then.outstandingOn(today)
	for step := range marketSteps {
		if step == spreadStep && !a.quotesAreComparable(&left) {
			return
		}
		part := step.part()
		if step == timeStep && !trade.IsOpen(today) && !trade.Cancelled {
			part = Amendment // an unwind is a decision, not the passing of time
		}
		a.stepOrWarn(part, valueOf(trade, &left, a.unitValueIn(step)))
	}
}

// quotesAreComparable reports whether tonight has quotes of the same thing as the baseline's. If not, their move
// belongs to the credit event that came between, or to the override that stands in for them.
func (a *attribution) quotesAreComparable(byOldStatus *outstanding) bool {
	if a.values.row == nil && a.result.Status == Overridden {
		return false
	}
	if a.steps.sameCash {
		return true
	}
	membersChanged := a.result.Source == market.FromMembers && !a.steps.status.SameAs(a.now.status)
	return !membersChanged && a.now.outstandingOn(a.night.today).running == byOldStatus.running
}

func (a *attribution) warnOfWithdrawnDefault(then tradeWithStatus) {
	entity := then.trade.Entity
	if d := then.status.WithdrawnIn(a.now.status); d != nil && then.isCoveredBy(d) {
		a.result.note(book.Warnf(book.EventWithdrawn, entity,
			"the default of %s on %s no longer applies to %s, so its payout is reversed; "+
				"if that is not meant, restore its rows in credit_events and index_members",
			d.Entity, d.Determined, entity))
	}
}

// unitValueIn returns a buyer's value of one unit of the trade on a step's curve, or NaN.
func (a *attribution) unitValueIn(step marketStep) float64 {
	trade := a.now.trade
	if column := a.steps.columns[step]; column != curves.NoColumn && a.values.row != nil {
		return a.values.row[column].Value(trade.CouponBP * book.BasisPoint)
	}
	return a.unitValueOn(a.steps.curves[step], trade)
}

// unitValueOn returns a buyer's value of one unit of a trade on a curve, or NaN.
func (v *Valuer) unitValueOn(curve *curves.CreditCurve, trade *book.Trade) float64 {
	if curve == nil || !trade.IsLive(curve.Pricing.Today) {
		return math.NaN()
	}
	l := v.calculator.Legs(curve, legs.ContractOf(trade).From(curve.Pricing.Today))
	return curves.ApplyPayout(l, curve.Recovery, trade.FixedPayout()).Value(trade.CouponBP * book.BasisPoint)
}

// valueOf returns what is outstanding of a trade, given a buyer's value of one unit of running notional.
func valueOf(trade *book.Trade, left *outstanding, unitValue float64) book.Optional[book.Cents] {
	if left.unpriced != nil {
		return book.Optional[book.Cents]{}
	}
	value := left.payout + left.accrued
	if left.running > 0 {
		value += trade.SignedNotional() * left.running * unitValue
	}
	return book.RoundIfFinite(value)
}
