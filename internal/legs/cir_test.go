package legs

import (
	"math"
	"testing"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
)

var intensities = map[string]RandomIntensity{
	"Duffie's Figure 7":  {Today: 0.02, Reversion: 0.25, Mean: 0.02, Sigma: math.Sqrt(0.02)},
	"rising to its mean": {Today: 0.01, Reversion: 0.5, Mean: 0.08, Sigma: 0.3},
	"distressed":         {Today: 0.6, Reversion: 3, Mean: 0.1, Sigma: 2},
	"slowly distressed":  {Today: 0.05, Reversion: 0.2, Mean: 0.5, Sigma: 0.1},
	"no reversion":       {Today: 0.05, Sigma: 0.4},
	"no volatility":      {Today: 0.05, Reversion: 0.4, Mean: 0.01},
	"next to none":       {Today: 0.05, Reversion: 0.4, Mean: 0.01, Sigma: 1e-9},
	"flat":               {Today: 0.03},
	"overflows exp(γt)":  {Today: 0.05, Reversion: 40, Mean: 0.02, Sigma: 1},
}

// solveRiccati integrates B' = 1 - κB - σ²B²/2 and (ln A)' = -κθB from zero, by Runge and Kutta's fourth order.
func solveRiccati(h RandomIntensity, years float64) (logSurvival float64) {
	const steps = 100_000
	dt := years / steps
	slope := func(b float64) float64 { return 1 - h.Reversion*b - h.Sigma*h.Sigma*b*b/2 }
	var b, logA float64
	for range steps {
		b2 := b + dt/2*slope(b)
		b3 := b + dt/2*slope(b2)
		b4 := b + dt*slope(b3)
		logA -= h.Reversion * h.Mean * dt / 6 * (b + 2*b2 + 2*b3 + b4)
		b += dt / 6 * (slope(b) + 2*slope(b2) + 2*slope(b3) + slope(b4))
	}
	return logA - b*h.Today
}

func TestARandomIntensitySolvesItsDifferentialEquations(t *testing.T) {
	for name, h := range intensities {
		for _, years := range []float64{1.0 / 365, 1, 5, 30} {
			got := h.LogSurvival(years)
			want := solveRiccati(h, years)
			if !(math.Abs(got-want) <= 1e-10) {
				t.Errorf("%s, %g years: got ln Q = %.15g, want %.15g", name, years, got, want)
			}
		}
	}
}

// steppedRates has 2% for a year and 4% to the fifth, compounded continuously.
func steppedRates(today dates.Date) *DiscountCurve {
	discount := NewDiscountCurve(today, FlatForward)
	discount.SetNode(today+365, -0.02)
	discount.SetNode(today+5*365, -0.04*5)
	return discount
}

func TestAnIntensitysNodesAreAsGoodAsDailyOnes(t *testing.T) {
	today := dates.MustParse("2026-07-15")
	for _, model := range Models() {
		var schedule Schedule
		maturity := dates.MustParse("2041-06-20")
		schedule.Fill(model.QuotedContract(today, maturity, book.StandardConventions), model.Timing, today)
		pricer := model.NewPricer()
		pricer.Load(&schedule, steppedRates(today))
		lastDay := float64(maturity - today)
		for name, h := range intensities {
			daily := SurvivalCurve{Shape: model.Shape}
			for day := 1.0; day <= lastDay; day++ {
				before := h.LogSurvival((day - 1) / 365)
				after := h.LogSurvival(day / 365)
				level := before - after
				if model.Shape == FlatDensity {
					level = math.Exp(before) - math.Exp(after)
				}
				daily.Segments = append(daily.Segments, Segment{EndDay: day, LevelPerDay: level})
			}
			gotBP := 1e4 * pricer.Legs(h.Curve(model.Shape, lastDay)).Breakeven(0.6)
			wantBP := 1e4 * pricer.Legs(daily).Breakeven(0.6)
			if !(math.Abs(gotBP-wantBP) <= 0.01) {
				t.Errorf("%s under %s: got %.4f bp, want %.4f", name, model, gotBP, wantBP)
			}
		}
	}
}
