package legs

import (
	"math"
	"slices"
)

// SurvivalBatch holds survival curves with the same nodes, laid out so that one sweep of a contract values them all.
// A curve bumped at one node equals the first curve up to that segment, so it joins the sweep only there.
type SurvivalBatch struct {
	curves []SurvivalCurve
	// joinOrder holds the indexes of curves, in the order in which they first differ from curves[0].
	joinOrder []int
	segments  []batchSegment
}

type batchSegment struct {
	endDay        float64
	hazardsPerDay []float64 // of the curves that have joined so far, in joinOrder
}

// SharesNodes reports whether two curves can be in one SurvivalBatch.
func (s SurvivalCurve) SharesNodes(other SurvivalCurve) bool {
	return slices.EqualFunc(s.Segments, other.Segments, func(a, b Segment) bool { return a.EndDay == b.EndDay })
}

// NewSurvivalBatch lays out curves that share their nodes.
func NewSurvivalBatch(curves []SurvivalCurve) SurvivalBatch {
	first := curves[0].Segments
	last := len(first) - 1
	batch := SurvivalBatch{
		curves:    curves,
		joinOrder: make([]int, 1, len(curves)), // curves[0] is there from the start
		segments:  make([]batchSegment, len(first)),
	}
	hazards := make([]float64, 0, len(curves)*len(first))
	for i, segment := range first {
		for index, curve := range curves {
			// A curve that never differs joins at the last segment, so that every curve gets a result.
			mustJoin := curve.Segments[i] != segment || i == last
			if mustJoin && !slices.Contains(batch.joinOrder, index) {
				batch.joinOrder = append(batch.joinOrder, index)
			}
		}
		start := len(hazards)
		for _, index := range batch.joinOrder {
			hazards = append(hazards, curves[index].Segments[i].LevelPerDay)
		}
		batch.segments[i] = batchSegment{endDay: segment.EndDay, hazardsPerDay: hazards[start:]}
	}
	batch.segments[last].endDay = math.Inf(1)
	return batch
}

// BatchValuer values contracts on a SurvivalBatch, reusing its memory from one call to the next.
// Each goroutine needs its own; the zero BatchValuer is ready for use.
type BatchValuer struct {
	sweep      batchSweep
	lastPeriod batchSweep // EachMaturity's copy of sweep, which goes on through one contract's last period
	legs       []Legs
}

// Legs values a contract on every curve of the batch, in the order given to NewSurvivalBatch.
// The result is good until the next call.
func (v *BatchValuer) Legs(pricer Pricer, batch *SurvivalBatch) []Legs {
	v.resizeLegs(len(batch.curves))
	if isda, ok := pricer.(*isdaPricer); ok {
		v.sweep.reset(batch)
		isda.finishBatch(&v.sweep, batch, v.legs)
		return v.legs
	}
	for i, curve := range batch.curves {
		v.legs[i] = pricer.Legs(curve)
	}
	return v.legs
}

// EachMaturity calls each with the index of every contract and its Legs on the batch.
//
// The contracts must be in order of maturity, and each must have all the periods of the one before except its last,
// as standard contracts do. Under the ISDA model those common periods are swept only once.
func (v *BatchValuer) EachMaturity(contracts []Pricer, batch *SurvivalBatch, each func(index int, legs []Legs)) {
	for i, pricer := range contracts {
		isda, ok := pricer.(*isdaPricer)
		if !ok {
			each(i, v.Legs(pricer, batch))
			continue
		}
		if i == 0 {
			v.sweep.reset(batch)
			v.resizeLegs(len(batch.curves))
		}
		// A last period also accrues the maturity day, so the next contract cannot use its sums.
		isda.advanceBatch(&v.sweep, batch, isda.lastPeriodPiece)
		v.lastPeriod.copyFrom(&v.sweep)
		isda.finishBatch(&v.lastPeriod, batch, v.legs)
		each(i, v.legs)
	}
}

func (v *BatchValuer) resizeLegs(count int) { v.legs = slices.Grow(v.legs[:0], count)[:count] }

// batchSweep is a sweep on all the curves of a batch at once.
type batchSweep struct {
	piece, segment int
	day            float64
	sums           []legSums // of the curves that have joined so far, in joinOrder
}

func (s *batchSweep) reset(batch *SurvivalBatch) {
	sums := slices.Grow(s.sums[:0], len(batch.curves))
	*s = batchSweep{sums: append(sums, legSums{riskyDiscount: 1})}
}

func (s *batchSweep) copyFrom(other *batchSweep) {
	s.piece = other.piece
	s.segment = other.segment
	s.day = other.day
	s.sums = append(s.sums[:0], other.sums...)
}

// finishBatch carries the sweep to maturity and fills legs, in the order of the batch's curves.
func (p *isdaPricer) finishBatch(s *batchSweep, batch *SurvivalBatch, legs []Legs) {
	p.advanceBatch(s, batch, len(p.pieces))
	for i, index := range batch.joinOrder {
		if i >= len(s.sums) {
			i = 0 // this curve equals the first for as long as the contract runs
		}
		legs[index] = p.atSettlement(s.sums[i])
	}
}

// advanceBatch is advance for many curves at once, with the same arithmetic, so the two agree to the bit.
func (p *isdaPricer) advanceBatch(s *batchSweep, batch *SurvivalBatch, untilPiece int) {
	for s.piece < untilPiece {
		next := &p.pieces[s.piece]
		segment := &batch.segments[s.segment]
		endDay := next.endDay
		coupon := next.coupon
		if endDay > segment.endDay { // only part of the piece is summed now
			endDay = segment.endDay
			coupon = 0
		} else {
			s.piece++
		}
		for len(s.sums) < len(segment.hazardsPerDay) {
			s.sums = append(s.sums, s.sums[0]) // a curve that joins here has equalled the first so far
		}
		days := endDay - s.day
		accrued := next.accrualPerDay * (s.day - next.accrualOriginDay)
		accrualGrowth := next.accrualPerDay * days
		addPiece(s.sums, segment.hazardsPerDay, next.forwardPerDay, days, next.covered, accrued, accrualGrowth, coupon)
		s.day = endDay
		if endDay == segment.endDay {
			s.segment++
		}
	}
}

// addPiece adds one piece to the sums of each curve.
// The piece comes as separate numbers, which the compiler keeps in registers.
func addPiece(
	sums []legSums, hazardsPerDay []float64,
	forwardPerDay, days, covered, accrued, accrualGrowth, coupon float64,
) {
	sums = sums[:len(hazardsPerDay)] // spares the loop its bounds checks
	for i, hazardPerDay := range hazardsPerDay {
		sum := &sums[i]
		x := (hazardPerDay + forwardPerDay) * days
		mean, moment := smallExpIntegrals(x)
		decay := 1 - x*mean
		if x*x > smallExponent*smallExponent {
			// Calling exp here would make the compiler keep every variable of this loop in memory.
			addPieceWithExp(sums[i:], hazardsPerDay[i:], forwardPerDay, days, covered, accrued, accrualGrowth, coupon)
			return
		}
		sum.add(hazardPerDay*days, decay, mean*covered, accrued*mean+accrualGrowth*moment, coupon)
	}
}

// addPieceWithExp is addPiece for exponents of any size.
func addPieceWithExp(
	sums []legSums, hazardsPerDay []float64,
	forwardPerDay, days, covered, accrued, accrualGrowth, coupon float64,
) {
	for i, hazardPerDay := range hazardsPerDay {
		decay, mean, moment := expIntegrals((hazardPerDay + forwardPerDay) * days)
		sums[i].add(hazardPerDay*days, decay, mean*covered, accrued*mean+accrualGrowth*moment, coupon)
	}
}
