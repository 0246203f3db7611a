// Package value turns curves and trades into marks, risk, cash and P&L.
package value

import (
	"context"
	"fmt"
	"slices"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/dates"
)

// Night is every curve that one date's trades need. Once prepared, any number of Valuers may share it.
type Night struct {
	Market *curves.Market

	today  dates.Date
	names  map[book.CurveKey]*name
	sorted []*name
}

// name is a curve key that trades carry, with its curve and that curve's bumped twins.
type name struct {
	key book.CurveKey
	curves.Finding
	failure        *book.Exception // why there is no curve
	curveNo        int
	fairValueLevel int
	bumps          curves.Bumps
	toToday        float64 // the discount factor of cash settlement

	units unitCache
	// needed is set once a trade asks for the curve; only then do its problems matter.
	needed atomic.Bool
}

// Prepare builds the curves of keys, with up to workers reference entities at a time.
func Prepare(ctx context.Context, market *curves.Market, keys []book.CurveKey, workers int) (*Night, error) {
	night := &Night{Market: market, today: market.Today, names: make(map[book.CurveKey]*name, len(keys))}
	for _, key := range slices.SortedFunc(slices.Values(keys), book.CurveKey.Compare) {
		night.names[key] = &name{key: key}
		night.sorted = append(night.sorted, night.names[key])
	}
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(workers)
	for start, end := 0, 0; start < len(night.sorted); start = end {
		for end < len(night.sorted) && night.sorted[end].key.Entity == night.sorted[start].key.Entity {
			end++
		}
		entityNames := night.sorted[start:end]
		group.Go(func() error {
			for _, n := range entityNames {
				night.prepareName(n)
			}
			return groupCtx.Err()
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	numbers := make(map[*curves.Curve]int)
	for _, n := range night.sorted {
		if n.Curve != nil && numbers[n.Curve] == 0 {
			numbers[n.Curve] = len(numbers) + 1
		}
		n.curveNo = numbers[n.Curve]
	}
	return night, nil
}

func (night *Night) prepareName(n *name) {
	defer func() {
		if cause := recover(); cause != nil {
			n.Curve, n.failure = nil, internalError(n.key.Entity, fmt.Sprintf("building the curve of %s", n.key), cause)
		}
	}()
	if n.Finding, n.failure = night.Market.Resolve(n.key); n.Curve == nil {
		return
	}
	n.fairValueLevel, n.toToday = n.Curve.Source.FairValueLevel(), n.Curve.Pricing.SettlementDiscount()
	if n.bumps = n.Curve.Bumps(); !n.bumps.Complete() {
		n.Problems = append(n.Problems, book.Warnf(book.NoRisk, n.key.Entity,
			"%s is so close to certain default that a bumped curve cannot exist; the risk figures that need it are null", n.Curve.Key))
	}
}

// internalError turns a panic into an error that costs one name or trade, and not the night.
func internalError(entity, doing string, cause any) *book.Exception {
	return book.Errorf(book.InternalError, entity, "a fault in eodmtm while %s: %v; please report it with this message", doing, cause)
}
