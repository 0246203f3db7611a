package load

import (
	"context"
	"fmt"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/database"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/pgwire"
)

// Scope says which trades a night looks at.
type Scope struct {
	Window
	// Previous is the last official run before the night, or zero.
	Previous book.RunID
	// Baselines holds it, and the earlier runs that have the last mark of a trade which it could not mark.
	Baselines map[book.RunID]*Run
}

// ScopeOf returns a run's scope.
func ScopeOf(ctx context.Context, q database.Querier, run *Run, window Window) (Scope, error) {
	scope := Scope{Window: window, Previous: run.Previous, Baselines: make(map[book.RunID]*Run)}
	if run.Previous == 0 {
		return scope, nil
	}
	previous, err := RunByID(ctx, q, run.Previous)
	if err != nil {
		return scope, err
	}
	scope.Baselines[previous.ID] = previous
	for _, id := range previous.Baselines {
		baseline, err := RunByID(ctx, q, id)
		if err != nil {
			return scope, err
		}
		scope.Baselines[id] = baseline
	}
	return scope, nil
}

// tradesInScopeSQL leaves out the trades that matured before every baseline,
// unless they have changed or a default may reach back to them.
const tradesInScopeSQL = `
	trades_as_of(@snapshot)
	WHERE trade_date <= @to
		AND (maturity_date > @oldest_baseline OR revision <@ @new_revisions OR entity = ANY (ARRAY(@defaulted_names)))`

// defaultedNamesSQL gives the names that have a credit event, and the indices that hold them.
const defaultedNamesSQL = `
	SELECT entity FROM credit_events_as_of(@snapshot)
	UNION
	SELECT index FROM index_members_as_of(@snapshot) JOIN credit_events_as_of(@snapshot) USING (entity)`

// bind is Window.bind with two more placeholders: @trades_in_scope, which is a table and its WHERE clause,
// and @new_revisions, which are those that the night sees and some baseline did not.
func (s Scope) bind(sql string) string {
	oldestBaseline := s.To
	snapshots := []string{s.Snapshot.SQL()}
	for _, run := range s.Baselines {
		oldestBaseline = min(oldestBaseline, run.Date)
		snapshots = append(snapshots, run.Snapshot.SQL())
	}
	var defaultedNames []string
	for _, snapshot := range snapshots {
		query := pgwire.Expand(defaultedNamesSQL, pgwire.Fragments{"snapshot": snapshot})
		defaultedNames = append(defaultedNames, query)
	}
	seenByAll := strings.Join(snapshots, " * ")

	sql = pgwire.Expand(sql, pgwire.Fragments{"trades_in_scope": tradesInScopeSQL})
	sql = pgwire.Expand(sql, pgwire.Fragments{
		"oldest_baseline": dateLiteral(oldestBaseline),
		"new_revisions":   "(" + s.Snapshot.SQL() + " - " + seenByAll + ")",
		"defaulted_names": strings.Join(defaultedNames, " UNION "),
	})
	return s.Window.bind(sql)
}

// TradeSummary is what is known of a night's trades before they are streamed.
type TradeSummary struct {
	Keys   map[book.CurveKey]dates.Date // with the latest maturity of an open trade
	Trades int64
	Digest Digest
}

const (
	tradeSummarySQL = `
		SELECT @columns
		FROM @trades_in_scope
		GROUP BY entity, seniority, currency, doc_clause`
	lastMaturitySQL = `max(maturity_date) FILTER (WHERE NOT cancelled AND (termination_date > @to) IS NOT FALSE)`
	revisionHashSQL = `(sum(hashint8extended(revision, 0)) % 9223372036854775807)::bigint`
)

// SummariseTrades finds the curves that a night's trades need.
func SummariseTrades(ctx context.Context, conn *pgx.Conn, scope Scope) (TradeSummary, error) {
	var (
		key          book.CurveKey
		lastMaturity dates.Date
		trades       int64
		revisionHash book.Revision
	)
	fields := append(keyFields(&key),
		pgwire.Date(scope.Window.bind(lastMaturitySQL), &lastMaturity),
		pgwire.Int64("count(*)", &trades),
		pgwire.Int64(revisionHashSQL, &revisionHash),
	)
	summary := TradeSummary{Keys: make(map[book.CurveKey]dates.Date)}
	rows := pgwire.Select(ctx, conn, fields, scope.bind(tradeSummarySQL))
	for rows.Next() {
		summary.Keys[key] = lastMaturity
		summary.Trades += trades
		summary.Digest.add("trades", revisionHash, trades)
	}
	if err := rows.Close(); err != nil {
		return summary, fmt.Errorf("reading trades: %w", err)
	}
	return summary, nil
}
