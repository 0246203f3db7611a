package value

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/legs"
)

// ladder recognises the trades that are standard contracts. Their legs are worked out once for each name,
// so that such a trade costs a few multiplications.
type ladder struct {
	today        dates.Date
	rungs        []legs.Contract
	rungByDay    []int8
	accruedYears float64
}

const offLadder = -1

func newLadder(today dates.Date, timing legs.Timing) ladder {
	l := ladder{today: today, rungs: curves.Ladder(today)}
	l.rungByDay = slices.Repeat([]int8{offLadder}, int(l.rungs[len(l.rungs)-1].Maturity-today)+1)
	for rung, contract := range l.rungs {
		l.rungByDay[contract.Maturity-today] = int8(rung)
	}
	var schedule legs.Schedule
	schedule.Fill(l.rungs[1], timing, today)
	l.accruedYears = schedule.AccruedYears()
	return l
}

// upTo returns the rungs that mature by a date.
func (l *ladder) upTo(maturity dates.Date) []legs.Contract {
	count := slices.IndexFunc(l.rungs, func(rung legs.Contract) bool { return rung.Maturity > maturity })
	if count < 0 {
		return l.rungs
	}
	return l.rungs[:count]
}

// rungOf returns the rung that is the same contract as a trade, or offLadder.
func (l *ladder) rungOf(trade *book.Trade) int {
	day := uint(trade.MaturityDate - l.today)
	// On the eve of its maturity a contract has accrued a whole period, when all the others have accrued nothing.
	if day <= 1 || day >= uint(len(l.rungByDay)) || l.rungByDay[day] == offLadder || trade.Conventions != book.StandardConventions ||
		trade.BinaryPayoutPct.Set || trade.FixedRecoveryPct.Set || trade.ReferenceCouponPct.Set {
		return offLadder
	}
	rung := int(l.rungByDay[day])
	if trade.EffectiveDate == dates.None && trade.TradeDate < l.today || legs.ContractOf(trade).From(l.today) == l.rungs[rung] {
		return rung
	}
	return offLadder
}

// quotedSpreads remembers a rung's quoted spread at each of the two standard coupons, as the bits of the number.
// It is a pure function of the rung, so it does not matter which worker stores it.
type quotedSpreads [2]atomic.Uint64

func (q *quotedSpreads) get(couponBP float64, compute func() float64) float64 {
	var slot *atomic.Uint64
	switch couponBP {
	case 100:
		slot = &q[0]
	case 500:
		slot = &q[1]
	default:
		return compute()
	}
	if bits := slot.Load(); bits != 0 {
		return math.Float64frombits(bits)
	}
	spread := compute()
	slot.Store(math.Float64bits(spread))
	return spread
}
