package book

import (
	"cmp"
	"fmt"
)

// tradeTerms names, as the table trades does, each term that can change an amount or a holder.
var tradeTerms = []struct {
	column string
	text   func(*Trade) string
}{
	{"book", func(t *Trade) string { return t.Book }},
	{"counterparty", func(t *Trade) string { return t.Counterparty }},
	{"entity", func(t *Trade) string { return t.Entity }},
	{"seniority", func(t *Trade) string { return string(t.Seniority) }},
	{"currency", func(t *Trade) string { return string(t.Currency) }},
	{"doc_clause", func(t *Trade) string { return string(t.DocClause) }},
	{"side", func(t *Trade) string { return t.Side.String() }},
	{"notional", func(t *Trade) string { return t.Notional.String() }},
	{"coupon_bp", func(t *Trade) string { return fmt.Sprint(t.CouponBP) }},
	{"trade_date", func(t *Trade) string { return t.TradeDate.String() }},
	{"effective_date", func(t *Trade) string { return t.EffectiveDate.String() }},
	{"first_coupon_date", func(t *Trade) string { return t.FirstCouponDate.String() }},
	{"maturity_date", func(t *Trade) string { return t.MaturityDate.String() }},
	{"frequency", func(t *Trade) string { return t.Frequency.String() }},
	{"day_count", func(t *Trade) string { return t.DayCount.String() }},
	{"calendar", func(t *Trade) string { return t.Calendar.String() }},
	{"pay_accrued_on_default", func(t *Trade) string { return fmt.Sprint(t.PayAccruedOnDefault) }},
	{"binary_payout_pct", func(t *Trade) string { return textOf(t.BinaryPayoutPct) }},
	{"fixed_recovery_pct", func(t *Trade) string { return textOf(t.FixedRecoveryPct) }},
	{"reference_coupon_pct", func(t *Trade) string { return textOf(t.ReferenceCouponPct) }},
	{"upfront_amount", func(t *Trade) string { return textOf(t.UpfrontAmount) }},
	{"termination_date", func(t *Trade) string { return t.TerminationDate.String() }},
	{"termination_amount", func(t *Trade) string { return textOf(t.TerminationAmount) }},
	{"cancelled", func(t *Trade) string { return fmt.Sprint(t.Cancelled) }},
}

func textOf[T comparable](value Optional[T]) string {
	if !value.Set {
		return ""
	}
	return fmt.Sprint(value.Value)
}

// ChangedTerms words each term in which two versions of a trade differ.
func ChangedTerms(was, is *Trade) (changes []string) {
	for _, term := range tradeTerms {
		if before := term.text(was); before != term.text(is) {
			changes = append(changes,
				fmt.Sprintf("%s from %s to %s", term.column, cmp.Or(before, "blank"), cmp.Or(term.text(is), "blank")))
		}
	}
	return changes
}
