package equity

import (
	"encoding/csv"
	"math"
	"os"
	"slices"
	"strconv"
	"testing"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
)

type record map[string]string

func (r record) number(column string) float64 {
	value, _ := strconv.ParseFloat(r[column], 64)
	return value
}

func (r record) date(column string) dates.Date { return dates.MustParse(r[column]) }

func readRecords(t *testing.T, path string) (records []record) {
	t.Helper()
	file, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	lines, err := csv.NewReader(file).ReadAll()
	if err != nil || len(lines) < 2 {
		t.Fatal(path, err)
	}
	for _, line := range lines[1:] {
		r := make(record)
		for i, column := range lines[0] {
			r[column] = line[i]
		}
		records = append(records, r)
	}
	return records
}

// sixFirms runs past every valuation date, so any look-ahead shows.
func sixFirms(t *testing.T) (inputs book.EquityInputs) {
	const folder = "../job/testdata/cases/equity-firms/"
	for _, r := range readRecords(t, folder+"equity_prices.csv") {
		inputs.Prices = append(inputs.Prices, book.EquityPrice{
			Date:      r.date("date"),
			Entity:    r["entity"],
			MarketCap: r.number("market_cap"),
		})
	}
	for _, r := range readRecords(t, folder+"balance_sheets.csv") {
		inputs.Sheets = append(inputs.Sheets, book.BalanceSheet{
			Entity:           r["entity"],
			PeriodEnd:        r.date("period_end"),
			Published:        r.date("published_date"),
			ShortTermDebt:    r.number("short_term_debt"),
			LongTermDebt:     r.number("long_term_debt"),
			OtherLiabilities: r.number("other_liabilities"),
			TotalAssets:      r.number("total_assets"),
		})
	}
	for _, r := range readRecords(t, folder+"macro.csv") {
		inputs.Macro = append(inputs.Macro, book.MacroDay{
			Date:        r.date("date"),
			IndexLevel:  r.number("index_level"),
			BillRatePct: r.number("bill_rate_pct"),
		})
	}
	return inputs
}

func firmOf(inputs book.EquityInputs, r record) *firm {
	firms := groupFirms(r.date("as_of"), inputs, nil)
	return firms[slices.IndexFunc(firms, func(f *firm) bool { return f.entity == r["entity"] })]
}

func (r record) expect(t *testing.T, column string, got, tolerance float64) {
	t.Helper()
	if near := math.Abs(got-r.number(column)) <= tolerance; !near {
		t.Errorf("%s %s %s: %s is %.12g, want %s", r["as_of"], r["entity"], r["variant"], column, got, r[column])
	}
}

func (r record) expectRelative(t *testing.T, column string, got, tolerance float64) {
	t.Helper()
	r.expect(t, column, got, tolerance*math.Abs(r.number(column)))
}

func TestLikelihoodAtGivenParameters(t *testing.T) {
	inputs := sixFirms(t)
	for _, r := range readRecords(t, "testdata/expected_loglik.csv") {
		sigma := r.number("sigma")
		w := firmOf(inputs, r).window(r.date("as_of"), inputs.Macro, true)
		p := w.assetPath(sigma, r.number("delta"))
		r.expectRelative(t, "asset_value", p.lastAssets, 1e-9)
		r.expectRelative(t, "loglik", p.logLikelihood(r.number("mu")-sigma*sigma/2, sigma), 1e-9)
	}
}

func TestDistanceToDefault(t *testing.T) {
	inputs := sixFirms(t)
	for _, r := range readRecords(t, "testdata/expected_dtd.csv") {
		f := firmOf(inputs, r)
		f.isFinancial = r["variant"] == "full"
		rules := DefaultSettings().Rules
		if r["entity"] != "BANK" {
			rules.FlatDelta = 0
		}
		s := f.fit(r.date("as_of"), inputs.Macro, rules)
		r.expect(t, "n_obs", float64(s.Observations), 0)
		if string(s.Status) != r["status"] {
			t.Fatalf("%v: the status is %s", r, s.Status)
		}
		if s.Status != OK {
			continue
		}
		rightSheet := s.Sheet.PeriodEnd == r.date("period_end") && s.Sheet.Published == r.date("published_date")
		if string(s.DeltaStatus) != r["delta_status"] || !rightSheet {
			t.Errorf("%v: got %s and the sheet %v", r, s.DeltaStatus, s.Sheet)
		}
		type tolerances struct{ delta, size, mu, distance, likelihood float64 }
		within := tolerances{delta: 0, size: 1e-5, mu: 1e-5, distance: 2e-5, likelihood: 1e-6}
		if s.DeltaStatus == DeltaEstimated || s.DeltaStatus == DeltaAtBound {
			within = tolerances{delta: 1e-3, size: 1e-3, mu: 1e-4, distance: 2e-3, likelihood: 1e-5}
		}
		r.expect(t, "delta", s.Delta, within.delta)
		r.expectRelative(t, "sigma", s.Sigma, within.size)
		r.expectRelative(t, "asset_value", s.AssetValue, within.size)
		r.expectRelative(t, "default_point", s.DefaultPoint, within.size)
		r.expect(t, "mu", s.Mu, within.mu)
		r.expect(t, "dtd", s.DTD, within.distance)
		r.expect(t, "dtd_star", s.DTDStar, within.distance)
		r.expect(t, "loglik", s.LogLikelihood, within.likelihood)
	}
}

func signalsOf(
	t testing.TB, today dates.Date, inputs book.EquityInputs, entities []book.Entity, settings Settings,
) (map[string]Signal, []*book.Exception) {
	t.Helper()
	signals, exceptions, err := Signals(t.Context(), today, inputs, entities, settings, 2)
	if err != nil {
		t.Fatal(err)
	}
	byName := make(map[string]Signal)
	for _, s := range signals {
		byName[s.Entity] = s
	}
	return byName, exceptions
}

func TestIntensities(t *testing.T) {
	inputs := sixFirms(t)
	entities := []book.Entity{{ID: "BANK", IsFinancial: true}}
	nights := make(map[dates.Date]map[string]Signal)
	for _, r := range readRecords(t, "testdata/expected_intensity.csv") {
		today := r.date("as_of")
		if nights[today] == nil {
			nights[today], _ = signalsOf(t, today, inputs, entities, DefaultSettings())
		}
		s := nights[today][r["entity"]]
		tolerance := 2e-5
		if s.IsFinancial {
			tolerance = 2e-3
		}
		r.expectRelative(t, "intensity", s.Intensity, tolerance)
		r.expect(t, "firm_return", s.FirmReturn, 1e-9)
		r.expect(t, "index_return", s.IndexReturn, 1e-9)
		r.expect(t, "bill_rate_pct", s.BillRatePct, 0)
		if strconv.FormatBool(s.ShortHistory) != r["short_history"] {
			t.Errorf("%v: short_history is %v", r, s.ShortHistory)
		}
	}
}

func TestRefusalsAndEdges(t *testing.T) {
	today := dates.MustParse("2023-11-30")
	eachSheet := func(change func(*book.BalanceSheet)) func(*book.EquityInputs, *Settings) {
		return func(in *book.EquityInputs, _ *Settings) {
			for i := range in.Sheets {
				change(&in.Sheets[i])
			}
		}
	}
	eachPrice := func(marketCap func(dates.Date) float64) func(*book.EquityInputs, *Settings) {
		return func(in *book.EquityInputs, _ *Settings) {
			for i := range in.Prices {
				in.Prices[i].MarketCap = marketCap(in.Prices[i].Date)
			}
		}
	}
	for name, c := range map[string]struct {
		change     func(*book.EquityInputs, *Settings)
		want       Status
		exceptions int
	}{
		"old sheets": {
			change: eachSheet(func(s *book.BalanceSheet) { s.PeriodEnd -= 500 }),
			want:   StaleBalanceSheet,
		},
		"no debt": {
			change: eachSheet(func(s *book.BalanceSheet) {
				s.ShortTermDebt = 0
				s.LongTermDebt = 0
			}),
			want: OK,
		},
		"weekly prices": {
			change: eachPrice(func(d dates.Date) float64 { return float64(d / 7) }),
			want:   StalePrice,
		},
		"wild prices": {
			change: eachPrice(func(d dates.Date) float64 { return 1e6 * float64(1+d%2*9) }),
			want:   SigmaAtBound,
		},
		"short macro": {
			change:     func(in *book.EquityInputs, _ *Settings) { in.Macro = in.Macro[280:] },
			want:       NoMacro,
			exceptions: 1,
		},
		"no macro": {
			change:     func(in *book.EquityInputs, _ *Settings) { in.Macro = nil },
			want:       TooFewObservations,
			exceptions: 1,
		},
		"a common shock": {
			change:     func(_ *book.EquityInputs, s *Settings) { s.Coefficients = truth },
			want:       TooFewFinancials,
			exceptions: 1,
		},
	} {
		inputs := sixFirms(t)
		settings := DefaultSettings()
		c.change(&inputs, &settings)
		signals, exceptions := signalsOf(t, today, inputs, nil, settings)
		s := signals["STEADY"]
		if s.Status != c.want || len(exceptions) != c.exceptions || (s.Reason == "") != (c.want == OK) {
			t.Errorf("%s: got %s (%s) and %v", name, s.Status, s.Reason, exceptions)
		}
		if name == "no debt" && (!math.IsInf(s.DTDStar, 1) || s.Intensity != 1e-5) {
			t.Errorf("without debt, the distance is %g and the intensity %g", s.DTDStar, s.Intensity)
		}
	}
}

func TestAFlatLikelihoodGivesTheDefaultDelta(t *testing.T) {
	entities := []book.Entity{{ID: "STEADY", IsFinancial: true}}
	signals, _ := signalsOf(t, dates.MustParse("2023-05-10"), sixFirms(t), entities, DefaultSettings())
	if s := signals["STEADY"]; s.DeltaStatus != DeltaFlat || s.Delta != 0.5 {
		t.Errorf("a financial firm with a flat likelihood has delta %g, %s", s.Delta, s.DeltaStatus)
	}
}

func TestRiskPremium(t *testing.T) {
	var peers []Peer
	for _, r := range readRecords(t, "testdata/premium_peers.csv") {
		peers = append(peers, Peer{r["entity"], r.number("intensity"), r.number("market_hazard")})
	}
	for _, r := range readRecords(t, "testdata/expected_premium.csv") {
		// The name itself must not count among its peers.
		withSelf := append([]Peer{{"SELF", 1e-9, 9}}, peers[:int(r.number("peers_used"))]...)
		premium := FitPremium(withSelf, "SELF", r.number("intensity"), DefaultSettings())
		if string(premium.Status) != r["status"] {
			t.Errorf("%v: the status is %s", r, premium.Status)
		} else if premium.Status != NoPremium {
			r.expectRelative(t, "a", math.Log(premium.Factor), 1e-9)
			r.expectRelative(t, "b", premium.Power, 1e-9)
			r.expectRelative(t, "hazard", premium.Hazard(r.number("intensity")), 1e-9)
		}
	}
}
