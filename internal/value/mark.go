package value

import (
	"math"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/dates"
)

// Status says how a trade was marked. It is blank if the trade has no mark.
type Status string

// Live is the status of a trade that is marked from a curve.
const Live Status = "live"

// Mark is a trade's value and risk from the book's side, in its currency. NaN stands for a figure that does not exist.
type Mark struct {
	Status         Status
	CurveNo        int // the curve's number within the run, or zero
	Source         curves.Source
	QuoteDate      dates.Date
	FairValueLevel int
	Factor         float64
	RecoveryPct    float64

	MTM, Accrued book.Cents

	PV, ProtectionPV, PremiumPV             float64
	RPV01                                   float64
	BreakevenBP, UpfrontPct, QuotedSpreadBP float64
	CS01, IR01, Rec01, JTD                  float64
	Buckets                                 []float64 // CS01 by curve node
}

// Result is what a night has to say about one trade.
type Result struct {
	Trade *book.Trade
	Mark
	Problems []*book.Exception
}

// Valuer values trades one at a time without allocating. Each goroutine needs its own.
type Valuer struct {
	night      *Night
	calculator *curves.Calculator
	scratch    unit
	result     Result
}

// NewValuer returns a Valuer of the night's trades.
func (night *Night) NewValuer() *Valuer {
	return &Valuer{night: night, calculator: curves.NewCalculator()}
}

// Value returns a trade's result, good until the next call. The trade's key must be one that the night prepared.
func (v *Valuer) Value(trade *book.Trade) (result *Result) {
	result = &v.result
	*result = Result{Trade: trade, Mark: Mark{Buckets: result.Buckets[:0]}, Problems: result.Problems[:0]}
	defer func() {
		if cause := recover(); cause != nil {
			result.Status = ""
			result.Problems = append(result.Problems, internalError(trade.Entity, "valuing the trade", cause).For(trade))
		}
	}()
	if trade.IsLive(v.night.today) {
		if failure := v.mark(trade, &result.Mark); failure != nil {
			result.Problems = append(result.Problems, failure.For(trade))
		}
	}
	return result
}

func (v *Valuer) mark(trade *book.Trade, mark *Mark) *book.Exception {
	n := v.night.names[trade.CurveKey]
	if !n.needed.Load() {
		n.needed.Store(true)
	}
	if n.Curve == nil {
		return n.failure
	}
	u := v.unit(n, termsOf(trade, v.night.today))
	signed := trade.SignedNotional()
	if !(math.Abs(signed*u.value) < book.MaxAmount) {
		return book.Errorf(book.NotValued, trade.Entity, "the curve of %s gives this trade no finite value; check its terms and the quotes", n.key)
	}
	*mark = Mark{
		Status: Live, CurveNo: n.curveNo, Source: n.Curve.Source, QuoteDate: n.Curve.QuoteDate, FairValueLevel: n.fairValueLevel,
		Factor: 1, RecoveryPct: book.InPercent(n.Curve.Recovery),
		MTM: book.Round(signed * u.value), Accrued: book.Round(signed * u.accrued),
		PV: signed * u.value * n.toToday, ProtectionPV: math.Abs(signed) * u.protectionLeg, PremiumPV: math.Abs(signed) * u.premiumLeg,
		RPV01: u.rpv01, BreakevenBP: u.breakeven / book.BasisPoint, UpfrontPct: u.upfront / book.Percent, QuotedSpreadBP: u.quotedSpread / book.BasisPoint,
		CS01: signed * u.cs01, IR01: signed * u.ir01, Rec01: signed * u.rec01, JTD: signed * u.jtd,
		Buckets: mark.Buckets,
	}
	for _, bucket := range u.buckets {
		mark.Buckets = append(mark.Buckets, signed*bucket)
	}
	return nil
}
