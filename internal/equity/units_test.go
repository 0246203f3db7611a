package equity

import (
	"testing"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
)

// One price is too few, so each firm is refused for one reason or the other.
func TestSuspectUnitsOutrankOtherRefusals(t *testing.T) {
	today := dates.MustParse("2026-06-15")
	for marketCap, isSuspect := range map[float64]bool{9: true, 10: false, 1e6: false, 1e9: false, 1.001e9: true} {
		f := firm{
			prices: []book.EquityPrice{{Date: today, MarketCap: marketCap}},
			sheets: []book.BalanceSheet{{PeriodEnd: today - 90, Published: today - 30, TotalAssets: 1e6}},
		}
		status := f.fit(today, []book.MacroDay{{Date: today}}, DefaultSettings().Rules).Status
		if status == OK || (status == SuspectUnits) != isSuspect {
			t.Errorf("a market cap of %g on assets of a million: got %s", marketCap, status)
		}
	}
}
