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
		inputs.Prices = append(inputs.Prices, book.EquityPrice{Date: r.date("date"), Entity: r["entity"], MarketCap: r.number("market_cap")})
	}
	for _, r := range readRecords(t, folder+"balance_sheets.csv") {
		inputs.Sheets = append(inputs.Sheets, book.BalanceSheet{
			Entity: r["entity"], PeriodEnd: r.date("period_end"), Published: r.date("published_date"), ShortTermDebt: r.number("short_term_debt"),
			LongTermDebt: r.number("long_term_debt"), OtherLiabilities: r.number("other_liabilities"), TotalAssets: r.number("total_assets"),
		})
	}
	for _, r := range readRecords(t, folder+"macro.csv") {
		inputs.Macro = append(inputs.Macro, book.MacroDay{Date: r.date("date"), IndexLevel: r.number("index_level"), BillRatePct: r.number("bill_rate_pct")})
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
		p := firmOf(inputs, r).window(r.date("as_of"), inputs.Macro, true).path(sigma, r.number("delta"))
		r.expectRelative(t, "asset_value", p.lastAssets, 1e-9)
		r.expectRelative(t, "loglik", p.logLikelihood(r.number("mu")-sigma*sigma/2, sigma), 1e-9)
	}
}

func TestDistanceToDefault(t *testing.T) {
	inputs := sixFirms(t)
	for _, r := range readRecords(t, "testdata/expected_dtd.csv") {
		f, rules := firmOf(inputs, r), DefaultSettings().Rules
		if f.isFinancial = r["variant"] == "full"; r["entity"] != "BANK" {
			rules.FlatDelta = 0
		}
		s := f.fit(r.date("as_of"), inputs.Macro, rules)
		if r.expect(t, "n_obs", float64(s.Observations), 0); string(s.Status) != r["status"] {
			t.Fatalf("%v: the status is %s", r, s.Status)
		} else if s.Status != OK {
			continue
		}
		if string(s.DeltaStatus) != r["delta_status"] || s.Sheet.PeriodEnd != r.date("period_end") || s.Sheet.Published != r.date("published_date") {
			t.Errorf("%v: got %s and the sheet %v", r, s.DeltaStatus, s.Sheet)
		}
		delta, size, mu, distance, likelihood := 0.0, 1e-5, 1e-5, 2e-5, 1e-6
		if s.DeltaStatus == DeltaEstimated || s.DeltaStatus == DeltaAtBound {
			delta, size, mu, distance, likelihood = 1e-3, 1e-3, 1e-4, 2e-3, 1e-5
		}
		r.expect(t, "delta", s.Delta, delta)
		r.expectRelative(t, "sigma", s.Sigma, size)
		r.expectRelative(t, "asset_value", s.AssetValue, size)
		r.expectRelative(t, "default_point", s.DefaultPoint, size)
		r.expect(t, "mu", s.Mu, mu)
		r.expect(t, "dtd", s.DTD, distance)
		r.expect(t, "dtd_star", s.DTDStar, distance)
		r.expect(t, "loglik", s.LogLikelihood, likelihood)
	}
}

func signalsOf(t testing.TB, today dates.Date, inputs book.EquityInputs, entities []book.Entity, settings Settings) (map[string]Signal, []*book.Exception) {
	t.Helper()
	signals, problems, err := Signals(t.Context(), today, inputs, entities, settings, 2)
	if err != nil {
		t.Fatal(err)
	}
	byName := make(map[string]Signal)
	for _, s := range signals {
		byName[s.Entity] = s
	}
	return byName, problems
}

func TestIntensities(t *testing.T) {
	inputs, nights := sixFirms(t), make(map[dates.Date]map[string]Signal)
	for _, r := range readRecords(t, "testdata/expected_intensity.csv") {
		today := r.date("as_of")
		if nights[today] == nil {
			nights[today], _ = signalsOf(t, today, inputs, []book.Entity{{ID: "BANK", IsFinancial: true}}, DefaultSettings())
		}
		s, tolerance := nights[today][r["entity"]], 2e-5
		if s.IsFinancial {
			tolerance = 2e-3
		}
		r.expectRelative(t, "intensity", s.Intensity, tolerance)
		r.expect(t, "firm_return", s.FirmReturn, 1e-9)
		r.expect(t, "index_return", s.IndexReturn, 1e-9)
		if r.expect(t, "bill_rate_pct", s.BillRatePct, 0); strconv.FormatBool(s.ShortHistory) != r["short_history"] {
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
		change   func(*book.EquityInputs, *Settings)
		want     Status
		problems int
	}{
		"old sheets":     {eachSheet(func(s *book.BalanceSheet) { s.PeriodEnd -= 500 }), StaleBalanceSheet, 0},
		"no debt":        {eachSheet(func(s *book.BalanceSheet) { s.ShortTermDebt, s.LongTermDebt = 0, 0 }), OK, 0},
		"weekly prices":  {eachPrice(func(d dates.Date) float64 { return float64(d / 7) }), StalePrice, 0},
		"wild prices":    {eachPrice(func(d dates.Date) float64 { return 1e6 * float64(1+d%2*9) }), SigmaAtBound, 0},
		"short macro":    {func(in *book.EquityInputs, _ *Settings) { in.Macro = in.Macro[280:] }, NoMacro, 1},
		"no macro":       {func(in *book.EquityInputs, _ *Settings) { in.Macro = nil }, TooFewObservations, 1},
		"a common shock": {func(_ *book.EquityInputs, s *Settings) { s.Coefficients = truth }, TooFewFinancials, 1},
	} {
		inputs, settings := sixFirms(t), DefaultSettings()
		c.change(&inputs, &settings)
		signals, problems := signalsOf(t, today, inputs, nil, settings)
		s := signals["STEADY"]
		if s.Status != c.want || len(problems) != c.problems || (s.Reason == "") != (c.want == OK) {
			t.Errorf("%s: got %s (%s) and %v", name, s.Status, s.Reason, problems)
		}
		if name == "no debt" && (!math.IsInf(s.DTDStar, 1) || s.Intensity != 1e-5) {
			t.Errorf("without debt, the distance is %g and the intensity %g", s.DTDStar, s.Intensity)
		}
	}
	signals, _ := signalsOf(t, dates.MustParse("2023-05-10"), sixFirms(t), []book.Entity{{ID: "STEADY", IsFinancial: true}}, DefaultSettings())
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
		premium := FitPremium(append([]Peer{{"SELF", 1e-9, 9}}, peers[:int(r.number("peers_used"))]...), "SELF", r.number("intensity"), DefaultSettings())
		if string(premium.Status) != r["status"] {
			t.Errorf("%v: the status is %s", r, premium.Status)
		} else if premium.Status != NoPremium {
			r.expectRelative(t, "a", math.Log(premium.Factor), 1e-9)
			r.expectRelative(t, "b", premium.Power, 1e-9)
			r.expectRelative(t, "hazard", premium.Hazard(r.number("intensity")), 1e-9)
		}
	}
}
