package value

import (
	"fmt"
	"math"
	"sync/atomic"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/legs"
	"github.com/eodmtm/eodmtm/internal/market"
)

type override struct {
	book.Override
	isUsed atomic.Bool
}

// applyOverride replaces or adjusts the value of a mark, and keeps the model's accrued and risk.
// failure says why the model has no value, if it has none.
func (v *Valuer) applyOverride(entered *override, h *holding, failure *book.Exception) {
	entered.isUsed.Store(true)
	mark := &v.result.Mark
	mtm := entered.Amount
	warning := book.Warnf(book.Overridden, "", "%s set the mark to %s: %s", entered.EnteredBy, mtm, entered.Reason)
	if entered.IsAdjustment {
		if failure != nil {
			unadjusted := *failure
			unadjusted.Message += "; the trade's override is an adjustment, which needs the model's mark"
			v.result.leaveUnmarked(&unadjusted)
			return
		}
		mtm += mark.MTM
		warning.Message = fmt.Sprintf("%s adjusted the mark by %s: %s",
			entered.EnteredBy, entered.Amount, entered.Reason)
	}
	if failure == nil {
		warning.Message += "; the model has " + mark.MTM.String()
	} else {
		warning.Message += "; the model has no value: " + failure.Message
		markWithoutModel(h, v.night.today, mark)
	}
	v.result.noteOwn(warning)

	mark.PV = mtm.Amount()
	if mark.Status == Live {
		mark.PV *= v.prepared.settlementDiscount
	}
	mark.Status = Overridden
	mark.FairValueLevel = 3
	mark.MTM = mtm
}

// lapsedOverrides returns, by trade, the overrides that held on the night before and have not been renewed.
func (night *Night) lapsedOverrides() map[string]book.Override {
	if night.previous == nil || night.Market.Settings.Rules == book.FirstRules {
		return nil
	}
	lapsed := make(map[string]book.Override)
	for _, then := range night.previous.market.Inputs.Overrides {
		if now := night.overrides[then.TradeID]; now == nil || now.From < then.From {
			lapsed[then.TradeID] = then
		}
	}
	return lapsed
}

func (v *Valuer) noteLapsedOverride(tradeID string) {
	ended, hasLapsed := v.night.lapsed[tradeID]
	if !hasLapsed {
		return
	}
	v.result.noteOwn(book.Warnf(book.OverrideLapsed, "",
		"the override that %s entered for %s no longer holds (%s); enter another if it is still needed",
		ended.EnteredBy, ended.From, ended.Reason))
}

// markWithoutModel fills in the figures that need no curve.
func markWithoutModel(h *holding, today dates.Date, mark *Mark) {
	var accrued float64
	for _, share := range h.Shares {
		left := h.share(share).outstandingOn(today)
		accrued += left.accrued
		if left.running > 0 {
			var schedule legs.Schedule
			schedule.Fill(h.terms.timing.ContractOf(share), h.terms.timing, today)
			notional := share.SignedNotional() * left.running
			accrued -= notional * share.CouponBP * book.BasisPoint * schedule.AccruedYears()
		}
	}
	none := math.NaN()
	*mark = Mark{
		Provenance:     Provenance{Source: market.FromOverride, QuoteDate: today, RecoveryPct: none},
		Factor:         h.terms.status.FactorOn(today),
		Accrued:        book.RoundIfFinite(accrued).Value,
		ProtectionPV:   none,
		PremiumPV:      none,
		RPV01:          none,
		BreakevenBP:    none,
		UpfrontPct:     none,
		QuotedSpreadBP: none,
		CS01:           none,
		IR01:           none,
		Rec01:          none,
		JTD:            none,
		Buckets:        mark.Buckets[:0],
	}
}
