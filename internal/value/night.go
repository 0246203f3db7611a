// Package value turns curves and trades into marks, risk, cash and P&L.
package value

import (
	"context"
	"maps"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/events"
	"github.com/eodmtm/eodmtm/internal/legs"
	"github.com/eodmtm/eodmtm/internal/market"
	"github.com/eodmtm/eodmtm/internal/memo"
)

// NightInputs is what a night is prepared from.
type NightInputs struct {
	Market *market.Market
	// Keys are the trades' curve keys, each with the latest maturity of an open trade.
	Keys   map[book.CurveKey]dates.Date
	Limits market.Limits
	// ReportCurrency is blank for none.
	ReportCurrency book.Currency
	// Previous is the last official run before this date, or zero for a book's first night, which has no P&L.
	Previous book.RunID
	// Baselines holds Previous, and every other run that a position's P&L may start from.
	Baselines map[book.RunID]Baseline
	// FirstNight is the database's first official night, whose trades are opening balances. It may be zero.
	FirstNight book.FirstMark
	// Hindsight, if not nil, knows the credit events after this date. A trade that has since been deleted
	// is judged by them.
	Hindsight *events.Registry
	// Workers is how many reference entities to work on at once.
	Workers int
}

// Night is every curve that one date's trades need. Once prepared, any number of Valuers may share it.
type Night struct {
	NightInputs

	today     dates.Date
	checker   market.Checker
	standard  memo.Map[legs.Timing, *standardContracts]
	prepared  []preparedKey // in order of key
	byEntity  map[string]*preparedKey
	previous  *baseline
	baselines map[book.RunID]*baseline
	overrides map[string]*override
	lapsed    map[string]book.Override
	// unprepared is for the keys of trades that are over, and so need no curve.
	unprepared memo.Map[book.CurveKey, *preparedKey]

	mu      sync.Mutex
	tallies []*tally
}

// Prepare builds every key's curve and scenarios.
func Prepare(ctx context.Context, inputs NightInputs) (*Night, error) {
	today := inputs.Market.Today
	night := &Night{
		NightInputs: inputs,
		today:       today,
		checker:     market.Checker{Market: inputs.Market, Limits: inputs.Limits},
		prepared:    make([]preparedKey, len(inputs.Keys)),
		byEntity:    make(map[string]*preparedKey, len(inputs.Keys)),
		baselines:   make(map[book.RunID]*baseline),
		overrides:   make(map[string]*override),
	}
	keys := slices.SortedFunc(maps.Keys(inputs.Keys), book.CurveKey.Compare)
	for i, key := range packTexts(keys) {
		prepared := &night.prepared[i]
		prepared.key = key
		prepared.place = i
		prepared.sibling = night.byEntity[key.Entity]
		night.byEntity[key.Entity] = prepared
	}
	for run, then := range inputs.Baselines {
		night.baselines[run] = newBaseline(then, inputs.Market)
	}
	night.previous = night.baselines[inputs.Previous]
	for _, entered := range inputs.Market.Inputs.Overrides {
		night.overrides[entered.TradeID] = &override{Override: entered}
	}
	night.lapsed = night.lapsedOverrides()
	if err := night.prepareEntities(ctx); err != nil {
		return nil, err
	}
	night.numberCurves()
	return night, nil
}

// prepareEntities works on the reference entities concurrently.
func (night *Night) prepareEntities(ctx context.Context) error {
	calculators := sync.Pool{New: func() any { return curves.NewCalculator() }}
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(night.Workers)
	for _, first := range night.byEntity {
		group.Go(func() error {
			calculator, _ := calculators.Get().(*curves.Calculator)
			defer calculators.Put(calculator)
			for prepared := first; prepared != nil && ctx.Err() == nil; prepared = prepared.sibling {
				prepared.prepare(night, calculator)
			}
			return ctx.Err()
		})
	}
	return group.Wait()
}

// numberCurves numbers the distinct curves in order of key. Keys that differ only in a blank clause can share one.
func (night *Night) numberCurves() {
	numbers := make(map[*market.Curve]int)
	for i := range night.prepared {
		prepared := &night.prepared[i]
		if prepared.curve != nil && numbers[prepared.curve] == 0 {
			numbers[prepared.curve] = len(numbers) + 1
		}
		prepared.provenance.CurveNo = numbers[prepared.curve]
	}
}

func (night *Night) unpreparedFor(key book.CurveKey) *preparedKey {
	return night.unprepared.Get(key, func() *preparedKey {
		p := &preparedKey{key: key, place: notPrepared}
		p.identify(night.Market)
		return p
	})
}

// preparedFor returns what has been prepared for a key, or nil.
func (night *Night) preparedFor(key *book.CurveKey) *preparedKey {
	for prepared := night.byEntity[key.Entity]; prepared != nil; prepared = prepared.sibling {
		own := &prepared.key
		if own.Currency == key.Currency && own.Seniority == key.Seniority && own.DocClause == key.DocClause {
			return prepared
		}
	}
	return nil
}
