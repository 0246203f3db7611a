package value

import (
	"math"
	"sync/atomic"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/legs"
)

type override struct {
	book.Override
	used atomic.Bool
}

// applyOverride replaces the value of a mark, and keeps the model's accrued and risk. failure says why the model has no value, if so.
func (v *Valuer) applyOverride(entered *override, now life, e *exposure, failure *book.Exception) {
	entered.used.Store(true)
	trade, mark, today := now.trade, &v.result.Mark, v.night.today
	note := book.Warnf(book.Overridden, "", "%s set the mark to %s: %s", entered.EnteredBy, entered.MTM, entered.Reason)
	toToday := 1.0
	if failure == nil {
		note.Message += "; the model has " + mark.MTM.String()
		if mark.Status == Live {
			toToday = v.night.nameOf(&trade.CurveKey).toToday
		}
	} else {
		note.Message += "; the model has no value: " + failure.Message
		accrued, none := e.accrued, math.NaN()
		if e.running > 0 {
			var schedule legs.Schedule
			schedule.Fill(legs.ContractOf(trade), now.timing, today)
			accrued -= trade.SignedNotional() * e.running * trade.CouponBP * book.BasisPoint * schedule.AccruedYears()
		}
		*mark = Mark{
			Provenance: Provenance{Source: FromOverride, QuoteDate: today, RecoveryPct: none}, Factor: now.standing.FactorOn(today), Accrued: book.Round(accrued),
			ProtectionPV: none, PremiumPV: none, RPV01: none, BreakevenBP: none, UpfrontPct: none, QuotedSpreadBP: none,
			CS01: none, IR01: none, Rec01: none, JTD: none, Buckets: mark.Buckets[:0],
		}
	}
	mark.Status, mark.FairValueLevel, mark.MTM, mark.PV = Overridden, 3, entered.MTM, entered.MTM.Amount()*toToday
	v.result.Exceptions = append(v.result.Exceptions, note.For(trade))
}
