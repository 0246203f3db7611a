package risk

import (
	"cmp"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/dates"
)

// termStructure is linear in days between its points, which are in order, and flat outside them.
// Without points it is zero.
type termStructure []termPoint

type termPoint struct{ days, value float64 }

func (t termStructure) sorted() termStructure {
	slices.SortStableFunc(t, func(a, b termPoint) int { return cmp.Compare(a.days, b.days) })
	return t
}

func (t termStructure) at(days float64) float64 {
	if len(t) == 0 {
		return 0
	}
	if days <= t[0].days {
		return t[0].value
	}
	for i, after := range t[1:] {
		if days <= after.days {
			before := t[i]
			return before.value + (after.value-before.value)*(days-before.days)/(after.days-before.days)
		}
	}
	return t[len(t)-1].value
}

// shiftsOf returns the term structures of some rows' shift_bp and shift_pct, both as decimals.
func shiftsOf(rows []book.ScenarioRow) (absolute, relative termStructure) {
	for _, row := range rows {
		absolute = append(absolute, termPoint{row.Tenor.Days(), row.ShiftBP * book.BasisPoint})
		relative = append(relative, termPoint{row.Tenor.Days(), row.ShiftPct * book.Percent})
	}
	return absolute.sorted(), relative.sorted()
}

// asRateShift moves each rate quote by the value at its own tenor, or at its days from today.
// It is nil if nothing would move.
func (t termStructure) asRateShift(today dates.Date) *curves.RateShift {
	if !slices.ContainsFunc(t, func(point termPoint) bool { return point.value != 0 }) {
		return nil
	}
	return &curves.RateShift{ByQuote: func(quote *book.RateQuote) float64 {
		if quote.Tenor.IsZero() {
			return t.at(float64(quote.Maturity - today))
		}
		return t.at(quote.Tenor.Days())
	}}
}
