package book

import (
	"math"
	"slices"
	"testing"
)

func TestASumIsExactOrBlank(t *testing.T) {
	const huge = math.MaxInt64
	for name, tc := range map[string]struct {
		amounts []Cents
		want    Optional[Cents]
	}{
		"nothing":                     {nil, Some(Cents(0))},
		"both signs":                  {[]Cents{-1, 1 << 32, -7}, Some(Cents(1<<32 - 8))},
		"more digits than a float":    {[]Cents{1e17, 1}, Some(Cents(1e17 + 1))},
		"out of range and back":       {[]Cents{huge, huge, 5, -huge, -huge}, Some(Cents(5))},
		"too large":                   {[]Cents{6e17, 6e17}, Optional[Cents]{}},
		"what would wrap round to -2": {[]Cents{huge, huge}, Optional[Cents]{}},
	} {
		var inOrder, ofSums Sum
		for _, amount := range tc.amounts {
			inOrder.Add(amount)
		}
		for _, amount := range slices.Backward(tc.amounts) {
			var one Sum
			one.Add(amount)
			ofSums.AddSum(one)
		}
		if inOrder.Cents() != tc.want || ofSums != inOrder {
			t.Errorf("%s: got %v and %v, want %v", name, inOrder.Cents(), ofSums.Cents(), tc.want)
		}
	}
}
