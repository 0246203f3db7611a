package ingest

import "strconv"

// smallValue describes positive values that are legal, but far more likely to be in the wrong unit.
type smallValue struct {
	below   float64
	warning string
}

// smallValues is by column.
var smallValues = map[string]smallValue{
	"recovery_pct":       {1, "read as a percentage, so 0.4 is 0.4%; for a recovery of 40%, write 40"},
	"fixed_recovery_pct": {1, "read as a percentage, so 0.4 is 0.4%; for a recovery of 40%, write 40"},
	"binary_payout_pct":  {1.01, "read as a percentage, so 1 is 1%; for a full payout, write 100"},
	"spread_bp":          {1, "read as basis points, so 0.0085 is far below 1 bp; for 85 bp, write 85"},
	"notional":           {1000, "read as a whole amount; for 10 million, write 10mm, or add (mm) to the header"},
	"coupon_bp":          {5.01, "read as basis points, so 1 is 0.01%; for a coupon of 1%, write 100"},
}

// unitCheck is a smallValue to look for in a column of a kind.
type unitCheck struct {
	column int
	smallValue
}

func unitChecksOf(l *layout) (checks []unitCheck) {
	for i, column := range l.kind.Columns {
		if small, found := smallValues[column.Name]; found && l.fills(i) {
			checks = append(checks, unitCheck{column: i, smallValue: small})
		}
	}
	return checks
}

// checkUnits warns of the current row's small values.
func (r *tableReader) checkUnits() {
	for _, check := range r.unitChecks {
		cell := r.cells[check.column]
		if cell == "" {
			continue
		}
		value, _ := strconv.ParseFloat(cell, 64) // the receiver reports what is no number
		if 0 < value && value < check.below {
			r.warn(r.kind.Columns[check.column].Name, cell, check.warning)
		}
	}
}
