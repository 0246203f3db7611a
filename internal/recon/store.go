package recon

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/database"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/load"
	"github.com/eodmtm/eodmtm/internal/pgwire"
)

// statementLockClass keeps two statements of one counterparty from being stored at once,
// since each break's age depends on the statement before.
const statementLockClass = 1701798995

const lockCounterpartySQL = "SELECT pg_advisory_xact_lock($1, hashtext($2))"

const insertStatementSQL = `
	INSERT INTO statements (date, counterparty, run_id, file, sha256, settings)
	VALUES ($1, $2, $3, $4, $5, $6)
	RETURNING statement_id`

func store(
	ctx context.Context, conn *pgx.Conn, run *load.Run, statement Statement, settings Settings, items []item,
) (id int64, err error) {
	err = database.Transact(ctx, conn, func(tx pgx.Tx) error {
		if _, err := tx.Exec(ctx, lockCounterpartySQL, statementLockClass, statement.Counterparty); err != nil {
			return err
		}
		err := tx.QueryRow(ctx, insertStatementSQL,
			run.Date.Time(), statement.Counterparty, run.ID, statement.File, statement.SHA256, settings,
		).Scan(&id)
		if err != nil {
			return err
		}
		var rows pgwire.Rows
		for i := range items {
			items[i].encode(&rows, id, run.Date)
		}
		target := "statement_lines (" + strings.Join(lineColumns, ", ") + ")"
		_, err = pgwire.Copy(ctx, conn.PgConn(), target, bytes.NewReader(rows.Bytes), false)
		if err != nil {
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

// lineColumns are the columns of statement_lines, in the order that encode writes them.
var lineColumns = []string{
	"statement_id", "line", "break_key", "trade_id", "their_trade_id", "entity", "currency", "status", "cause",
	"detail", "our_mtm", "their_mtm", "statement_mtm", "statement_currency", "implied_spread_move_bp", "first_seen",
}

// encode writes a row of statement_lines.
func (it *item) encode(row *pgwire.Rows, statementID int64, date dates.Date) {
	theirs := cmp.Or(it.theirs, &book.StatementLine{})
	ours := cmp.Or(it.ours, &ourMark{})
	amount := func(value book.Cents, present bool) {
		if present {
			row.Numeric(value)
		} else {
			row.Null()
		}
	}
	row.Start(len(lineColumns))
	row.Int64(statementID)
	if it.theirs != nil {
		row.Int32(theirs.Line)
	} else {
		row.Null()
	}
	row.Text(it.key())
	row.Text(cmp.Or(ours.ID, theirs.TradeID))
	row.Text(cmp.Or(theirs.TheirTradeID, ours.TheirTradeID))
	row.Text(cmp.Or(ours.Entity, theirs.Entity))
	row.Text(string(cmp.Or(ours.Currency, theirs.MTMCurrency, theirs.Currency)))
	row.Text(string(it.status))
	row.Text(string(it.cause))
	row.Text(it.detail)
	amount(ours.mtm, it.ours != nil && it.duplicateOf == nil)
	amount(it.theirMTM.Value, it.theirMTM.Set)
	amount(theirs.MTM.Value, theirs.MTM.Set)
	if it.theirs != nil {
		row.Text(string(cmp.Or(theirs.MTMCurrency, ours.Currency, theirs.Currency)))
	} else {
		row.Null()
	}
	if it.cause == Spread {
		row.Float(it.impliedMoveBP())
	} else {
		row.Null()
	}
	firstSeen := date // age_breaks moves it back for a break that the statement before had too
	if it.status == Matched {
		firstSeen = dates.None
	}
	row.Date(firstSeen)
}
