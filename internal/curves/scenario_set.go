package curves

import (
	"slices"

	"github.com/eodmtm/eodmtm/internal/legs"
)

// ScenarioName identifies a scenario within its set.
type ScenarioName string

// Scenario is a credit curve in one state of the market. The curve is nil if it cannot exist.
type Scenario struct {
	Name  ScenarioName
	Curve *CreditCurve
}

// ScenarioSet is the curves, all of one date, that each contract on a name is valued on.
// Values come back as a row with one column for each distinct curve; Column finds a scenario's.
type ScenarioSet struct {
	scenarios []Scenario
	curves    []*CreditCurve // by column
	// recoveries repeats the curves' recovery rates, to save a cache miss on each.
	recoveries []float64
	batches    []scenarioBatch
	// unbatched lists the columns whose curves are missing, or give each trade a flat curve.
	unbatched []int
}

// scenarioBatch is the curves that share their rates and nodes, and so are valued in one pass.
type scenarioBatch struct {
	pricing  *Pricing
	survival legs.SurvivalBatch
	columns  []int
}

// NewScenarioSet lays scenarios out for valuation. The first is the base, and has column 0.
func NewScenarioSet(scenarios []Scenario) ScenarioSet {
	set := ScenarioSet{scenarios: scenarios}
	for _, scenario := range scenarios {
		if !slices.Contains(set.curves, scenario.Curve) {
			set.addColumn(scenario.Curve)
		}
	}
	for i, batch := range set.batches {
		survivals := make([]legs.SurvivalCurve, len(batch.columns))
		for j, column := range batch.columns {
			survivals[j] = set.curves[column].survival
		}
		set.batches[i].survival = legs.NewSurvivalBatch(survivals)
	}
	return set
}

func (s *ScenarioSet) addColumn(curve *CreditCurve) {
	column := len(s.curves)
	s.curves = append(s.curves, curve)
	s.recoveries = append(s.recoveries, 0)
	if curve != nil {
		s.recoveries[column] = curve.Recovery
	}
	if curve == nil || curve.isFlatPerTrade() {
		s.unbatched = append(s.unbatched, column)
		return
	}
	for i := range s.batches {
		batch := &s.batches[i]
		first := s.curves[batch.columns[0]]
		if batch.pricing == curve.Pricing && first.survival.SharesNodes(curve.survival) {
			batch.columns = append(batch.columns, column)
			return
		}
	}
	s.batches = append(s.batches, scenarioBatch{pricing: curve.Pricing, columns: []int{column}})
}

// Columns returns the width of a row of values.
func (s *ScenarioSet) Columns() int { return len(s.curves) }

// NoColumn is the column of a scenario that is not in the set.
const NoColumn = -1

// Column returns where a scenario's values stand in a row, or NoColumn.
func (s *ScenarioSet) Column(name ScenarioName) int {
	for _, scenario := range s.scenarios {
		if scenario.Name == name {
			return slices.Index(s.curves, scenario.Curve)
		}
	}
	return NoColumn
}
