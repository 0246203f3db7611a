package equity

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
)

var truth = Coefficients{
	Name:   "truth",
	Shocks: AllShocks,
	Values: []float64{-1.2, -1, -0.7, -0.1, 1.2, 1.8, -0.7, -1.8, -0.5, -0.5, -1.3, -0.4},
}

// simulate draws each shock and each firm's fate in turn, sharing no formula with the likelihood.
func simulate(seed uint64, monthCount, firms int) (rows []book.PanelRow, months []book.PanelMonth) {
	const groupCount = 4
	random := rand.New(rand.NewPCG(seed, 8))
	v := truth.Values
	arrives := func(logIntensity float64) bool { return random.ExpFloat64()/math.Exp(logIntensity) < 1.0/12 }
	defaults := func(logOdds float64) bool {
		u := random.Float64()
		return math.Log(u/(1-u)) < logOdds
	}
	generation := make([]int, firms) // a firm that leaves is replaced under a new name
	for m := range monthCount {
		month := book.PanelMonth{
			Month:        dates.MustParse("2000-01-01").AddMonths(m),
			IndexReturn:  0.2 * random.NormFloat64(),
			BillRatePct:  5 * random.Float64(),
			FinancialDTD: book.Some(1.5 + random.NormFloat64()),
		}
		months = append(months, month)
		commonShock := arrives(v[5] + v[6]*month.FinancialDTD.Value)
		var groupShocks [groupCount]bool
		for group := range groupShocks {
			groupShocks[group] = arrives(v[9])
		}
		for i := range firms {
			row := book.PanelRow{
				Month:      month.Month,
				Entity:     fmt.Sprint(i, "/", generation[i]),
				Group:      fmt.Sprint(i % groupCount),
				DTD:        2 + 1.5*random.NormFloat64(),
				FirmReturn: 0.3 * random.NormFloat64(),
			}
			ownLogIntensity := v[0] + v[1]*row.DTD + v[2]*row.FirmReturn +
				v[3]*month.BillRatePct + v[4]*month.IndexReturn
			defaulted := arrives(ownLogIntensity) ||
				commonShock && defaults(v[7]+v[8]*row.DTD) ||
				groupShocks[i%groupCount] && defaults(v[10]+v[11]*row.DTD)
			if defaulted {
				row.Outcome = book.Defaulted
			} else if random.Float64() < 0.005 {
				row.Outcome = book.LeftOtherwise
			}
			rows = append(rows, row)
			if row.Outcome != book.Survived {
				generation[i]++
			}
		}
	}
	return rows, months
}

func panelOf(t *testing.T, rows []book.PanelRow, months []book.PanelMonth) *Panel {
	t.Helper()
	panel, err := NewPanel(rows, months, AllShocks)
	if err != nil {
		t.Fatal(err)
	}
	return panel
}

func TestTheFitRecoversSimulatedCoefficients(t *testing.T) {
	rows, months := simulate(1, 150, 200)
	fits, err := panelOf(t, rows, months).Fit(t.Context(), AllShocks)
	if err != nil || len(fits) != 3 {
		t.Fatal(fits, err)
	}
	for i, want := range truth.Values {
		got := fits[2].Values[i]
		stdError := fits[2].StdErrors[i]
		if math.Abs(got-want) > 3*stdError || stdError > 0.6 {
			t.Errorf("%s is %.3f (%.3f), and the truth is %g", termNames[i], got, stdError, want)
		}
	}
}

// One firm for one month survives with the chance exp(-intensity/12) to first order;
// the exact chance is a product over the shocks.
func TestOneRowsLikelihoodHasAClosedForm(t *testing.T) {
	month := book.PanelMonth{Month: dates.MustParse("2020-01-01"), FinancialDTD: book.Some(0.0)}
	escapes := func(logIntensity, logOdds float64) float64 {
		return 1 - (1-math.Exp(-math.Exp(logIntensity)/12))/(1+math.Exp(-logOdds))
	}
	survives := math.Exp(-math.Exp(-1.2)/12) * escapes(1.8, -1.8) * escapes(-0.5, -1.3)
	for outcome, want := range []float64{survives, 1 - survives, survives} {
		row := book.PanelRow{Month: month.Month, Entity: "A", Group: "G", Outcome: book.Outcome(outcome)}
		panel := panelOf(t, []book.PanelRow{row}, []book.PanelMonth{month})
		if got := math.Exp(panel.logLikelihood(truth.Values).value); math.Abs(got-want) > 1e-14 {
			t.Errorf("outcome %d has the chance %.15f, want %.15f", outcome, got, want)
		}
	}
	all, own := truth.Intensity(0, 0, Economy{})
	want := math.Exp(-1.2) + math.Exp(1.8)/(1+math.Exp(1.8)) + math.Exp(-0.5)/(1+math.Exp(1.3))
	if math.Abs(all-want) > 1e-14 || own != math.Exp(-1.2) {
		t.Errorf("the intensities are %g and %g, want %g in all", all, own, want)
	}
}

func TestAFitWithoutAMaximumIsRefused(t *testing.T) {
	for name, change := range map[string]func(*book.PanelRow){
		"no defaults":          func(row *book.PanelRow) { row.Outcome = book.Survived },
		"a constant covariate": func(row *book.PanelRow) { row.DTD = 2 },
		"perfect separation": func(row *book.PanelRow) {
			row.DTD = math.Abs(row.DTD) + 1
			if row.Outcome == book.Defaulted {
				row.DTD = -row.DTD
			}
		},
	} {
		rows, months := simulate(2, 24, 100)
		for i := range rows {
			change(&rows[i])
		}
		fits, err := panelOf(t, rows, months).Fit(t.Context(), FirmShock)
		if !errors.Is(err, ErrNoConvergence) || len(fits) > 0 {
			t.Errorf("%s: got %v, %v", name, fits, err)
		}
	}
}

func TestAPanelReportsAllItsFaults(t *testing.T) {
	january := dates.MustParse("2020-01-01")
	_, err := NewPanel([]book.PanelRow{
		{Line: 2, Month: january, Entity: "A", Outcome: book.Defaulted},
		{Line: 3, Month: january.AddMonths(1), Entity: "A"},
		{Line: 4, Month: january, Entity: "B"},
		{Line: 5, Month: january, Entity: "B"},
	}, []book.PanelMonth{{Line: 2, Month: january}}, CommonShocks)
	for _, want := range []string{
		"has A after it left on line 2",
		"lines 4 and 5",
		"2020-02, which the months lack",
		"no fin_dtd",
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v does not say %q", err, want)
		}
	}
}
