package risk

import (
	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/events"
)

// name is one that a scenario can move or default: a held curve's own, or a running member of an index.
type name struct {
	traits book.Selector
	// ofRunning is its share of the running notional.
	ofRunning float64
}

// creditShock is what a scenario does to one held curve.
type creditShock struct {
	// Each node's spread is multiplied by 1 + relative, and gains absolute.
	absolute, relative []float64
	recovery           book.Optional[float64]
	defaults           []nameDefault
	// surviving is the share of the running notional that takes the other shifts.
	surviving float64
}

type nameDefault struct {
	// place is the name's among those that the curve defaults through.
	place    int
	recovery book.Optional[float64]
}

// stressTarget is a held curve as scenarios see it.
type stressTarget struct {
	traits book.Selector
	// defaultsThrough is an index's running members, or else the curve's own name.
	defaultsThrough []name
	nodeDays        []float64
}

func newStressTarget(key book.CurveKey, nodeDays []float64, registry *events.Registry) stressTarget {
	target := stressTarget{traits: traitsOf(key, registry), nodeDays: nodeDays}
	for _, member := range registry.RunningMembers(key) {
		target.defaultsThrough = append(target.defaultsThrough, name{traitsOf(member.Key, registry), member.OfRunning})
	}
	if target.defaultsThrough == nil {
		target.defaultsThrough = []name{{target.traits, 1}}
	}
	return target
}

// creditShock applies a scenario's rows to a curve.
func (s selection) creditShock(target stressTarget) creditShock {
	shock := creditShock{
		absolute:  make([]float64, len(target.nodeDays)),
		relative:  make([]float64, len(target.nodeDays)),
		surviving: 1,
	}
	if rows := s.winners(book.RecoveryFactor, target.traits); len(rows) > 0 {
		shock.recovery = recoveryOf(rows[0])
	}
	var survivors []name
	for place, n := range target.defaultsThrough {
		rows := s.winners(book.DefaultFactor, n.traits)
		if len(rows) == 0 {
			survivors = append(survivors, n)
			continue
		}
		shock.defaults = append(shock.defaults, nameDefault{place, recoveryOf(rows[0])})
		shock.surviving -= n.ofRunning
	}
	// An index moves as its members do, unless a row names it.
	if own := s.winners(book.SpreadFactor, target.traits); len(own) > 0 && own[0].Entity != "" {
		survivors = []name{{target.traits, 1}}
	}
	s.addMeanShifts(&shock, survivors, target.nodeDays)
	return shock
}

// addMeanShifts gives each node the mean of some names' spread shifts, by weight.
func (s selection) addMeanShifts(shock *creditShock, names []name, nodeDays []float64) {
	var total float64
	for _, n := range names {
		total += n.ofRunning
	}
	if total == 0 {
		return
	}
	for _, n := range names {
		absolute, relative := shiftsOf(s.winners(book.SpreadFactor, n.traits))
		weight := n.ofRunning / total
		for node, days := range nodeDays {
			shock.absolute[node] += weight * absolute.at(days)
			shock.relative[node] += weight * relative.at(days)
		}
	}
}

func recoveryOf(row book.ScenarioRow) book.Optional[float64] {
	return book.Optional[float64]{Value: row.RecoveryPct.Value * book.Percent, Set: row.RecoveryPct.Set}
}

// currencyShock is what a scenario or a move of history does to one currency.
type currencyShock struct {
	rates termStructure
	// fxRatio multiplies its worth in the reporting currency.
	fxRatio float64
}

func (s selection) currencyShock(currency, reportCurrency book.Currency) currencyShock {
	traits := book.Selector{Currency: currency}
	shock := currencyShock{fxRatio: 1}
	shock.rates, _ = shiftsOf(s.winners(book.RateFactor, traits))
	if rows := s.winners(book.FXFactor, traits); len(rows) > 0 && currency != reportCurrency {
		shock.fxRatio += rows[0].ShiftPct * book.Percent
	}
	return shock
}
