package value

import (
	"context"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/market"
)

// jumpToDefault returns what a default today would bring. For an index it is the member that moves the trade most.
func (v *Valuer) jumpToDefault(t tradeWithStatus, values *tradeValues, unit *unitValue, factor float64) float64 {
	if t.status.OfIndex() {
		return v.largestMemberJump(t.trade, v.indexContractOf(t, values, unit, factor))
	}
	return t.trade.SignedNotional() * v.wholeJump(t, unit)
}

// wholeJump returns what a buyer of one unit gains if all of it defaults today: the payout and any accrued premium,
// less the mark. A forward start that is knocked out only loses its mark.
func (v *Valuer) wholeJump(t tradeWithStatus, unit *unitValue) float64 {
	if v.isKnockedOutToday(t, unit) {
		return -unit.dirty
	}
	return -unit.dirty + accruedAtDefault(t.trade, unit) + unit.payout
}

func (v *Valuer) isKnockedOutToday(t tradeWithStatus, unit *unitValue) bool {
	return t.timing.KnockOutInJTD && unit.contract.Start > t.timing.StepIn(v.night.today)
}

func accruedAtDefault(trade *book.Trade, unit *unitValue) float64 {
	if trade.PayAccruedOnDefault {
		return unit.accrued
	}
	return 0
}

func (v *Valuer) indexContractOf(
	t tradeWithStatus, values *tradeValues, unit *unitValue, factor float64,
) indexContract {
	trade := t.trade
	today := v.night.today
	p := values.prepared
	// The mark holds the loss on members that await their auction, and another's default leaves that as it is.
	oneUnit := *trade
	oneUnit.Side = book.Buy
	oneUnit.Notional = 100
	perUnit := tradeWithStatus{&oneUnit, t.creditTerms}
	loss, defaultedWeight := perUnit.lossInQuote(today)
	whole := factor*unit.dirty + perUnit.lossBeyondMaturity(p.credit)
	return indexContract{
		index:            p,
		contract:         t.timing.ContractOf(trade).From(today),
		coupon:           unit.coupon,
		fixedPayout:      trade.FixedPayout(),
		running:          whole - loss - defaultedWeight*unit.accrued,
		cs01:             factor * (values.row[p.risk.cs01].Value(unit.coupon) - unit.dirty),
		accruedAtDefault: accruedAtDefault(trade, unit),
		isKnockedOut:     v.isKnockedOutToday(t, unit),
	}
}

// Jump is what one name's default today brings the buyer of one unit of running notional.
type Jump struct {
	amount, recovery float64
	// exposed is the notional whose payout depends on the recovery.
	exposed float64
}

// At returns the jump at a recovery rate, or at the name's own if that is blank.
func (j Jump) At(recovery book.Optional[float64]) float64 {
	return j.amount + j.exposed*(j.recovery-recovery.Or(j.recovery))
}

// JumpValuer gives the jumps to default of trades on one curve key, as their marks' jtd has them.
type JumpValuer struct {
	valuer   *Valuer
	prepared *preparedKey
}

// NewJumpValuer prepares a key that has a curve.
func NewJumpValuer(ctx context.Context, m *market.Market, key book.CurveKey) (JumpValuer, error) {
	night, err := Prepare(ctx, NightInputs{Market: m, Keys: map[book.CurveKey]dates.Date{key: m.Today + 1}, Workers: 1})
	if err != nil {
		return JumpValuer{}, err
	}
	prepared := night.preparedFor(&key)
	if prepared.pricing == nil {
		return JumpValuer{}, prepared.failure
	}
	return JumpValuer{night.NewValuer(), prepared}, nil
}

// Jumps returns one Jump for each of an index's RunningMembers. A key without any has one, for its own default.
func (j JumpValuer) Jumps(trade *book.Trade) []Jump {
	v := j.valuer
	p := j.prepared
	t := tradeWithStatus{trade, &p.terms}
	values := valuesOf(trade, p)
	unit := v.valueUnit(trade, &values)
	var exposed float64
	if !trade.FixedPayout().Set && !v.isKnockedOutToday(t, &unit) {
		exposed = 1
	}
	if len(p.members) == 0 {
		return []Jump{{amount: v.wholeJump(t, &unit), recovery: p.curve.Recovery, exposed: exposed}}
	}
	factor := t.status.FactorOn(v.night.today)
	jumps := make([]Jump, len(p.members))
	for i, risk := range v.indexContractOf(t, &values, &unit, factor).lookThrough(v.calculator) {
		member := p.members[i]
		jumps[i] = Jump{amount: risk.JTD / factor, recovery: member.recovery, exposed: exposed * member.Weight / factor}
	}
	return jumps
}
