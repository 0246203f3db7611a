package value

import (
	"math"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/panics"
)

// Result is what a night has to say about one trade.
type Result struct {
	*book.Position
	Mark
	// Unmarked says that the trade is live but could not be marked. It has no P&L, and keeps its baseline.
	Unmarked   bool
	HasPnL     bool
	PnL        PnL
	Converted  Converted
	Exceptions []*book.Exception
}

// reset empties the result for another trade, and keeps its memory.
func (r *Result) reset(position *book.Position) {
	r.Position = position
	r.Status = ""
	r.Unmarked = false
	r.HasPnL = false
	r.PnL = PnL{Flows: r.PnL.Flows[:0]}
	r.Converted = Converted{FXRate: math.NaN()}
	r.Exceptions = r.Exceptions[:0]
}

func (r *Result) isMarked() bool { return r.Status != "" }

// note adds exceptions that the trade may share with others.
func (r *Result) note(exceptions ...*book.Exception) {
	r.Exceptions = append(r.Exceptions, exceptions...)
}

// noteOwn adds an exception that names the trade.
func (r *Result) noteOwn(exception *book.Exception) { r.note(exception.For(&r.Trade)) }

// Valuer values trades without allocating. Each goroutine needs its own.
type Valuer struct {
	night      *Night
	calculator *curves.Calculator
	result     Result

	lookedUp     [prefetchTrades]tradeValues
	prefetched   float64
	scratchRow   []curves.LegValues
	scratchFlows []Cashflow
}

// NewValuer returns a Valuer of the night's trades.
func (night *Night) NewValuer() *Valuer {
	return &Valuer{night: night, calculator: curves.NewCalculator()}
}

// tradeValues is what has been worked out for a trade's contract.
type tradeValues struct {
	prepared *preparedKey
	// standard is the contract's position among the standard ones, or notStandard.
	standard int
	// row holds the legs in each scenario: at once for a standard contract, else once the trade is marked.
	row []curves.LegValues
}

// ValueAll calls each with every trade's result, which is good until each returns.
// The live trades' keys must be ones that the night prepared.
func (v *Valuer) ValueAll(positions []book.Position, each func(*Result)) {
	for chunk := range slices.Chunk(positions, prefetchTrades) {
		values := v.lookUp(chunk)
		for i := range chunk {
			v.value(&chunk[i], &values[i])
			each(&v.result)
		}
	}
}

func (v *Valuer) value(position *book.Position, values *tradeValues) {
	night := v.night
	result := &v.result
	result.reset(position)
	defer func() {
		if fault := panics.Capture(recover()); fault != nil {
			result.Status = ""
			result.Unmarked = true
			result.HasPnL = false
			result.noteOwn(book.FromPanic("", "valuing the trade", fault))
		}
	}()

	now := night.withStatus(&position.Trade, values.prepared)
	v.judgeDeletion(position, now)
	var left outstanding
	if !position.Trade.Cancelled {
		left = now.outstandingOn(night.today)
	}
	if left.running == 0 {
		values.row = nil
		v.warnOfUnpricedClaim(now)
	}
	if !left.isOver() && !v.mark(now, &left, values) {
		result.Unmarked = true
		return
	}
	if night.previous != nil {
		v.explain(position, now, values)
	}
	if earlier := position.Earlier; earlier != nil && earlier.Currency != now.trade.Currency && result.HasPnL {
		result.noteOwn(book.Warnf(book.CurrencyChanged, "",
			"the trade was amended from %s to %s, so tonight's pnl mixes the two; pnl_report does not",
			earlier.Currency, now.trade.Currency))
	}
	if night.ReportCurrency != "" && (result.isMarked() || result.HasPnL) {
		v.convert(position)
	}
}

func (night *Night) withStatus(trade *book.Trade, prepared *preparedKey) tradeWithStatus {
	if prepared == nil {
		return withStatusIn(night.Market, trade)
	}
	return tradeWithStatus{trade: trade, status: prepared.status, timing: night.Market.Settings.Model.Timing}
}

// judgeDeletion turns a deletion or a restoration into the change that it amounts to.
func (v *Valuer) judgeDeletion(position *book.Position, now tradeWithStatus) {
	switch position.Change {
	case book.Deleted:
		if now.isOverOn(v.night.today) {
			position.Change = book.Unchanged // purging a finished trade must not reverse its cash
		} else {
			position.Trade.Cancelled = true
		}
	case book.Restored:
		deleted := withStatusIn(v.night.baselines[position.Baseline].market, position.Earlier)
		if deleted.isOverOn(position.DeletedOn) {
			position.Change = book.Amended // its cash is still in the books
		} else {
			position.Change = book.Booked // its cash was reversed
			position.Earlier = nil
		}
	}
}

func (v *Valuer) warnOfUnpricedClaim(now tradeWithStatus) {
	if d := now.unpricedMemberClaim(v.night.today); d != nil {
		v.result.noteOwn(book.Warnf(book.PendingClaim, "",
			"the trade has matured with a claim on %s, which is not in the marks until it has a price; "+
				"import a quote of type recovery for that name", d.Entity))
	}
}
