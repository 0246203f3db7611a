package book

import "github.com/eodmtm/eodmtm/internal/dates"

// Side is +1 for a buyer of protection and -1 for a seller.
type Side int8

// The two sides.
const (
	Buy  Side = 1
	Sell Side = -1
)

func (s Side) String() string {
	if s == Buy {
		return "buy"
	}
	return "sell"
}

// Conventions are the terms that shape a contract's premium leg.
type Conventions struct {
	Frequency           dates.Frequency
	DayCount            dates.DayCount
	Calendar            dates.Calendar
	PayAccruedOnDefault bool
}

// StandardConventions are those of ISDA's standard contract.
var StandardConventions = Conventions{dates.Quarterly, dates.Act360, dates.Weekends, true}

// Payoff is the terms that change what a default pays. A standard contract has none of them.
type Payoff struct {
	BinaryPayoutPct    Optional[float64]
	FixedRecoveryPct   Optional[float64]
	ReferenceCouponPct Optional[float64]
}

// Trade is one version of one credit default swap. Cash amounts are positive when received.
type Trade struct {
	ID           string
	Revision     Revision
	Book         string
	Counterparty string
	TheirTradeID string
	CurveKey
	// A new term that affects pricing goes in one of these two, so that HasStandardTerms sees it.
	Conventions
	Payoff

	Side              Side
	Cancelled         bool
	Notional          Cents // an index's original notional
	CouponBP          float64
	TradeDate         dates.Date
	MaturityDate      dates.Date
	EffectiveDate     dates.Date // None: the last coupon date on or before the day after TradeDate
	FirstCouponDate   dates.Date // no coupon falls before it; may be None
	TerminationDate   dates.Date
	UpfrontAmount     Optional[Cents]
	TerminationAmount Optional[Cents]
}

// SameAs reports whether two versions have the same terms. Some systems delete and insert every trade each night.
// The counterparty's id is no term: it moves no amount, so a change to it needs no revaluation.
func (t *Trade) SameAs(other *Trade) bool {
	rewritten := *other
	rewritten.Revision = t.Revision
	rewritten.TheirTradeID = t.TheirTradeID
	return *t == rewritten
}

// HasStandardTerms reports whether the trade is priced like ISDA's standard contract of its dates.
func (t *Trade) HasStandardTerms() bool {
	return t.Conventions == StandardConventions && t.Payoff == Payoff{}
}

// HasUsualStart reports whether the trade's first period follows from its trade date alone.
func (t *Trade) HasUsualStart() bool {
	return t.EffectiveDate == dates.None && t.FirstCouponDate == dates.None
}

// IsLive reports whether the trade is running on today, credit events aside.
func (t *Trade) IsLive(today dates.Date) bool {
	return t.IsOpen(today) && today < t.MaturityDate
}

// IsOpen reports whether the trade has been done by today, and is neither terminated nor cancelled.
func (t *Trade) IsOpen(today dates.Date) bool {
	isTerminated := t.TerminationDate != dates.None && t.TerminationDate <= today
	return !t.Cancelled && t.TradeDate <= today && !isTerminated
}

// SignedNotional returns the notional, negative for a seller.
func (t *Trade) SignedNotional() float64 { return float64(t.Side) * t.Notional.Amount() }

// FixedPayout returns what a binary or fixed-recovery swap pays per unit of notional.
func (t *Trade) FixedPayout() Optional[float64] {
	switch {
	case t.BinaryPayoutPct.Set:
		return Some(t.BinaryPayoutPct.Value * Percent)
	case t.FixedRecoveryPct.Set:
		return Some((100 - t.FixedRecoveryPct.Value) * Percent)
	}
	return Optional[float64]{}
}
