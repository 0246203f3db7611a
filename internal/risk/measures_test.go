package risk

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/booktest"
)

func TestTheTailIsCountedExactly(t *testing.T) {
	for _, c := range []struct {
		moves         int
		confidencePct float64
		want          int
	}{
		{500, 99, 5}, // floating point gives 5.000000000000004
		{40, 95, 2},
		{40, 85, 6},
		{250, 99, 3},
		{250, 97.5, 7},
		{1000, 99.9, 1},
		{20, 99.999, 1},
		{715, 95, 36},
	} {
		if got := tailSize(c.moves, c.confidencePct); got != c.want {
			t.Errorf("%d moves at %g%%: the tail has %d, want %d", c.moves, c.confidencePct, got, c.want)
		}
	}
}

func shuffled(pnl []float64) []float64 {
	rand.New(rand.NewPCG(1, 2)).Shuffle(len(pnl), func(i, j int) { pnl[i], pnl[j] = pnl[j], pnl[i] })
	return pnl
}

// Of the losses 1 to n, the k-th worst is n - k + 1, and the k worst have the mean n - (k - 1) / 2.
func TestMeasuresOfEvenlySpacedLosses(t *testing.T) {
	pnl := make([]float64, 1000)
	for i := range pnl {
		pnl[i] = -float64(i + 1)
	}
	got := newTailSizes(len(pnl), DefaultSettings()).measure(shuffled(pnl))
	booktest.Near(t, "VaR", got.valueAtRisk, 991, 0)
	booktest.Near(t, "ES", got.shortfall, 988, 0)
}

// The standard normal has a 99% quantile of 2.3263, and a 97.5% shortfall of φ(1.96) / 0.025 = 2.3378.
func TestMeasuresOfTheNormalDistribution(t *testing.T) {
	pnl := make([]float64, 100_000)
	for i := range pnl {
		pnl[i] = math.Sqrt2 * math.Erfinv(2*(float64(i)+0.5)/float64(len(pnl))-1)
	}
	got := newTailSizes(len(pnl), DefaultSettings()).measure(shuffled(pnl))
	booktest.Near(t, "VaR", got.valueAtRisk, 2.3263, 5e-4)
	booktest.Near(t, "ES", got.shortfall, 2.3378, 5e-4)
}

func TestOfEqualLossesTheEarlierIsTheWorse(t *testing.T) {
	if got, want := worstFirst([]float64{0, -5, 3, -5, -9}), []int{4, 1, 3, 0, 2}; !slices.Equal(got, want) {
		t.Errorf("the order is %v, want %v", got, want)
	}
}

func TestGrades(t *testing.T) {
	for want, ratings := range map[book.Grade][]string{
		"AAA": {"AAA", "Aaa"},
		"AA":  {"AA-", "Aa2"},
		"A":   {"A", "A1", " a+ "},
		"BBB": {"BBB+", "Baa3", "(P)Baa1", "BBB- (negative)"},
		"BB":  {"BB", "Ba1"},
		"B":   {"B-", "B2"},
		"CCC": {"CCC+", "Caa1", "CC", "Ca", "C", "SD", "D"},
		"NR":  {"", "NR", "WR", "Average", "1"},
	} {
		for _, rating := range ratings {
			if got := gradeOf(rating); got != want {
				t.Errorf("%q is read as %s, want %s", rating, got, want)
			}
		}
	}
}

func TestTheBuiltInScenariosHaveThePublishedShifts(t *testing.T) {
	scenarios, err := ChooseScenarios(nil, []string{"solvency2-up", "march-2020"})
	if err != nil {
		t.Fatal(err)
	}
	march := byName(scenarios[0])
	solvency := byName(scenarios[1])
	// Regulation (EU) 2015/35, article 179, and CDX's rise in 2020.
	for grade, want := range map[book.Grade]struct{ bp, pct float64 }{
		"AAA": {130, 241}, "AA": {150, 241}, "A": {260, 241}, "BBB": {450, 241},
		"BB": {840, 204}, "B": {1620, 204}, "CCC": {1620, 204}, "NR": {500, 204},
	} {
		traits := book.Selector{Entity: "ANY", Grade: grade}
		booktest.Near(t, string(grade)+" bp", solvency.winners(book.SpreadFactor, traits)[0].ShiftBP, want.bp, 0)
		booktest.Near(t, string(grade)+" pct", march.winners(book.SpreadFactor, traits)[0].ShiftPct, want.pct, 0)
	}
}

func byName(scenario Scenario) selection {
	return selection{name: scenario.Name, byEntity: map[string][]book.ScenarioRow{"": scenario.Rows}}
}
