package terminal

import (
	"encoding/json"
	"math"
	"slices"
	"strconv"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/value"
)

// Figure is a named value, as text for people and as JSON for programs. Its name is that of the views' column, if they have one.
type Figure struct {
	Name, Text, Note string
	JSON             json.RawMessage
	IsNumber         bool
}

// Figures keep their order, in a table and in a JSON object.
type Figures []Figure

// Text returns a figure of text, null if it is empty.
func Text(name, value string) Figure {
	quoted, _ := json.Marshal(value) // a string always marshals
	if value == "" {
		quoted = []byte("null")
	}
	return Figure{Name: name, Text: value, JSON: quoted}
}

// Number returns a figure that text rounds and JSON does not. NaN is null.
func Number(name string, value float64, decimals int) Figure {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return Text(name, "")
	}
	return Figure{Name: name, IsNumber: true, Text: Grouped(strconv.FormatFloat(value+0, 'f', decimals, 64)), JSON: strconv.AppendFloat(nil, value+0, 'g', -1, 64)}
}

// Money returns an exact amount.
func Money(name string, amount book.Cents) Figure {
	return Figure{Name: name, IsNumber: true, Text: Grouped(amount.String()), JSON: []byte(amount.String())}
}

func (f Figure) noted(note string) Figure {
	f.Note = note
	return f
}

// MarshalJSON implements json.Marshaler.
func (figures Figures) MarshalJSON() ([]byte, error) {
	object := []byte{'{'}
	for i, figure := range figures {
		if i > 0 {
			object = append(object, ',')
		}
		object = append(append(strconv.AppendQuote(object, figure.Name), ':'), figure.JSON...)
	}
	return append(object, '}'), nil
}

// String leaves out the figures that have no value.
func (figures Figures) String() string {
	table := TextTable{RightAligned: []bool{false, true, false}}
	for _, figure := range figures {
		const longestAligned = 30
		if len(figure.Text) > longestAligned {
			table.Rows = append(table.Rows, []string{figure.Name, "", figure.Text})
		} else if figure.Text != "" {
			table.Rows = append(table.Rows, []string{figure.Name, figure.Text, figure.Note})
		}
	}
	return table.String()
}

// MarkFigures lists a mark's values, and notes what a dealer's screen calls each figure.
func MarkFigures(mark *value.Mark) Figures {
	return Figures{
		Number("protection_pv", mark.ProtectionPV, 2).noted("protection leg"),
		Number("premium_pv", mark.PremiumPV, 2).noted("premium leg, accrued included"),
		Money("clean_mtm", mark.MTM-mark.Accrued).noted("principal"),
		Money("accrued", mark.Accrued),
		Money("mtm", mark.MTM).noted("cash amount, at cash settlement"),
		Number("pv", mark.PV, 2).noted("the same, on the valuation date"),
		Number("upfront_pct", mark.UpfrontPct, 6).noted("points upfront, paid by the buyer"),
		Number("price", 100-mark.UpfrontPct, 6),
		Number("quoted_spread_bp", mark.QuotedSpreadBP, 4).noted("on a flat curve"),
		Number("breakeven_spread_bp", mark.BreakevenBP, 4),
		Number("rpv01", mark.RPV01, 6),
	}
}

// RiskFigures lists a mark's risk.
func RiskFigures(mark *value.Mark) Figures {
	return Figures{
		Number("cs01", mark.CS01, 2).noted("spreads up 1 bp"), Number("ir01", mark.IR01, 2).noted("rates up 1 bp"),
		Number("rec01", mark.Rec01, 2).noted("recovery up 1 point"), Number("jtd", mark.JTD, 2).noted("default now"),
	}
}

// WhatIf describes one priced contract.
func WhatIf(trade *book.Trade, mark *value.Mark, curve *curves.Curve) Figures {
	p := curve.Pricing
	return slices.Concat(Figures{
		Text("date", p.Today.String()), Text("model", p.Model().Name), Text("discount_curve", string(p.Rates.Curve.Name)),
		Text("side", trade.Side.String()), Money("notional", trade.Notional), Number("coupon_bp", trade.CouponBP, 2),
		Number("recovery_pct", mark.RecoveryPct, 2), Text("accrual_start", trade.EffectiveDate.String()),
		Text("maturity_date", trade.MaturityDate.String()), Text("cash_settlement_date", p.Model().Settlement(p.Today).String()),
		Number("survival", curve.SurvivalTo(trade.MaturityDate), 6).noted("to maturity"),
	}, MarkFigures(mark), RiskFigures(mark))
}
