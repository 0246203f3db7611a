package load

import (
	"context"

	"github.com/eodmtm/eodmtm/internal/database"
	"github.com/eodmtm/eodmtm/internal/dates"
)

// SummarisedRun returns a date's official run, even if a prune has left only its summaries.
// Without a date, it returns the latest.
func SummarisedRun(ctx context.Context, q database.Querier, date dates.Date) (*Run, error) {
	if date != dates.None {
		const hasTotalsSQL = "run_id = (SELECT run_id FROM nights WHERE date = $1 AND has_totals)"
		run, err := runWhere(ctx, q, hasTotalsSQL, date.Time())
		if run != nil || err != nil {
			return run, err
		}
	}
	return officialRun(ctx, q, date)
}
