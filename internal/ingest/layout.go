package ingest

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/eodmtm/eodmtm/internal/ingest/formats"
	"github.com/eodmtm/eodmtm/internal/ingest/spelling"
)

// field is a column of a file, and where its cells go.
type field struct {
	source int // its place in the file
	header string
	headerMeaning
	// label is what a column of a wide table stands for: a tenor, a currency or a name.
	label string
	// group is the name by which --map means all such columns.
	group string
}

// layout says how the rows under a header become rows of a kind.
type layout struct {
	format string
	kind   *Kind
	header []string
	fields []field
	// wide lists the columns that each make a row of their own, with their label in labelColumn.
	wide        []field
	labelColumn int
	// fixed fills blank cells, in the native spelling.
	fixed []string
	// derived lists the required columns that are filled without a field of their own.
	derived []string
	// dateOrder is the format's own, if it has one. It settles what the file's dates leave open.
	dateOrder spelling.Order
	// unknown lists the headers that are not read.
	unknown []string
	// recognised counts the headers that speak for this layout.
	recognised int
	// whyUnusable is blank if the table can be read.
	whyUnusable string

	rules formats.Rules
}

func newLayout(format string, kind *Kind, header []string) *layout {
	return &layout{format: format, kind: kind, header: slices.Clone(header), fixed: make([]string, len(kind.Columns))}
}

// fieldIndex returns the place among the fields of the one that fills a column, or -1.
func (l *layout) fieldIndex(column int) int {
	return slices.IndexFunc(l.fields, func(f field) bool { return f.column == column })
}

func (l *layout) hasField(column int) bool { return l.fieldIndex(column) >= 0 }

// fills reports whether a column gets a value from the file or a fixed one.
func (l *layout) fills(column int) bool {
	isWide := len(l.wide) > 0 && (column == l.labelColumn || column == l.wide[0].column)
	return isWide || l.fixed[column] != "" || l.hasField(column)
}

// tenorValueColumns says where a kind's values go when its tenors are columns.
var tenorValueColumns = map[*Kind]string{CDSQuotes: "spread_bp", Rates: "rate_pct"}

// allTenors is the name by which --map means every tenor column.
const allTenors = "tenors"

// PlainFormat is the format of a table that is no vendor's.
const PlainFormat = "table"

// plainLayout reads a header as a kind's own columns and their synonyms.
func plainLayout(kind *Kind, header []string, options Options) *layout {
	l := newLayout(PlainFormat, kind, header)
	for source, name := range header {
		if !options.leavesOut(name) {
			l.addColumn(source, name, options)
		}
	}
	if len(l.wide) > 0 && (l.hasField(l.labelColumn) || l.hasField(l.wide[0].column)) {
		other := l.fields[max(l.fieldIndex(l.labelColumn), l.fieldIndex(l.wide[0].column))].header
		l.whyUnusable = fmt.Sprintf("it has both tenors as columns, such as %q, and a column of tenors or values; "+
			"keep one form, or drop a column, as with %s", l.wide[0].header, leaveOut(other))
	}
	isShift := func(header string) bool { return strings.HasPrefix(spelling.Squash(header), "shift") }
	if i := slices.IndexFunc(l.unknown, isShift); i >= 0 && kind == Scenarios {
		l.whyUnusable = fmt.Sprintf("the column %q does not say what its shifts are in; "+
			"name it shift_bp for basis points, or shift_pct for a change in proportion", l.unknown[i])
	}
	l.checkLabels()
	return l
}

// checkLabels refuses two columns for one tenor, currency or name.
func (l *layout) checkLabels() {
	headerByLabel := make(map[string]string)
	for _, f := range l.wide {
		if earlier, taken := headerByLabel[f.label]; taken {
			l.whyUnusable = causeTwoColumns(earlier, f.header, "the "+l.kind.Columns[l.labelColumn].Name+" "+f.label)
			return
		}
		headerByLabel[f.label] = f.header
	}
}

func causeTwoColumns(first, second, meaning string) string {
	cause := fmt.Sprintf("the columns %q and %q both mean %s; drop one from the file", first, second, meaning)
	if isSameHeader(first, second) {
		return cause // --map cannot tell them apart
	}
	return cause + ", or with " + leaveOut(first) + " or " + leaveOut(second)
}

// addColumn takes a column of the file as a field, as a tenor, or as unknown.
func (l *layout) addColumn(source int, header string, options Options) {
	target, mapped := options.mapping(header)
	name := cmp.Or(target, header)
	if meaning, known := l.kind.readHeader(name); known {
		if mapped {
			meaning.rank = -1 // better than any synonym
		}
		l.addField(field{source: source, header: header, headerMeaning: meaning})
		if meaning.currency != "" {
			l.derived = append(l.derived, "currency")
		}
		return
	}
	if tenorValueColumns[l.kind] != "" && !options.NamesAcross {
		if tenor, unit, isTenor := spelling.TenorHeader(name); isTenor {
			l.addTenor(field{source: source, header: header, label: tenor, group: allTenors}, unit, options)
			return
		}
	}
	l.unknown = append(l.unknown, header)
}

// addTenor adds a column of a wide table, whose header may state a unit.
func (l *layout) addTenor(f field, unit spelling.Unit, options Options) {
	l.recognised++
	target, _ := options.mapping(allTenors)
	meaning, known := l.kind.readHeader(cmp.Or(target, withoutUnit(tenorValueColumns[l.kind])))
	if !known {
		return
	}
	f.headerMeaning = meaning
	f.unit = cmp.Or(unit, meaning.unit)
	l.wide = append(l.wide, f)
	l.labelColumn = l.kind.position("tenor")
}

// addField keeps the better name if two headers mean one column.
func (l *layout) addField(f field) {
	i := l.fieldIndex(f.column)
	if i < 0 {
		l.fields = append(l.fields, f)
		l.recognised++
		return
	}
	earlier := l.fields[i]
	switch {
	case f.rank < earlier.rank:
		l.fields[i] = f
		l.unknown = append(l.unknown, earlier.header)
	case f.rank > earlier.rank:
		l.unknown = append(l.unknown, f.header)
	default:
		l.whyUnusable = causeTwoColumns(earlier.header, f.header, l.kind.Columns[f.column].Name)
	}
}

// lacks lists the columns that the file says nothing about.
func (l *layout) lacks() (names []string) {
	for i, column := range l.kind.Columns {
		if !l.fills(i) && !slices.Contains(l.derived, column.Name) {
			names = append(names, column.Name)
		}
	}
	return names
}

// missing lists the required columns that the file lacks.
func (l *layout) missing() []string {
	return slices.DeleteFunc(l.lacks(), func(name string) bool { return !l.kind.column(name).Required })
}

// applySettings fills in what --set gives, and notes any required column that is still missing.
func (l *layout) applySettings(options Options) {
	for i, value := range options.setCells(l.kind) {
		l.fixed[i] = cmp.Or(value, l.fixed[i])
	}
	missing := l.missing()
	if options.isSnapshotOf(l.kind) && !slices.Contains(missing, "trade_id") {
		return // the other columns keep their stored values
	}
	if len(missing) == 0 || l.whyUnusable != "" {
		return
	}
	fault := fmt.Sprintf("it looks like %s, but has no column for %s", l.kind.Name, strings.Join(missing, ", "))
	remedy := fmt.Sprintf("name one with --map 'HEADER=%s', or give a value with --set %[1]s=VALUE", missing[0])
	l.whyUnusable = fault + "; " + remedy
	if len(l.unknown) > 0 {
		l.whyUnusable += " (unknown columns: " + shorten(strings.Join(l.unknown, ", ")) + ")"
	}
}
