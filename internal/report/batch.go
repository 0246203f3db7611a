// Package report writes a run's results into PostgreSQL. Its subpackages bring them out again for people.
package report

import (
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/load"
	"github.com/eodmtm/eodmtm/internal/pgwire"
	"github.com/eodmtm/eodmtm/internal/value"
)

// Batch is some trades' results, encoded for COPY. Workers fill batches side by side; one Writer takes them in order.
type Batch struct {
	trades, cash, firstMarks pgwire.Rows
	packedMarks              load.PackedMarks
	// baselines lists the runs that hold the last marks of the trades that have none tonight.
	baselines  []book.RunID
	exceptions []*book.Exception
	counts     load.Counts
	summary    value.SummaryBatch

	// The rows being encoded are kept here, since local ones would be allocated for each trade.
	tradeRow tradeRow
	cashRow  cashRow
}

// NewBatch returns an empty batch of a run's results.
func NewBatch(run *load.Run) *Batch {
	return &Batch{tradeRow: tradeRow{run: run}, cashRow: cashRow{run: run}}
}

// Reset empties the batch and keeps its memory.
func (b *Batch) Reset() {
	b.trades.Reset()
	b.cash.Reset()
	b.firstMarks.Reset()
	b.packedMarks.Reset()
	b.baselines = b.baselines[:0]
	b.exceptions = b.exceptions[:0]
	b.counts = load.Counts{}
	b.summary.Reset()
}

// Add encodes a result.
func (b *Batch) Add(result *value.Result) {
	b.exceptions = append(b.exceptions, result.Exceptions...)
	b.tradeRow.Result = result
	if result.NewFirstMark.Date != dates.None && !b.tradeRow.run.Trial { // no later night starts from a trial
		firstMarkResultColumns.encode(&b.firstMarks, &b.tradeRow)
	}
	marked := result.Status != ""
	if !marked && !result.HasPnL && !result.Unmarked {
		return
	}
	tradeResultColumns.encode(&b.trades, &b.tradeRow)
	b.summary.Add(result)
	b.addLastMark(result)
	if marked {
		b.counts.Marks++
	}
	switch {
	case result.HasPnL:
		b.addCash(result)
	case result.Unmarked:
		b.counts.Unmarked++
		b.baselines = addBaseline(b.baselines, result.Baseline)
	}
}

// addLastMark packs what the next night needs of a trade that has not ended.
func (b *Batch) addLastMark(result *value.Result) {
	mark := load.LastMark{TradeID: result.Trade.ID}
	switch {
	case b.tradeRow.run.Trial: // no later night starts from a trial
		return
	case result.Status != "":
		mark.MTM = book.Some(result.MTM)
		mark.ModelMTM = result.ModelMTM
	case result.Unmarked:
		mark.MTM = result.LastMTM
		mark.ModelMTM = result.LastModelMTM
		mark.Baseline = book.Some(result.Baseline)
	default:
		return
	}
	b.packedMarks.Add(&mark)
}

func (b *Batch) addCash(result *value.Result) {
	b.cashRow.trade = result.Terms
	for i := range result.PnL.Flows {
		b.cashRow.flow = &result.PnL.Flows[i]
		cashResultColumns.encode(&b.cash, &b.cashRow)
	}
}

func addBaseline(baselines []book.RunID, run book.RunID) []book.RunID {
	if run == 0 || slices.Contains(baselines, run) {
		return baselines
	}
	return append(baselines, run)
}
