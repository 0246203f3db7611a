package risk

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/market"
	"github.com/eodmtm/eodmtm/internal/memo"
)

// revaluation takes a book through all its markets. A vector of P&L has a column for each stress scenario,
// and then one for each move.
type revaluation struct {
	Inputs
	market         *market.Market
	reportCurrency book.Currency
	scenarios      []selection
	moves          []Move
	currencies     memo.Map[book.Currency, *currencyMarkets]

	ir01s map[bookInCurrency][]float64 // by rate node
	// histories has each curve's borrowed moves. Keys that differ only in a blank clause can share a curve.
	histories []*curveHistory
	historyOf map[*market.Curve]*curveHistory
	// disagreements name the curves whose CS01 is not the run's.
	disagreements []string
}

type bookInCurrency struct {
	book     string
	currency book.Currency
}

type curveHistory struct {
	netCS01    float64 // in the reporting currency
	isBorrowed []bool  // by move
}

// currencyMarkets is one currency in each column. Its discount curves are shared by all names.
type currencyMarkets struct {
	// fxRate is tonight's into the reporting currency, or NaN.
	fxRate   float64
	fxRatios []float64
	rates    []*curves.RateShift
	// rateNodes are the quotes of tonight's discount curve, and nodesUp moves each by a basis point.
	rateNodes []curves.RateNode
	nodesUp   []*curves.RateShift
}

func newRevaluation(inputs Inputs, reportCurrency book.Currency) *revaluation {
	r := &revaluation{
		Inputs:         inputs,
		market:         inputs.Book.market,
		reportCurrency: reportCurrency,
		moves:          inputs.History.moves(),
		ir01s:          make(map[bookInCurrency][]float64),
		historyOf:      make(map[*market.Curve]*curveHistory),
	}
	for _, scenario := range inputs.Scenarios {
		r.scenarios = append(r.scenarios, newSelection(scenario, r.market.Events))
	}
	for _, part := range r.Book.accounts {
		part.pnl = make([]float64, r.columns())
	}
	return r
}

func (r *revaluation) columns() int { return len(r.scenarios) + len(r.moves) }

func (r *revaluation) describe(column int) string {
	if column < len(r.scenarios) {
		return "the scenario " + r.scenarios[column].name
	}
	move := r.moves[column-len(r.scenarios)]
	return fmt.Sprintf("the move from %s to %s", move.From, move.To)
}

func (r *revaluation) marketsOf(currency book.Currency) *currencyMarkets {
	return r.currencies.Get(currency, func() *currencyMarkets {
		markets := &currencyMarkets{fxRate: r.market.Convert(currency, r.reportCurrency).Rate}
		add := func(shock currencyShock) {
			markets.fxRatios = append(markets.fxRatios, shock.fxRatio)
			markets.rates = append(markets.rates, shock.rates.asRateShift(r.market.Today))
		}
		for _, scenario := range r.scenarios {
			add(scenario.currencyShock(currency, r.reportCurrency))
		}
		for _, move := range r.moves {
			add(r.History.currencyShock(move, currency, r.reportCurrency))
		}
		if pricing := r.market.Discounting(currency).Pricing; pricing != nil {
			markets.rateNodes = pricing.RateNodes()
		}
		for _, node := range markets.rateNodes {
			markets.nodesUp = append(markets.nodesUp, oneQuoteUp(node.Quote))
		}
		return markets
	})
}

func oneQuoteUp(moved *book.RateQuote) *curves.RateShift {
	return &curves.RateShift{ByQuote: func(quote *book.RateQuote) float64 {
		if *quote == *moved {
			return book.BasisPoint
		}
		return 0
	}}
}

// run revalues the curves concurrently. Each waits its turn to be added up, so no sum depends on the workers.
func (r *revaluation) run(ctx context.Context) error {
	// Neighbours in order of size take about as long, so none waits much.
	bySize := slices.SortedFunc(maps.Values(r.Book.held), func(a, b *heldCurve) int {
		return cmp.Or(cmp.Compare(len(b.contracts), len(a.contracts)), a.key.Compare(b.key))
	})
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(r.Workers)
	lastTurn := make(chan struct{})
	close(lastTurn)
	for _, held := range bySize {
		turnBegun := lastTurn
		turnEnded := make(chan struct{})
		lastTurn = turnEnded
		group.Go(func() error {
			if ctx.Err() != nil {
				return ctx.Err()
			}
			changes, err := r.revalueCurve(ctx, held)
			select {
			case <-turnBegun:
			case <-ctx.Done():
				return ctx.Err()
			}
			if err != nil {
				return err
			}
			r.add(held, changes)
			close(turnEnded)
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	r.addFXOnMarks()
	return nil
}

// add puts one curve's trades into their accounts.
func (r *revaluation) add(held *heldCurve, changes *curveChanges) {
	currency := held.key.Currency
	markets := r.marketsOf(currency)
	hasRate := !math.IsNaN(markets.fxRate)
	ofCurve := make([]float64, r.columns())
	var cs01 float64
	for _, trade := range held.positions {
		unit := &changes.bySwap[trade.swap]
		cs01 += trade.notional * unit.cs01
		holder := bookInCurrency{trade.book.Name, currency}
		if r.ir01s[holder] == nil {
			r.ir01s[holder] = make([]float64, len(markets.rateNodes))
		}
		addTimes(r.ir01s[holder], trade.notional, unit.ir01s)
		if hasRate {
			addTimes(trade.book.pnl, trade.notional, unit.pnl)
			addTimes(trade.counterparty.pnl, trade.notional, unit.pnl)
			addTimes(ofCurve, trade.notional, unit.pnl)
		}
	}
	addTimes(held.entity.pnl, 1, ofCurve)
	addTimes(r.Book.total.pnl, 1, ofCurve)
	r.checkAgainstRun(held, cs01)
	if hasRate {
		r.addHistory(changes, cs01*markets.fxRate)
	}
	if r.CurveDone != nil {
		r.CurveDone()
	}
}

func addTimes(sums []float64, factor float64, amounts []float64) {
	sums = sums[:len(amounts)]
	for i, amount := range amounts {
		sums[i] += factor * amount
	}
}

// checkAgainstRun makes sure that the curve and the netted trades are those that the run marked.
func (r *revaluation) checkAgainstRun(held *heldCurve, cs01 float64) {
	const tolerance = 1e-5
	if math.Abs(cs01-held.netCS01) > 0.01+tolerance*held.grossCS01 {
		r.disagreements = append(r.disagreements, fmt.Sprintf(
			"the trades on %s have a CS01 of %.2f in the run, but of %.2f when revalued", held.key, held.netCS01, cs01))
	}
}

func (r *revaluation) addHistory(changes *curveChanges, cs01 float64) {
	history := r.historyOf[changes.curve]
	if history == nil {
		history = &curveHistory{isBorrowed: changes.isBorrowed}
		r.historyOf[changes.curve] = history
		r.histories = append(r.histories, history)
	}
	history.netCS01 += cs01
}

// addFXOnMarks adds what FX does to the marks as they stand, whether or not they rest on a curve.
func (r *revaluation) addFXOnMarks() {
	for _, part := range r.Book.accounts {
		for _, currency := range slices.Sorted(maps.Keys(part.mtm)) {
			markets := r.marketsOf(currency)
			mtm := part.mtm[currency].Amount() * markets.fxRate
			for column, ratio := range markets.fxRatios {
				part.pnl[column] += mtm * (ratio - 1)
			}
		}
	}
}
