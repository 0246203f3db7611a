package load

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/pgwire"
)

// TradeSummary is what is known of a night's trades before they are streamed.
type TradeSummary struct {
	Keys   map[book.CurveKey]dates.Date // with the latest maturity of an open trade
	Trades int64
	Digest Digest
	// StrayEvents has an error for each trade event that names no trade.
	StrayEvents []*book.Exception
}

const (
	tradeSummarySQL = `
		SELECT @columns FROM trades_as_of(@snapshot) WHERE @is_in_scope
		GROUP BY entity, seniority, currency, doc_clause
		@and_those_with_events`
	summaryWithEventsSQL = `
		UNION ALL
		SELECT @columns FROM @trades_with_events
		GROUP BY entity, seniority, currency, doc_clause`
	deletedSummarySQL = `
		SELECT @columns
		FROM trades_history old
		WHERE EXISTS (SELECT FROM trade_deletions WHERE revision <@ @new_revisions) AND @is_superseded_lately
			AND trade_date <= @to AND NOT EXISTS (SELECT FROM trades_as_of(@snapshot) WHERE trade_id = old.trade_id)
		GROUP BY entity, seniority, currency, doc_clause`
	lastMaturitySQL = `max(maturity_date) FILTER (WHERE NOT cancelled AND (termination_date > @to) IS NOT FALSE)`
	revisionHashSQL = `coalesce(sum(hashint8extended(revision, 0)) % 9223372036854775807, 0)::bigint`
)

// SummariseTrades finds the curves that a night's trades need.
func SummariseTrades(ctx context.Context, conn *pgx.Conn, scope *Scope) (TradeSummary, error) {
	summary := TradeSummary{Keys: make(map[book.CurveKey]dates.Date)}
	err := summary.addTrades(ctx, conn, scope, scope.withEventTrades(tradeSummarySQL, summaryWithEventsSQL))
	if err == nil && scope.LastJudgement() > scope.To {
		// These only need their curves. The digest has already changed with the trades that they left.
		deleted := TradeSummary{Keys: summary.Keys}
		err = deleted.addTrades(ctx, conn, scope, deletedSummarySQL)
	}
	if err == nil && scope.hasEvents {
		err = summary.addEvents(ctx, conn, scope)
	}
	if err != nil {
		return summary, fmt.Errorf("reading trades: %w", err)
	}
	return summary, nil
}

func (s *TradeSummary) addTrades(ctx context.Context, conn *pgx.Conn, scope *Scope, sql string) error {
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
	rows := pgwire.Select(ctx, conn, fields, scope.bind(sql))
	for rows.Next() {
		s.Keys[key] = max(s.Keys[key], lastMaturity)
		s.Trades += trades
		s.Digest.add("trades", revisionHash, trades)
	}
	return rows.Close()
}

const (
	eventsDigestSQL = `
		SELECT ` + revisionHashSQL + `, count(*)
		FROM trade_events_as_of(@snapshot)
		WHERE date <= @to OR kind = 'opening'`
	strayEventsSQL = `
		SELECT @columns
		FROM trade_events_as_of(@snapshot) event
		WHERE date <= @to
			AND NOT EXISTS (SELECT FROM trades WHERE trade_id = event.trade_id AND revision <@ @snapshot)
			AND NOT EXISTS (SELECT FROM trades_history WHERE trade_id = event.trade_id AND revision <@ @snapshot)
		ORDER BY trade_id, date, kind, reference`
)

func (s *TradeSummary) addEvents(ctx context.Context, conn *pgx.Conn, scope *Scope) error {
	var revisionHash book.Revision
	var count int64
	if err := conn.QueryRow(ctx, scope.bind(eventsDigestSQL)).Scan(&revisionHash, &count); err != nil {
		return err
	}
	s.Digest.add("trade_events", revisionHash, count)

	var stray eventVersion
	fields := pgwire.Fields{
		pgwire.Text("trade_id", &stray.tradeID),
		pgwire.Date("date", &stray.Date),
		pgwire.Text("kind", &stray.Kind),
		pgwire.Text("reference", &stray.Reference),
	}
	rows := pgwire.Select(ctx, conn, fields, scope.bind(strayEventsSQL))
	for rows.Next() {
		exception := book.Errorf(book.BadTradeEvent, "",
			"%s names no trade, and is left out; correct its trade_id in trade_events, or import the trade",
			stray.TradeEvent)
		exception.TradeID = stray.tradeID
		s.StrayEvents = append(s.StrayEvents, exception)
	}
	return rows.Close()
}
