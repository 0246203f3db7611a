package value

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/dates"
)

// checkChanges warns of what was done to a trade since its baseline, where that looks like a slip.
func (a *attribution) checkChanges(how entry) {
	position := a.position
	if how == asNewTrade {
		a.checkLateBooking(position, a.baseline)
	} else if position.Earlier != nil {
		a.checkCurrency()
		a.checkRewrite()
	}
	if how == asNewTrade || len(position.Events) > 0 || position.Trade.TerminationDate != dates.None {
		a.checkCashAmounts(how)
	}
}

func (a *attribution) checkCurrency() {
	was := a.position.Earlier.Trade.Currency
	if is := a.position.Trade.Currency; was != is {
		a.result.noteOwn(book.Warnf(book.CurrencyChanged, "",
			"the trade was amended from %s to %s, so tonight's pnl mixes the two; pnl_report does not", was, is))
	}
}

// weekdaysToSettleIn is how long a desk may take to book a deal, or to get its terms right.
const weekdaysToSettleIn = 5

// isHistory reports whether a date is so long ago that what happened on it should be on file, and right.
func (v *Valuer) isHistory(date dates.Date) bool {
	isLongAgo := date < v.night.today.WeekdaysBack(weekdaysToSettleIn)
	return date != dates.None && isLongAgo && date <= v.night.previous.date
}

// checkLateBooking warns on the night of the booking, even if the trade has no mark until a later one.
func (v *Valuer) checkLateBooking(position *book.Position, b *baseline) {
	trade := &position.Trade
	// A trade that was on file but had no mark has not been booked late.
	isRestored := position.Earlier != nil && position.Earlier.DeletedOn != dates.None
	if (position.IsBooked && b != nil || isRestored) && v.isHistory(trade.TradeDate) {
		v.result.noteOwn(book.Warnf(book.HistoryRewritten, "",
			"the trade was done on %s and is booked only now, so its whole value and past cash are its first P&L; "+
				"if it is being taken over, give it an opening event (import --opening) and run this date again",
			trade.TradeDate))
	}
}

// checkRewrite warns if a correction has changed the amounts or the holder of a seasoned trade.
func (a *attribution) checkRewrite() {
	was := a.position.Earlier
	if !a.isHistory(min(was.Trade.TradeDate, a.position.Trade.TradeDate)) || !a.isCorrected() {
		return
	}
	date := a.baseline.date
	isMoved := a.was.HolderOn(date) != a.is.HolderOn(date)
	isResized := a.was.NotionalOn(date) != a.is.NotionalOn(date)
	isRevalued := !a.amended.Set || a.amended.Value != 0
	if !isMoved && !isResized && !isRevalued && a.was.Opening == a.is.Opening {
		return
	}
	changes, meant := a.describeRewrite()
	if len(changes) == 0 {
		return
	}
	remedy := "if that is a correction, nothing need be done"
	if len(meant) > 0 {
		remedy = fmt.Sprintf("if it happened on a date, undo that and enter %s in trade_events",
			strings.Join(meant, " and "))
	}
	if a.was.Opening != a.is.Opening {
		remedy = "an opening changes no P&L that is already booked, unless those nights are run again"
	}
	a.result.noteOwn(book.Warnf(book.HistoryRewritten, "",
		"the trade was done on %s, and is now taken always to have been otherwise: %s; %s",
		was.Trade.TradeDate, strings.Join(changes, ", "), remedy))
}

// describeRewrite lists what has changed, and the events that may have been meant instead.
func (a *attribution) describeRewrite() (changes, meant []string) {
	was := a.position.Earlier
	is := &a.position.Record
	switch {
	case a.is.isCancelled && !a.was.isCancelled && is.DeletedOn != dates.None:
		return []string{"it was deleted while live"}, []string{"an unwind"}
	case a.is.isCancelled && !a.was.isCancelled:
		return []string{"it was cancelled"}, []string{"an unwind"}
	}
	before := was.Trade
	if !a.isHistory(before.TerminationDate) && !a.isHistory(is.Trade.TerminationDate) {
		before.TerminationDate = is.Trade.TerminationDate
		before.TerminationAmount = is.Trade.TerminationAmount
	}
	changes = book.ChangedTerms(&before, &is.Trade)
	for _, event := range was.Events {
		if a.isHistory(event.Date) && !slices.Contains(is.Events, event) {
			changes = append(changes, event.String()+" was changed or deleted")
		}
	}
	for _, event := range is.Events {
		isSame := func(other book.TradeEvent) bool { return book.CompareTradeEvents(event, other) == 0 }
		if a.isHistory(event.Date) && !slices.ContainsFunc(was.Events, isSame) {
			changes = append(changes, event.String()+" was entered late")
		}
	}
	return changes, eventsMeant(&before, &is.Trade)
}

func eventsMeant(was, is *book.Trade) (meant []string) {
	if is.Notional < was.Notional {
		meant = append(meant, "an unwind")
	}
	if is.Notional > was.Notional {
		meant = append(meant, "an increase")
	}
	if is.Counterparty != was.Counterparty {
		meant = append(meant, "a novation")
	}
	if is.Book != was.Book {
		meant = append(meant, "a transfer")
	}
	return meant
}

// largestBlankPnL is the share of its notional that a deal without an amount may show as P&L unremarked.
const largestBlankPnL = 0.005

// checkCashAmounts warns of a deal that came in tonight with a blank amount, and so shows its price as P&L.
func (a *attribution) checkCashAmounts(how entry) {
	for _, share := range a.is.Shares {
		deal, pnl := a.blankDealOf(share, how)
		if deal != "" && math.Abs(pnl) > largestBlankPnL*share.Notional.Amount() {
			a.result.noteOwn(book.Warnf(book.NoCashAmount, "",
				"%s has no cash amount, so %.1f%% of its notional of %s shows as P&L; "+
					"give the amount, or 0 if there was none, and run this date again",
				deal, 100*math.Abs(pnl)/share.Notional.Amount(), share.Notional))
			return
		}
	}
}

// blankDealOf words a share's start or end, if that came in tonight without an amount, and gives the share's P&L.
func (a *attribution) blankDealOf(share *book.Trade, how entry) (deal string, pnl float64) {
	today := a.night.today
	isStarted := how == asNewTrade || !slices.ContainsFunc(a.was.Shares, func(old *book.Trade) bool {
		return old.TradeDate == share.TradeDate || share.TradeDate == a.position.Trade.TradeDate
	})
	isEnded := hasEnded(share, a.cashStart.Date, today)
	if isEnded && !isStarted && share.TerminationDate <= a.baseline.date {
		isEnded = !slices.ContainsFunc(a.was.Shares, func(old *book.Trade) bool {
			return old.TerminationDate == share.TerminationDate
		})
	}
	switch {
	case isStarted && !share.UpfrontAmount.Set && share.TradeDate == a.position.Trade.TradeDate:
		deal = "the new trade"
	case isStarted && !share.UpfrontAmount.Set && share.TradeDate > a.cashStart.Date:
		deal = "the increase of " + share.TradeDate.String()
	case isEnded && !share.TerminationAmount.Set:
		deal = "the unwind of " + share.TerminationDate.String()
	default:
		return "", 0
	}

	now := a.is.share(share)
	pnl = a.shareValue(now, today, a.prepared.credit, curves.NoColumn) + a.cashOfShare(now, today).Amount()
	if !isStarted {
		running := *share
		running.TerminationDate = dates.None
		then := tradeWithStatus{&running, &a.steps.terms}
		date := a.baseline.date
		pnl -= a.shareValue(then, date, creditCurveOf(a.steps.then), curves.NoColumn)
		pnl -= a.cashOfShare(then, date).Amount()
	}
	return deal, pnl
}
