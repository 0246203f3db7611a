package recon

import (
	"bytes"
	"cmp"
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/database"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/load"
	"github.com/eodmtm/eodmtm/internal/pgwire"
)

// statementLockClass keeps two statements of one counterparty apart, since each break's age depends on the statement before.
const statementLockClass = 1701798995

func store(ctx context.Context, conn *pgx.Conn, run *load.Run, statement Statement, settings Settings, items []item) (id int64, err error) {
	err = database.Transact(ctx, conn, func(tx pgx.Tx) error {
		if _, err := tx.Exec(ctx, "SELECT pg_advisory_xact_lock($1, hashtext($2))", statementLockClass, statement.Counterparty); err != nil {
			return err
		}
		err := tx.QueryRow(ctx, "INSERT INTO statements (date, counterparty, run_id, file, sha256, settings) VALUES ($1, $2, $3, $4, $5, $6) RETURNING statement_id",
			run.Date.Time(), statement.Counterparty, run.ID, statement.File, statement.SHA256, settings).Scan(&id)
		if err != nil {
			return err
		}
		var rows pgwire.Rows
		for i := range items {
			items[i].encode(&rows, id, run.Date)
		}
		if _, err := pgwire.Copy(ctx, conn.PgConn(), "statement_lines", bytes.NewReader(rows.Bytes), false); err != nil {
			return err
		}
		_, err = tx.Exec(ctx, "SELECT age_breaks($1, $2)", statement.Counterparty, run.Date.Time())
		return err
	})
	return id, err
}

// key names what an item is about, in a way that holds from one statement to the next.
func (it *item) key() string {
	switch {
	case it.duplicateOf != nil:
		return "duplicate " + it.ours.ID
	case it.ours != nil:
		return "trade " + it.ours.ID
	case it.theirs.TradeID != "":
		return "trade " + it.theirs.TradeID
	case it.theirs.TheirTradeID != "":
		return "their " + it.theirs.TheirTradeID
	}
	return fmt.Sprintf("terms %s %s %s", it.theirs.Entity, it.theirs.Notional.Value, it.theirs.Maturity)
}

func (it *item) encode(row *pgwire.Rows, statementID int64, date dates.Date) {
	theirs, ours := cmp.Or(it.theirs, &book.StatementLine{}), cmp.Or(it.ours, &ourMark{})
	amount := func(value book.Cents, present bool) {
		if present {
			row.Numeric(value)
		} else {
			row.Null()
		}
	}
	row.Start(16)
	row.Int64(statementID)
	if it.theirs != nil {
		row.Int32(theirs.Line)
	} else {
		row.Null()
	}
	for _, text := range [...]string{
		it.key(), cmp.Or(ours.ID, theirs.TradeID), cmp.Or(theirs.TheirTradeID, ours.TheirTradeID), cmp.Or(ours.Entity, theirs.Entity),
		string(cmp.Or(ours.Currency, theirs.MTMCurrency, theirs.Currency)), string(it.status), string(it.cause), it.detail,
	} {
		row.Text(text)
	}
	amount(ours.mtm, it.ours != nil && it.duplicateOf == nil)
	amount(it.theirMTM.Value, it.theirMTM.Set)
	amount(theirs.MTM, it.theirs != nil)
	if it.theirs != nil {
		row.Text(string(cmp.Or(theirs.MTMCurrency, ours.Currency, theirs.Currency)))
	} else {
		row.Null()
	}
	row.Float(it.impliedMoveBP())
	if it.status == Matched {
		date = dates.None
	}
	row.Date(date)
}

// Note is a person's word on a break.
type Note struct {
	Date         dates.Date // None: the counterparty's latest statement
	Counterparty string     // blank: whichever has the break
	// TradeID is our id or theirs.
	TradeID  string
	Text, By string
	Accepts  bool
}

// Annotate records a note on a trade's breaks, and returns how many there were.
func Annotate(ctx context.Context, conn *pgx.Conn, note Note) (int64, error) {
	tag, err := conn.Exec(ctx, `
		WITH found AS (SELECT * FROM breaks WHERE $1 IN (date::text, '') AND $2 IN (counterparty, '') AND $3 IN (trade_id, their_trade_id))
		INSERT INTO break_notes (date, counterparty, break_key, note, noted_by, accepts, cause, amount)
		SELECT date, counterparty, break_key, $4, $5, $6, cause, difference FROM found
		WHERE status <> 'matched' AND date = (SELECT max(date) FROM found)`,
		note.Date.String(), note.Counterparty, note.TradeID, note.Text, note.By, note.Accepts)
	if err == nil && tag.RowsAffected() == 0 {
		err = fmt.Errorf("%q has no break on that statement; list the breaks with: eodmtm query open_breaks", note.TradeID)
	}
	return tag.RowsAffected(), err
}
