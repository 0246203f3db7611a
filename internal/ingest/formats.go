package ingest

// This file joins package formats, which knows kinds and columns by name, to the reader, which knows them by position.

import (
	"slices"

	"github.com/eodmtm/eodmtm/internal/ingest/formats"
)

func (o Options) forFormats() formats.Options {
	return formats.Options{
		Party: o.Party,
		SetValue: func(kindName, column string) string {
			kind := KindNamed(kindName)
			return o.setCells(kind)[kind.position(column)]
		},
		IsSet:       o.isSet,
		LeavesOut:   o.leavesOut,
		EntityByRED: o.entityByRED,
	}
}

// vendorLayouts returns the layouts of the first format that knows a header and fills a wanted kind.
func vendorLayouts(header []string, options Options) (layouts []*layout) {
	for _, format := range formats.TableFormats {
		for _, described := range format(header, options.forFormats()) {
			kind := KindNamed(described.Kind)
			if options.Kind == nil || options.Kind == kind {
				layouts = append(layouts, vendorLayout(described, kind, header, options))
			}
		}
		if len(layouts) > 0 {
			break
		}
	}
	return layouts
}

func vendorLayout(described formats.Layout, kind *Kind, header formats.Header, options Options) *layout {
	l := newLayout(described.Format, kind, header)
	l.derived = described.Derived
	l.dateOrder = described.DateOrder
	l.recognised = len(header)
	l.whyUnusable = described.WhyUnusable
	l.rules = described.Rules
	for _, column := range described.Columns {
		source := header.Index(column.Header)
		if meaning, known := kind.readHeader(column.Target); known && source >= 0 {
			meaning.rank = 0 // the format is sure of it
			l.fields = append(l.fields, field{source: source, header: header[source], headerMeaning: meaning})
		}
	}
	for column, value := range described.Fixed {
		l.fixed[kind.position(column)] = value
	}
	switch {
	case described.TenorsAsColumns:
		plain := plainLayout(kind, header, options)
		l.wide = plain.wide
		l.labelColumn = plain.labelColumn
	case len(described.Wide.Columns) > 0:
		l.addWide(described.Wide, options)
	}
	l.applyMap(options)
	l.checkLabels()
	l.applySettings(options)
	return l
}

func (l *layout) addWide(wide formats.Wide, options Options) {
	values, _ := l.kind.readHeader(wide.ValueColumn)
	if target, mapped := options.mapping(allTenors); mapped && wide.LabelColumn == "tenor" {
		if stated, known := l.kind.readHeader(target); known {
			values = stated
		}
	}
	l.labelColumn = l.kind.position(wide.LabelColumn)
	for _, column := range wide.Columns {
		f := field{source: column.Index, header: l.header[column.Index], headerMeaning: values, label: column.Label}
		f.group = allTenors
		l.wide = append(l.wide, f)
	}
}

// applyMap lets --map overrule a vendor's own reading of its columns.
func (l *layout) applyMap(options Options) {
	for source, header := range l.header {
		target, mapped := options.mapping(header)
		if !mapped {
			continue
		}
		meaning, known := l.kind.readHeader(target)
		if !known && target != "" {
			continue // the target is a column of another kind
		}
		l.fields = slices.DeleteFunc(l.fields, func(f field) bool {
			return f.source == source || (known && f.column == meaning.column)
		})
		if known {
			l.fields = append(l.fields, field{source: source, header: header, headerMeaning: meaning})
		}
	}
}

// newFilter returns the format's filter for one pass over the table, or nil.
func (r *tableReader) newFilter() (formats.Filter, error) {
	if r.rules.NewFilter == nil {
		return nil, nil
	}
	return r.rules.NewFilter(func(visit func(formats.Row)) error {
		return r.eachRow(nil, func(from row) error {
			visit(vendorRow{reader: r, row: from})
			return nil
		})
	})
}

// vendorRow implements formats.Row.
type vendorRow struct {
	reader *tableReader
	row    row
}

func (v vendorRow) Line() int { return v.row.Line }

func (v vendorRow) Cell(header string) string {
	if source, found := v.reader.sourceByHeader[header]; found {
		return v.row.at(source)
	}
	return ""
}

func (v vendorRow) Warn(column, value, cause string) {
	v.reader.receiver.Warn(v.row.Line, column, value, cause)
}

func (v vendorRow) Reject(column, value, cause string) { v.reader.reject(column, value, cause) }

// namedCells implements formats.Cells.
type namedCells struct {
	kind  *Kind
	cells []string
}

func (n namedCells) Get(column string) string { return n.cells[n.kind.position(column)] }

func (n namedCells) Set(column, value string) { n.cells[n.kind.position(column)] = value }

func newXMLTable(name string, described formats.Table, options Options) table {
	kind := KindNamed(described.Kind)
	fixed := make([]string, len(kind.Columns))
	if !described.IgnoresSet {
		fixed = options.setCells(kind)
	}
	return table{
		name:          name,
		kind:          kind,
		format:        described.Format,
		lacks:         kind.optionalNames(),
		onConflict:    described.OnConflict,
		needsREDCodes: described.NeedsREDCodes,
		scan: func(receiver rowReceiver) error {
			err := described.Scan(xmlReceiver{rowReceiver: receiver, kind: kind, fixed: fixed})
			return inFile(name, err)
		},
	}
}

// xmlReceiver implements formats.Receiver.
type xmlReceiver struct {
	rowReceiver
	kind *Kind
	// fixed fills blank cells.
	fixed []string
}

func (x xmlReceiver) Row(line int, named map[string]string) error {
	cells := slices.Clone(x.fixed)
	for column, value := range named {
		if value != "" {
			cells[x.kind.position(column)] = value
		}
	}
	return x.rowReceiver.Row(line, cells)
}
