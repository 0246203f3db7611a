package legs

import "math"

// RandomIntensity is a default intensity that follows Cox, Ingersoll and Ross's process, independently of rates:
//
//	dh = κ (θ - h) dt + σ √h dW
//
// All are decimals per year, and none is negative. With κ and σ zero, it is a flat hazard rate.
//
// Source: Duffie, "Credit Swap Valuation" (1999), section 4.2.
type RandomIntensity struct {
	Today     float64 // h₀
	Reversion float64 // κ
	Mean      float64 // θ
	Sigma     float64 // σ
}

// LogSurvival returns ln Q = ln A - B h₀. With γ = √(κ² + 2σ²) and C = 2γ + (κ + γ)(exp(γt) - 1),
//
//	B = 2 (exp(γt) - 1) / C      A = (2γ exp((κ + γ) t/2) / C)^(2κθ/σ²)
//
// Those overflow for a large γt and are 0/0 for a small σ, so it uses the equal forms
//
//	B = m / (1 - x)      ln A = 2κθ/(γ + κ) (m (-ln(1 - x) / x) - t)
//
// where m = (1 - exp(-γt)) / γ and x = σ² m / (γ + κ).
func (h RandomIntensity) LogSurvival(years float64) float64 {
	gamma := math.Hypot(h.Reversion, math.Sqrt2*h.Sigma)
	if gamma == 0 {
		return -h.Today * years
	}
	m := -math.Expm1(-gamma*years) / gamma
	x := h.Sigma * h.Sigma * m / (gamma + h.Reversion)
	logOverX := 1.0
	if x > 0 {
		logOverX = -math.Log1p(-x) / x
	}
	logA := 2 * h.Reversion * h.Mean / (gamma + h.Reversion) * (m*logOverX - years)
	return logA - h.Today*m/(1-x)
}

// Curve returns the survival curve up to lastDay. Its nodes are daily at first. Later, when the hazard rate has
// settled, they thin out, which keeps a long contract quick and its spread within 0.01 bp.
func (h RandomIntensity) Curve(shape Shape, lastDay float64) SurvivalCurve {
	const stepsPerAge = 400
	curve := SurvivalCurve{Shape: shape}
	var day, logSurvival float64
	for day < lastDay {
		endDay := min(lastDay, day+max(1, math.Floor(day/stepsPerAge)))
		logAtEnd := h.LogSurvival(endDay / DaysPerYear)
		fall := logSurvival - logAtEnd
		if shape == FlatDensity {
			fall = math.Exp(logSurvival) * -math.Expm1(-fall)
		}
		curve.Segments = append(curve.Segments, Segment{EndDay: endDay, LevelPerDay: fall / (endDay - day)})
		day = endDay
		logSurvival = logAtEnd
	}
	return curve
}
