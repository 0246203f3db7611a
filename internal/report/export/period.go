package export

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/load"
)

// Period selects a view's rows on a range of nights, both ends included.
type Period struct {
	View     string
	From, To dates.Date
}

// periodNightsSQL counts the nights that have results, and lists those whose last official run has been pruned.
// Trials count if $3 is true.
const periodNightsSQL = `
	SELECT count(*) FILTER (WHERE status = 'published'),
		coalesce(array_agg(date::text ORDER BY date) FILTER (WHERE status = 'pruned' AND NOT trial), '{}')
	FROM (
		SELECT DISTINCT ON (date, trial) date, trial, status
		FROM runs
		WHERE date BETWEEN $1 AND $2 AND status IN ('published', 'pruned') AND ($3 OR NOT trial)
		ORDER BY date, trial, run_id DESC
	) latest`

// Query returns the statement that gives the period's rows, and the nights that it lacks because they are pruned.
// It fails if no night has results, since an export without rows could be taken for an empty book.
func (p Period) Query(ctx context.Context, conn *pgx.Conn) (query Query, pruned []string, err error) {
	view, everyRun := strings.CutPrefix(p.View, "all_")
	var nights int
	err = conn.QueryRow(ctx, periodNightsSQL, p.From.Time(), p.To.Time(), everyRun).Scan(&nights, &pruned)
	if err != nil {
		return query, nil, err
	}
	if listsRuns(view) || slices.Contains(lastingViews, view) {
		nights += len(pruned)
		pruned = nil
	}
	if nights == 0 && !listsRuns(view) {
		return query, nil, fmt.Errorf("%w: no night from %s to %s has results; eodmtm.runs lists those that do",
			load.ErrNoRun, p.From, p.To)
	}
	sql := fmt.Sprintf("SELECT * FROM %s WHERE date BETWEEN '%s' AND '%s' ORDER BY date, run_id, %s",
		pgx.Identifier{p.View}.Sanitize(), p.From, p.To, viewOrder[view])
	return Query{Name: view, SQL: sql}, pruned, nil
}
