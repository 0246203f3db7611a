package book

import "github.com/eodmtm/eodmtm/internal/dates"

// Change says how a trade differs from the version that its baseline saw.
type Change uint8

// The changes.
const (
	Unchanged Change = iota
	Booked           // the baseline did not see it
	Amended
	Deleted  // Trade is the version that the baseline saw
	Restored // it was deleted before the baseline, and is back
)

// Position is a trade, and where its P&L starts from.
type Position struct {
	Trade Trade
	// Baseline is the last official run, or an earlier one if the trade has had no mark since, or zero.
	Baseline RunID
	Change   Change
	// Earlier is the version that the baseline saw, if the trade was amended.
	Earlier *Trade
	// DeletedOn is the first night that lacked a restored trade; Earlier is then its last version.
	DeletedOn dates.Date
	// LastMTM is the baseline's mark, and LastModelMTM the model's value behind it.
	LastMTM, LastModelMTM Optional[Cents]
}
