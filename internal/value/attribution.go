package value

import (
	"math"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/market"
)

// attribution goes from a trade's last mark to tonight's, changing one thing at a time. At each step the trade
// is worth its value plus the cash that has left it, and the step's part is the change in that.
type attribution struct {
	*Valuer
	position  *book.Position
	baseline  *baseline
	values    *tradeValues
	steps     *stepCurves
	cashStart book.FirstMark
	// modelMTM is where the steps end: the model's value tonight, which an override may lack.
	modelMTM book.Optional[book.Cents]

	worth book.Cents // as of the last step
	cash  book.Cents // that has left the mark since the baseline, as of the present step
	// counted is all the cash that the baseline had counted, if isRestated.
	counted    book.Cents
	isRestated bool
	// amended is what the step for corrections moved. It is blank if that step had no value.
	amended       book.Optional[book.Cents]
	hasOverflowed bool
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
		key := a.result.Terms.CurveKey
		a.note(book.Warnf(book.PnLStepSkipped, key.Entity,
			"%s has no curve for the %s step of its P&L, so that share is in the next step", key, part))
	}
}

// asNewTrade brings in a trade's whole value and all its cash.
func (a *attribution) asNewTrade() {
	a.result.PnL.Flows = a.appendCash(a.result.PnL.Flows, &a.is, dates.None, a.night.today)
	a.bookFeesSince(dates.None)
	a.cash = total(a.result.PnL.Flows)
	a.step(NewTrade, a.modelMTM)
}

// fromBaseline takes a trade that its baseline knew to the model's value tonight, and lists the cash on the way.
func (a *attribution) fromBaseline() {
	position := a.position
	b := a.baseline
	a.steps = a.night.stepsFor(b, a.prepared)
	a.amended = book.Some(book.Cents(0))
	a.isRestated = position.Earlier != nil || len(position.Events) > 0 || !a.steps.sameCash
	if !position.LastMTM.Set && !a.result.isMarked() && !a.isRestated && position.DeletedOn == dates.None {
		return // it was over, and still is
	}
	a.listCash()
	a.noteMove()
	if position.LastMTM.Set && !position.LastModelMTM.Set {
		a.result.noteOwn(book.Warnf(book.PnLStepSkipped, "",
			"the last mark was an override with no model's value behind it, so all the P&L is in the part override"))
		return
	}
	a.step(Override, position.LastModelMTM)
	if b.isOtherProgram {
		a.revalueLastMark()
	}
	if a.isCorrected() {
		a.stepForCorrections()
	}
	a.bookFeesSince(b.date)
	a.stepForUnwinds()

	a.cash = a.cashOfOldShares(&a.steps.terms)
	a.stepThroughMarket()
	if !a.steps.sameStatus {
		a.warnOfWithdrawnDefault()
		a.cash = a.cashOfOldShares(&a.steps.termsTonight)
		a.step(CreditEvent, a.valueInStep(&a.steps.termsTonight, recoveryStep))
	}
	lastPart := ModelChange
	if slices.ContainsFunc(a.is.Shares, a.isNewShare) {
		a.cash = a.cashOfOldShares(a.is.terms)
		a.step(ModelChange, a.valueOfOldShares(a.is.terms, a.night.today, a.prepared.credit, curves.NoColumn))
		lastPart = NewTrade
	}
	a.cash = total(a.result.PnL.Flows)
	a.step(lastPart, a.modelMTM)
}

// isNewShare reports whether a share was done after the baseline. All the P&L of one is a new trade's.
func (a *attribution) isNewShare(share *book.Trade) bool { return share.TradeDate > a.baseline.date }

// isCorrected reports whether what was true on the baseline's date is now said to have been otherwise.
func (a *attribution) isCorrected() bool {
	earlier := a.position.Earlier
	if earlier == nil {
		return false
	}
	byThen := func(record *book.Record) []book.TradeEvent {
		isLater := func(event book.TradeEvent) bool { return event.Date > a.baseline.date }
		return slices.DeleteFunc(slices.Clone(record.Events), isLater)
	}
	return a.was.isCancelled != a.is.isCancelled || !earlier.Trade.SameAs(&a.position.Trade) ||
		!slices.Equal(byThen(earlier), byThen(&a.position.Record))
}

func (a *attribution) noteMove() {
	if a.position.Earlier == nil && len(a.position.Events) == 0 {
		return
	}
	if then := a.was.HolderOn(a.baseline.date); then != a.is.HolderOn(a.night.today) {
		a.result.PnL.MovedFrom = then
	}
}

// revalueLastMark values the trade as its baseline saw it, with this program. Any difference is the program's.
func (a *attribution) revalueLastMark() {
	found, _ := a.baseline.market.Resolve(a.was.record.Trade.CurveKey)
	var sum float64
	for _, share := range a.was.Shares {
		sum += a.shareValue(a.was.share(share), a.baseline.date, creditCurveOf(found.Curve), curves.NoColumn)
	}
	a.step(ModelChange, book.RoundIfFinite(sum))
}

// stepForCorrections values tonight's version of the trade on the baseline's date and market.
func (a *attribution) stepForCorrections() {
	date := a.baseline.date
	a.cash = a.cashOfShares(&a.steps.terms, func(*book.Trade) dates.Date { return date }, date)
	value := a.valueOfOldShares(&a.steps.terms, date, creditCurveOf(a.steps.then), curves.NoColumn)
	a.amended = book.Optional[book.Cents]{Value: value.Value + a.cash - a.worth, Set: value.Set}
	a.stepOrWarn(Amendment, value)
}

func (a *attribution) bookFeesSince(after dates.Date) {
	for _, move := range a.is.Moves {
		if move.Date > max(after, a.cashStart.Date) && !a.is.isCancelled {
			a.result.PnL.Parts[Amendment] += move.Amount.Value
			a.worth += move.Amount.Value
		}
	}
}

// stepForUnwinds takes the shares that have been terminated straight to their end, and leaves the others on
// the baseline's date: an unwind is a decision, not the passing of time.
func (a *attribution) stepForUnwinds() {
	then := a.baseline.date
	today := a.night.today
	isUnwound := func(share *book.Trade) bool { return hasEnded(share, then, today) && !a.isNewShare(share) }
	if !slices.ContainsFunc(a.is.Shares, isUnwound) {
		return
	}
	dayOf := func(share *book.Trade) dates.Date {
		if isUnwound(share) {
			return today
		}
		return then
	}
	a.cash = a.cashOfShares(&a.steps.terms, dayOf, today)
	var sum float64
	for _, share := range a.is.Shares {
		t := tradeWithStatus{share, &a.steps.terms}
		sum += a.shareValue(t, dayOf(share), creditCurveOf(a.steps.then), curves.NoColumn)
	}
	a.step(Amendment, book.RoundIfFinite(sum))
}

// stepThroughMarket moves the date, the rates, the quotes and the recovery, with the baseline's credit events.
func (a *attribution) stepThroughMarket() {
	for step := range marketSteps {
		if step == spreadStep && !a.quotesAreComparable() {
			return
		}
		a.stepOrWarn(step.part(), a.valueInStep(&a.steps.terms, step))
	}
}

// quotesAreComparable reports whether tonight has quotes of the same thing as the baseline's. If not, their move
// belongs to the credit event that came between, to the setting that found them, or to an override.
func (a *attribution) quotesAreComparable() bool {
	steps := a.steps
	if !a.modelMTM.Set || a.baseline.hasOtherSettings && steps.curves[recoveryStep] == nil {
		return false
	}
	if steps.sameStatus {
		return true
	}
	if a.result.isMarked() && a.result.Source == market.FromMembers {
		return false
	}
	for _, share := range a.is.Shares {
		byOldStatus := tradeWithStatus{share, &steps.terms}.outstandingOn(a.night.today)
		byNewStatus := tradeWithStatus{share, &steps.termsTonight}.outstandingOn(a.night.today)
		if byOldStatus.running != byNewStatus.running {
			return false
		}
	}
	return true
}

func (a *attribution) warnOfWithdrawnDefault() {
	trade := &a.position.Trade
	then := tradeWithStatus{trade, &a.steps.terms}
	if d := then.status.WithdrawnIn(a.steps.termsTonight.status); d != nil && then.isCoveredBy(d) {
		entity := a.result.Terms.Entity
		a.note(book.Warnf(book.EventWithdrawn, entity,
			"the default of %s on %s no longer applies to %s, so its payout is reversed; "+
				"if that is not meant, restore its rows in credit_events and index_members",
			d.Entity, d.Determined, entity))
	}
}

func (a *attribution) valueInStep(terms *creditTerms, step marketStep) book.Optional[book.Cents] {
	return a.valueOfOldShares(terms, a.night.today, a.steps.curves[step], a.steps.columns[step])
}

// valueOfOldShares values the shares that were done by the baseline's date.
func (a *attribution) valueOfOldShares(
	terms *creditTerms, day dates.Date, curve *curves.CreditCurve, column int,
) book.Optional[book.Cents] {
	var sum float64
	for _, share := range a.is.Shares {
		if !a.isNewShare(share) {
			sum += a.shareValue(tradeWithStatus{share, terms}, day, curve, column)
		}
	}
	return book.RoundIfFinite(sum)
}

// shareValue returns a share's value on a day and a curve of that day, or NaN if it has none.
// column says where that curve's legs stand in the trade's row, if they do.
func (a *attribution) shareValue(t tradeWithStatus, day dates.Date, curve *curves.CreditCurve, column int) float64 {
	left := t.outstandingOn(day)
	switch {
	case left.unpriced != nil || left.running > 0 && curve == nil:
		return math.NaN()
	case left.running == 0:
		return left.payout + left.accrued
	}
	var legValues curves.LegValues
	if column != curves.NoColumn && a.canReadRow(t) {
		legValues = a.values.row[column]
	} else {
		l := a.calculator.Legs(curve, t.timing.ContractOf(t.trade).From(day))
		legValues = curves.ApplyPayout(l, curve.Recovery, t.trade.FixedPayout())
	}
	claims := left.payout + t.lossBeyondMaturity(curve) + left.accrued
	return claims + t.trade.SignedNotional()*left.running*legValues.Value(t.trade.CouponBP*book.BasisPoint)
}

// canReadRow reports whether the trade's row holds a share's contract as a step's timing has it.
// Under other holidays than tonight's, only a standard contract's row does.
func (a *attribution) canReadRow(t tradeWithStatus) bool {
	isPlainStandard := a.values.standard != notStandard && t.trade.HasUsualStart()
	return a.values.row != nil && (isPlainStandard || t.timing.Holidays == a.is.terms.timing.Holidays)
}

func creditCurveOf(curve *market.Curve) *curves.CreditCurve {
	if curve == nil {
		return nil
	}
	return curve.CreditCurve
}
