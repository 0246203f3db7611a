package recon

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"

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
	WHERE status <> 'matched' AND date = (SELECT max(date) FROM found)`

// Annotate records a note on a trade's breaks, and returns how many there were.
func Annotate(ctx context.Context, conn *pgx.Conn, note Note) (int64, error) {
	tag, err := conn.Exec(ctx, annotateSQL, pgx.NamedArgs{
		"date":         note.Date.String(),
		"counterparty": note.Counterparty,
		"trade_id":     note.TradeID,
		"note":         note.Text,
		"noted_by":     note.By,
		"accepts":      note.Accepts,
	})
	if err != nil {
		return 0, err
	}
	if tag.RowsAffected() == 0 {
		return 0, fmt.Errorf("%q has no break on that statement; list the breaks with: eodmtm query open_breaks",
			note.TradeID)
	}
	return tag.RowsAffected(), nil
}
