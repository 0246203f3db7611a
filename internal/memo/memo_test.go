package memo

import (
	"strings"
	"testing"

	"github.com/eodmtm/eodmtm/internal/panics"
)

func TestEachKeyIsComputedOnce(t *testing.T) {
	var lengths Map[string, int]
	calls := 0
	for _, word := range []string{"alder", "fir", "alder"} {
		got := lengths.Get(word, func() int {
			calls++
			return len(word)
		})
		if got != len(word) {
			t.Errorf("%s: got %d", word, got)
		}
	}
	if calls != 2 {
		t.Errorf("got %d calls, want 2", calls)
	}
}

func brokenComputation() int { panic("broken") }

func TestEveryCallerGetsThePanicWithItsFirstStack(t *testing.T) {
	var value Value[int]
	get := func() (caught *panics.Panic) {
		defer func() { caught = panics.Capture(recover()) }()
		value.Get(brokenComputation)
		return nil
	}
	for range 2 {
		caught := get()
		if caught == nil || caught.Value != "broken" || !strings.Contains(caught.Stack, "brokenComputation") {
			t.Fatalf("got %#v", caught)
		}
	}
}
