package legs

import (
	"math"
	"slices"
)

// SurvivalBatch is survival curves that share their nodes, laid out so that one pass over a contract values them all.
// A curve joins the pass only at the segment where it parts from the first curve, as a bumped bucket does.
type SurvivalBatch struct {
	curves []SurvivalCurve
	// places maps the pass's lanes, which are in order of parting, to the curves as they were given.
	places   []int
	segments []fanSegment
}

type fanSegment struct {
	endDay        float64
	hazardsPerDay []float64 // of the lanes that have parted so far
}

// SharesNodes reports whether two curves can be in one SurvivalBatch.
func (s SurvivalCurve) SharesNodes(other SurvivalCurve) bool {
	return slices.EqualFunc(s.Segments, other.Segments, func(a, b Segment) bool { return a.EndDay == b.EndDay })
}

// NewSurvivalBatch lays out curves that share their nodes.
func NewSurvivalBatch(curves []SurvivalCurve) SurvivalBatch {
	first := curves[0].Segments
	fan := SurvivalBatch{curves: curves, places: make([]int, 1, len(curves)), segments: make([]fanSegment, len(first))}
	hazards := make([]float64, 0, len(curves)*len(first))
	for i, segment := range first {
		for place, curve := range curves {
			if (curve.Segments[i] != segment || i == len(first)-1) && !slices.Contains(fan.places, place) {
				fan.places = append(fan.places, place)
			}
		}
		start := len(hazards)
		for _, place := range fan.places {
			hazards = append(hazards, curves[place].Segments[i].LevelPerDay)
		}
		fan.segments[i] = fanSegment{segment.EndDay, hazards[start:]}
	}
	fan.segments[len(first)-1].endDay = math.Inf(1)
	return fan
}

// BatchValuer is the memory for valuing fans. Each goroutine needs its own; the zero BatchValuer is ready for use.
type BatchValuer struct {
	trunk, branch fanSweep
	legs          []Legs
}

// Legs values a contract on every curve of the fan. The result is good until the next call.
func (f *BatchValuer) Legs(pricer Pricer, fan *SurvivalBatch) []Legs {
	f.legs = slices.Grow(f.legs[:0], len(fan.curves))[:len(fan.curves)]
	if isda, ok := pricer.(*isdaPricer); ok {
		f.trunk.reset(fan)
		isda.finishFan(&f.trunk, fan, f.legs)
		return f.legs
	}
	for i, curve := range fan.curves {
		f.legs[i] = pricer.Legs(curve)
	}
	return f.legs
}

// EachMaturity calls each with the Legs of every rung: contracts in order of maturity, each of which has all the periods of the
// one before but its last. Under the ISDA model those periods are swept once for the whole ladder.
func (f *BatchValuer) EachMaturity(rungs []Pricer, fan *SurvivalBatch, each func(rung int, legs []Legs)) {
	for rung, pricer := range rungs {
		isda, ok := pricer.(*isdaPricer)
		if !ok {
			each(rung, f.Legs(pricer, fan))
			continue
		}
		if rung == 0 {
			f.trunk.reset(fan)
			f.legs = slices.Grow(f.legs[:0], len(fan.curves))[:len(fan.curves)]
		}
		isda.advanceFan(&f.trunk, fan, isda.lastPeriodPiece)
		f.branch = fanSweep{f.trunk.piece, f.trunk.segment, f.trunk.day, append(f.branch.lanes[:0], f.trunk.lanes...)}
		isda.finishFan(&f.branch, fan, f.legs)
		each(rung, f.legs)
	}
}

// fanSweep is a sweep with one lane for each curve that has parted from the first.
type fanSweep struct {
	piece, segment int
	day            float64
	lanes          []lane
}

func (s *fanSweep) reset(fan *SurvivalBatch) {
	*s = fanSweep{lanes: append(slices.Grow(s.lanes[:0], len(fan.curves)), lane{riskyDiscount: 1})}
}

func (p *isdaPricer) finishFan(s *fanSweep, fan *SurvivalBatch, legs []Legs) {
	p.advanceFan(s, fan, len(p.pieces))
	for i, place := range fan.places {
		if i >= len(s.lanes) {
			i = 0 // the contract ended before this curve parted
		}
		legs[place] = p.settled(s.lanes[i].defaultLeg, s.lanes[i].annuity)
	}
}

// advanceFan is advance for many curves at once, with the same arithmetic, so the two agree to the bit.
func (p *isdaPricer) advanceFan(s *fanSweep, fan *SurvivalBatch, untilPiece int) {
	for s.piece < untilPiece {
		next, segment := &p.pieces[s.piece], &fan.segments[s.segment]
		end, coupon := next.endDay, next.coupon
		if end > segment.endDay {
			end, coupon = segment.endDay, 0
		} else {
			s.piece++
		}
		for len(s.lanes) < len(segment.hazardsPerDay) {
			s.lanes = append(s.lanes, s.lanes[0])
		}
		length := end - s.day
		atStart, growth := next.accrualPerDay*(s.day-next.accrualOrigin), next.accrualPerDay*length
		advanceLanes(s.lanes, segment.hazardsPerDay, next.forwardPerDay, length, next.covered, atStart, growth, coupon)
		if s.day = end; end == segment.endDay {
			s.segment++
		}
	}
}

func advanceLanes(lanes []lane, hazardsPerDay []float64, forwardPerDay, length, covered, atStart, growth, coupon float64) {
	lanes = lanes[:len(hazardsPerDay)]
	for i, hazardPerDay := range hazardsPerDay {
		l := &lanes[i]
		x := (hazardPerDay + forwardPerDay) * length
		mean, moment := smallExpIntegrals(x)
		decay := 1 - x*mean
		if x*x > smallExponent*smallExponent {
			// Calling exp here would make the compiler keep every variable of this loop in memory.
			advanceLanesExactly(lanes[i:], hazardsPerDay[i:], forwardPerDay, length, covered, atStart, growth, coupon)
			return
		}
		l.add(hazardPerDay*length, decay, mean*covered, atStart*mean+growth*moment, coupon)
	}
}

func advanceLanesExactly(lanes []lane, hazardsPerDay []float64, forwardPerDay, length, covered, atStart, growth, coupon float64) {
	for i, hazardPerDay := range hazardsPerDay {
		decay, mean, moment := expIntegrals((hazardPerDay + forwardPerDay) * length)
		lanes[i].add(hazardPerDay*length, decay, mean*covered, atStart*mean+growth*moment, coupon)
	}
}
