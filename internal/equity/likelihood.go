package equity

import (
	"math"

	"github.com/eodmtm/eodmtm/internal/book"
)

const monthYears = 1.0 / 12

// Chances that depend on whether a shock came are held in pairs, with these indexes.
const (
	withoutShock = 0
	withShock    = 1
)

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

// logOutcome returns the log chance that a Poisson event with the given expected count comes, or does not,
// and its slope in that count.
func logOutcome(expected float64, came bool) (value, slope float64) {
	switch {
	case !came:
		return -expected, -1
	case expected < math.Ln2: // each form of ln(1 - exp(-x)) loses digits on the other side of ln 2
		return math.Log(-math.Expm1(-expected)), 1 / math.Expm1(expected)
	}
	return math.Log1p(-math.Exp(-expected)), 1 / math.Expm1(expected)
}

// sumOverShock turns the chances given no shock and given a shock into one unconditional chance.
// The shock's log intensity is the sum of the covariates times the coefficients from beta[first] on.
func sumOverShock(given [2]logChance, beta []float64, first int, covariates ...float64) logChance {
	var logIntensity float64
	for i, covariate := range covariates {
		logIntensity += beta[first+i] * covariate
	}
	expected := math.Exp(logIntensity) * monthYears
	for shock := range given {
		value, slope := logOutcome(expected, shock == withShock)
		given[shock].value += value
		for i, covariate := range covariates {
			given[shock].slopes[first+i] += slope * expected * covariate
		}
	}
	return given[withoutShock].or(given[withShock])
}

// shockHazard takes the log odds that a firm defaults on a shock. It returns minus the log chance that the firm
// survives the shock, and the slope of that in the log odds, which is the chance of default.
func shockHazard(logOdds float64) (hazard, slope float64) {
	return max(logOdds, 0) + math.Log1p(math.Exp(-math.Abs(logOdds))), logistic(logOdds)
}

// groupOutcomes returns the chance of one month's outcomes in a group.
// The first index says whether the common shock came, and the second whether the group's own did.
func groupOutcomes(beta []float64, economy Economy, rows []book.PanelRow) (given [2][2]logChance) {
	for i := range rows {
		row := &rows[i]
		ownHazard := ownIntensity(beta, row.DTD, row.FirmReturn, economy) * monthYears
		covariates := [...]float64{1, row.DTD, row.FirmReturn, economy.BillRatePct, economy.IndexReturn}
		var commonHazard, groupHazard, p, q [2]float64 // all zero without the shock
		commonCases := 1
		if hasCommonShock(beta) {
			commonHazard[withShock], p[withShock] = shockHazard(beta[pConst] + beta[pDTD]*row.DTD)
			commonCases++
		}
		groupCases := 1
		if hasGroupShock(beta) {
			groupHazard[withShock], q[withShock] = shockHazard(beta[qConst] + beta[qDTD]*row.DTD)
			groupCases++
		}
		for common := range commonCases {
			for group := range groupCases {
				hazard := ownHazard + commonHazard[common] + groupHazard[group]
				value, slope := logOutcome(hazard, row.Outcome == book.Defaulted)
				sum := &given[common][group]
				sum.value += value
				for term, covariate := range covariates {
					sum.slopes[term] += slope * ownHazard * covariate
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

// logLikelihood returns the chance of the whole panel under the coefficients beta.
// The common and group shocks are not observed, so each month sums over whether they came.
func (p *Panel) logLikelihood(beta []float64) (total logChance) {
	for _, month := range p.months {
		var givenCommon [2]logChance
		for _, rows := range month.groups {
			for common, givenGroup := range groupOutcomes(beta, month.Economy, rows) {
				groupChance := givenGroup[withoutShock]
				if hasGroupShock(beta) {
					groupChance = sumOverShock(givenGroup, beta, groupConst, 1)
				}
				givenCommon[common] = givenCommon[common].and(groupChance)
			}
		}
		monthChance := givenCommon[withoutShock]
		if hasCommonShock(beta) {
			monthChance = sumOverShock(givenCommon, beta, commonConst, 1, month.FinancialDTD)
		}
		total = total.and(monthChance)
	}
	return total
}
