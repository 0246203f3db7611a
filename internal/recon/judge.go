package recon

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/legs"
	"github.com/eodmtm/eodmtm/internal/market"
	"github.com/eodmtm/eodmtm/internal/value"
)

// judge decides each item's status and cause.
type judge struct {
	Settings
	runMarket *market.Market
	// otherModelMTMs holds, by trade id, the values under the other ISDA models of the trades that need them.
	otherModelMTMs map[string][]book.Cents
}

// decideAll decides every item. Valuing under other models is slow, so it is tried only where no other cause fits.
func (j *judge) decideAll(ctx context.Context, items []item) error {
	var unexplained []*item
	for i := range items {
		it := &items[i]
		j.decide(it)
		if it.cause == Spread {
			unexplained = append(unexplained, it)
		}
	}
	if err := j.valueUnderOtherModels(ctx, unexplained); err != nil {
		return err
	}
	for _, it := range unexplained {
		j.decide(it)
	}
	return nil
}

// valueUnderOtherModels values the items' trades on the run's own inputs under each ISDA model but the run's.
func (j *judge) valueUnderOtherModels(ctx context.Context, items []*item) error {
	if len(items) == 0 {
		return nil
	}
	trades := make([]book.Record, len(items))
	for i, it := range items {
		trades[i] = *it.ours.record
	}
	j.otherModelMTMs = make(map[string][]book.Cents)
	keep := func(result *value.Result) {
		if result.Status != "" && result.ModelMTM.Set {
			id := result.Trade.ID
			j.otherModelMTMs[id] = append(j.otherModelMTMs[id], result.ModelMTM.Value)
		}
	}
	for _, model := range []legs.Model{legs.ISDA, legs.ISDAFlat} {
		if model.Name == j.runMarket.Settings.Model.Name {
			continue
		}
		other, err := j.runMarket.Under(model)
		if err != nil {
			return err
		}
		if _, err := value.MarkOnce(ctx, other, trades, keep); err != nil {
			return err
		}
	}
	return nil
}

func (j *judge) decide(it *item) {
	it.theirMTM = j.valueOf(it)
	switch {
	case it.theirs == nil:
		it.status = OursOnly
		it.detail = "not on their statement"
	case it.duplicateOf != nil:
		it.status = TheirsOnly
		it.cause = Duplicate
		it.detail = fmt.Sprintf("the same trade as line %d", it.duplicateOf.theirs.Line)
	case it.ours == nil:
		it.status = TheirsOnly
		it.detail = cmp.Or(it.detail, "no trade of ours has its id or its terms")
	default:
		cause, detail := j.causeOfBreak(it)
		if cause == "" {
			it.status = Matched
			return
		}
		it.status = Break
		it.cause = cause
		it.detail = detail
	}
}

// causeOfBreak compares a line with its trade. It returns no cause if they agree.
func (j *judge) causeOfBreak(it *item) (Cause, string) {
	cause, detail := differingTerm(it)
	switch {
	case !it.theirs.MTM.Set && cause != "":
		return NoValue, "their line has no value, and its terms differ: " + detail
	case !it.theirs.MTM.Set:
		return NoValue, "their line has no value; ask them for one"
	case cause != "":
		return cause, detail
	}
	if !it.theirMTM.Set {
		return Currency, fmt.Sprintf("their value is in %s, and the run had no rate from %s to that",
			it.theirs.MTMCurrency, it.ours.Currency)
	}
	if j.fits(it, it.ours.mtm) {
		return "", ""
	}
	if event, found := j.eventMissingFromValue(it); found {
		return Notional, fmt.Sprintf("likely: their value is on the notional from before %s", event)
	}
	for _, e := range explanations {
		if j.explains(e, it) {
			return e.cause, "likely: " + e.detail
		}
	}
	if it.ours.cs01 == 0 {
		return Spread, "nothing else fits, and the trade has no spread risk; compare the recovery"
	}
	return Spread, fmt.Sprintf("likely: nothing else fits, and a move of %+.1f bp in the spread would close it",
		it.impliedMoveBP())
}

// fits reports whether their value is within tolerance of a value of ours.
func (j *judge) fits(it *item, ours book.Cents) bool {
	if !it.theirMTM.Set {
		return false
	}
	tolerance := max(j.Tolerance, j.ToleranceBP*math.Abs(it.ours.cs01))
	return (it.theirMTM.Value - ours).Abs().Amount() <= tolerance
}

func (j *judge) explains(e explanation, it *item) bool {
	return slices.ContainsFunc(e.values(j, it.ours), func(candidate book.Cents) bool { return j.fits(it, candidate) })
}

// impliedMoveBP returns the move in the spread that would take our value to theirs.
func (it *item) impliedMoveBP() float64 {
	return (it.theirMTM.Value - it.ours.mtm).Amount() / it.ours.cs01
}

// valueOf returns a line's value from our side, in its trade's currency.
func (j *judge) valueOf(it *item) book.Optional[book.Cents] {
	if it.theirs == nil || !it.theirs.MTM.Set {
		return book.Optional[book.Cents]{}
	}
	amount := it.theirs.MTM.Value
	if j.View == Theirs {
		amount = -amount
	}
	if it.ours == nil || it.theirs.MTMCurrency == "" || it.theirs.MTMCurrency == it.ours.Currency {
		return book.Some(amount)
	}
	fxRate := j.runMarket.Convert(it.ours.Currency, it.theirs.MTMCurrency).Rate
	return book.RoundIfFinite(amount.Amount() / fxRate)
}

// wholeStatementNotice says, once, what fault nearly every line has in common. It is blank if there is none.
func (j *judge) wholeStatementNotice(items []item) string {
	otherView := Theirs
	if j.View == Theirs {
		otherView = Ours
	}
	switch {
	case j.explainsNearlyAll(Sign, items):
		return "The whole statement looks reversed in sign. " +
			fmt.Sprintf("If it is written from the other side, reconcile it with --view %s.", otherView)
	case j.explainsNearlyAll(Accrued, items):
		return "The whole statement looks clean: its values leave out accrued premium. Ask for dirty values."
	case j.explainsNearlyAll(StaleDate, items):
		return "The whole statement looks a day old: its values are our marks of the night before. Check its date."
	}
	return ""
}

// explainsNearlyAll reports whether a cause fits most lines that have a trade, and more than one break among them.
func (j *judge) explainsNearlyAll(cause Cause, items []item) bool {
	const nearlyAll = 0.8
	e := explanationOf(cause)
	var compared, fitting, fittingBreaks int
	for i := range items {
		it := &items[i]
		if it.status != Matched && it.status != Break || it.cause == NoValue {
			continue
		}
		compared++
		if !j.explains(e, it) {
			continue
		}
		fitting++
		if it.status == Break {
			fittingBreaks++
		}
	}
	return fittingBreaks >= 2 && float64(fitting) >= nearlyAll*float64(compared)
}
