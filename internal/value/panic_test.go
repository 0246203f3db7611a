package value

import (
	"strings"
	"testing"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/booktest"
	"github.com/eodmtm/eodmtm/internal/equity"
	"github.com/eodmtm/eodmtm/internal/market"
)

func TestAPanicInOneCurveCostsOnlyThatName(t *testing.T) {
	settings := market.DefaultSettings()
	settings.Equity.PremiumFactor = 2
	// A signal that is OK without a fit cannot arise, and building its curve dereferences nil.
	signals := []equity.Signal{
		{Entity: "BROKEN", Status: equity.OK, Intensity: 0.01},
		{Entity: "SOUND", Status: equity.OK, Intensity: 0.01, Merton: new(equity.Merton)},
	}
	m, err := market.New(booktest.Inputs(date("2026-06-08"), 4), signals, settings)
	if err != nil {
		t.Fatal(err)
	}
	var marked []string
	var exceptions []*book.Exception
	trades := []book.Record{{Trade: booktest.Trade("BROKEN")}, {Trade: booktest.Trade("SOUND")}}
	_, err = MarkOnce(t.Context(), m, trades, func(result *Result) {
		exceptions = append(exceptions, result.Exceptions...)
		if result.isMarked() {
			marked = append(marked, result.Trade.Entity)
		}
	})
	if err != nil || len(marked) != 1 || marked[0] != "SOUND" {
		t.Fatal(marked, err)
	}
	if len(exceptions) != 1 || exceptions[0].Code != book.InternalError {
		t.Fatal(exceptions)
	}
	if !strings.Contains(exceptions[0].Stack, "source_equity.go") {
		t.Errorf("the stack does not show where the panic arose: %s", exceptions[0].Stack)
	}
}
