package ingest

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/ingest/spelling"
	"github.com/eodmtm/eodmtm/internal/ingest/tabular"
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
	// NamesAcross says that the dates run down, and that the other headers are entities.
	NamesAcross bool
	// Party says who we are in a confirmation.
	Party string

	// Opening, unless it is None, is the date on which the trades that are new are taken into the books.
	Opening dates.Date
	// Snapshot, if not nil, says that the files' trades are the whole live book.
	Snapshot *Snapshot

	DryRun bool
	// Rejects, if not nil, lets good rows be stored despite bad ones, and is called to write each file's bad rows.
	Rejects  func(file string, write func(io.Writer) error) error
	Progress progress.Reporter

	// noMapFlag says that the caller's command has no --map or --set, so a header must be mended in the file.
	// It needs a Kind.
	noMapFlag   bool
	entityByRED map[string]string
}

func (o Options) isSnapshotOf(kind *Kind) bool { return o.Snapshot != nil && kind == Trades }

// cutMapping splits a pair of --map at its last =, since a header may hold one.
func cutMapping(pair string) (header, target string, ok bool) {
	at := strings.LastIndex(pair, "=")
	if at < 0 {
		return "", "", false
	}
	return pair[:at], strings.TrimSpace(pair[at+1:]), true
}

// mapping returns what --map makes of a header: a column, or nothing for one to be left out. The last pair wins.
func (o Options) mapping(header string) (target string, mapped bool) {
	for _, pair := range slices.Backward(o.Map) {
		from, target, ok := cutMapping(pair)
		if ok && isSameHeader(from, header) {
			return target, true
		}
	}
	return "", false
}

// isSameHeader lets case and punctuation differ, unless a header is punctuation alone, such as #.
func isSameHeader(a, b string) bool {
	squashed := spelling.Squash(a)
	return squashed == spelling.Squash(b) && (squashed != "" || strings.TrimSpace(a) == b)
}

// leavesOut reports whether a column is not to be read: it has no header, --map drops it, or it is a note on a
// rejected row.
func (o Options) leavesOut(header string) bool {
	target, mapped := o.mapping(header)
	isDropped := mapped && target == ""
	return header == "" || isDropped || strings.HasPrefix(header, "rejected_")
}

// unusedMappings warns of each --map whose header no table has, since a misspelt one would silently do nothing.
func (o Options) unusedMappings(tables []table) (warnings []Problem) {
	if len(tables) == 0 || len(o.Map) == 0 {
		return nil
	}
	present := map[string]bool{allTenors: true, allEntities: o.NamesAcross}
	for _, t := range tables {
		if t.source != nil {
			for _, header := range t.source.header {
				present[spelling.Squash(header)] = true
			}
		}
	}
	for _, pair := range o.Map {
		if header, _, ok := cutMapping(pair); !ok || !present[spelling.Squash(header)] {
			warnings = append(warnings, Problem{File: "--map " + pair, Cause: "no table has that header"})
		}
	}
	return warnings
}

// readSetting reads a pair of --set for a kind. The position is -1 if the kind lacks the column.
func (o Options) readSetting(kind *Kind, pair string) (position int, native string, err error) {
	name, value, _ := strings.Cut(pair, "=")
	position = kind.position(strings.TrimSpace(name))
	if position < 0 {
		return position, "", nil
	}
	column := kind.Columns[position]
	reader := &cellReader{
		options:   o,
		notation:  func() (*notation, error) { return newNotation(), nil }, // there are no other cells to learn from
		separator: ',',
	}
	inStoredUnit := &field{headerMeaning: headerMeaning{unit: unitOf(column.Name)}}
	native, err = reader.read(column, inStoredUnit, clean(value), tabular.Traits{})
	if err == nil && native != "" {
		err = column.Type.check(native)
	}
	return position, native, err
}

// isSet reports whether --set gives a value for a column, of whatever kind.
func (o Options) isSet(column string) bool {
	return slices.ContainsFunc(o.Set, func(pair string) bool {
		name, value, _ := strings.Cut(pair, "=")
		return strings.TrimSpace(name) == column && clean(value) != ""
	})
}

// setCells returns a kind's cells as --set gives them.
func (o Options) setCells(kind *Kind) []string {
	cells := make([]string, len(kind.Columns))
	for _, pair := range o.Set {
		position, native, err := o.readSetting(kind, pair)
		if position >= 0 && err == nil { // Check has reported any error
			cells[position] = native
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
		if err := checkMapping(pair, kinds); err != nil {
			return fmt.Errorf("--map %s: %w", pair, err)
		}
	}
	for _, pair := range o.Set {
		if err := o.checkSetting(pair, kinds); err != nil {
			return fmt.Errorf("--set %s: %w", pair, err)
		}
	}
	return nil
}

func checkMapping(pair string, kinds []*Kind) error {
	_, target, ok := cutMapping(pair)
	if !ok {
		return errors.New("write HEADER=COLUMN, or HEADER= to leave it out")
	}
	if _, _, isTenor := spelling.TenorHeader(target); isTenor || target == "" {
		return nil
	}
	for _, kind := range kinds {
		if _, known := kind.readHeader(target); known {
			return nil
		}
	}
	return fmt.Errorf("%s is not a column; docs/your-book.md lists them", target)
}

func (o Options) checkSetting(pair string, kinds []*Kind) error {
	var known bool
	for _, kind := range kinds {
		position, _, err := o.readSetting(kind, pair)
		if err != nil {
			return err
		}
		known = known || position >= 0
	}
	if !known || !strings.Contains(pair, "=") {
		return errors.New("write COLUMN=VALUE, with a column that docs/your-book.md lists")
	}
	return nil
}
