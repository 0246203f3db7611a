package recon

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/database"
	"github.com/eodmtm/eodmtm/internal/events"
	"github.com/eodmtm/eodmtm/internal/load"
	"github.com/eodmtm/eodmtm/internal/market"
	"github.com/eodmtm/eodmtm/internal/pgwire"
	"github.com/eodmtm/eodmtm/internal/value"
)

// ourMark is one of our trades with the counterparty, as it was marked.
type ourMark struct {
	// Trade has the night's notional, counterparty and reference entity, and record the trade as it was booked.
	book.Trade
	record  *book.Record
	resizes []events.Resize

	mtm, accrued book.Cents
	cs01, factor float64
	previousMTM  book.Optional[book.Cents]
}

const nightBeforeSQL = `
	SELECT coalesce(max(date), '-infinity')::text
	FROM official_runs
	WHERE date < $1`

const counterpartyMarksSQL = `
	SELECT @columns
	FROM all_marks
	LEFT JOIN (SELECT trade_id, mtm AS previous_mtm FROM marks WHERE date = $4) before USING (trade_id)
	WHERE date = $1 AND run_id = $2 AND counterparty = $3
	ORDER BY trade_id`

func markFields(mark *ourMark) pgwire.Fields {
	return pgwire.Fields{
		pgwire.Text("trade_id", &mark.ID),
		pgwire.Numeric("mtm", &mark.mtm),
		pgwire.Numeric("accrued", &mark.accrued),
		pgwire.Float("cs01", &mark.cs01),
		pgwire.Float("factor", &mark.factor),
		pgwire.OptionalNumeric("previous_mtm", &mark.previousMTM),
	}
}

// loadMarks returns the run's marks with a counterparty, on the versions of the trades and events that it read.
func loadMarks(
	ctx context.Context, conn *pgx.Conn, run *load.Run, runMarket *market.Market, counterparty string,
) ([]ourMark, error) {
	var nightBefore string
	if err := conn.QueryRow(ctx, nightBeforeSQL, run.Date.Time()).Scan(&nightBefore); err != nil {
		return nil, err
	}
	var mark ourMark
	var marks []ourMark
	var ids []string
	rows := pgwire.Select(ctx, conn, markFields(&mark), database.InByteOrder(conn, counterpartyMarksSQL),
		run.Date.Time(), run.ID, counterparty, nightBefore)
	for rows.Next() {
		marks = append(marks, mark)
		ids = append(ids, mark.ID)
	}
	if err := rows.Close(); err != nil {
		return nil, err
	}
	records, err := load.RecordsOf(ctx, conn, run, ids)
	if err != nil {
		return nil, err
	}
	if len(records) != len(marks) {
		return nil, fmt.Errorf("run %d has %d marks with %s, but only %d of their trades are on file; "+
			"restore the inputs from a backup", run.ID, len(marks), counterparty, len(records))
	}
	for i := range marks { // both are in order of id
		record := &records[i]
		marks[i].record = record
		marks[i].Trade = value.TermsOf(runMarket, record)
		marks[i].resizes = value.HistoryOf(runMarket, record).Resizes()
	}
	return marks, nil
}
