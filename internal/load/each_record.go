package load

import (
	"context"
	"fmt"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/database"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/pgwire"
)

const (
	tradesSinceSQL = `
		SELECT @columns
		FROM trades_as_of(@snapshot)
		WHERE maturity_date >= @from OR entity = ANY (ARRAY(@doubtful_names))
		ORDER BY trade_id`

	deletedVersionsSQL = `
		SELECT @columns
		FROM trades_history old
		WHERE EXISTS (SELECT FROM trade_deletions) AND superseded_in <@ @snapshot
			AND NOT EXISTS (SELECT FROM trades_as_of(@snapshot) WHERE trade_id = old.trade_id)
		ORDER BY trade_id`
)

// EachRecord visits, in order of id, the trades that a run knew of, each with its events. It leaves out those
// that were deleted before a date, or had matured by then with no default to reach back to them.
func EachRecord(
	ctx context.Context, db *database.DB, run *Run, since dates.Date, visit func(*book.Record) error,
) error {
	p := &Positions{db: db}
	defer p.Close()
	for range 3 {
		conn, err := db.Connect(ctx)
		if err != nil {
			return err
		}
		p.conns = append(p.conns, conn)
	}
	history, err := historyBefore(ctx, p.conns[0], run)
	if err != nil {
		return err
	}
	window := Window{Snapshot: run.Snapshot, From: since, To: run.Date}
	query := func(conn int, fields pgwire.Fields, sql string) *pgwire.Scanner {
		sql = pgwire.Expand(sql, pgwire.Fragments{"doubtful_names": doubtfulNamesSQL, "condition": "true"})
		return pgwire.Select(ctx, p.conns[conn], fields, database.InByteOrder(p.conns[conn], window.bind(sql)))
	}
	p.trades.start(query(0, tradeFields(&p.trades.next), tradesSinceSQL), &p.trades.next.ID)
	p.oldVersions.start(query(1, tradeVersionFields(&p.oldVersions.next), deletedVersionsSQL), &p.oldVersions.next.ID)
	p.events.start(query(2, eventVersionFields(&p.events.next), eventVersionsSQL), &p.events.next.tradeID)

	seen := run.Snapshot.ranges()
	for id := p.lowestID(); id != ""; id = p.lowestID() {
		p.takeVersions(id)
		var record book.Record
		isKnown := p.onFile.recordIn(seen, history, &record)
		if !isKnown || record.DeletedOn != dates.None && record.DeletedOn < since {
			continue
		}
		if err := visit(&record); err != nil {
			return err
		}
	}
	if err := p.queryErr(); err != nil {
		return fmt.Errorf("reading trades: %w", err)
	}
	return nil
}
