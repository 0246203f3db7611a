package value

import (
	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
)

// entry says how a trade came into the books, which decides where its P&L and cash begin.
type entry uint8

const (
	// notYet is a trade that is not done, or not taken on, by tonight, and never was.
	notYet entry = iota
	// asOpeningBalance has its first mark tonight, and that is no P&L.
	asOpeningBalance
	// asNewTrade comes in tonight with its whole value and cash.
	asNewTrade
	// beforeBaseline was already in the books.
	beforeBaseline
)

// entryOf looks at a trade on a night that has P&L. was is nil if its baseline knew nothing of it.
func (v *Valuer) entryOf(position *book.Position, b *baseline, was, is *holding) entry {
	isNeverMarked := was == nil || was.Opening > b.date
	isOpeningBalance := is.Opening != dates.None || position.OnFirstNight != book.NotOnFile && isNeverMarked
	hasOpened := position.FirstMark.IsOpening
	switch {
	case position.LastMTM.Set:
		return beforeBaseline
	case position.OnFirstNight == book.OverThen && !hasOpened:
		return asOpeningBalance // it has had no mark so far, though a correction may give it one
	case was != nil && was.isInBooksOn(b.date):
		if was.isCancelled && was.record.DeletedOn != dates.None && !is.isCancelled {
			return asNewTrade // its deletion reversed all that it had brought
		}
		return beforeBaseline
	case !is.isInBooksOn(v.night.today):
		return notYet
	case isOpeningBalance && !hasOpened:
		return asOpeningBalance
	}
	return asNewTrade
}

// needsBaseline reports whether an unmarked trade's next P&L depends on what its baseline knew.
func needsBaseline(position *book.Position, how entry) bool {
	hasOpened := position.OnFirstNight != book.NotOnFile || position.FirstMark.IsOpening
	return how == beforeBaseline || how == asNewTrade && hasOpened
}

// cashStart returns the night up to which a trade's cash stays out of the books. It is zero if none does.
func (night *Night) cashStart(position *book.Position, is *holding) book.FirstMark {
	switch {
	case position.FirstMark.IsOpening:
		return position.FirstMark
	case position.OnFirstNight != book.NotOnFile:
		return night.FirstNight
	}
	// This is an opening event that was added once the trade was in the books, if there is one.
	return night.asFirstMark(is.Opening)
}

func (night *Night) asFirstMark(date dates.Date) book.FirstMark {
	settings := &night.Market.Settings
	return book.FirstMark{Date: date, StepInDays: settings.Model.StepInDays, UsesHolidays: settings.UsesHolidays()}
}

// firstMarkToRecord returns tonight if later nights cannot work out that the trade came into the books now.
func (v *Valuer) firstMarkToRecord(position *book.Position, how entry) book.FirstMark {
	night := v.night
	tonight := night.asFirstMark(night.today)
	isFirstNightsClaim := position.OnFirstNight == book.OverThen && !position.FirstMark.IsOpening
	switch {
	case night.FirstNight.Date == dates.None:
	case how == asOpeningBalance && (v.result.isMarked() || !isFirstNightsClaim):
		tonight.IsOpening = true
		return tonight
	case how == beforeBaseline && isFirstNightsClaim:
		return night.FirstNight // it had matured by then, but was marked for a default
	case how == asNewTrade && !position.FirstMark.IsOpening && v.isLate(position):
		return tonight
	}
	return book.FirstMark{}
}

// isLate reports whether a trade that comes in tonight was done by the night before.
func (v *Valuer) isLate(position *book.Position) bool {
	return position.Trade.TradeDate <= v.night.previous.date
}

// firstMarkDate returns when a trade was first marked, which is tonight for one that comes in tonight.
func (night *Night) firstMarkDate(position *book.Position, how entry) dates.Date {
	switch {
	case how != beforeBaseline:
		return night.today
	case position.FirstMark.Date != dates.None:
		return position.FirstMark.Date
	}
	return max(position.Trade.TradeDate, night.FirstNight.Date)
}

// refuseLateOpening drops an opening event that would take a marked trade out of the books with no P&L.
func (v *Valuer) refuseLateOpening(position *book.Position, b *baseline, was, is *holding) {
	if !position.LastMTM.Set {
		return
	}
	if was != nil && was.Opening > b.date {
		was.Opening = dates.None
	}
	if is.Opening > b.date {
		v.result.noteOwn(book.Errorf(book.BadTradeEvent, "",
			"the opening of %s is after %s, when the trade was already marked, and is left out; "+
				"delete it, or run the earlier nights again", is.Opening, b.date))
		is.Opening = dates.None
	}
}
