package value

import (
	"slices"
	"strconv"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
)

// The scenarios that a mark and its risk are read from.
const (
	baseScenario  curves.ScenarioName = "base"
	cs01Scenario  curves.ScenarioName = "cs01"
	ir01Scenario  curves.ScenarioName = "ir01"
	rec01Scenario curves.ScenarioName = "rec01"
)

func bucketScenario(node int) curves.ScenarioName {
	return curves.ScenarioName("cs01 of node " + strconv.Itoa(node))
}

var ratesUpOneBP = curves.ParallelRateShift(book.BasisPoint)

func spreadsUpOneBP(curve *curves.CreditCurve) curves.Shift {
	return curves.Shift{Spreads: slices.Repeat([]float64{book.BasisPoint}, len(curve.Nodes))}
}

// riskScenarios returns a curve, and that curve with each of its inputs bumped in turn.
func riskScenarios(curve *curves.CreditCurve) []curves.Scenario {
	nodes := len(curve.Nodes)
	shifter := curve.Shifter()
	scenarios := []curves.Scenario{{Name: baseScenario, Curve: curve}}
	add := func(name curves.ScenarioName, shift curves.Shift) {
		scenarios = append(scenarios, curves.Scenario{Name: name, Curve: shifter.Apply(shift)})
	}
	add(cs01Scenario, spreadsUpOneBP(curve))
	add(ir01Scenario, curves.Shift{Rates: ratesUpOneBP})
	add(rec01Scenario, curves.Shift{Recovery: book.Some(curve.Recovery + book.Percent)})
	for node := range nodes {
		spreads := make([]float64, nodes)
		spreads[node] = book.BasisPoint
		add(bucketScenario(node), curves.Shift{Spreads: spreads})
	}
	return scenarios
}

// riskColumns says where each risk scenario stands in a row of values. The base is in column 0.
type riskColumns struct {
	cs01, ir01, rec01 int
	buckets           []int
}

func findRiskColumns(set *curves.ScenarioSet, nodes []curves.Node) riskColumns {
	columns := riskColumns{
		cs01:    set.Column(cs01Scenario),
		ir01:    set.Column(ir01Scenario),
		rec01:   set.Column(rec01Scenario),
		buckets: make([]int, len(nodes)),
	}
	for node := range nodes {
		columns.buckets[node] = set.Column(bucketScenario(node))
	}
	return columns
}
