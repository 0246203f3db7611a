// Package report writes a run's results into PostgreSQL. Its subpackages bring them out again for people.
package report

import (
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/load"
	"github.com/eodmtm/eodmtm/internal/pgwire"
	"github.com/eodmtm/eodmtm/internal/value"
)

// Batch is some trades' results, encoded for COPY. Workers fill batches side by side and one Writer takes them in order.
type Batch struct {
	run          *load.Run
	trades, cash pgwire.Rows
	// baselines lists the runs that hold the last marks of the trades that have none tonight.
	baselines []book.RunID
	problems  []*book.Exception
	counts    load.Counts
}

// NewBatch returns an empty batch of a run's results.
func NewBatch(run *load.Run) *Batch { return &Batch{run: run} }

// Reset empties the batch and keeps its memory.
func (b *Batch) Reset() {
	b.trades.Reset()
	b.cash.Reset()
	b.problems, b.baselines, b.counts = b.problems[:0], b.baselines[:0], load.Counts{}
}

// The widths of the groups of columns in trade_results, whose order the encoders follow.
const (
	termColumns      = 27
	markColumns      = 22
	pnlColumns       = 4 + int(value.Parts)
	convertedColumns = 4
)

// Add encodes a result.
func (b *Batch) Add(result *value.Result) {
	b.problems = append(b.problems, result.Exceptions...)
	if result.Status == "" && !result.HasPnL && !result.Unmarked {
		return
	}
	row := &b.trades
	row.Start(termColumns + markColumns + pnlColumns + convertedColumns)
	b.addTerms(&result.Trade)
	if result.Status == "" {
		row.Nulls(markColumns)
	} else {
		b.counts.Marks++
		b.addMark(&result.Mark)
	}
	switch {
	case result.HasPnL:
		b.addPnL(result)
	case result.Unmarked:
		b.addUnmarked(result.Position)
	default:
		row.Nulls(pnlColumns)
	}
	row.Float(result.Converted.FXRate)
	row.Cents(result.Converted.MTM)
	row.Cents(result.Converted.PnL)
	row.Cents(result.Converted.FX)
}

// addUnmarked hands a trade's last mark on to the next night.
func (b *Batch) addUnmarked(position *book.Position) {
	b.counts.Unmarked++
	if position.Baseline != 0 && !slices.Contains(b.baselines, position.Baseline) {
		b.baselines = append(b.baselines, position.Baseline)
	}
	b.trades.NonZero(int64(position.Baseline))
	b.trades.Cents(position.LastMTM)
	b.trades.Cents(position.LastModelMTM)
	b.trades.Nulls(pnlColumns - 3)
}

func (b *Batch) addPnL(result *value.Result) {
	row, trade := &b.trades, &result.Trade
	if result.Baseline == b.run.Previous {
		row.Null()
	} else {
		row.NonZero(int64(result.Baseline))
	}
	row.Cents(result.LastMTM)
	row.Null()
	row.Int64(int64(result.PnL.Cash))
	for _, part := range result.PnL.Parts {
		row.NonZero(int64(part))
	}
	for _, flow := range result.PnL.Flows {
		b.cash.Start(10)
		b.cash.Date(b.run.Date)
		b.cash.Int64(int64(b.run.ID))
		for _, text := range [...]string{trade.ID, trade.Book, trade.Counterparty, trade.Entity, string(flow.Currency), string(flow.Kind)} {
			b.cash.Text(text)
		}
		b.cash.Date(flow.PayDate)
		b.cash.Int64(int64(flow.Amount))
	}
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
	row.Cents(book.Optional[book.Cents]{Value: mark.ModelMTM.Value, Set: mark.ModelMTM.Set && mark.Status == value.Overridden})
	row.FloatFields(mark.PV, mark.ProtectionPV, mark.PremiumPV, mark.RPV01, mark.BreakevenBP, mark.UpfrontPct, mark.QuotedSpreadBP,
		mark.CS01, mark.IR01, mark.Rec01, mark.JTD)
	row.Floats(mark.Buckets)
}
