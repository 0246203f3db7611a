// Package risk revalues a night's book in full under many markets: stress scenarios, the moves of history,
// and each rate quote's basis point. It reads no database.
//
// The trades are netted into a Book. Compute then takes one curve at a time through every market,
// and keeps only a vector of P&L for each book, counterparty and name.
package risk

import (
	"context"

	"github.com/eodmtm/eodmtm/internal/dates"
)

// Settings are every choice that can change a result. They are stored with it, and a replay reads them back.
type Settings struct {
	// Scenarios, unless it is empty, names the only stress scenarios to run.
	Scenarios []string `json:"scenarios,omitempty"`
	// RecentMoves is how many of the latest moves make the recent period.
	RecentMoves int `json:"days"`
	// HorizonDays is how many of the history's dates a move spans.
	HorizonDays     int         `json:"horizon"`
	Stressed        dates.Range `json:"stressed,omitzero"`
	ConfidencePct   float64     `json:"confidence_pct"`
	ESConfidencePct float64     `json:"es_confidence_pct"`
}

// DefaultSettings are those of Basel's backtest and expected shortfall.
func DefaultSettings() Settings {
	return Settings{RecentMoves: 250, HorizonDays: 1, ConfidencePct: 99, ESConfidencePct: 97.5}
}

// Inputs is what risk is computed from.
type Inputs struct {
	Book      *Book
	Scenarios []Scenario
	History   *History
	Settings  Settings
	// Workers is how many curves to work on at once. No result depends on it.
	Workers int
	// CurveDone, unless it is nil, is called after each of the Book's Curves, by one goroutine at a time.
	CurveDone func()
}

// Compute revalues the book in every market, and measures the outcome.
func Compute(ctx context.Context, inputs Inputs) (*Results, error) {
	currency, err := inputs.Book.currencyOfTotals()
	if err != nil {
		return nil, err
	}
	inputs.History.finish()
	r := newRevaluation(inputs, currency)
	if err := r.run(ctx); err != nil {
		return nil, err
	}
	return r.results()
}
