package book

import (
	"slices"

	"github.com/eodmtm/eodmtm/internal/dates"
)

// Record is one version of a trade with its events, as some run saw them.
type Record struct {
	Trade Trade
	// Events are in order of CompareTradeEvents.
	Events []TradeEvent
	// DeletedOn is set if the trade has been deleted: it is the night on which the deletion is judged.
	// The rest is then the version that was deleted, and the events that it had.
	DeletedOn dates.Date
	// KnownDefaults is set once an earlier night has judged the deletion: it has the names that had defaulted then.
	KnownDefaults map[string]bool
}

// SameAs reports whether two records say the same, whichever revisions wrote them.
func (r *Record) SameAs(other *Record) bool {
	return r.Trade.SameAs(&other.Trade) && r.DeletedOn == other.DeletedOn && slices.Equal(r.Events, other.Events)
}

// FirstMark is the night on which a trade was first marked.
type FirstMark struct {
	Date dates.Date
	// StepInDays is that of the night's model, which decides whether a coupon had left the mark.
	StepInDays dates.Date
	// UsesHolidays says that the night applied ISDA's holiday lists, which can decide that too.
	UsesHolidays bool
	// IsOpening says that the mark was an opening balance, and so was no P&L.
	IsOpening bool
}

// FirstNightState is what a trade was on the database's first official night.
type FirstNightState uint8

// The states. A trade that was on file and had been done is an opening balance, whether live or over.
const (
	NotOnFile FirstNightState = iota
	LiveThen
	OverThen
)

// Position is a trade, and where its P&L starts from.
type Position struct {
	Record
	// Baseline is the last official run, or an earlier one if the trade has had no mark since.
	// It is zero if the trade has never had one.
	Baseline RunID
	// IsBooked says that the baseline knew nothing of the trade.
	IsBooked bool
	// Earlier is the record that the baseline saw, if that was different.
	Earlier *Record
	// LastMTM is the baseline's mark, and LastModelMTM the model's value behind it.
	LastMTM, LastModelMTM Optional[Cents]

	OnFirstNight FirstNightState
	// FirstMark is set only if a run recorded it, because it came later than the trade's own dates suggest.
	FirstMark FirstMark
}
