package risk

import (
	"cmp"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
)

// Summary is the headline figures, in Currency. Scripts read it: add fields, and never change one.
type Summary struct {
	Currency book.Currency `json:"currency"`
	Unmarked int64         `json:"unmarked_trades"`
	// PeriodSummary is the recent period's. Either is nil if it has too few moves.
	*PeriodSummary
	Stressed *PeriodSummary `json:"stressed,omitempty"`
	// WorstScenarios has their P&L, and Contributors the names' parts of the recent ES.
	WorstScenarios []NamedAmount `json:"worst_scenarios"`
	Contributors   []NamedAmount `json:"largest_contributors,omitempty"`
}

// PeriodSummary is the whole book's measures over one period.
type PeriodSummary struct {
	Moves       int     `json:"moves"`
	VaR         float64 `json:"var"`
	ES          float64 `json:"es"`
	BorrowedPct float64 `json:"borrowed_pct"`
}

// NamedAmount is a scenario's or a name's figure.
type NamedAmount struct {
	Name   string  `json:"name"`
	Amount float64 `json:"amount"`
}

// Summary picks the headline figures.
func (r *Results) Summary() Summary {
	const shown = 5
	s := Summary{Currency: r.Currency, Unmarked: r.Unmarked}
	for _, result := range r.Stress {
		if result.Level == Total {
			s.WorstScenarios = append(s.WorstScenarios, NamedAmount{result.Scenario, result.PnL.Amount()})
		}
	}
	for _, result := range r.VaR {
		measures := PeriodSummary{result.Moves, result.VaR.Amount(), result.ES.Amount(), result.BorrowedPct.Value}
		switch {
		case result.Level == Total && result.Period == Recent:
			s.PeriodSummary = new(measures)
		case result.Level == Total:
			s.Stressed = new(measures)
		case result.Level == ByEntity && result.Period == Recent:
			s.Contributors = append(s.Contributors, NamedAmount{result.Name, result.Contribution.Amount()})
		}
	}
	slices.SortStableFunc(s.WorstScenarios, func(a, b NamedAmount) int { return cmp.Compare(a.Amount, b.Amount) })
	slices.SortStableFunc(s.Contributors, func(a, b NamedAmount) int { return cmp.Compare(b.Amount, a.Amount) })
	s.WorstScenarios = s.WorstScenarios[:min(shown, len(s.WorstScenarios))]
	s.Contributors = s.Contributors[:min(shown, len(s.Contributors))]
	return s
}
