package value

import (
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

// applyOverride replaces the value of a mark, and keeps the model's accrued and risk.
// failure says why the model has no value, if it has none.
func (v *Valuer) applyOverride(entered *override, h *holding, failure *book.Exception) {
	entered.isUsed.Store(true)
	mark := &v.result.Mark
	warning := book.Warnf(book.Overridden, "",
		"%s set the mark to %s: %s", entered.EnteredBy, entered.MTM, entered.Reason)
	if failure == nil {
		warning.Message += "; the model has " + mark.MTM.String()
	} else {
		warning.Message += "; the model has no value: " + failure.Message
		markWithoutModel(h, v.night.today, mark)
	}
	v.result.noteOwn(warning)

	mark.PV = entered.MTM.Amount()
	if mark.Status == Live {
		mark.PV *= v.prepared.settlementDiscount
	}
	mark.Status = Overridden
	mark.FairValueLevel = 3
	mark.MTM = entered.MTM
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
