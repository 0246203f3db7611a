package value

import (
	"math"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/legs"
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

func (p Part) String() string {
	return [Parts]string{"new_trade", "amendment", "time", "rates", "spread", "recovery", "credit_event", "override", "model_change"}[p]
}

// PnL is a trade's profit since its baseline. The parts add up to its mark, less its last mark, plus Cash.
type PnL struct {
	Cash  book.Cents
	Flows []Cashflow
	Parts [Parts]book.Cents
}

// walk goes from a trade's last mark to tonight's, changing one thing at a time. At each step the trade stands at its value
// plus the cash that has left it, and the step's part is the change in that. A step that cannot be valued leaves its share to the next.
type walk struct {
	parts       *[Parts]book.Cents
	level, cash book.Cents
}

func (w *walk) step(part Part, value book.Optional[book.Cents]) {
	if value.Set {
		w.parts[part] += value.Value + w.cash - w.level
		w.level = value.Value + w.cash
	}
}

// valueOf returns what an exposure is worth given a buyer's value per unit of running notional, which is NaN if there is none.
func valueOf(trade *book.Trade, e *exposure, perUnit float64) book.Optional[book.Cents] {
	value := e.payout + e.accrued
	if e.running > 0 {
		value += trade.SignedNotional() * e.running * perUnit
	}
	if e.unpriced != nil {
		value = math.NaN()
	}
	return book.RoundIfFinite(value)
}

func (v *Valuer) perUnit(trade *book.Trade, credit *curves.CreditCurve) float64 {
	if credit == nil || !trade.IsLive(credit.Pricing.Today) {
		return math.NaN()
	}
	l := v.calculator.Legs(credit, legs.ContractOf(trade).From(credit.Pricing.Today))
	return curves.ApplyPayout(l, credit.Recovery, trade.FixedPayout()).Value(trade.CouponBP * book.BasisPoint)
}

// explain fills in the P&L of a trade that is marked or over.
func (v *Valuer) explain(position *book.Position, now life, at *place, result *Result) {
	var mtm book.Cents
	modelMTM := book.Some(mtm)
	if result.Status != "" {
		mtm, modelMTM = result.MTM, result.ModelMTM
	}
	pnl, today := &result.PnL, v.night.today
	w := walk{parts: &pnl.Parts, level: position.LastMTM.Value}
	earlier, b := now.trade, v.night.previous
	if position.Change != book.Unchanged && position.Earlier != nil {
		earlier = position.Earlier
	}
	if position.Baseline != v.night.Previous {
		b = v.night.baselines[position.Baseline]
	}
	if b == nil || position.Change == book.Booked || earlier.TradeDate > b.date {
		pnl.Flows = now.appendCash(pnl.Flows, dates.None, today)
		w.cash = total(pnl.Flows)
		w.step(NewTrade, modelMTM)
	} else {
		v.walkFrom(b, position, earlier, now, at, &w, modelMTM)
	}
	w.step(Override, book.Some(mtm))
	pnl.Cash = w.cash
	result.HasPnL = result.Status != "" || position.LastMTM.Set || len(pnl.Flows) > 0
}

// walkFrom takes a trade that its baseline knew to the model's value tonight, and lists the cash on the way.
func (v *Valuer) walkFrom(b *baseline, position *book.Position, earlier *book.Trade, now life, at *place, w *walk, modelMTM book.Optional[book.Cents]) {
	trade, today, pnl := now.trade, v.night.today, &v.result.PnL
	s := v.night.stepsOf(b, trade.CurveKey, at.name)
	then := life{trade, s.standing, b.timing}
	if !position.LastMTM.Set && earlier == trade && s.standing.SameAs(now.standing) && v.result.Status == "" {
		return // it was over, and still is
	}
	cashTo := func(l life, until dates.Date) book.Cents {
		v.flows = l.appendCash(v.flows[:0], dates.None, until)
		return total(v.flows)
	}

	// All the cash that the baseline counted is taken back, and all that is due by tonight's knowledge is counted afresh.
	// When neither the trade nor its name has changed, that comes to the cash of the days between.
	var counted book.Cents
	restated := earlier != trade || !s.quiet
	if restated {
		counted = cashTo(life{earlier, b.market.CreditStatus(earlier.CurveKey), b.timing}, b.date)
		for _, flow := range v.flows {
			flow.Amount = -flow.Amount
			pnl.Flows = append(pnl.Flows, flow)
		}
		pnl.Flows = net(now.appendCash(pnl.Flows, dates.None, today))
	} else if at.legs == nil || at.rung == offLadder || b.standardCouponLeft || now.standing != nil {
		pnl.Flows = now.appendCash(pnl.Flows, b.date, today)
	}
	if position.LastMTM.Set && !position.LastModelMTM.Set {
		w.cash = total(pnl.Flows)
		v.result.Exceptions = append(v.result.Exceptions, book.Warnf(book.PnLStepSkipped, "",
			"the last mark was an override with no model's value behind it, so all the P&L is in the part override").For(trade))
		return
	}
	w.step(Override, position.LastModelMTM)

	if earlier != trade {
		var credit *curves.CreditCurve
		if s.then != nil {
			credit = s.then.CreditCurve
		}
		e := then.exposureOn(b.date)
		w.cash = cashTo(then, b.date) - counted
		v.stepOrWarn(w, Amendment, valueOf(trade, &e, v.perUnit(trade, credit)), trade)
	}
	if w.cash = total(pnl.Flows); restated {
		w.cash = cashTo(then, today) - counted
	}
	v.walkMarket(w, then, now, s, at)
	if !s.standing.SameAs(now.standing) {
		if d := s.standing.WithdrawnIn(now.standing); d != nil && then.covers(d) {
			v.result.Exceptions = append(v.result.Exceptions, book.Warnf(book.EventWithdrawn, trade.Entity,
				"the default of %s on %s no longer applies to %s, so its payout is reversed; if that is not meant, restore its rows in credit_events and index_members",
				d.Entity, d.Determined, trade.Entity))
		}
		withEvents := life{trade, now.standing, b.timing}
		e := withEvents.exposureOn(today)
		w.cash = cashTo(withEvents, today) - counted
		w.step(CreditEvent, valueOf(trade, &e, v.stepPerUnit(trade, s, len(marketSteps)-1, at)))
	}
	w.cash = total(pnl.Flows)
	w.step(ModelChange, modelMTM)
}

// walkMarket moves the date, the rates, the quotes and the recovery, with credit events as the baseline knew them.
func (v *Valuer) walkMarket(w *walk, then, now life, s *steps, at *place) {
	trade, today := then.trade, v.night.today
	e := then.exposureOn(today)
	for i, part := range marketSteps {
		if part == Spread && v.quotesAreNotComparable(&e, now, s, at) {
			break
		}
		if part == Time && !trade.IsOpen(today) && !trade.Cancelled {
			part = Amendment // an unwind is a decision, not the passing of time
		}
		v.stepOrWarn(w, part, valueOf(trade, &e, v.stepPerUnit(trade, s, i, at)), trade)
	}
}

// quotesAreNotComparable reports whether tonight has no quotes of the same thing as the baseline's. The move then belongs
// to the credit event that came between, or to the override that stands in for them.
func (v *Valuer) quotesAreNotComparable(then *exposure, now life, s *steps, at *place) bool {
	if at.legs == nil && v.result.Status == Overridden {
		return true
	}
	return !s.quiet && (now.exposureOn(v.night.today).running != then.running || v.result.Source == curves.FromMembers && !s.standing.SameAs(now.standing))
}

func (v *Valuer) stepPerUnit(trade *book.Trade, s *steps, step int, at *place) float64 {
	if scenario := s.scenarios[step]; scenario >= 0 && at.legs != nil {
		return at.legs[scenario].Value(trade.CouponBP * book.BasisPoint)
	}
	return v.perUnit(trade, s.credits[step])
}

func (v *Valuer) stepOrWarn(w *walk, part Part, value book.Optional[book.Cents], trade *book.Trade) {
	if w.step(part, value); !value.Set {
		v.result.Exceptions = append(v.result.Exceptions, book.Warnf(book.PnLStepSkipped, trade.Entity,
			"%s has no curve for the %s step of its P&L, so that share is in the next step", trade.CurveKey, part))
	}
}
