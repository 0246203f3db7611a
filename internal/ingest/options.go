package ingest

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/eodmtm/eodmtm/internal/ingest/spelling"
	"github.com/eodmtm/eodmtm/internal/progress"
)

// Options say how to read files and what to do with them.
type Options struct {
	// Kind is nil if each file is to say.
	Kind *Kind
	// Map and Set hold pairs written header=column and column=value.
	Map, Set []string
	// DateOrder and Decimal are blank if each file is to say.
	DateOrder spelling.Order
	Decimal   spelling.Mark
	// Sheet names the one sheet of a workbook to read.
	Sheet string
	// Party says who we are in a confirmation.
	Party string

	DryRun bool
	// Rejects, if not nil, lets good rows be stored despite bad ones, and is called to write each file's bad rows.
	Rejects  func(file string, write func(io.Writer) error) error
	Progress progress.Reporter

	entityByRED map[string]string
}

// mapping returns what --map makes of a header: a column, or nothing for one to be left out.
func (o Options) mapping(header string) (target string, mapped bool) {
	for _, pair := range o.Map {
		if at := strings.LastIndex(pair, "="); at >= 0 && spelling.Squash(pair[:at]) == spelling.Squash(header) {
			target, mapped = strings.TrimSpace(pair[at+1:]), true
		}
	}
	return target, mapped
}

// leavesOut reports whether a column is not to be read: it has no header, --map drops it, or it is a note on a rejected row.
func (o Options) leavesOut(header string) bool {
	target, mapped := o.mapping(header)
	return header == "" || mapped && target == "" || strings.HasPrefix(header, "rejected_")
}

// idleMappings warns of each --map whose header no table has, since a misspelt one would leave a column read as before.
func (o Options) idleMappings(tables []Table) (warnings []Problem) {
	for _, pair := range o.Map {
		one := Options{Map: []string{pair}}
		names := func(header string) bool { _, mapped := one.mapping(header); return mapped }
		if len(tables) > 0 && !names(allTenors) && !slices.ContainsFunc(tables, func(t Table) bool { return t.original != nil && slices.ContainsFunc(t.original.header, names) }) {
			warnings = append(warnings, Problem{File: "--map " + pair, Cause: "no table has that header"})
		}
	}
	return warnings
}

// setting reads a pair of --set for a kind. The column is -1 if the kind lacks it.
func (o Options) setting(kind *Kind, pair string) (column int, native string, err error) {
	name, value, _ := strings.Cut(pair, "=")
	if column = kind.position(strings.TrimSpace(name)); column < 0 {
		return column, "", nil
	}
	reader := &cellReader{options: o, survey: func() (*survey, error) { return new(survey), nil }, separator: ','}
	native, err = reader.read(kind.Columns[column], &field{heading: heading{unit: unitOf(kind.Columns[column].Name)}}, clean(value), false)
	if err == nil && native != "" {
		err = kind.Columns[column].Type.check(native)
	}
	return column, native, err
}

// fixed returns a kind's cells as --set gives them.
func (o Options) fixed(kind *Kind) []string {
	cells := make([]string, len(kind.Columns))
	for _, pair := range o.Set {
		if column, native, err := o.setting(kind, pair); column >= 0 && err == nil { // Check has reported any error
			cells[column] = native
		}
	}
	return cells
}

// Check finds the mistakes in Map and Set that need no file to be seen.
func (o Options) Check() error {
	kinds := slices.Concat(Kinds, []*Kind{statementKind})
	if o.Kind != nil {
		kinds = []*Kind{o.Kind}
	}
	for _, pair := range o.Map {
		at := strings.LastIndex(pair, "=")
		if at < 0 {
			return fmt.Errorf("--map %s: write HEADER=COLUMN, or HEADER= to leave it out", pair)
		}
		target := strings.TrimSpace(pair[at+1:])
		_, _, isTenor := readTenorHeader(target)
		if target != "" && !isTenor && !slices.ContainsFunc(kinds, func(kind *Kind) bool { _, known := kind.readHeader(target); return known }) {
			return fmt.Errorf("--map %s: %s is not a column; docs/your-book.md lists them", pair, target)
		}
	}
	for _, pair := range o.Set {
		var known bool
		for _, kind := range kinds {
			column, _, err := o.setting(kind, pair)
			if known = known || column >= 0; err != nil {
				return fmt.Errorf("--set %s: %w", pair, err)
			}
		}
		if !known || !strings.Contains(pair, "=") {
			return fmt.Errorf("--set %s: write COLUMN=VALUE, with a column that docs/your-book.md lists", pair)
		}
	}
	return nil
}
