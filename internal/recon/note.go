package recon

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/database"
	"github.com/eodmtm/eodmtm/internal/dates"
)

// Note is a person's word on a break.
type Note struct {
	Date         dates.Date // None: the counterparty's latest statement
	Counterparty string     // blank: whichever has the break
	// TradeID is our id or theirs.
	TradeID  string
	Text, By string
	Accepts  bool
}

// annotateSQL notes the trade's breaks on the latest of the statements that have it. With a date,
// only each counterparty's latest statement up to that date counts, as in the query open_breaks.
const annotateSQL = `
	WITH found AS (
		SELECT *
		FROM all_breaks
		WHERE NOT replaced
			AND (@date = '' OR statement_id IN (
				SELECT DISTINCT ON (counterparty) statement_id
				FROM statements
				WHERE date <= nullif(@date, '')::date
				ORDER BY counterparty, date DESC, statement_id DESC))
			AND @counterparty IN (counterparty, '')
			AND @trade_id IN (trade_id, their_trade_id))
	INSERT INTO break_notes (date, counterparty, break_key, note, noted_by, accepts, cause, amount)
	SELECT date, counterparty, break_key, @note, @noted_by, @accepts, cause, difference
	FROM found
	WHERE status <> 'matched' AND date = (SELECT max(date) FROM found)
	RETURNING counterparty`

// Annotate records a note on a trade's breaks, and returns how many there were.
// An acceptance is for one sender, since after a novation another's break on the same id is another matter.
func Annotate(ctx context.Context, conn *pgx.Conn, note Note) (count int64, err error) {
	err = database.Transact(ctx, conn, func(tx pgx.Tx) error {
		rows, _ := tx.Query(ctx, annotateSQL, pgx.NamedArgs{ // rows carries the error
			"date":         note.Date.String(),
			"counterparty": note.Counterparty,
			"trade_id":     note.TradeID,
			"note":         note.Text,
			"noted_by":     note.By,
			"accepts":      note.Accepts,
		})
		senders, err := pgx.CollectRows(rows, pgx.RowTo[string])
		count = int64(len(senders))
		slices.Sort(senders)
		senders = slices.Compact(senders)
		switch {
		case err != nil:
			return err
		case count == 0:
			return fmt.Errorf("%q has no break on that statement; list the breaks with: eodmtm query open_breaks",
				note.TradeID)
		case note.Accepts && len(senders) > 1:
			return fmt.Errorf("%q has breaks with %s, so none was accepted; say whose with --counterparty",
				note.TradeID, strings.Join(senders, " and "))
		}
		return nil
	})
	return count, err
}
