package value

import (
	"slices"
	"testing"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/booktest"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/legs"
	"github.com/eodmtm/eodmtm/internal/market"
)

// tonight is all that a test may change between two nights.
type tonight struct {
	inputs   *book.Inputs
	trade    *book.Trade
	settings *market.Settings
}

func flatMarket(day dates.Date) *book.Inputs {
	return booktest.Inputs(day, 4, booktest.FiveYears(day, "ELM", 200))
}

func pnlAfter(t *testing.T, change func(tonight)) Result {
	t.Helper()
	inputs := flatMarket(tuesday)
	trade := booktest.Trade("ELM")
	now := marketOf(t, inputs, func(settings *market.Settings) { change(tonight{inputs, &trade, settings}) })
	return nextNight(t, marketOf(t, flatMarket(monday)), now, booktest.Trade("ELM"), trade)
}

func TestEachInputMovesItsOwnPart(t *testing.T) {
	still := pnlAfter(t, func(tonight) {})
	lastMTM := still.LastMTM.Value
	if want := [Parts]book.Cents{Time: still.MTM - lastMTM}; still.PnL.Parts != want || want[Time] == 0 {
		t.Fatalf("an unchanged market gave %v", still.PnL.Parts)
	}
	defaulted := booktest.Auctioned("ELM", "2026-05-12", "2026-05-12", "2026-05-15", 10)
	for part, change := range map[Part]func(tonight){
		Rates:       func(n tonight) { n.inputs.Rates[0].RatePct.Value = 4.2 },
		Spread:      func(n tonight) { n.inputs.CDSQuotes[0].Level = 220 },
		Recovery:    func(n tonight) { n.inputs.CDSQuotes[0].RecoveryPct = book.Some(30.0) },
		CreditEvent: func(n tonight) { n.inputs.CreditEvents = []book.CreditEvent{defaulted} },
		Override:    func(n tonight) { n.inputs.Overrides = []book.Override{{TradeID: "T1", Amount: 12345}} },
		ModelChange: func(n tonight) { n.settings.Model = legs.HullWhite },
	} {
		moved := pnlAfter(t, change)
		want := still.PnL.Parts
		want[part] = moved.MTM - still.MTM
		if moved.PnL.Parts != want || want[part] == 0 {
			t.Errorf("%s: got %v, want %v", part, moved.PnL.Parts, want)
		}
	}
}

func TestAnAmendmentIsValuedOnTheNightBefore(t *testing.T) {
	doubled := pnlAfter(t, func(n tonight) { n.trade.Notional *= 2 })
	lastMTM := doubled.LastMTM.Value.Amount()
	booktest.Near(t, "amendment", doubled.PnL.Parts[Amendment].Amount(), lastMTM, 0.011)
	booktest.Near(t, "time", doubled.PnL.Parts[Time].Amount(), doubled.MTM.Amount()-2*lastMTM, 0.011)
}

func TestAnUnwindIsAllAmendment(t *testing.T) {
	unwound := pnlAfter(t, func(n tonight) {
		n.trade.TerminationDate = tuesday
		n.trade.TerminationAmount = book.Some(book.Cents(-1_300_000_00))
	})
	want := [Parts]book.Cents{Amendment: -1_300_000_00 - unwound.LastMTM.Value}
	if unwound.PnL.Parts != want || unwound.isMarked() {
		t.Errorf("got %v, want %v", unwound.PnL.Parts, want)
	}
}

func TestANewTradeIsAllNewTrade(t *testing.T) {
	trade := booktest.Trade("ELM")
	trade.TradeDate = tuesday
	trade.UpfrontAmount = book.Some(book.Cents(1_300_000_00))
	done := nextNight(t, marketOf(t, flatMarket(monday)), marketOf(t, flatMarket(tuesday)), trade, trade)
	if want := [Parts]book.Cents{NewTrade: done.MTM + 1_300_000_00}; done.PnL.Parts != want {
		t.Errorf("got %v, want %v", done.PnL.Parts, want)
	}
}

func TestCashIsCountedWhenItLeavesTheMark(t *testing.T) {
	type flow struct {
		kind   CashKind
		paid   string
		amount book.Cents
	}
	// At 5% on 10 million, the 94 days from 20 March to Monday 22 June cost 130,555.56.
	for name, tc := range map[string]struct {
		from, to, maturity string
		want               []flow
	}{
		"before the eve":  {"2026-06-19", "2026-06-20", "2031-06-20", nil},
		"on the eve":      {"2026-06-20", "2026-06-21", "2031-06-20", []flow{{CouponCash, "2026-06-22", -130_555_56}}},
		"after the eve":   {"2026-06-21", "2026-06-22", "2031-06-20", nil},
		"over a gap":      {"2026-06-01", "2026-07-01", "2031-06-20", []flow{{CouponCash, "2026-06-22", -130_555_56}}},
		"the last, of 93": {"2026-06-19", "2026-06-22", "2026-06-20", []flow{{CouponCash, "2026-06-22", -129_166_67}}},
	} {
		trade := booktest.Trade("ELM")
		trade.MaturityDate = date(tc.maturity)
		then := marketOf(t, flatMarket(date(tc.from)))
		result := nextNight(t, then, marketOf(t, flatMarket(date(tc.to))), trade, trade)
		var got []flow
		for _, f := range result.PnL.Flows {
			got = append(got, flow{f.Kind, f.PayDate.String(), f.Amount})
		}
		if !slices.Equal(got, tc.want) {
			t.Errorf("%s: got %v, want %v", name, got, tc.want)
		}
	}
}
