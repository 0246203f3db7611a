package dates

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// Range is the dates from one to another, both included. The zero Range holds none.
type Range struct{ From, To Date }

// Contains reports whether a date is in the range.
func (r Range) Contains(date Date) bool { return r.From <= date && date <= r.To }

// Merged returns ranges in order that hold the same dates, none of them twice.
func Merged(ranges []Range) (merged []Range) {
	byStart := func(a, b Range) int { return cmp.Compare(a.From, b.From) }
	for _, next := range slices.SortedFunc(slices.Values(ranges), byStart) {
		if last := len(merged) - 1; last >= 0 && next.From <= merged[last].To {
			merged[last].To = max(merged[last].To, next.To)
		} else {
			merged = append(merged, next)
		}
	}
	return merged
}

func (r Range) String() string { return r.From.String() + ".." + r.To.String() }

// MarshalText implements encoding.TextMarshaler.
func (r Range) MarshalText() ([]byte, error) { return []byte(r.String()), nil }

// UnmarshalText reads FROM..TO.
func (r *Range) UnmarshalText(text []byte) error {
	from, to, _ := strings.Cut(string(text), "..")
	if from == "" || to == "" {
		return fmt.Errorf("%q is not a range of dates; write it as 2008-07-01..2009-06-30", text)
	}
	if err := r.From.UnmarshalText([]byte(from)); err != nil {
		return err
	}
	if err := r.To.UnmarshalText([]byte(to)); err != nil {
		return err
	}
	if r.To < r.From {
		return fmt.Errorf("%s ends before it starts; put the earlier date first", r)
	}
	return nil
}
