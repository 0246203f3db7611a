package value

import (
	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
)

// listCash lists the cash that has left the mark since the baseline.
func (a *attribution) listCash() {
	pnl := &a.result.PnL
	b := a.baseline
	if !a.isRestated {
		// On most nights a running standard contract has none.
		isRunningStandard := a.values.row != nil && a.values.standard != notStandard && a.is.terms.status == nil
		if !isRunningStandard || a.steps.standardCouponLeft {
			pnl.Flows = a.appendCash(pnl.Flows, &a.is, b.date, a.night.today)
		}
		return
	}
	// Something has changed, so all that the baseline counted is taken back and all that is due is counted afresh.
	pnl.Flows = a.appendCash(pnl.Flows, &a.was, dates.None, b.date)
	a.counted = total(pnl.Flows)
	for i := range pnl.Flows {
		pnl.Flows[i].Amount = -pnl.Flows[i].Amount
	}
	pnl.Flows = net(a.appendCash(pnl.Flows, &a.is, dates.None, a.night.today))
}

// appendCash appends a holding's cash that leaves the mark later than after, and not later than until.
func (a *attribution) appendCash(flows []Cashflow, h *holding, after, until dates.Date) []Cashflow {
	list := newCashList(flows, a.cashStart, after)
	for _, share := range h.Shares {
		list.addShare(h.share(share), until)
	}
	list.addFees(h, until)
	return a.finish(&list, h)
}

func (a *attribution) finish(list *cashList, h *holding) []Cashflow {
	flows, fits := list.finish(h)
	a.hasOverflowed = a.hasOverflowed || !fits
	return flows
}

// cashOfOldShares returns the cash up to tonight of the shares that were done by the baseline's date.
func (a *attribution) cashOfOldShares(terms *creditTerms) book.Cents {
	if !a.isRestated {
		return total(a.result.PnL.Flows)
	}
	today := a.night.today
	return a.cashOfShares(terms, func(*book.Trade) dates.Date { return today }, today)
}

// cashOfShares returns the cash of the shares that were done by the baseline's date, each up to its own day,
// and the fees up to feesUntil, less what the baseline counted.
func (a *attribution) cashOfShares(
	terms *creditTerms, dayOf func(*book.Trade) dates.Date, feesUntil dates.Date,
) book.Cents {
	after := dates.None
	if !a.isRestated {
		after = a.baseline.date
	}
	list := newCashList(a.scratchFlows[:0], a.cashStart, after)
	for _, share := range a.is.Shares {
		if !a.isNewShare(share) {
			list.addShare(tradeWithStatus{share, terms}, dayOf(share))
		}
	}
	list.addFees(&a.is, feesUntil)
	a.scratchFlows = a.finish(&list, &a.is)
	return total(a.scratchFlows) - a.counted
}

// cashOfShare returns all the cash of one share up to a day.
func (a *attribution) cashOfShare(t tradeWithStatus, until dates.Date) book.Cents {
	list := newCashList(a.scratchFlows[:0], a.cashStart, dates.None)
	list.addShare(t, until)
	a.scratchFlows = a.finish(&list, &a.is)
	return total(a.scratchFlows)
}
