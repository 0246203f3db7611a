package ingest

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
)

// snapshotChanges is what a batch of a snapshot's trades writes.
type snapshotChanges struct {
	withdrawn, added, corrected []changedRow
}

// changedRow is a row of trade_events or trades, as jsonb_to_recordset takes it.
type changedRow struct {
	TradeID      string              `json:"trade_id"`
	Kind         book.TradeEventKind `json:"kind,omitempty"`
	Notional     book.Cents          `json:"notional,omitempty"`
	Counterparty string              `json:"counterparty,omitempty"`
	Book         string              `json:"book,omitempty"`
}

// add takes a trade's changes, and lists them in the result.
func (changes *snapshotChanges) add(c *comparison, result *SnapshotResult) {
	id := c.trade.ID
	for _, event := range c.withdrawn() {
		changes.withdrawn = append(changes.withdrawn, changedRow{TradeID: id, Kind: event.Kind})
		result.Withdrawn++
		result.list(id, "withdrawn: "+describe(event))
	}
	for _, event := range c.added() {
		changes.added = append(changes.added, changedRow{
			TradeID:      id,
			Kind:         event.Kind,
			Notional:     event.Notional.Value,
			Counterparty: event.Counterparty,
			Book:         event.Book,
		})
		result.Written[event.Kind]++
		result.list(id, describe(event))
	}
	if c.correction.Set {
		to := c.correction.Value
		changes.corrected = append(changes.corrected,
			changedRow{TradeID: id, Notional: to.notional, Counterparty: to.Counterparty, Book: to.Book})
		result.list(id, fmt.Sprintf("not yet in the books, so corrected to %s in %s with %s",
			to.notional, to.Book, to.Counterparty))
	}
}

const (
	withdrawEventsSQL = `
		DELETE FROM trade_events e
		USING jsonb_to_recordset($1) AS withdrawn (trade_id text, kind text)
		WHERE e.trade_id = withdrawn.trade_id AND e.kind = withdrawn.kind AND e.date = $2 AND e.reference = $3`

	addEventsSQL = `
		INSERT INTO trade_events (trade_id, date, kind, reference, notional, counterparty, book)
		SELECT trade_id, $2, kind, $3, notional, counterparty, book
		FROM jsonb_to_recordset($1) AS added (trade_id text, kind text, notional numeric, counterparty text, book text)`

	correctTradesSQL = `
		UPDATE trades
		SET (notional, counterparty, book) = (corrected.notional, corrected.counterparty, corrected.book)
		FROM jsonb_to_recordset($1) AS corrected (trade_id text, notional numeric, counterparty text, book text)
		WHERE trades.trade_id = corrected.trade_id`
)

// write runs no statement without rows, since even that would make a revision.
func (changes *snapshotChanges) write(ctx context.Context, tx pgx.Tx, date dates.Date) error {
	var batch pgx.Batch
	if len(changes.withdrawn) > 0 {
		batch.Queue(withdrawEventsSQL, changes.withdrawn, date.Time(), snapshotReference)
	}
	if len(changes.added) > 0 {
		batch.Queue(addEventsSQL, changes.added, date.Time(), snapshotReference)
	}
	if len(changes.corrected) > 0 {
		batch.Queue(correctTradesSQL, changes.corrected)
	}
	return tx.SendBatch(ctx, &batch).Close()
}
