// Package names compares names loosely, to point out near misses. Nothing is ever marked on a loose match.
package names

import (
	"slices"
	"strings"
	"unicode"

	"github.com/eodmtm/eodmtm/internal/book"
)

// Fold drops case, spaces and punctuation.
func Fold(name string) string {
	folded := strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToUpper(r)
		}
		return -1
	}, name)
	if folded == "" {
		return name // names of punctuation alone are not all alike
	}
	return folded
}

// Directory knows the other names of reference entities: their legal names and RED codes.
// The nil Directory knows none, and serves for books and counterparties.
type Directory map[string][]string

// NewDirectory lists the folded names of each row of entities.
func NewDirectory(entities []book.Entity) Directory {
	directory := make(Directory)
	for _, entity := range entities {
		for _, alias := range []string{entity.Name, entity.RedCode} {
			if alias != "" {
				directory[entity.ID] = append(directory[entity.ID], Fold(alias))
			}
		}
	}
	return directory
}

func (d Directory) formsOf(name string) []string { return append([]string{Fold(name)}, d[name]...) }

// Match reports whether two names are the same, exactly or loosely.
func (d Directory) Match(a, b string) bool {
	formsOfB := d.formsOf(b)
	return slices.ContainsFunc(d.formsOf(a), func(form string) bool { return slices.Contains(formsOfB, form) })
}

// Lookup finds, among a set of names, those that loosely match another.
type Lookup struct {
	directory Directory
	byForm    map[string][]string
}

// Lookup prepares to search some names.
func (d Directory) Lookup(candidates []string) Lookup {
	lookup := Lookup{directory: d, byForm: make(map[string][]string, len(candidates))}
	for _, name := range candidates {
		for _, form := range d.formsOf(name) {
			lookup.byForm[form] = append(lookup.byForm[form], name)
		}
	}
	return lookup
}

// Near returns, in order, the candidates that match a name loosely but not exactly.
func (l Lookup) Near(name string) (near []string) {
	for _, form := range l.directory.formsOf(name) {
		near = append(near, l.byForm[form]...)
	}
	slices.Sort(near)
	return slices.DeleteFunc(slices.Compact(near), func(other string) bool { return other == name })
}

// Similar returns each group of names that match one another loosely. Groups and their names are in order.
func (d Directory) Similar(names []string) (groups [][]string) {
	lookup := d.Lookup(names)
	isGrouped := make(map[string]bool)
	for _, name := range slices.Sorted(slices.Values(names)) {
		near := lookup.Near(name)
		if isGrouped[name] || len(near) == 0 {
			continue
		}
		group := slices.Concat(near, []string{name})
		slices.Sort(group)
		groups = append(groups, group)
		for _, member := range group {
			isGrouped[member] = true
		}
	}
	return groups
}
