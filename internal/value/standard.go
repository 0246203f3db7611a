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

// standardContracts recognises the trades that are standard contracts. Their legs are worked out once
// for each curve, so that such a trade costs a few multiplications.
type standardContracts struct {
	today     dates.Date
	timing    legs.Timing
	contracts []legs.Contract
	// byDay gives, for a number of days from today, the position of the contract that matures then.
	byDay        []int8
	accruedYears float64
}

const notStandard = -1

func newStandardContracts(today dates.Date, timing legs.Timing) *standardContracts {
	s := &standardContracts{today: today, timing: timing, contracts: curves.StandardContracts(today, timing)}
	longest := s.contracts[len(s.contracts)-1]
	s.byDay = slices.Repeat([]int8{notStandard}, int(longest.Maturity-today)+1)
	for position, contract := range s.contracts {
		s.byDay[contract.Maturity-today] = int8(position)
	}
	var schedule legs.Schedule
	schedule.Fill(longest, timing, today)
	s.accruedYears = schedule.AccruedYears()
	return s
}

// countUpTo returns how many of the contracts mature by a date.
func (s *standardContracts) countUpTo(maturity dates.Date) int {
	count := slices.IndexFunc(s.contracts, func(contract legs.Contract) bool { return contract.Maturity > maturity })
	if count < 0 {
		return len(s.contracts)
	}
	return count
}

// positionOf returns the position of the contract that a trade is, or notStandard.
func (s *standardContracts) positionOf(trade *book.Trade) int {
	days := int(trade.MaturityDate - s.today)
	// On the eve of its maturity a contract has accrued a whole period, when all the others have accrued nothing.
	if days <= 1 || days >= len(s.byDay) || s.byDay[days] == notStandard || !trade.HasStandardTerms() {
		return notStandard
	}
	position := int(s.byDay[days])
	isSeasoned := trade.HasUsualStart() && trade.TradeDate < s.today
	if isSeasoned || s.timing.ContractOf(trade).From(s.today) == s.contracts[position] {
		return position
	}
	return notStandard
}

// quotedSpreads remembers a standard contract's quoted spread at each of the two standard coupons, as the bits
// of the number. Every worker would compute the same, so it does not matter which stores it.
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
