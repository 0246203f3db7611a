package report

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
}

// Figures keep their order, in a table and in a JSON object.
type Figures []Figure

func text(name, value string) Figure {
	quoted, _ := json.Marshal(value) // a string always marshals
	if value == "" {
		quoted = []byte("null")
	}
	return Figure{Name: name, Text: value, JSON: quoted}
}

func number(name string, value float64, decimals int) Figure {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return text(name, "")
	}
	return Figure{Name: name, Text: Grouped(strconv.FormatFloat(value+0, 'f', decimals, 64)), JSON: strconv.AppendFloat(nil, value+0, 'g', -1, 64)}
}

func money(name string, amount book.Cents) Figure {
	return Figure{Name: name, Text: Grouped(amount.String()), JSON: []byte(amount.String())}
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
		if figure.Text != "" {
			table.Rows = append(table.Rows, []string{figure.Name, figure.Text, figure.Note})
		}
	}
	return table.String()
}

// markFigures notes what a dealer's screen calls each figure.
func markFigures(mark *value.Mark) Figures {
	return Figures{
		number("protection_pv", mark.ProtectionPV, 2).noted("protection leg"),
		number("premium_pv", mark.PremiumPV, 2).noted("premium leg, accrued included"),
		money("clean_mtm", mark.MTM-mark.Accrued).noted("principal"),
		money("accrued", mark.Accrued),
		money("mtm", mark.MTM).noted("cash amount, at cash settlement"),
		number("pv", mark.PV, 2).noted("the same, on the valuation date"),
		number("upfront_pct", mark.UpfrontPct, 6).noted("points upfront, paid by the buyer"),
		number("price", 100-mark.UpfrontPct, 6),
		number("quoted_spread_bp", mark.QuotedSpreadBP, 4).noted("on a flat curve"),
		number("breakeven_spread_bp", mark.BreakevenBP, 4),
		number("rpv01", mark.RPV01, 6),
	}
}

func riskFigures(mark *value.Mark) Figures {
	return Figures{
		number("cs01", mark.CS01, 2).noted("spreads up 1 bp"), number("ir01", mark.IR01, 2).noted("rates up 1 bp"),
		number("rec01", mark.Rec01, 2).noted("recovery up 1 point"), number("jtd", mark.JTD, 2).noted("default now"),
	}
}

// WhatIf describes one priced contract.
func WhatIf(trade *book.Trade, mark *value.Mark, curve *curves.Curve) Figures {
	p := curve.Pricing
	return slices.Concat(Figures{
		text("date", p.Today.String()), text("model", p.Model().Name), text("discount_curve", string(p.Rates.Curve.Name)),
		text("side", trade.Side.String()), money("notional", trade.Notional), number("coupon_bp", trade.CouponBP, 2),
		number("recovery_pct", mark.RecoveryPct, 2), text("accrual_start", trade.EffectiveDate.String()),
		text("maturity_date", trade.MaturityDate.String()), text("cash_settlement_date", p.Model().Settlement(p.Today).String()),
		number("survival", curve.SurvivalTo(trade.MaturityDate), 6).noted("to maturity"),
	}, markFigures(mark), riskFigures(mark))
}
