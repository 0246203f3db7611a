package ingest

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/ingest/spelling"
	"github.com/eodmtm/eodmtm/internal/ingest/tabular"
)

// notation is what a whole table shows of how its dates and numbers are written.
// From it are inferred the date order, decimal mark and unit of a cell that is ambiguous alone.
type notation struct {
	// ruledOutAt holds, for an order, the line of the first date that cannot be in it.
	ruledOutAt map[spelling.Order]int
	// hasYearLast says that some date of numbers cannot have its year first.
	hasYearLast bool
	columns     map[int]*numberStats // by place in the file
}

// numberStats sums up the numbers of a column.
type numberStats struct {
	provenMarks map[spelling.Mark]bool
	// These are of the absolute values of the numbers without a unit, other than zero.
	count     int
	sumOfLogs float64
	largest   float64
}

// typical is the geometric mean.
func (s *numberStats) typical() float64 { return math.Exp(s.sumOfLogs / float64(s.count)) }

// wholeTableError concerns every row, as an ambiguous notation does, so it stops the import.
type wholeTableError struct{ error }

func ambiguousf(format string, args ...any) error {
	return wholeTableError{fmt.Errorf(format, args...)}
}

func newNotation() *notation {
	return &notation{ruledOutAt: make(map[spelling.Order]int), columns: make(map[int]*numberStats)}
}

// scanNotation makes an extra pass over the table.
func (r *tableReader) scanNotation() (*notation, error) {
	n := newNotation()
	fields := slices.Concat(r.fields, r.wide)
	err := r.eachRow(nil, func(from row) error {
		if r.roleOf(from, true) == summaryRow {
			return nil // a total would make its column look larger
		}
		for i := range fields {
			f := &fields[i]
			cell := from.at(f.source)
			if cell == "" {
				continue
			}
			switch r.kind.Columns[f.column].Type {
			case Date:
				n.observeDate(from.Line, cell)
			case Number, Money, Integer:
				n.observeNumber(r.kind.Columns[f.column], f, cell, from.traits(f.source))
			}
		}
		return nil
	})
	if err != nil {
		return nil, wholeTableError{err}
	}
	return n, nil
}

func (n *notation) observeDate(line int, cell string) {
	date, err := spelling.ParseDate(cell)
	if err != nil || date.Fixed != dates.None {
		return
	}
	readings := date.Readings()
	if len(readings) == 0 {
		return // its row is rejected
	}
	n.hasYearLast = n.hasYearLast || !date.MayBeYearFirst()
	for _, order := range spelling.Orders {
		if _, possible := readings[order]; !possible && n.allows(order) {
			n.ruledOutAt[order] = line
		}
	}
}

func (n *notation) allows(order spelling.Order) bool { return n.ruledOutAt[order] == 0 }

func (n *notation) observeNumber(column Column, f *field, cell string, traits tabular.Traits) {
	number, err := parseNumber(column, cell, traits)
	if err != nil {
		return
	}
	stats := n.statsOf(f)
	if number.ProvenMark != 0 && !traits.IsNumber {
		stats.provenMarks[number.ProvenMark] = true
	}
	// An ambiguous separator is taken for a decimal mark here, which can only make the unit less sure.
	value, _ := strconv.ParseFloat(number.Text(number.AmbiguousMark, 0), 64)
	if value != 0 && number.Unit == spelling.Bare {
		stats.count++
		stats.sumOfLogs += math.Log(math.Abs(value))
		stats.largest = max(stats.largest, math.Abs(value))
	}
}

// statsOf returns a field's statistics. The tenors or names of a wide table share theirs.
func (n *notation) statsOf(f *field) *numberStats {
	place := f.source
	if f.label != "" {
		place = -1
	}
	if n.columns[place] == nil {
		n.columns[place] = &numberStats{provenMarks: make(map[spelling.Mark]bool)}
	}
	return n.columns[place]
}

// inferDate reads a date in the usual order if the table allows that, or else if every order that it allows agrees.
func (n *notation) inferDate(date spelling.Date, usual spelling.Order) (dates.Date, error) {
	readings := date.Readings()
	if date.Dotted {
		usual = spelling.DMY
	}
	if reading, possible := readings[usual]; possible && n.allows(usual) {
		return reading, nil
	}
	inferred := dates.None
	for _, order := range spelling.Orders {
		reading, possible := readings[order]
		if !possible || !n.allows(order) {
			continue
		}
		if inferred != dates.None && reading != inferred {
			return inferred, ambiguousf("it could be %s or %s, and no date in the file settles which; "+
				"say with --date-order dmy, mdy or ymd", inferred, reading)
		}
		inferred = reading
	}
	if inferred == dates.None {
		const cause = "the file mixes orders: the date on line %d cannot be day first, " +
			"and the one on line %d cannot be month first; correct them, or say which is right with --date-order"
		return inferred, ambiguousf(cause, n.ruledOutAt[spelling.DMY], n.ruledOutAt[spelling.MDY])
	}
	return inferred, nil
}

// inferMark returns the decimal mark that a field's numbers prove, or else the table's. It is zero if there is none.
func (n *notation) inferMark(f *field) (mark spelling.Mark, conflicting bool) {
	marks := n.statsOf(f).provenMarks
	if len(marks) == 0 {
		marks = make(map[spelling.Mark]bool)
		for _, other := range n.columns {
			maps.Copy(marks, other.provenMarks)
		}
	}
	if len(marks) != 1 {
		return 0, len(marks) > 1
	}
	if marks[spelling.Comma] {
		return spelling.Comma, false
	}
	return spelling.Point, false
}

// checkStoredUnit accepts a column without a unit as being in the stored one only if no other would be believable.
// Nothing is ever rescaled: 0.0085 and 0.4 are usual as decimals, but they also occur as percentages.
func (n *notation) checkStoredUnit(column Column, f *field) error {
	stats := n.statsOf(f)
	if stats.clearlyInUnitOf(column) {
		return nil
	}
	header := f.header
	if f.label != "" {
		header = f.group
	}
	mapping := header + "=" + withoutUnit(column.Name)
	const cause = "the header gives no unit, and values around %.3g leave it open; " +
		"add (bp), (%%) or (decimal) to the header, or say with --map '%s_bp', --map '%s_pct' or --map '%s_decimal'"
	return ambiguousf(cause, stats.typical(), mapping, mapping, mapping)
}

func (s *numberStats) clearlyInUnitOf(column Column) bool {
	switch {
	case s.count == 0:
		return true
	case unitOf(column.Name) == spelling.BasisPoints:
		return s.typical() >= 20 || (s.largest > 100 && s.typical() >= 5)
	case strings.Contains(column.Name, "recovery") || column.Name == "binary_payout_pct":
		return s.typical() > 1 && s.largest <= 100
	case column.Name == "weight_pct" || column.Name == "upfront_pct":
		return s.largest > 1 && s.largest <= 100
	}
	return s.largest >= 1 && s.largest < 20 // an interest rate
}
