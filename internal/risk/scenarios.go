package risk

import (
	_ "embed"
	"encoding/csv"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/eodmtm/eodmtm/internal/book"
)

// Scenario is a named set of shifts.
type Scenario struct {
	Name string
	Rows []book.ScenarioRow
}

//go:embed built_in.csv
var builtInCSV string

// builtInRows reads the embedded file. A test holds it against the published figures, so it cannot be malformed.
func builtInRows() (rows []book.ScenarioRow) {
	reader := csv.NewReader(strings.NewReader(builtInCSV))
	reader.Comment = '#'
	records, _ := reader.ReadAll()
	for _, record := range records[1:] {
		number := func(column string) book.Optional[float64] {
			value, err := strconv.ParseFloat(record[slices.Index(records[0], column)], 64)
			return book.Optional[float64]{Value: value, Set: err == nil}
		}
		rows = append(rows, book.ScenarioRow{
			Scenario:    record[0],
			Factor:      book.RiskFactor(record[1]),
			Selector:    book.Selector{Grade: book.Grade(record[2])},
			ShiftBP:     number("shift_bp").Value,
			ShiftPct:    number("shift_pct").Value,
			RecoveryPct: number("recovery_pct"),
		})
	}
	return rows
}

func byScenario(rows []book.ScenarioRow) map[string][]book.ScenarioRow {
	grouped := make(map[string][]book.ScenarioRow)
	for _, row := range rows {
		grouped[row.Scenario] = append(grouped[row.Scenario], row)
	}
	return grouped
}

// ChooseScenarios returns the named scenarios, or all if none is named, in order of name.
// One of the user's replaces a built-in one of the same name.
func ChooseScenarios(own []book.ScenarioRow, names []string) (chosen []Scenario, err error) {
	known := byScenario(builtInRows())
	maps.Copy(known, byScenario(own))
	allNames := slices.Sorted(maps.Keys(known))
	for _, name := range names {
		if known[name] == nil {
			return nil, fmt.Errorf("there is no scenario %q; import it, or choose among %s",
				name, strings.Join(allNames, ", "))
		}
	}
	for _, name := range allNames {
		if len(names) == 0 || slices.Contains(names, name) {
			chosen = append(chosen, Scenario{Name: name, Rows: known[name]})
		}
	}
	return chosen, nil
}
