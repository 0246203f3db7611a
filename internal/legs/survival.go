package legs

import (
	"math"
	"slices"
)

// Shape says what a survival curve holds constant between nodes.
type Shape uint8

const (
	// FlatHazard keeps ln Q linear.
	FlatHazard Shape = iota
	// FlatDensity keeps Q linear, until it reaches zero.
	FlatDensity
)

// Segment is the stretch of a survival curve that ends on a node.
type Segment struct {
	EndDay      float64
	LevelPerDay float64 // the hazard rate or the default density
}

// SurvivalCurve gives Q, the probability of surviving to the end of a day. The last level goes on for ever.
type SurvivalCurve struct {
	Shape    Shape
	Segments []Segment
}

// At returns Q for a time in days.
func (s SurvivalCurve) At(day float64) float64 {
	var start, integral float64
	for i, segment := range s.Segments {
		if day <= segment.EndDay || i == len(s.Segments)-1 {
			integral += segment.LevelPerDay * (day - start)
			break
		}
		integral += segment.LevelPerDay * (segment.EndDay - start)
		start = segment.EndDay
	}
	if s.Shape == FlatDensity {
		return max(0, 1-integral)
	}
	return math.Exp(-integral)
}

// WithoutNegativeTail returns the curve with a level of zero beyond its last node, if its last level is negative.
// Continued, such a level would make survival grow without bound.
func (s SurvivalCurve) WithoutNegativeTail() SurvivalCurve {
	if last := s.Segments[len(s.Segments)-1]; last.LevelPerDay < 0 {
		s.Segments = append(slices.Clip(s.Segments), Segment{EndDay: last.EndDay + DaysPerYear})
	}
	return s
}

// StartDay returns the time at which segment i begins.
func (s SurvivalCurve) StartDay(i int) float64 {
	if i == 0 {
		return 0
	}
	return s.Segments[i-1].EndDay
}

// HighestLastLevel returns the level at which the last node is all but certain default.
func (s SurvivalCurve) HighestLastLevel() float64 {
	last := len(s.Segments) - 1
	days := s.Segments[last].EndDay - s.StartDay(last)
	if s.Shape == FlatDensity {
		return s.At(s.StartDay(last)) * (1 - 1e-12) / days
	}
	const largestExponent = 600 // exp stays well inside float64
	return largestExponent / days
}

// Reshaped returns a curve with the same probabilities at the nodes, joined in the given shape.
func (s SurvivalCurve) Reshaped(shape Shape) SurvivalCurve {
	if shape == s.Shape {
		return s
	}
	reshaped := SurvivalCurve{Shape: shape, Segments: make([]Segment, len(s.Segments))}
	for i, segment := range s.Segments {
		start := s.StartDay(i)
		before := s.At(start)
		after := s.At(segment.EndDay)
		fall := before - after
		if shape == FlatHazard {
			fall = math.Log(before / after)
		}
		reshaped.Segments[i] = Segment{EndDay: segment.EndDay, LevelPerDay: fall / (segment.EndDay - start)}
	}
	return reshaped
}
