package terminal

import (
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/value"
)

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
		Number("cs01", mark.CS01, 2).noted("spreads up 1 bp"),
		Number("ir01", mark.IR01, 2).noted("rates up 1 bp"),
		Number("rec01", mark.Rec01, 2).noted("recovery up 1 point"),
		Number("jtd", mark.JTD, 2).noted("default now"),
	}
}

// WhatIf describes one priced contract.
func WhatIf(trade *book.Trade, mark *value.Mark, pricing *curves.Pricing, whatIf curves.WhatIf) Figures {
	terms := Figures{
		Text("date", pricing.Today.String()),
		Text("model", pricing.Model().Name),
		Text("discount_curve", string(pricing.Rates.Curve.Name)),
		Text("side", trade.Side.String()),
		Money("notional", trade.Notional),
		Number("coupon_bp", trade.CouponBP, 2),
		Number("recovery_pct", mark.RecoveryPct, 2),
		Text("accrual_start", trade.EffectiveDate.String()),
		Text("maturity_date", trade.MaturityDate.String()),
		Text("cash_settlement_date", pricing.Model().Settlement(pricing.Today).String()),
		Number("survival", whatIf.Survival, 6).noted("to maturity"),
		Number("hazard_pct", 100*whatIf.Hazard, 6).noted("default intensity, per year"),
	}
	return slices.Concat(terms, MarkFigures(mark), RiskFigures(mark))
}

// SwapFigures describes a rate swap that is embedded in a contract, whose buyer pays a fixed rate.
func SwapFigures(trade *book.Trade, whatIf curves.WhatIf, fixedRate float64) Figures {
	amount := book.Round(trade.SignedNotional() * whatIf.Risky.Value(fixedRate))
	return Figures{
		Money("swap_mtm", amount).noted("the rate swap alone; not in mtm"),
		Number("plain_swap_rate_pct", 100*whatIf.Plain.FairRate(), 6).noted("fair without default"),
		Number("risky_swap_rate_pct", 100*whatIf.Risky.FairRate(), 6).noted("fair if default ends it"),
	}
}
