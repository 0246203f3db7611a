package terminal

import (
	"fmt"

	"github.com/eodmtm/eodmtm/internal/equity"
)

// DescribeFits lays out each stage's estimates.
func DescribeFits(b *Builder, fits []equity.Fit) {
	var stages []Figures
	for _, fit := range fits {
		b.Grid(string(fit.Shocks), fmt.Sprintf("With --shocks %s", fit.Shocks), termRows(fit))
		stages = append(stages, Figures{
			Text("shocks", string(fit.Shocks)),
			Number("coefficients", float64(len(fit.Values)), 0),
			Number("loglik", fit.LogLikelihood, 4),
		})
	}
	b.Grid("stages", "Log-likelihoods (twice the gain from a layer is not chi-squared)", stages)
}

func termRows(fit equity.Fit) (rows []Figures) {
	for i, term := range fit.Shocks.Terms() {
		row := Figures{Text("term", term), Number("estimate", fit.Values[i], 6)}
		if fit.StdErrors != nil {
			row = append(row, Number("std_error", fit.StdErrors[i], 6))
		}
		rows = append(rows, row)
	}
	return rows
}

// fittedSetsSQL lists the coefficients of the latest fit of each name.
const fittedSetsSQL = `
	SELECT name, shocks, fitted_at::date AS fitted, term,
		round(estimate::numeric, 6) AS estimate,
		round(std_error::numeric, 6) AS std_error
	FROM (SELECT DISTINCT ON (name) * FROM equity_fits ORDER BY name, fit_id DESC) latest,
		unnest(terms, estimates, std_errors) WITH ORDINALITY AS t (term, estimate, std_error, place)
	ORDER BY name, place`

// DescribeCoefficients lays out the shipped set and every stored one.
func DescribeCoefficients(b *Builder) {
	title := "The set " + equity.ShippedName + ": second-hand figures of Duffie, Saita and Wang (2007)"
	b.Grid("shipped", title, termRows(equity.Fit{Coefficients: equity.Shipped()}))
	b.Table("fitted", "Fitted sets", fittedSetsSQL)
}
