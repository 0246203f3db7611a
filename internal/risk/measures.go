package risk

import (
	"cmp"
	"math/big"
	"slices"
	"strconv"
)

// tailSize returns moves × (1 − confidence), rounded up. The arithmetic is exact: in floating point,
// 500 moves at 99% would give a little over 5, and so 6.
func tailSize(moves int, confidencePct float64) int {
	tail, _ := new(big.Rat).SetString(strconv.FormatFloat(confidencePct, 'f', -1, 64)) // it is finite
	tail.Sub(big.NewRat(100, 1), tail)
	tail.Mul(tail, big.NewRat(int64(moves), 100))
	size := int(new(big.Int).Quo(tail.Num(), tail.Denom()).Int64())
	if !tail.IsInt() {
		size++
	}
	return size
}

// worstFirst returns the places of the P&Ls from the worst to the best. Of equal ones, the earlier is the worse.
func worstFirst(pnl []float64) []int {
	order := make([]int, len(pnl))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(pnl[a], pnl[b]), cmp.Compare(a, b)) })
	return order
}

// meanLoss returns the mean loss over some of the moves.
func meanLoss(pnl []float64, moves []int) float64 {
	var sum float64
	for _, move := range moves {
		sum -= pnl[move]
	}
	return sum / float64(len(moves))
}

// tail is the bad end of a distribution of P&L. Its amounts are positive for a loss.
type tail struct {
	valueAtRisk, shortfall float64
	// shortfallMoves are those that the shortfall is the mean of.
	shortfallMoves []int
}

// tailSizes says how far into the worst moves each measure reaches.
type tailSizes struct{ valueAtRisk, shortfall int }

func newTailSizes(moves int, settings Settings) tailSizes {
	return tailSizes{tailSize(moves, settings.ConfidencePct), tailSize(moves, settings.ESConfidencePct)}
}

// measure takes VaR as the k-th worst P&L and expected shortfall as the mean of the k worst, without interpolation.
func (k tailSizes) measure(pnl []float64) tail {
	order := worstFirst(pnl)
	worst := order[:k.shortfall]
	return tail{valueAtRisk: -pnl[order[k.valueAtRisk-1]], shortfall: meanLoss(pnl, worst), shortfallMoves: worst}
}
