package value

import (
	"math"
	"slices"
	"testing"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/booktest"
	"github.com/eodmtm/eodmtm/internal/legs"
	"github.com/eodmtm/eodmtm/internal/market"
)

var (
	monday  = date("2026-05-11")
	tuesday = date("2026-05-12")
)

func under(model legs.Model) func(*market.Settings) {
	return func(settings *market.Settings) { settings.Model = model }
}

func TestATradeAtItsQuoteIsWorthItsAccrued(t *testing.T) {
	inputs := booktest.Inputs(monday, 4, booktest.FiveYears(monday, "ELM", 500))
	for _, model := range legs.Models() {
		mark := markOf(t, marketOf(t, inputs, under(model)), booktest.Trade("ELM"))
		// 20 March to 11 May is 52 days, and the ISDA models accrue to the day after.
		accrued := -10e6 * 0.05 * float64(52+model.StepInDays) / 360
		booktest.Near(t, model.Name+" accrued", mark.Accrued.Amount(), accrued, 0.005)
		booktest.Near(t, model.Name+" mtm", mark.MTM.Amount(), accrued, 0.005)
		booktest.Near(t, model.Name+" breakeven", mark.BreakevenBP, 500, 1e-8)
		booktest.Near(t, model.Name+" jtd", mark.JTD, 6e6, 1e-4)
		booktest.Near(t, model.Name+" ir01", mark.IR01, 0, 1e-4)
	}
}

func TestRiskIsTheMoveToABumpedMarket(t *testing.T) {
	valueAt := func(ratePct, oneYearBP, fiveYearBP, recoveryPct float64) Result {
		curve := booktest.ParQuotes(monday, booktest.Key("ELM"), 12, oneYearBP, 60, fiveYearBP)
		for i := range curve {
			curve[i].RecoveryPct = book.Some(recoveryPct)
		}
		trade := booktest.Trade("ELM")
		trade.MaturityDate = date("2029-06-20")
		return markOf(t, marketOf(t, booktest.Inputs(monday, ratePct, curve)), trade)
	}
	base := valueAt(4, 100, 200, 40)
	for name, tc := range map[string]struct {
		risk   float64
		bumped Result
	}{
		"cs01":      {base.CS01, valueAt(4, 101, 201, 40)},
		"1Y bucket": {base.Buckets[0], valueAt(4, 101, 200, 40)},
		"5Y bucket": {base.Buckets[1], valueAt(4, 100, 201, 40)},
		"ir01":      {base.IR01, valueAt(4.01, 100, 200, 40)},
		"rec01":     {base.Rec01, valueAt(4, 100, 200, 41)},
	} {
		booktest.Near(t, name, tc.risk, (tc.bumped.MTM - base.MTM).Amount(), 0.01)
	}
}

func TestTheStandardPathGivesTheGeneralPathsBits(t *testing.T) {
	m := marketOf(t, booktest.Inputs(monday, 4, booktest.ParQuotes(monday, booktest.Key("ELM"), 12, 100, 60, 200)))
	standard := booktest.Trade("ELM")
	general := standard
	general.ReferenceCouponPct = book.Some(0.0) // not a standard term, though it changes nothing
	got := markOf(t, m, standard)
	want := markOf(t, m, general)
	if got.PV != want.PV || got.QuotedSpreadBP != want.QuotedSpreadBP || !slices.Equal(got.Buckets, want.Buckets) {
		t.Errorf("got %+v, want %+v", got.Mark, want.Mark)
	}
}

func TestADefaultedTradeIsWorthItsClaim(t *testing.T) {
	inputs := booktest.Inputs(date("2026-05-21"), 4)
	inputs.CreditEvents = []book.CreditEvent{booktest.Auctioned("ELM", "2026-05-04", "2026-05-20", "2026-05-27", 20)}
	m := marketOf(t, inputs)
	const premium = 10e6 * 0.05 * 46 / 360 // from 20 March to the end of 4 May
	for name, tc := range map[string]struct {
		change func(*book.Trade)
		want   float64 // NaN: no mark
	}{
		"a buyer":               {func(*book.Trade) {}, 8e6 - premium},
		"a seller":              {func(t *book.Trade) { t.Side = book.Sell }, premium - 8e6},
		"a binary swap":         {func(t *book.Trade) { t.BinaryPayoutPct = book.Some(50.0) }, 5e6 - premium},
		"no accrual on default": {func(t *book.Trade) { t.PayAccruedOnDefault = false }, 8e6},
		"a forward start":       {func(t *book.Trade) { t.EffectiveDate = date("2026-09-21") }, 0},
		"matured before":        {func(t *book.Trade) { t.MaturityDate = date("2026-05-03") }, math.NaN()},
		"terminated":            {func(t *book.Trade) { t.TerminationDate = date("2026-05-15") }, math.NaN()},
	} {
		trade := booktest.Trade("ELM")
		tc.change(&trade)
		mark := markOf(t, m, trade)
		if math.IsNaN(tc.want) {
			if mark.isMarked() || mark.Unmarked {
				t.Errorf("%s: got %+v", name, mark.Mark)
			}
			continue
		}
		booktest.Near(t, name, mark.MTM.Amount(), tc.want, 0.005)
		if mark.Status != Defaulted || mark.CS01 != 0 {
			t.Errorf("%s: got %+v", name, mark.Mark)
		}
	}
}
