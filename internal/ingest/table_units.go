package ingest

import (
	"cmp"
	"fmt"
	"strconv"
)

// smallValue describes positive values that are legal, but far more likely to be in the wrong unit.
type smallValue struct {
	below   float64
	warning string // a format, for the cell
}

// smallValues is by column.
var smallValues = map[string]smallValue{
	"recovery_pct":       {1, "read as a percentage, so %[1]s is %[1]s%%; for a recovery of 40%%, write 40"},
	"fixed_recovery_pct": {1, "read as a percentage, so %[1]s is %[1]s%%; for a recovery of 40%%, write 40"},
	"binary_payout_pct":  {1.01, "read as a percentage, so %[1]s is %[1]s%%; for a full payout, write 100"},
	"spread_bp":          {1, "read as basis points, so %s is below 1 bp; for 85 bp, write 85"},
	"notional":           {1000, "read as a whole amount, %s; for 10 million, write 10mm, or add (mm) to the header"},
	"coupon_bp":          {5.01, "read as basis points, so %[1]s is %[1]s bp; for a coupon of 1%%, write 100"},
}

// unitCheck is a smallValue to look for in a column of a kind.
type unitCheck struct {
	column int
	smallValue
	// cause quotes the first small value, and stands for the later ones too, so that they are counted with it.
	cause string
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
	for i := range r.unitChecks {
		check := &r.unitChecks[i]
		cell := r.cells[check.column]
		if cell == "" {
			continue
		}
		value, _ := strconv.ParseFloat(cell, 64) // the receiver reports what is no number
		if 0 < value && value < check.below {
			check.cause = cmp.Or(check.cause, fmt.Sprintf(check.warning, cell))
			r.warn(r.kind.Columns[check.column].Name, cell, check.cause)
		}
	}
}
