package names

import (
	"reflect"
	"slices"
	"testing"

	"github.com/eodmtm/eodmtm/internal/book"
)

var directory = NewDirectory([]book.Entity{{ID: "ACME", Name: "Acme Holdings, Inc.", RedCode: "0A123B"}})

func TestNamesMatchLoosely(t *testing.T) {
	for _, tc := range []struct {
		a, b string
		want bool
	}{
		{"ACME", "a.c.m.e ", true},
		{"ACME", "ACME HOLDINGS INC", true},
		{"ACME", "0a123b", true},
		{"Société", "SOCIÉTÉ", true},
		{"ACME", "ACME2", false},
		{"CDX.IG.41", "CDX.IG.42", false},
		{"-", "?", false},
	} {
		if directory.Match(tc.a, tc.b) != tc.want || directory.Match(tc.b, tc.a) != tc.want {
			t.Errorf("%q and %q: want %t", tc.a, tc.b, tc.want)
		}
	}
}

func TestNearLeavesOutTheNameItself(t *testing.T) {
	got := directory.Lookup([]string{"acme", "ACME", "0A123B", "BOREAL"}).Near("ACME")
	if want := []string{"0A123B", "acme"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestSimilarNamesComeInGroups(t *testing.T) {
	var noAliases Directory
	got := noAliases.Similar([]string{"north", "West", "NORTH", "South Bank", "North.", "SOUTHBANK"})
	want := [][]string{{"NORTH", "North.", "north"}, {"SOUTHBANK", "South Bank"}}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
