package report

import (
	"context"
	"iter"
	"math"
	"math/big"

	"github.com/jackc/pgx/v5/pgtype"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/pgwire"
	"github.com/eodmtm/eodmtm/internal/value"
)

const (
	bookTotalResults Table = "book_total_results"
	bookPnLResults   Table = "book_pnl_results"
	nameTotalResults Table = "name_total_results"
	nameRiskResults  Table = "name_risk_results"
	ladderResults    Table = "ladder_results"
	activityResults  Table = "activity_results"
	cashDueResults   Table = "cash_due_results"
)

// summaryTables hold the sums that totals are read from, and that outlive a prune.
var summaryTables = []Table{
	bookTotalResults, bookPnLResults, nameTotalResults, nameRiskResults, ladderResults, activityResults, cashDueResults,
}

func (w *Writer) writeSummaries(ctx context.Context, usage value.Usage) error {
	summary := &w.summary
	if err := copySummary(ctx, w, bookTotalResults, bookTotalColumns, summary.Accounts()); err != nil {
		return err
	}
	if err := copySummary(ctx, w, nameTotalResults, nameTotalColumns, summary.Names()); err != nil {
		return err
	}
	if err := copySummary(ctx, w, nameRiskResults, nameRiskColumns, summary.NameRisks(usage.Indices)); err != nil {
		return err
	}
	smallTables := map[Table]iter.Seq[namedRow]{
		bookPnLResults:  oneRowEach(summary.Books(), w.bookPnLRow),
		ladderResults:   oneRowEach(summary.Ladder(usage.Curves, w.run.Date), w.ladderRow),
		activityResults: oneRowEach(summary.Activities(), w.activityRow),
		cashDueResults:  oneRowEach(summary.CashDue(), w.cashDueRow),
	}
	for table, rows := range smallTables {
		if err := copyNamedRows(ctx, w.conn, w.destination(table), w.run.ID, rows); err != nil {
			return err
		}
	}
	return nil
}

// copySummary stores a summary that can have thousands of rows.
func copySummary[Item any](
	ctx context.Context, w *Writer, table Table, columns bulkTable[summaryRow[Item]], items []*Item,
) error {
	const bytesPerMessage = 64 << 10
	target := columns.copyTarget(w.destination(table))
	return pgwire.Push(ctx, w.conn.PgConn(), target, false, func(send func(*pgwire.Rows) error) error {
		row := &summaryRow[Item]{run: w.run, summary: &w.summary}
		w.scratch.Reset()
		for _, item := range items {
			row.item = item
			columns.encode(&w.scratch, row)
			if len(w.scratch.Bytes) < bytesPerMessage {
				continue
			}
			if err := send(&w.scratch); err != nil {
				return err
			}
			w.scratch.Reset()
		}
		return send(&w.scratch)
	})
}

func (w *Writer) bookPnLRow(total *value.BookPnL) namedRow {
	return namedRow{
		"date":             date(w.run.Date),
		"book":             text(total.Book),
		"currency":         text(total.Currency),
		"pnl_trades":       total.Trades,
		"pnl_without_rate": total.WithoutRate,
		"pnl":              amount(total.PnL.Own),
		"pnl_report":       amount(total.PnL.Reported),
	}
}

func (w *Writer) ladderRow(risk *value.TenorRisk) namedRow {
	return namedRow{
		"date":     date(w.run.Date),
		"currency": text(risk.Currency),
		"fx_rate":  float(w.summary.FXRate(risk.Currency)),
		"tenor":    text(risk.Tenor),
		"years":    hundredths(big.NewInt(int64(math.Round(100 * risk.Years)))),
		"cs01":     float(risk.CS01.Value()),
	}
}

func (w *Writer) activityRow(totals *value.ActivityTotals) namedRow {
	return namedRow{
		"date":     date(w.run.Date),
		"activity": text(totals.Activity),
		"currency": text(totals.Currency),
		"trades":   totals.Trades,
		"pnl":      amount(totals.PnL),
		"largest":  array(totals.Largest, func(trade value.TradePnL) string { return trade.ID }),
	}
}

func (w *Writer) cashDueRow(due *value.CashDue) namedRow {
	return namedRow{
		"date":     date(w.run.Date),
		"pay_date": date(due.PayDate),
		"currency": text(due.Currency),
		"kind":     text(due.Kind),
		"flows":    due.Flows,
		"amount":   amount(due.Amount),
	}
}

func amount(sum book.Sum) pgtype.Numeric { return hundredths(sum.BigCents()) }

func hundredths(count *big.Int) pgtype.Numeric {
	return pgtype.Numeric{Int: count, Exp: -2, Valid: true}
}
