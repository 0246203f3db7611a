// Package report writes a run's results into PostgreSQL, and reads them out again for people.
package report

import (
	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/load"
	"github.com/eodmtm/eodmtm/internal/pgwire"
	"github.com/eodmtm/eodmtm/internal/value"
)

// Batch is some trades' results, encoded for COPY. Workers fill batches side by side and one Writer takes them in order.
type Batch struct {
	run      *load.Run
	trades   pgwire.Rows
	problems []*book.Exception
	counts   load.Counts
}

// NewBatch returns an empty batch of a run's results.
func NewBatch(run *load.Run) *Batch { return &Batch{run: run} }

// Reset empties the batch and keeps its memory.
func (b *Batch) Reset() {
	b.trades.Reset()
	b.problems, b.counts = b.problems[:0], load.Counts{}
}

// The widths of the groups of columns in trade_results, whose order the encoders follow.
const (
	termColumns = 27
	markColumns = 24
	pnlColumns  = 15
)

// Add encodes a result.
func (b *Batch) Add(result *value.Result) {
	b.problems = append(b.problems, result.Problems...)
	if result.Status == "" {
		if len(result.Problems) > 0 {
			b.counts.Unmarked++
		}
		return
	}
	b.counts.Marks++
	b.trades.Start(termColumns + markColumns + pnlColumns)
	b.addTerms(result.Trade)
	b.addMark(&result.Mark)
	b.trades.Nulls(pnlColumns)
}

func (b *Batch) addTerms(trade *book.Trade) {
	row := &b.trades
	row.Date(b.run.Date)
	row.Int64(int64(b.run.ID))
	for _, text := range [...]string{
		trade.ID, trade.Book, trade.Counterparty, trade.Entity, string(trade.Seniority), string(trade.Currency), string(trade.DocClause),
		trade.Side.String(), trade.Frequency.String(), trade.DayCount.String(), trade.Calendar.String(), trade.TheirTradeID,
	} {
		row.Text(text)
	}
	row.Bool(trade.PayAccruedOnDefault)
	row.Date(trade.TradeDate)
	row.Date(trade.MaturityDate)
	row.Date(trade.EffectiveDate)
	row.Date(trade.TerminationDate)
	row.Int64(int64(trade.Revision))
	row.Int64(int64(trade.Notional))
	row.Float(trade.CouponBP)
	row.OptionalFloat(trade.BinaryPayoutPct)
	row.OptionalFloat(trade.FixedRecoveryPct)
	row.OptionalFloat(trade.ReferenceCouponPct)
	row.Cents(trade.UpfrontAmount)
	row.Cents(trade.TerminationAmount)
}

func (b *Batch) addMark(mark *value.Mark) {
	row := &b.trades
	row.Text(string(mark.Status))
	row.Text(string(mark.Source))
	row.Int16(mark.FairValueLevel)
	if mark.CurveNo == 0 {
		row.Null()
	} else {
		row.Int32(mark.CurveNo)
	}
	row.Date(mark.QuoteDate)
	row.FloatFields(mark.Factor, mark.RecoveryPct)
	row.Int64(int64(mark.MTM))
	row.Int64(int64(mark.Accrued))
	row.Null()
	row.FloatFields(mark.PV, mark.ProtectionPV, mark.PremiumPV, mark.RPV01, mark.BreakevenBP, mark.UpfrontPct, mark.QuotedSpreadBP,
		mark.CS01, mark.IR01, mark.Rec01, mark.JTD)
	row.Floats(mark.Buckets)
	row.Nulls(2)
}
