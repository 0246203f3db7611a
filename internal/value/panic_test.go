package value_test

import (
	"testing"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/equity"
	"github.com/eodmtm/eodmtm/internal/job"
	"github.com/eodmtm/eodmtm/internal/value"
)

func TestAPanicInOneCurveCostsOnlyThatName(t *testing.T) {
	today, settings := dates.MustParse("2026-06-08"), curves.DefaultSettings()
	settings.Equity.PremiumFactor = 2
	market, err := curves.NewMarket(job.FlatRate(today, "USD", 4), settings)
	if err != nil {
		t.Fatal(err)
	}
	// A signal that is OK without a fit cannot arise, and building its curve dereferences nil.
	market.Signals = []equity.Signal{
		{Entity: "BROKEN", Status: equity.OK, Intensity: 0.01},
		{Entity: "SOUND", Status: equity.OK, Intensity: 0.01, Merton: new(equity.Merton)},
	}
	var trades []book.Trade
	for _, signal := range market.Signals {
		trades = append(trades, book.Trade{
			ID: signal.Entity, CurveKey: book.CurveKey{Entity: signal.Entity, Seniority: book.SeniorUnsecured, Currency: "USD"}, Conventions: book.StandardConventions,
			Side: book.Buy, Notional: 1e9, CouponBP: 100, TradeDate: today, MaturityDate: dates.MustParse("2031-06-20"),
		})
	}
	var results []value.Result
	if _, err := value.MarkOnce(t.Context(), market, trades, func(result *value.Result) { results = append(results, *result) }); err != nil {
		t.Fatal(err)
	}
	if broken := results[0]; broken.Mark.Status != "" || len(broken.Exceptions) != 1 || broken.Exceptions[0].Code != book.InternalError {
		t.Errorf("the broken name has the status %q and the problems %v", broken.Mark.Status, broken.Exceptions)
	}
	if results[1].Mark.Status == "" {
		t.Error("the sound name has no mark")
	}
}
