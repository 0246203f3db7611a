package load

import (
	"context"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/events"
	"github.com/eodmtm/eodmtm/internal/market"
	"github.com/eodmtm/eodmtm/internal/pgwire"
	"github.com/eodmtm/eodmtm/internal/quotes"
)

// namesOfBaselineSQL looks at the trades that have had no mark since the run $1. It gives the names whose quotes
// they may need, and says whether any of those trades may have been marked on other names' quotes.
const namesOfBaselineSQL = `
	WITH waiting AS (
		SELECT trade_id
		FROM trade_results
		WHERE date = @run_date AND run_id = @run_id AND status IS NULL AND cash_cents IS NULL AND previous_run_id = $1
	), keys AS (
		SELECT trade_id, entity, seniority, currency, doc_clause FROM trades JOIN waiting USING (trade_id)
		UNION
		SELECT trade_id, entity, seniority, currency, doc_clause FROM trades_history JOIN waiting USING (trade_id)
	), names AS (
		SELECT entity FROM keys
		UNION
		SELECT successor FROM entities_as_of(@baseline_snapshot) WHERE successor IS NOT NULL
	)
	SELECT ARRAY(SELECT entity FROM names UNION SELECT entity FROM credit_events_as_of(@baseline_snapshot)),
		EXISTS (SELECT FROM keys GROUP BY trade_id HAVING count(*) > 1) OR EXISTS (
			SELECT FROM curve_results
			WHERE run_id = $1 AND entity IN (TABLE names) AND curve_source NOT IN ('cds', 'stale', 'bond'))`

// BaselineMarket returns the market of one of a night's baselines. One from before the previous night serves only
// the few trades that have had no mark since, so it gets only their names' quotes if those will do.
func BaselineMarket(ctx context.Context, conn *pgx.Conn, scope *Scope, baseline *Run) (*market.Market, error) {
	settings, err := SettingsOf(baseline)
	if err != nil {
		return nil, err
	}
	window := WindowUnder(baseline, settings)
	if baseline.ID != scope.Previous && !settings.BorrowShape {
		sql := pgwire.Expand(namesOfBaselineSQL, pgwire.Fragments{"baseline_snapshot": baseline.Snapshot.SQL()})
		sql = bindRun(sql, scope.Baselines[scope.Previous])
		var needsOtherNames bool
		if err := conn.QueryRow(ctx, sql, baseline.ID).Scan(&window.Entities, &needsOtherNames); err != nil {
			return nil, err
		}
		if needsOtherNames {
			window.Entities = nil
		}
	}
	return marketIn(ctx, conn, baseline, settings, window)
}

// Hindsight returns the credit events as they are known up to the night on which the latest deletion is judged.
// It is nil unless that is after the scope's own night.
func Hindsight(ctx context.Context, conn *pgx.Conn, scope *Scope, tonight *book.Inputs) (*events.Registry, error) {
	later := *tonight
	later.Date = scope.LastJudgement()
	if later.Date == scope.To {
		return nil, nil
	}
	l := &loader{conn: conn, window: Window{Snapshot: scope.Snapshot, From: scope.From, To: later.Date}}
	later.CreditEvents = read[creditEventRow](ctx, l, "credit_events", creditEventsSQL)
	return events.NewRegistry(&later, quotes.NewHistory(nil, nil), book.CurrentRules), l.err
}
