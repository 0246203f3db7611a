package terminal

import (
	"fmt"

	"github.com/eodmtm/eodmtm/internal/risk"
)

// DescribeRisk lays out the headline figures of a night's scenario risk.
func DescribeRisk(summary risk.Summary, settings risk.Settings) Document {
	var b Builder
	var periods []Figures
	addPeriod := func(period risk.Period, measures *risk.PeriodSummary) {
		if measures != nil {
			periods = append(periods, Figures{
				Text("period", string(period)),
				Number("moves", float64(measures.Moves), 0),
				Number("var", measures.VaR, 0),
				Number("es", measures.ES, 0),
				Number("borrowed_pct", measures.BorrowedPct, 1),
			})
		}
	}
	addPeriod(risk.Recent, summary.PeriodSummary)
	addPeriod(risk.Stressed, summary.Stressed)
	title := fmt.Sprintf("%d-day VaR at %g%% and expected shortfall at %g%%, in %s",
		settings.HorizonDays, settings.ConfidencePct, settings.ESConfidencePct, summary.Currency)
	b.Grid("var", title, periods)
	b.Grid("worst_scenarios", fmt.Sprintf("The worst scenarios, in %s", summary.Currency),
		namedAmounts(summary.WorstScenarios, "scenario", "pnl"))
	b.Grid("largest_contributors", "The largest contributors to expected shortfall",
		namedAmounts(summary.Contributors, "entity", "es_contribution"))
	document, _ := b.Done() // only a query can fail
	return document
}

func namedAmounts(amounts []risk.NamedAmount, name, amount string) (rows []Figures) {
	for _, named := range amounts {
		rows = append(rows, Figures{Text(name, named.Name), Number(amount, named.Amount, 0)})
	}
	return rows
}
