package load

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/database"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/pgwire"
)

// tradeFields lists the columns of trades. Every query of whole trades goes through it.
func tradeFields(trade *book.Trade) pgwire.Fields {
	return slices.Concat(keyFields(&trade.CurveKey), conventionFields(&trade.Conventions), pgwire.Fields{
		pgwire.Text("trade_id", &trade.ID),
		pgwire.Int64("revision", &trade.Revision),
		pgwire.Text("book", &trade.Book),
		pgwire.Text("counterparty", &trade.Counterparty),
		pgwire.Text("their_trade_id", &trade.TheirTradeID),
		pgwire.Parsed("side", &trade.Side, parseSide),
		pgwire.Bool("cancelled", &trade.Cancelled),
		pgwire.Numeric("notional", &trade.Notional),
		pgwire.Float("coupon_bp", &trade.CouponBP),
		pgwire.Date("trade_date", &trade.TradeDate),
		pgwire.Date("maturity_date", &trade.MaturityDate),
		pgwire.Date("effective_date", &trade.EffectiveDate),
		pgwire.Date("first_coupon_date", &trade.FirstCouponDate),
		pgwire.Date("termination_date", &trade.TerminationDate),
		pgwire.OptionalFloat("binary_payout_pct", &trade.BinaryPayoutPct),
		pgwire.OptionalFloat("fixed_recovery_pct", &trade.FixedRecoveryPct),
		pgwire.OptionalFloat("reference_coupon_pct", &trade.ReferenceCouponPct),
		pgwire.OptionalNumeric("upfront_amount", &trade.UpfrontAmount),
		pgwire.OptionalNumeric("termination_amount", &trade.TerminationAmount),
	})
}

func keyFields(key *book.CurveKey) pgwire.Fields {
	return pgwire.Fields{
		pgwire.Text("entity", &key.Entity),
		pgwire.Text("seniority", &key.Seniority),
		pgwire.Text("currency", &key.Currency),
		pgwire.Text("doc_clause", &key.DocClause),
	}
}

func conventionFields(conventions *book.Conventions) pgwire.Fields {
	return pgwire.Fields{
		pgwire.Parsed("frequency", &conventions.Frequency, dates.ParseFrequency),
		pgwire.Parsed("day_count", &conventions.DayCount, dates.ParseDayCount),
		pgwire.Parsed("calendar", &conventions.Calendar, dates.ParseCalendar),
		pgwire.Bool("pay_accrued_on_default", &conventions.PayAccruedOnDefault),
	}
}

func parseSide(text string) (book.Side, error) {
	switch text {
	case book.Buy.String():
		return book.Buy, nil
	case book.Sell.String():
		return book.Sell, nil
	}
	return 0, fmt.Errorf("%q is not a side; write buy or sell", text)
}

const tradesOfSQL = `
	SELECT @columns
	FROM trades_as_of(@snapshot)
	WHERE @condition
	ORDER BY trade_id`

// TradesOf returns the versions that a run saw of the trades that meet a condition, in order of id.
func TradesOf(ctx context.Context, conn *pgx.Conn, run *Run, condition string, args ...any) ([]book.Trade, error) {
	sql := pgwire.Expand(tradesOfSQL, pgwire.Fragments{"snapshot": run.Snapshot.SQL(), "condition": condition})
	var trade book.Trade
	var trades []book.Trade
	rows := pgwire.Select(ctx, conn, tradeFields(&trade), sql, args...)
	for rows.Next() {
		trades = append(trades, trade)
	}
	return trades, rows.Close()
}

const tradeVersionsSQL = `
	SELECT @columns FROM (SELECT *, 0::bigint AS superseded_in FROM trades_as_of(@snapshot)) present
	WHERE trade_id = ANY ($1)
	UNION ALL
	SELECT @columns FROM trades_history WHERE superseded_in <@ @snapshot AND trade_id = ANY ($1)`

// RecordsOf returns, in order of id, those of some trades that a run knew of, each with its events.
// One that had been deleted comes as it was then.
func RecordsOf(ctx context.Context, conn *pgx.Conn, run *Run, ids []string) ([]book.Record, error) {
	history, err := historyBefore(ctx, conn, run)
	if err != nil {
		return nil, err
	}
	fragments := pgwire.Fragments{"snapshot": run.Snapshot.SQL(), "condition": "trade_id = ANY ($1)"}
	byID := make(map[string]*versions)
	var trade tradeVersion
	rows := pgwire.Select(ctx, conn, tradeVersionFields(&trade), pgwire.Expand(tradeVersionsSQL, fragments), ids)
	for rows.Next() {
		if byID[trade.ID] == nil {
			byID[trade.ID] = new(versions)
		}
		byID[trade.ID].trades = append(byID[trade.ID].trades, trade)
	}
	if err := rows.Close(); err != nil {
		return nil, err
	}
	var event eventVersion
	rows = pgwire.Select(ctx, conn, eventVersionFields(&event), pgwire.Expand(eventVersionsSQL, fragments), ids)
	for rows.Next() {
		if onFile := byID[event.tradeID]; onFile != nil {
			onFile.events = append(onFile.events, event)
		}
	}
	seen := run.Snapshot.ranges()
	var records []book.Record
	for _, id := range slices.Sorted(maps.Keys(byID)) {
		var record book.Record
		if byID[id].recordIn(seen, history, &record) {
			records = append(records, record)
		}
	}
	return records, rows.Close()
}

// otherCounterpartiesSQL gives null if $1 is a counterparty, and otherwise some that are.
// The marks count too, since a rerun marks trades that have been purged since.
const otherCounterpartiesSQL = `
	WITH known AS NOT MATERIALIZED (
		SELECT counterparty FROM trades_as_of(@snapshot)
		UNION ALL
		SELECT counterparty FROM trade_events_as_of(@snapshot) WHERE kind = 'novation'
		UNION ALL
		SELECT counterparty FROM all_marks WHERE date = $2 AND run_id = $3)
	SELECT CASE WHEN NOT EXISTS (SELECT FROM known WHERE counterparty = $1) THEN
		array_to_string(ARRAY(
			SELECT counterparty
			FROM known
			GROUP BY counterparty
			ORDER BY lower(counterparty) <> lower($1), counterparty
			LIMIT 10
		), ', ')
	END`

// CheckCounterparty fails if a run saw no trade with a counterparty, nor a novation to it,
// since the name is then probably misspelt.
func CheckCounterparty(ctx context.Context, conn *pgx.Conn, run *Run, name string) error {
	sql := pgwire.Expand(otherCounterpartiesSQL, pgwire.Fragments{"snapshot": run.Snapshot.SQL()})
	var others *string
	if err := conn.QueryRow(ctx, sql, name, run.Date.Time(), run.ID).Scan(&others); err != nil {
		return err
	}
	if others != nil {
		return fmt.Errorf("run %d saw no trade with the counterparty %q; spell it as the trades do, such as %s",
			run.ID, name, *others)
	}
	return nil
}

// CheckTradeExists fails unless the book has a trade with this id.
func CheckTradeExists(ctx context.Context, q database.Querier, id string) error {
	var exists bool
	err := q.QueryRow(ctx, "SELECT EXISTS (SELECT FROM trades WHERE trade_id = $1)", id).Scan(&exists)
	if err != nil || exists {
		return err
	}
	return fmt.Errorf("there is no trade %q; check its id, or import it first", id)
}
