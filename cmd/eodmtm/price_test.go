package main

import (
	"encoding/json"
	"math"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/eodmtm/eodmtm/internal/booktest"
	"github.com/eodmtm/eodmtm/internal/legs"
)

// price returns the numbers that the command prints.
func price(t *testing.T, flags string) map[string]float64 {
	t.Helper()
	args := strings.Fields("price --json --date 2026-07-15 --rate-pct 3 " + flags)
	output, err := exec.CommandContext(t.Context(), "eodmtm", args...).Output()
	var figures map[string]any
	if err != nil || json.Unmarshal(output, &figures) != nil {
		t.Fatalf("%s: %v: %s", flags, err, output)
	}
	numbers := make(map[string]float64)
	for name, figure := range figures {
		if number, ok := figure.(float64); ok {
			numbers[name] = number
		}
	}
	return numbers
}

func TestAQuoteIsForTheContractPriced(t *testing.T) {
	t.Parallel()
	for _, model := range legs.Models() {
		for _, terms := range []string{
			"--frequency 1Y --day-count 30/360 --maturity 2031-12-20",
			"--effective-date 2026-07-01",
			"--effective-date 2027-09-20",
			"--mean-reversion-pct 25 --mean-intensity-pct 3 --intensity-volatility-pct 150",
		} {
			flags := "--model " + model.Name + " " + terms
			booktest.Near(t, flags, price(t, flags+" --spread-bp 250")["breakeven_spread_bp"], 250, 1e-6)
			booktest.Near(t, flags, price(t, flags+" --coupon-bp 500 --price 102.9")["upfront_pct"], -2.9, 1e-8)
		}
	}
}

func TestAnIntensityIsSolvedForAQuoteAndItsRisk(t *testing.T) {
	t.Parallel()
	const dynamics = " --mean-reversion-pct 25 --intensity-volatility-pct 150"
	quoted := price(t, "--spread-bp 300"+dynamics)
	hazardPct, _ := json.Marshal(quoted["hazard_pct"])
	booktest.Near(t, "mtm", price(t, "--hazard-pct "+string(hazardPct)+dynamics)["mtm"], quoted["mtm"], 0.011)
	booktest.Near(t, "cs01", quoted["cs01"], price(t, "--spread-bp 301"+dynamics)["mtm"]-quoted["mtm"], 0.011)
	recovered := price(t, "--spread-bp 300 --recovery-pct 41"+dynamics)
	booktest.Near(t, "rec01", quoted["rec01"], recovered["mtm"]-quoted["mtm"], 0.011)

	const days = 1801 // to 20 June 2031
	for _, model := range legs.Models() {
		flat := price(t, "--hazard-pct 2 --model "+model.Name)
		booktest.Near(t, model.Name, flat["survival"], math.Exp(-0.02*days/365), 1e-12)
	}
}

func TestASellerIsOnTheOtherSideOfTheRateSwap(t *testing.T) {
	t.Parallel()
	buyer := price(t, "--spread-bp 500 --swap-rate-pct 2")
	seller := price(t, "--spread-bp 500 --swap-rate-pct 2 --side sell")
	if buyer["swap_mtm"] <= 0 || seller["swap_mtm"] != -buyer["swap_mtm"] {
		t.Errorf("paying 2%% against 3%% is worth %g, and receiving it %g", buyer["swap_mtm"], seller["swap_mtm"])
	}
	booktest.Near(t, "mtm", buyer["mtm"], price(t, "--spread-bp 500")["mtm"], 0)
}

func TestANegativeNumberMayFollowItsFlag(t *testing.T) {
	t.Parallel()
	for typed, want := range map[string]string{
		"override T1 --mtm -1,250.5 --by me": "override T1 --mtm=-1,250.5 --by me",
		"price --rate -.5 --upfront -2":      "price --rate=-.5 --upfront=-2",
		"price --json -h":                    "price --json -h",
		"price --rate=1 -2":                  "price --rate=1 -2",
		"psql -- --echo-all -1":              "psql -- --echo-all -1",
	} {
		if got := joinNegativeNumbers(strings.Fields(typed)); !slices.Equal(got, strings.Fields(want)) {
			t.Errorf("%s: got %q", typed, got)
		}
	}
}

func TestAmountsAreTypedAsInFiles(t *testing.T) {
	t.Parallel()
	const refused = 0
	for text, want := range map[string]float64{
		"10mm": 1e7, "500k": 5e5, "5e6": 5e6, "1.250": 1.25, "500,000": 5e5, "$2,500,000.50": 2500000.5,
		"USD 1.5bn": 1.5e9, "2,5m": 2.5e6,
		"plenty": refused, "5%": refused, "€10mm": refused, "2,500mm": refused, "NaN": refused,
	} {
		got, err := parseAmount("notional", text, "USD")
		if got != want || (err != nil) != (want == refused) {
			t.Errorf("%s: got %g, %v", text, got, err)
		}
	}
}
