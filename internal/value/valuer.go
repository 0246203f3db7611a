package value

import (
	"math"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/panics"
)

// Result is what a night has to say about one trade.
type Result struct {
	*book.Position
	// Terms is the trade with tonight's notional, book, counterparty and reference entity.
	Terms *book.Trade
	Mark
	// Unmarked says that the trade is live but could not be marked. It has no P&L, and keeps its baseline.
	Unmarked  bool
	HasPnL    bool
	PnL       PnL
	Converted Converted
	// NewFirstMark is set if later nights must be told when the trade was first marked.
	NewFirstMark book.FirstMark
	// Exceptions are those that name the trade. Those that it shares with others come from Night.Usage.
	Exceptions []*book.Exception

	origin origin
}

// reset empties the result for another trade, and keeps its memory.
func (r *Result) reset(position *book.Position) {
	r.Position = position
	r.Terms = &position.Trade
	r.Status = ""
	r.Unmarked = false
	r.HasPnL = false
	r.PnL = PnL{Flows: r.PnL.Flows[:0]}
	r.Converted = Converted{FXRate: math.NaN()}
	r.NewFirstMark = book.FirstMark{}
	r.Exceptions = r.Exceptions[:0]
	r.origin = origin{}
}

func (r *Result) isMarked() bool { return r.Status != "" }

func (r *Result) hasException(code book.Code) bool {
	return slices.ContainsFunc(r.Exceptions, func(exception *book.Exception) bool { return exception.Code == code })
}

// leaveUnmarked drops whatever has been worked out, and gives the reason.
func (r *Result) leaveUnmarked(cause *book.Exception) {
	r.Status = ""
	r.Unmarked = true
	r.HasPnL = false
	r.NewFirstMark = book.FirstMark{}
	r.noteOwn(cause)
}

// noteOwn adds an exception that names the trade.
func (r *Result) noteOwn(exception *book.Exception) {
	r.Exceptions = append(r.Exceptions, exception.For(r.Terms))
}

// Valuer values trades, and allocates nothing for an ordinary one. Each goroutine needs its own.
type Valuer struct {
	night      *Night
	calculator *curves.Calculator
	tally      *tally

	// These describe the trade in hand.
	result   Result
	prepared *preparedKey
	is, was  holding // tonight and on its baseline
	terms    book.Trade

	lookedUp     [prefetchTrades]tradeValues
	prefetched   float64
	scratchRow   []curves.LegValues
	scratchFlows []Cashflow
	scratchMark  Mark
}

// NewValuer returns a Valuer of the night's trades.
func (night *Night) NewValuer() *Valuer {
	return &Valuer{night: night, calculator: curves.NewCalculator(), tally: night.newTally()}
}

// tradeValues is what has been worked out for a trade's contract.
type tradeValues struct {
	prepared *preparedKey
	// standard is the contract's position among the standard ones, or notStandard.
	standard int
	// row holds the legs in each scenario: at once for a standard contract, else once the trade is marked.
	row []curves.LegValues
}

func valuesOf(trade *book.Trade, prepared *preparedKey) tradeValues {
	values := tradeValues{prepared: prepared, standard: notStandard}
	if prepared == nil || prepared.standard == nil {
		return values
	}
	values.standard = prepared.standard.positionOf(trade)
	values.row = prepared.standardRow(values.standard)
	if values.row == nil {
		values.standard = notStandard
	}
	return values
}

// ValueAll calls each with every trade's result, which is good until each returns.
// The live trades' keys must be ones that the night prepared.
func (v *Valuer) ValueAll(positions []book.Position, each func(*Result)) {
	for chunk := range slices.Chunk(positions, prefetchTrades) {
		values := v.lookUp(chunk)
		for i := range chunk {
			v.result.reset(&chunk[i])
			v.value(&chunk[i], &values[i])
			v.putAmountsOnExceptions()
			each(&v.result)
		}
	}
}

func (v *Valuer) value(position *book.Position, values *tradeValues) {
	night := v.night
	result := &v.result
	defer func() {
		if fault := panics.Capture(recover()); fault != nil {
			result.leaveUnmarked(book.FromPanic("", "valuing the trade", fault))
		}
	}()
	if values.prepared == nil {
		values.prepared = night.unpreparedFor(position.Trade.CurveKey)
	}
	v.prepared = values.prepared
	b := night.baselineOf(position)
	is, was := v.fillHoldings(position, b)
	v.noteOrigin(position, b, was)

	isHeld := false
	if is.isInBooksOn(night.today) {
		isHeld = v.mark(is, values)
	}
	how := notYet
	if night.previous != nil {
		how = v.entryOf(position, b, was, is)
		v.checkFactorFalls(position, how)
	}
	if result.Unmarked {
		if how == asNewTrade {
			v.checkLateBooking(position, b)
		}
		if !needsBaseline(position, how) {
			position.Baseline = 0
		}
	} else if how != notYet {
		v.explain(position, how, b, values)
	}
	if night.ReportCurrency != "" && (result.isMarked() || result.HasPnL) {
		v.convert(position)
	}
	v.tally.add(v.prepared, result, isHeld)
}

// fillHoldings applies a trade's events, tonight and on its baseline. was is nil if that knew nothing of the trade.
func (v *Valuer) fillHoldings(position *book.Position, b *baseline) (is, was *holding) {
	night := v.night
	is = &v.is
	is.fill(&position.Record, &v.prepared.terms, night.today)
	night.judgeDeletion(is)
	if b != nil && !position.IsBooked {
		was = &v.was
		if position.Earlier == nil {
			was.fill(&position.Record, &night.stepsFor(b, v.prepared).terms, b.date)
		} else {
			terms := creditTermsIn(b.market, position.Earlier.Trade.CurveKey)
			was.fill(position.Earlier, &terms, b.date)
		}
		night.judgeDeletion(was)
	}
	if len(position.Events) > 0 || v.prepared.isSucceeded {
		v.terms = is.termsOn(night.today, v.prepared.entity)
		v.result.Terms = &v.terms
	}
	if b != nil {
		v.refuseLateOpening(position, b, was, is)
	}
	for _, refusal := range is.Refused {
		v.result.noteOwn(refusal)
	}
	return is, was
}

// note adds an exception that the trade in hand may share with others.
func (v *Valuer) note(exceptions ...*book.Exception) {
	for _, exception := range exceptions {
		v.tally.note(exception, v.prepared)
	}
}

func (v *Valuer) putAmountsOnExceptions() {
	result := &v.result
	if !result.HasPnL {
		return
	}
	for _, exception := range result.Exceptions {
		exception.Amount = book.Some(result.PnL.Total())
		exception.Currency = result.Trade.Currency
	}
}

// checkFactorFalls raises each fall in an index's factor that the trade lived through without a payout.
func (v *Valuer) checkFactorFalls(position *book.Position, how entry) {
	status := v.is.terms.status
	if status == nil {
		return
	}
	for _, fall := range status.UnexplainedFalls {
		eve := fall.Date - 1
		wasHeld := slices.ContainsFunc(v.is.Shares, func(share *book.Trade) bool { return share.IsLive(eve) })
		if wasHeld && v.night.firstMarkDate(position, how) <= eve {
			v.note(fall.Exception)
		}
	}
}

// hasEnded reports whether a share was terminated after one day, and by another.
func hasEnded(share *book.Trade, after, until dates.Date) bool {
	return after < share.TerminationDate && share.TerminationDate <= until
}
