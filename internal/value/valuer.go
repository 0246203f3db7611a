package value

import (
	"math"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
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

// Valuer values trades without allocating. Each goroutine needs its own.
type Valuer struct {
	night      *Night
	calculator *curves.Calculator
	places     [lookAhead]place
	touched    float64
	scratch    []curves.LegValues
	flows      []Cashflow
	result     Result
}

// NewValuer returns a Valuer of the night's trades.
func (night *Night) NewValuer() *Valuer {
	return &Valuer{night: night, calculator: curves.NewCalculator()}
}

// place is where a trade's figures are to be found.
type place struct {
	name *name
	rung int
	// legs holds the trade's legs on each scenario: at once for a trade on the ladder, else once it is marked.
	legs []curves.LegValues
}

const lookAhead = 32

// ValueAll calls each with every trade's result, which is good until each returns.
// The live trades' keys must be ones that the night prepared.
func (v *Valuer) ValueAll(positions []book.Position, each func(*Result)) {
	for chunk := range slices.Chunk(positions, lookAhead) {
		v.locate(chunk)
		for i := range chunk {
			each(v.value(&chunk[i], &v.places[i]))
		}
	}
}

// locate finds several trades' places and reads a little of each. Trades come in no order of name, so nearly every one
// misses the processor's caches; in tight loops those misses overlap, which saves a quarter of the night's CPU time.
func (v *Valuer) locate(positions []book.Position) {
	places := v.places[:len(positions)]
	for i := range positions {
		trade := &positions[i].Trade
		places[i] = place{name: v.night.nameOf(&trade.CurveKey), rung: v.night.ladder.rungOf(trade)}
	}
	const perCacheLine = 4
	var touched float64
	for i := range places {
		p := &places[i]
		if n := p.name; n != nil && p.rung != offLadder && (p.rung+1)*n.scenarios <= len(n.ladder) && n.scenarios > 0 {
			p.legs = n.ladder[p.rung*n.scenarios:][:n.scenarios]
			touched += p.legs[len(p.legs)-1].DirtyRPV01 + n.provenance.RecoveryPct + float64(n.quotedSpreads[p.rung][0].Load()&1)
			if n.steps != nil {
				touched += float64(n.steps.scenarios[0])
			}
			for j := 0; j < len(p.legs); j += perCacheLine {
				touched += p.legs[j].Protection
			}
		} else {
			p.rung = offLadder
		}
	}
	v.touched = touched // so that the compiler keeps the reads
}

func (v *Valuer) value(position *book.Position, at *place) (result *Result) {
	trade, night := &position.Trade, v.night
	result = &v.result
	result.Position, result.Status, result.Unmarked, result.HasPnL, result.Exceptions = position, "", false, false, result.Exceptions[:0]
	result.PnL, result.Converted = PnL{Flows: result.PnL.Flows[:0]}, Converted{FXRate: math.NaN()}
	defer func() {
		if cause := recover(); cause != nil {
			result.Status, result.Unmarked, result.HasPnL = "", true, false
			result.Exceptions = append(result.Exceptions, internalError(trade.Entity, "valuing the trade", cause).For(trade))
		}
	}()
	now := life{trade: trade, timing: night.Market.Settings.Model.Timing}
	if at.name != nil {
		now.standing = at.name.standing
	} else {
		now.standing = night.Market.CreditStatus(trade.CurveKey)
	}
	e := now.exposureOn(night.today)
	if position.Change == book.Deleted {
		// Deleting a live trade cancels it. Deleting one that is over is housekeeping, and must not reverse its cash.
		if trade.Cancelled = trade.Cancelled || !e.isOver(); e.isOver() {
			position.Change = book.Unchanged
		}
		e = exposure{}
	}
	if position.Change == book.Restored {
		// Its cash is still in the books if it was over when it was deleted, and was reversed if not.
		then := lifeIn(night.baselines[position.Baseline].market, position.Earlier).exposureOn(position.DeletedOn)
		if position.Change = book.Amended; !then.isOver() {
			position.Change, position.Earlier = book.Booked, nil
		}
	}
	if e.running == 0 {
		at.legs = nil
		if d := now.unmarkedClaim(night.today); d != nil {
			result.Exceptions = append(result.Exceptions, book.Warnf(book.PendingClaim, "",
				"the trade has matured with a claim on %s, which is not in the marks until it has a price; import a quote of type recovery for that name", d.Entity).For(trade))
		}
	}
	if !e.isOver() && !v.mark(now, &e, at) {
		result.Unmarked = true
		return result
	}
	if night.previous != nil {
		v.explain(position, now, at, result)
	}
	if position.Earlier != nil && position.Earlier.Currency != trade.Currency && result.HasPnL {
		result.Exceptions = append(result.Exceptions, book.Warnf(book.CurrencyChanged, "",
			"the trade was amended from %s to %s, so tonight's pnl mixes the two; pnl_report does not", position.Earlier.Currency, trade.Currency).For(trade))
	}
	if night.ReportCurrency != "" && (result.Status != "" || result.HasPnL) {
		v.convert(position, result)
	}
	return result
}
