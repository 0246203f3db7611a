package report

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/load"
	"github.com/eodmtm/eodmtm/internal/pgwire"
	"github.com/eodmtm/eodmtm/internal/value"
)

// Table is one of the tables that hold results.
type Table string

const (
	tradeResults     Table = "trade_results"
	cashResults      Table = "cash_results"
	curveResults     Table = "curve_results"
	discountResults  Table = "discount_results"
	exceptionResults Table = "exception_results"
	checkResults     Table = "price_check_results"
	factorResults    Table = "proxy_factor_results"
	shareResults     Table = "index_share_results"
	signalResults    Table = "equity_signal_results"
	firstMarkResults Table = "first_mark_results"
	packedResults    Table = "packed_mark_results"
)

// Tables lists every table that holds results.
var Tables = slices.Concat(detailTables, summaryTables)

var detailTables = []Table{
	tradeResults, cashResults, curveResults, discountResults, exceptionResults,
	checkResults, factorResults, shareResults, signalResults, firstMarkResults, packedResults,
}

func (t Table) isPartitioned() bool { return t == tradeResults || t == cashResults }

// Partition returns the table that holds a run's rows.
func (t Table) Partition(run book.RunID) string {
	if t.isPartitioned() {
		return fmt.Sprintf("%s_%d", t, run)
	}
	return string(t)
}

const mostPanics = 100

// Writer takes one run's results. A connection carries one COPY at a time, so the trades' rows stream through
// while their cash and exceptions wait in spools.
type Writer struct {
	Counts load.Counts
	// Notable holds the first few errors and the first few warnings, for the log.
	Notable []Notable
	// Panics holds one exception for each distinct stack of a recovered panic, up to a limit, for the log.
	Panics []*book.Exception

	// Severities moves codes from their usual severity. Set it before any result is written.
	Severities book.Severities

	conn                    *pgx.Conn
	run                     *load.Run
	destination             func(Table) string
	cash, exceptions        pgwire.Spool
	firstMarks, packedMarks pgwire.Spool
	scratch                 pgwire.Rows
	baselines               []book.RunID
	summary                 value.Summary
}

// NewWriter returns a Writer into the tables that destination names, on a connection that is in a transaction.
// It must be closed.
func NewWriter(conn *pgx.Conn, run *load.Run, destination func(Table) string) *Writer {
	return &Writer{conn: conn, run: run, destination: destination}
}

// Close frees the spools.
func (w *Writer) Close() {
	w.cash.Close()
	w.exceptions.Close()
	w.firstMarks.Close()
	w.packedMarks.Close()
}

// WriteTrades runs produce, which hands it every batch in order, while the server takes their rows.
func (w *Writer) WriteTrades(ctx context.Context, produce func(write func(*Batch) error) error) error {
	target := tradeResultColumns.copyTarget(w.destination(tradeResults))
	return pgwire.Push(ctx, w.conn.PgConn(), target, true, func(send func(*pgwire.Rows) error) error {
		return produce(func(batch *Batch) error {
			if err := w.addBatch(batch); err != nil {
				return err
			}
			return send(&batch.trades)
		})
	})
}

// addBatch takes all that a batch holds but the trades' rows.
func (w *Writer) addBatch(batch *Batch) error {
	w.Counts.Marks += batch.counts.Marks
	w.Counts.Unmarked += batch.counts.Unmarked
	w.Counts.Cashflows += batch.cash.Count
	w.summary.Add(&batch.summary, w.run.Date, w.run.Previous)
	for _, baseline := range batch.baselines {
		w.baselines = addBaseline(w.baselines, baseline)
	}
	if err := w.addExceptions(batch.exceptions); err != nil {
		return err
	}
	return errors.Join(
		w.cash.Add(&batch.cash),
		w.firstMarks.Add(&batch.firstMarks),
		w.addPackedMarks(batch.packedMarks.Bytes),
	)
}

func (w *Writer) addPackedMarks(marks []byte) error {
	if len(marks) == 0 {
		return nil
	}
	w.scratch.Reset()
	packedMarkResultColumns.encode(&w.scratch, &packedRow{run: w.run, batch: int(w.packedMarks.Count), marks: marks})
	return w.packedMarks.Add(&w.scratch)
}

func (w *Writer) addExceptions(exceptions []*book.Exception) error {
	w.scratch.Reset()
	row := &exceptionRow{run: w.run}
	for _, exception := range exceptions {
		w.keepPanic(exception)
		w.Severities.Apply(exception)
		w.count(exception)
		row.Exception = exception
		exceptionResultColumns.encode(&w.scratch, row)
	}
	return w.exceptions.Add(&w.scratch)
}

func (w *Writer) keepPanic(exception *book.Exception) {
	if exception.Stack == "" || len(w.Panics) == mostPanics {
		return
	}
	sameStack := func(kept *book.Exception) bool { return kept.Stack == exception.Stack }
	if !slices.ContainsFunc(w.Panics, sameStack) {
		w.Panics = append(w.Panics, exception)
	}
}

func (w *Writer) count(exception *book.Exception) {
	count := &w.Counts.Warnings
	if exception.Severity == book.Error {
		count = &w.Counts.Errors
	}
	*count++
	w.Notable = addNotable(w.Notable, exception)
}

// Finish writes the market data behind the trades' results, and all that was spooled.
func (w *Writer) Finish(ctx context.Context, usage value.Usage) error {
	w.Counts.Curves = int64(len(usage.Curves))
	if err := w.addExceptions(usage.Exceptions); err != nil {
		return err
	}
	smallTables := marketRows(usage)
	for _, table := range detailTables {
		var err error
		switch table {
		case tradeResults: // WriteTrades has filled it
		case cashResults:
			err = w.copySpool(ctx, cashResultColumns.copyTarget(w.destination(table)), &w.cash, true)
		case firstMarkResults:
			err = w.copySpool(ctx, firstMarkResultColumns.copyTarget(w.destination(table)), &w.firstMarks, false)
		case packedResults:
			err = w.copySpool(ctx, packedMarkResultColumns.copyTarget(w.destination(table)), &w.packedMarks, false)
		case exceptionResults:
			err = w.copySpool(ctx, exceptionResultColumns.copyTarget(w.destination(table)), &w.exceptions, false)
		default:
			err = copyNamedRows(ctx, w.conn, w.destination(table), w.run.ID, smallTables[table])
		}
		if err != nil {
			return err
		}
	}
	return w.writeSummaries(ctx, usage)
}

func (w *Writer) copySpool(ctx context.Context, target string, spool *pgwire.Spool, freeze bool) error {
	if spool.Count == 0 {
		return nil
	}
	_, err := pgwire.Copy(ctx, w.conn.PgConn(), target, spool.Reader(), freeze)
	return err
}
