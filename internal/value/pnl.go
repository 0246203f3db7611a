package value

import "github.com/eodmtm/eodmtm/internal/book"

// Part is a cause of P&L.
type Part uint8

// The parts, in the order that they are stored.
const (
	NewTrade Part = iota
	Amendment
	Time
	Rates
	Spread
	Recovery
	CreditEvent
	Override
	ModelChange
	Parts
)

var partNames = [Parts]string{
	"new_trade", "amendment", "time", "rates", "spread", "recovery", "credit_event", "override", "model_change",
}

func (p Part) String() string { return partNames[p] }

// PnL is a trade's profit since its baseline. The parts add up to its mark, less its last mark, plus Cash.
type PnL struct {
	Cash  book.Cents
	Flows []Cashflow
	Parts [Parts]book.Cents
	// MovedFrom is the trade's holder on its baseline, if that was another than tonight's.
	MovedFrom book.Holder
}

// Total returns the sum of the parts.
func (p *PnL) Total() (sum book.Cents) {
	for _, part := range p.Parts {
		sum += part
	}
	return sum
}

// explain fills in the P&L of a trade that is marked or over.
func (v *Valuer) explain(position *book.Position, how entry, b *baseline, values *tradeValues) {
	result := &v.result
	result.NewFirstMark = v.firstMarkToRecord(position, how)
	if how == asOpeningBalance {
		return
	}
	a := attribution{
		Valuer:    v,
		position:  position,
		baseline:  b,
		values:    values,
		cashStart: v.night.cashStart(position, &v.is),
		modelMTM:  book.Some(book.Cents(0)),
		worth:     position.LastMTM.Value,
	}
	var mtm book.Cents
	if result.isMarked() {
		mtm = result.MTM
		a.modelMTM = result.ModelMTM
	}
	if how == asNewTrade {
		a.asNewTrade()
	} else {
		a.fromBaseline()
	}
	if a.hasOverflowed {
		result.leaveUnmarked(book.Errorf(book.NotValued, "",
			"the trade's cash is too large to store; check its notional and coupon"))
		return
	}
	a.cash = total(result.PnL.Flows)
	a.step(Override, book.Some(mtm))
	result.PnL.Cash = a.cash
	result.HasPnL = result.isMarked() || position.LastMTM.Set || len(result.PnL.Flows) > 0
	if result.HasPnL {
		a.checkChanges(how)
	}
}
