package load

// This file reads inputs as they stand, with the changes of an open transaction, for commands that write events.

import (
	"context"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/events"
	"github.com/eodmtm/eodmtm/internal/pgwire"
	"github.com/eodmtm/eodmtm/internal/quotes"
)

const everyRevision Snapshot = "{(,)}"

// RegistryOnFile returns the defaults and successions that a night would know of. It has no prices or index factors.
func RegistryOnFile(ctx context.Context, conn *pgx.Conn, date dates.Date) (*events.Registry, error) {
	l := &loader{conn: conn, window: Window{Snapshot: everyRevision, From: date, To: date}}
	inputs := &book.Inputs{
		Date:         date,
		Entities:     read[entityRow](ctx, l, "entities", entitiesSQL),
		IndexMembers: read[indexMemberRow](ctx, l, "index_members", indexMembersSQL),
		CreditEvents: read[creditEventRow](ctx, l, "credit_events", creditEventsSQL),
	}
	return events.NewRegistry(inputs, quotes.NewHistory(nil, nil), book.CurrentRules), l.err
}

const (
	tradesOnFileSQL = `
		SELECT @columns
		FROM trades
		WHERE trade_id = ANY ($1)`

	eventsOnFileSQL = `
		SELECT @columns
		FROM (SELECT *, 0::bigint AS superseded_in FROM trade_events) present
		WHERE trade_id = ANY ($1)`
)

// RecordsOnFile returns some trades by id, each with its events in order.
func RecordsOnFile(ctx context.Context, conn *pgx.Conn, ids []string) (map[string]*book.Record, error) {
	records := make(map[string]*book.Record, len(ids))
	var trade book.Trade
	rows := pgwire.Select(ctx, conn, tradeFields(&trade), tradesOnFileSQL, ids)
	for rows.Next() {
		records[trade.ID] = &book.Record{Trade: trade}
	}
	if err := rows.Close(); err != nil {
		return nil, err
	}
	var event eventVersion
	rows = pgwire.Select(ctx, conn, eventVersionFields(&event), eventsOnFileSQL, ids)
	for rows.Next() {
		if record := records[event.tradeID]; record != nil {
			record.Events = append(record.Events, event.TradeEvent)
		}
	}
	for _, record := range records {
		slices.SortFunc(record.Events, book.CompareTradeEvents)
	}
	return records, rows.Close()
}
