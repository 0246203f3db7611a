package ingest

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/eodmtm/eodmtm/internal/ingest/spelling"
)

// field is a column of a file, and where its cells go.
type field struct {
	source int
	header string
	heading
	// label is what a column of a wide table stands for: a tenor or a currency.
	label string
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
	// order is the format's own order of day and month, if it has one. It settles what the file's dates leave open.
	order   spelling.Order
	unknown []string
	// recognised counts the headers that speak for this layout, and lack says why it cannot be used even so.
	recognised int
	lack       string

	vendorRules
}

// leftOutQuietly is a filter's reason for a row that nobody would miss.
const leftOutQuietly = "-"

// vendorRules are what a vendor's format needs beyond its columns.
type vendorRules struct {
	// newFilter returns, for one scan, a function that says why a row is left out, if it is.
	newFilter func(r *tableReader) (func(row) string, error)
	// complete fills in a row's native cells from the rest of the file's row.
	complete func(r *tableReader, from row, cells []string)
	// derived lists the required columns that complete can fill.
	derived []string
	// whenEmpty may turn a wide row without values into a row of another sort.
	whenEmpty func(cells []string) bool
	// gapsAreUsual keeps quiet about missing values.
	gapsAreUsual bool
	// othersMayMisfit lets the filter leave out rows whose cells do not line up with the header.
	othersMayMisfit bool
	storing         storing
}

func newLayout(format string, kind *Kind, header []string) *layout {
	return &layout{format: format, kind: kind, header: slices.Clone(header), fixed: make([]string, len(kind.Columns))}
}

// source returns the place of a header, given squashed, or -1.
func (l *layout) source(squashed string) int {
	return slices.IndexFunc(l.header, func(header string) bool { return spelling.Squash(header) == squashed })
}

// bind takes pairs of a squashed header and a column, whose name may be spelled with another unit.
func (l *layout) bind(pairs ...string) {
	for i := 0; i < len(pairs); i += 2 {
		if h, known := l.kind.readHeader(pairs[i+1]); known && l.source(pairs[i]) >= 0 {
			l.fields = append(l.fields, field{source: l.source(pairs[i]), header: l.header[l.source(pairs[i])], heading: h})
		}
	}
}

func (l *layout) fix(column, value string) { l.fixed[l.kind.position(column)] = value }

func (l *layout) has(column int) bool {
	return l.fixed[column] != "" || slices.ContainsFunc(l.fields, func(f field) bool { return f.column == column }) ||
		len(l.wide) > 0 && (column == l.labelColumn || column == l.wide[0].column)
}

// wideColumn is where a kind's values go when its tenors are columns.
var wideColumn = map[*Kind]string{CDSQuotes: "spread_bp", Rates: "rate_pct"}

// allTenors is the name by which --map means every tenor column.
const allTenors = "tenors"

// PlainFormat is the format of a table that is no vendor's.
const PlainFormat = "table"

// plainLayout reads a header as a kind's own columns and their synonyms.
func plainLayout(kind *Kind, header []string, options Options) *layout {
	l := newLayout(PlainFormat, kind, header)
	for source, name := range header {
		if options.leavesOut(name) {
			continue
		}
		target, mapped := options.mapping(name)
		h, known := kind.readHeader(cmp.Or(target, name))
		tenor, unit, isTenor := "", spelling.Bare, false
		if !known && wideColumn[kind] != "" {
			tenor, unit, isTenor = readTenorHeader(cmp.Or(target, name))
		}
		switch {
		case known:
			if mapped {
				h.rank = -1
			}
			l.addField(field{source: source, header: name, heading: h})
			if h.currency != "" {
				l.derived = append(l.derived, "currency")
			}
		case isTenor:
			values, _ := options.mapping(allTenors)
			if h, known = kind.readHeader(cmp.Or(values, stem(wideColumn[kind]))); known {
				h.unit = cmp.Or(unit, h.unit)
				l.wide, l.labelColumn = append(l.wide, field{source, name, h, tenor}), kind.position("tenor")
			}
			l.recognised++
		default:
			l.unknown = append(l.unknown, name)
		}
	}
	if len(l.wide) > 0 && slices.ContainsFunc(l.fields, func(f field) bool { return f.column == l.labelColumn || f.column == l.wide[0].column }) {
		l.lack = fmt.Sprintf("it has both tenors as columns, such as %q, and a column of tenors or values; keep one form, or drop a column with --map 'HEADER='", l.wide[0].header)
	}
	return l
}

// addField keeps the better name if two headers mean one column.
func (l *layout) addField(f field) {
	i := slices.IndexFunc(l.fields, func(other field) bool { return other.column == f.column })
	switch {
	case i < 0:
		l.fields = append(l.fields, f)
		l.recognised++
	case l.fields[i].rank == f.rank:
		l.lack = fmt.Sprintf("the columns %q and %q both mean %s; drop one from the file, or with --map 'HEADER='", l.fields[i].header, f.header, l.kind.Columns[f.column].Name)
	case l.fields[i].rank > f.rank:
		l.fields[i], f = f, l.fields[i]
		fallthrough
	default:
		l.unknown = append(l.unknown, f.header)
	}
}

// applyMap lets --map overrule a vendor's own reading of its columns.
func (l *layout) applyMap(options Options) {
	for source, name := range l.header {
		target, mapped := options.mapping(name)
		if h, known := l.kind.readHeader(target); mapped && (known || target == "") {
			l.fields = slices.DeleteFunc(l.fields, func(f field) bool { return f.source == source || known && f.column == h.column })
			if known {
				l.fields = append(l.fields, field{source: source, header: name, heading: h})
			}
		}
	}
}

// applySettings fills in what --set gives, and notes any required column that is still missing.
func (l *layout) applySettings(options Options) {
	for i, value := range options.fixed(l.kind) {
		l.fixed[i] = cmp.Or(value, l.fixed[i])
	}
	var missing []string
	for i, column := range l.kind.Columns {
		if column.Required && !l.has(i) && !slices.Contains(l.derived, column.Name) {
			missing = append(missing, column.Name)
		}
	}
	if len(missing) > 0 && l.lack == "" {
		l.lack = fmt.Sprintf("it looks like %s, but has no column for %s; name one with --map 'HEADER=%[3]s', or give a value with --set %[3]s=VALUE",
			l.kind.Name, strings.Join(missing, ", "), missing[0])
		if len(l.unknown) > 0 {
			l.lack += " (unknown columns: " + shorten(strings.Join(l.unknown, ", ")) + ")"
		}
	}
}

// layoutsOf returns the best reading of a row as a header: a vendor's, which may fill several kinds, or a plain one.
// It returns nothing if the row does not look like a header.
func layoutsOf(header []string, options Options) []*layout {
	for _, vendor := range vendorLayouts {
		layouts := slices.DeleteFunc(vendor(header, options), func(l *layout) bool { return options.Kind != nil && l.kind != options.Kind })
		for _, l := range layouts {
			l.recognised = len(header)
			l.applyMap(options)
			l.applySettings(options)
		}
		if len(layouts) > 0 {
			return layouts
		}
	}
	kinds := Kinds
	if options.Kind != nil {
		kinds = []*Kind{options.Kind}
	}
	var candidates []*layout
	for _, kind := range kinds {
		l := plainLayout(kind, header, options)
		l.applySettings(options)
		candidates = append(candidates, l)
	}
	slices.SortStableFunc(candidates, compareLayouts)
	best := candidates[0]
	if best.recognised < min(2, max(1, len(header))) || best.recognised == 1 && options.Kind == nil {
		return nil
	}
	if len(candidates) > 1 && best.lack == "" && compareLayouts(best, candidates[1]) == 0 {
		best.lack = fmt.Sprintf("its header fits both %s and %s; say which with --kind", best.kind.Name, candidates[1].kind.Name)
	}
	return []*layout{best}
}

// compareLayouts puts first the layout that explains more headers, and then one that lacks nothing.
func compareLayouts(a, b *layout) int {
	return cmp.Or(b.recognised-a.recognised, min(len(a.lack), 1)-min(len(b.lack), 1))
}
