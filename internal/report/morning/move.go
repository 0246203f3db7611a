package morning

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// spreadMove says how far a curve moved at the node nearest five years, and at another if that moved more.
// It is blank if the night before had no such curve.
func spreadMove(tonight, before curveRow) string {
	const benchmarkYears = 5
	if len(before.Days) == 0 {
		return ""
	}
	movesBP := make([]float64, len(tonight.Days))
	var benchmark, largest int
	for node, day := range tonight.Days {
		movesBP[node] = math.Round(10*(tonight.SpreadsBP[node]-before.spreadOn(day))) / 10
		if math.Abs(tonight.Years[node]-benchmarkYears) < math.Abs(tonight.Years[benchmark]-benchmarkYears) {
			benchmark = node
		}
		if math.Abs(movesBP[node]) > math.Abs(movesBP[largest]) {
			largest = node
		}
	}
	describe := func(node int) string {
		move := strings.Replace(fmt.Sprintf("%+.1f", movesBP[node]+0), "-", minus, 1)
		return fmt.Sprintf("%s %s bp", tonight.Tenors[node], move)
	}
	if math.Abs(movesBP[largest]) > math.Abs(movesBP[benchmark]) {
		return describe(benchmark) + ", " + describe(largest)
	}
	return describe(benchmark)
}

// spreadOn reads the curve at a maturity date, and not at a tenor, so that a roll is no move.
// It is linear between nodes, and flat beyond them.
func (row curveRow) spreadOn(day float64) float64 {
	next, isNode := slices.BinarySearch(row.Days, day)
	switch {
	case isNode || next == 0:
		return row.SpreadsBP[next]
	case next == len(row.Days):
		return row.SpreadsBP[next-1]
	}
	share := (day - row.Days[next-1]) / (row.Days[next] - row.Days[next-1])
	return row.SpreadsBP[next-1] + share*(row.SpreadsBP[next]-row.SpreadsBP[next-1])
}
