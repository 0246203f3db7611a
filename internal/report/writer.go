package report

import (
	"cmp"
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
)

// Tables lists every table that holds results.
var Tables = []Table{tradeResults, cashResults, curveResults, discountResults, exceptionResults, checkResults, factorResults, shareResults, signalResults}

// Partition returns the table that holds a run's rows.
func (t Table) Partition(run book.RunID) string {
	if t == tradeResults || t == cashResults {
		return fmt.Sprintf("%s_%d", t, run)
	}
	return string(t)
}

// Writer takes one run's results. A connection carries one COPY at a time, so the trades' rows stream through
// while the other tables' rows wait in spools.
type Writer struct {
	Counts load.Counts
	// Notable holds the first few errors and the first few warnings, for the log.
	Notable []*book.Exception

	conn        *pgx.Conn
	run         *load.Run
	destination func(Table) string
	spools      map[Table]*pgwire.Spool
	reported    map[book.Exception]bool
	scratch     pgwire.Rows
	baselines   []book.RunID
}

// NewWriter returns a Writer into the tables that destination names, on a connection that is in a transaction. It must be closed.
func NewWriter(conn *pgx.Conn, run *load.Run, destination func(Table) string) *Writer {
	w := &Writer{conn: conn, run: run, destination: destination, spools: make(map[Table]*pgwire.Spool), reported: make(map[book.Exception]bool)}
	for _, table := range Tables {
		w.spools[table] = new(pgwire.Spool)
	}
	return w
}

// Close frees the spools.
func (w *Writer) Close() {
	for _, spool := range w.spools {
		spool.Close()
	}
}

// WriteTrades runs produce, which hands it every batch in order, while the server takes their rows.
func (w *Writer) WriteTrades(ctx context.Context, produce func(write func(*Batch) error) error) error {
	return pgwire.Push(ctx, w.conn.PgConn(), w.destination(tradeResults), true, func(send func(*pgwire.Rows) error) error {
		return produce(func(batch *Batch) error {
			w.Counts.Marks += batch.counts.Marks
			w.Counts.Unmarked += batch.counts.Unmarked
			w.Counts.Cashflows += batch.cash.Count
			for _, baseline := range batch.baselines {
				if !slices.Contains(w.baselines, baseline) {
					w.baselines = append(w.baselines, baseline)
				}
			}
			return cmp.Or(send(&batch.trades), w.spools[cashResults].Add(&batch.cash), w.addProblems(batch.problems))
		})
	})
}

// addProblems keeps each problem once, however many trades or names met it.
func (w *Writer) addProblems(problems []*book.Exception) error {
	const notablePerSeverity = 10
	row := &w.scratch
	row.Reset()
	for _, problem := range problems {
		if problem.TradeID == "" {
			if w.reported[*problem] {
				continue
			}
			w.reported[*problem] = true
		}
		count := &w.Counts.Warnings
		if problem.Severity == book.Error {
			count = &w.Counts.Errors
		}
		if *count++; *count <= notablePerSeverity {
			w.Notable = append(w.Notable, problem)
		}
		row.Start(6)
		row.Int64(int64(w.run.ID))
		for _, text := range [...]string{string(problem.Severity), string(problem.Code), problem.Entity, problem.TradeID, problem.Message} {
			row.Text(text)
		}
	}
	return w.spools[exceptionResults].Add(row)
}

// Finish writes the market data behind the trades' results, and all that was spooled.
func (w *Writer) Finish(ctx context.Context, usage value.Usage) error {
	w.Counts.Curves = int64(len(usage.Curves))
	err := errors.Join(
		w.addProblems(usage.Exceptions),
		spoolAll(w, curveResults, usage.Curves, w.encodeCurve),
		spoolAll(w, discountResults, usage.Discounts, w.encodeDiscount),
		spoolAll(w, checkResults, usage.Checks, w.encodeCheck),
		spoolAll(w, factorResults, usage.CrossSections, w.encodeCrossSection),
		spoolAll(w, shareResults, usage.Indices, w.encodeShares),
		spoolAll(w, signalResults, usage.Outlooks, w.encodeOutlook),
	)
	for _, table := range Tables {
		if spool, destination := w.spools[table], w.destination(table); err == nil && spool.Count > 0 {
			_, err = pgwire.Copy(ctx, w.conn.PgConn(), destination, spool.Reader(), destination != string(table))
		}
	}
	return err
}

func spoolAll[Item any](w *Writer, table Table, items []Item, encode func(*pgwire.Rows, Item)) error {
	for _, item := range items {
		w.scratch.Reset()
		encode(&w.scratch, item)
		if err := w.spools[table].Add(&w.scratch); err != nil {
			return err
		}
	}
	return nil
}
