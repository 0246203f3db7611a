package value

import (
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
)

// Result is what a night has to say about one trade.
type Result struct {
	Trade *book.Trade
	Mark
	Problems []*book.Exception
}

// Valuer values trades without allocating. Each goroutine needs its own.
type Valuer struct {
	night      *Night
	calculator *curves.Calculator
	places     [lookAhead]place
	touched    float64
	scratch    []curves.LegValues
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
// The trades' keys must be ones that the night prepared.
func (v *Valuer) ValueAll(trades []book.Trade, each func(*Result)) {
	for chunk := range slices.Chunk(trades, lookAhead) {
		v.locate(chunk)
		for i := range chunk {
			each(v.value(&chunk[i], &v.places[i]))
		}
	}
}

// locate finds several trades' places and reads a little of each. Trades come in no order of name, so nearly every one
// misses the processor's caches; in tight loops those misses overlap, which saves a quarter of the night's CPU time.
func (v *Valuer) locate(trades []book.Trade) {
	places := v.places[:len(trades)]
	for i := range trades {
		places[i] = place{name: v.night.nameOf(&trades[i].CurveKey), rung: v.night.ladder.rungOf(&trades[i])}
	}
	const perCacheLine = 4
	var touched float64
	for i := range places {
		p := &places[i]
		if n := p.name; n != nil && p.rung != offLadder && (p.rung+1)*n.scenarios <= len(n.ladder) && n.scenarios > 0 {
			p.legs = n.ladder[p.rung*n.scenarios:][:n.scenarios]
			touched += p.legs[len(p.legs)-1].Annuity + n.provenance.RecoveryPct + float64(n.quotedSpreads[p.rung][0].Load()&1)
			for j := 0; j < len(p.legs); j += perCacheLine {
				touched += p.legs[j].Protection
			}
		} else {
			p.rung = offLadder
		}
	}
	v.touched = touched // so that the compiler keeps the reads
}

func (v *Valuer) value(trade *book.Trade, at *place) (result *Result) {
	result = &v.result
	result.Trade, result.Status, result.Problems = trade, "", result.Problems[:0]
	defer func() {
		if cause := recover(); cause != nil {
			result.Status = ""
			result.Problems = append(result.Problems, internalError(trade.Entity, "valuing the trade", cause).For(trade))
		}
	}()
	if trade.IsLive(v.night.today) {
		if failure := v.markOnCurve(trade, at, 1, &result.Mark); failure != nil {
			result.Problems = append(result.Problems, failure.For(trade))
		}
	}
	return result
}
