package risk

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
)

// Results is a night's scenario risk. Amounts are in Currency, except for IR01.
type Results struct {
	Currency book.Currency
	// Unmarked counts the trades that are left out, for want of a mark or an FX rate.
	Unmarked int64
	Stress   []StressResult
	VaR      []VaRResult
	Moves    []MoveResult
	IR01     []IR01Result
	Warnings []string
	// Disagreements name the curves that are not as the run had them, whose figures cannot be trusted.
	Disagreements []string
}

// StressResult is a part's P&L in a scenario.
type StressResult struct {
	Scenario string
	Part
	PnL      book.Cents
	Unmarked int64
}

// VaRResult is a part's value at risk and expected shortfall, which are positive for a loss.
type VaRResult struct {
	Period Period
	Part
	Moves   int
	VaR, ES book.Cents
	// Contribution is the part's mean loss over the moves that make the total's ES.
	Contribution book.Cents
	// BorrowedPct is the share of the total's risk that is moved by other names' history.
	BorrowedPct book.Optional[float64]
	Unmarked    int64
}

// MoveResult is the P&L of the total or of a book in a move of history.
type MoveResult struct {
	Period Period
	Part
	Move
	PnL book.Cents
}

// IR01Result is the change in a book's marks, in their currency, for a basis point on one rate quote.
type IR01Result struct {
	Book     string
	Currency book.Currency
	curves.RateNode
	IR01 float64
}

var levels = []Level{Total, ByBook, ByCounterparty, ByEntity}

func (r *revaluation) results() (*Results, error) {
	results := &Results{
		Currency:      r.reportCurrency,
		Unmarked:      r.Book.total.unmarked,
		IR01:          r.ir01Results(),
		Warnings:      slices.Concat(r.Book.idleSelectors(r.Scenarios), r.History.warnings),
		Disagreements: r.disagreements,
	}
	if count := r.Book.withoutModel; count > 0 {
		results.Warnings = append(results.Warnings, fmt.Sprintf(
			"the model has no value for %d of the overridden trades, so only FX moves them; import their quotes",
			count))
	}
	for _, level := range levels {
		accounts := r.Book.accountsAt(level)
		if err := r.checkSizes(accounts); err != nil {
			return nil, err
		}
		for column, scenario := range r.scenarios {
			for _, part := range accounts {
				results.Stress = append(results.Stress,
					StressResult{scenario.name, part.Part, book.Round(part.pnl[column]), part.unmarked})
			}
		}
		first := 0
		for _, period := range r.History.periods {
			r.addPeriod(results, period, first, accounts)
			first += len(period.moves)
		}
	}
	return results, nil
}

func (r *revaluation) checkSizes(accounts []*account) error {
	for _, part := range accounts {
		for column, pnl := range part.pnl {
			if !book.RoundIfFinite(pnl).Set {
				return fmt.Errorf("the P&L of %s %q in %s is too large to store; check its FX rates and its shifts",
					part.Level, part.Name, r.describe(column))
			}
		}
	}
	return nil
}

// addPeriod measures one level's accounts over a period, whose first move has the given place among all moves.
func (r *revaluation) addPeriod(results *Results, period periodMoves, first int, accounts []*account) {
	count := len(period.moves)
	pnlOf := func(part *account) []float64 { return part.pnl[len(r.scenarios)+first:][:count] }
	sizes := newTailSizes(count, r.Settings)
	total := sizes.measure(pnlOf(r.Book.total))
	// The running sum is rounded, and not each contribution, so that they add up to the cent.
	var contributed float64
	for _, part := range accounts {
		pnl := pnlOf(part)
		own := sizes.measure(pnl)
		before := book.Round(contributed)
		contributed += meanLoss(pnl, total.shortfallMoves)
		result := VaRResult{
			Period:       period.Period,
			Part:         part.Part,
			Moves:        count,
			VaR:          book.Round(own.valueAtRisk),
			ES:           book.Round(own.shortfall),
			Contribution: book.Round(contributed) - before,
			Unmarked:     part.unmarked,
		}
		if part.Level == Total {
			result.BorrowedPct = book.Some(r.borrowedPct(first, count))
		}
		results.VaR = append(results.VaR, result)
		if part.Level != Total && part.Level != ByBook {
			continue
		}
		for i, move := range period.moves {
			results.Moves = append(results.Moves, MoveResult{period.Period, part.Part, move, book.Round(pnl[i])})
		}
	}
}

// borrowedPct returns the share of some moves that were borrowed, each curve weighted by the size of its net CS01.
func (r *revaluation) borrowedPct(first, count int) float64 {
	var borrowed, all float64
	for _, history := range r.histories {
		for _, isBorrowed := range history.isBorrowed[first:][:count] {
			all += math.Abs(history.netCS01)
			if isBorrowed {
				borrowed += math.Abs(history.netCS01)
			}
		}
	}
	if all == 0 {
		return 0
	}
	return 100 * borrowed / all
}

func (r *revaluation) ir01Results() (results []IR01Result) {
	holders := slices.SortedFunc(maps.Keys(r.ir01s), func(a, b bookInCurrency) int {
		return cmp.Or(cmp.Compare(a.book, b.book), cmp.Compare(a.currency, b.currency))
	})
	for _, holder := range holders {
		for place, node := range r.marketsOf(holder.currency).rateNodes {
			results = append(results, IR01Result{holder.book, holder.currency, node, r.ir01s[holder][place]})
		}
	}
	return results
}
