package ingest

import (
	"context"

	"github.com/eodmtm/eodmtm/internal/dates"
)

// Openings says what became of the new trades of an import with an opening date.
type Openings struct {
	Date dates.Date
	// Written counts the opening events, and DoneLater the trades that get none because they were done after Date.
	Written, DoneLater int64
}

// openNewTradesSQL knows a trade that was on file before, replaced or deleted, by its old version.
const openNewTradesSQL = `
	WITH new AS (
		SELECT trade_id, trade_date
		FROM trades
		WHERE revision = current_revision()
			AND NOT EXISTS (SELECT FROM trades_history old WHERE old.trade_id = trades.trade_id)
			AND NOT EXISTS (SELECT FROM trade_events e WHERE e.trade_id = trades.trade_id AND kind = 'opening')
	), written AS (
		INSERT INTO trade_events (trade_id, date, kind)
		SELECT trade_id, $1, 'opening'
		FROM new
		WHERE trade_date <= $1
	)
	SELECT count(*) FILTER (WHERE trade_date <= $1), count(*) FILTER (WHERE trade_date > $1)
	FROM new`

func (im *importer) openNewTrades(ctx context.Context) error {
	openings := &Openings{Date: im.options.Opening}
	im.result.Openings = openings
	// The planner cannot know how many rows this transaction has written, and a nested loop over them would take hours.
	if _, err := im.tx.Exec(ctx, noNestedLoopsSQL); err != nil {
		return err
	}
	return im.tx.QueryRow(ctx, openNewTradesSQL, openings.Date.Time()).Scan(&openings.Written, &openings.DoneLater)
}

const noNestedLoopsSQL = "SET LOCAL enable_nestloop = off; SET LOCAL jit = off"
