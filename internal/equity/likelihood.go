package equity

import (
	"math"

	"github.com/eodmtm/eodmtm/internal/book"
)

const monthYears = 1.0 / 12

// logChance is the log of a probability, and its slope in each coefficient. Plain probabilities would underflow.
type logChance struct {
	value  float64
	slopes [termCount]float64
}

// and is the chance that two independent things both happen.
func (a logChance) and(b logChance) logChance {
	a.value += b.value
	for i := range a.slopes {
		a.slopes[i] += b.slopes[i]
	}
	return a
}

// or is the chance that either of two exclusive things happens.
func (a logChance) or(b logChance) logChance {
	if a.value < b.value {
		a, b = b, a
	}
	if odds := math.Exp(b.value - a.value); odds > 0 {
		a.value += math.Log1p(odds)
		for i := range a.slopes {
			a.slopes[i] += odds / (1 + odds) * (b.slopes[i] - a.slopes[i])
		}
	}
	return a
}

// logOutcome returns the log chance that an event with the given expected count comes, or does not, and its slope in that count.
func logOutcome(expected float64, came bool) (value, slope float64) {
	switch {
	case !came:
		return -expected, -1
	case expected < math.Ln2:
		return math.Log(-math.Expm1(-expected)), 1 / math.Expm1(expected)
	}
	return math.Log1p(-math.Exp(-expected)), 1 / math.Expm1(expected)
}

// overShock weighs the chances without and with a shock whose log intensity is the coefficients from first on, times covariates.
func overShock(given [2]logChance, v []float64, first int, covariates ...float64) logChance {
	var logIntensity float64
	for i, covariate := range covariates {
		logIntensity += v[first+i] * covariate
	}
	expected := math.Exp(logIntensity) * monthYears
	for came := range given {
		value, slope := logOutcome(expected, came == 1)
		given[came].value += value
		for i, covariate := range covariates {
			given[came].slopes[first+i] += slope * expected * covariate
		}
	}
	return given[0].or(given[1])
}

// blow returns minus the log chance that a firm survives a shock, and its slope in the log odds of falling.
func blow(logOdds float64) (size, slope float64) {
	return max(logOdds, 0) + math.Log1p(math.Exp(-math.Abs(logOdds))), logistic(logOdds)
}

// groupOutcomes returns the chance of a group's outcomes, without and with the common shock and the group's own.
func groupOutcomes(v []float64, economy Economy, rows []book.PanelRow) (given [2][2]logChance) {
	for i := range rows {
		row := &rows[i]
		own := ownIntensity(v, row.DTD, row.FirmReturn, economy) * monthYears
		var commonBlow, groupBlow, p, q [2]float64
		commonCases, groupCases := 1, 1
		if len(v) > pDTD {
			commonBlow[1], p[1] = blow(v[pConst] + v[pDTD]*row.DTD)
			commonCases++
		}
		if len(v) > qDTD {
			groupBlow[1], q[1] = blow(v[qConst] + v[qDTD]*row.DTD)
			groupCases++
		}
		for common := range commonCases {
			for group := range groupCases {
				value, slope := logOutcome(own+commonBlow[common]+groupBlow[group], row.Outcome == book.Defaulted)
				sum := &given[common][group]
				sum.value += value
				for term, covariate := range [...]float64{1, row.DTD, row.FirmReturn, economy.BillRatePct, economy.IndexReturn} {
					sum.slopes[term] += slope * own * covariate
				}
				sum.slopes[pConst] += slope * p[common]
				sum.slopes[pDTD] += slope * p[common] * row.DTD
				sum.slopes[qConst] += slope * q[group]
				sum.slopes[qDTD] += slope * q[group] * row.DTD
			}
		}
	}
	return given
}

// logLikelihood sums over the shocks, which nobody observes. The number of coefficients says which layers are on.
func (p *Panel) logLikelihood(v []float64) (total logChance) {
	for _, month := range p.months {
		var given [2]logChance
		for _, rows := range month.groups {
			for common, outcomes := range groupOutcomes(v, month.Economy, rows) {
				if len(v) > qDTD {
					outcomes[0] = overShock(outcomes, v, groupConst, 1)
				}
				given[common] = given[common].and(outcomes[0])
			}
		}
		if len(v) > pDTD {
			given[0] = overShock(given, v, commonConst, 1, month.FinancialDTD)
		}
		total = total.and(given[0])
	}
	return total
}
