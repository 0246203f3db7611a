package ingest

import (
	"cmp"
	"slices"
	"strings"

	"github.com/eodmtm/eodmtm/internal/ingest/tabular"
)

// row is a row as the sheet has it.
type row struct{ *tabular.Record }

// at returns a cell, or nothing if the row ends before it.
func (r row) at(source int) string {
	if source < 0 || source >= len(r.Cells) {
		return ""
	}
	return r.Cells[source]
}

func (r row) traits(source int) tabular.Traits {
	if source >= len(r.Traits) {
		return tabular.Traits{}
	}
	return r.Traits[source]
}

func (r row) text() string {
	return strings.TrimSpace(strings.Join(r.without(tabular.FromLeft).Cells, " "))
}

// clone returns a row that outlives the visit.
func (r row) clone() row {
	record := *r.Record
	record.Cells = slices.Clone(r.Cells)
	record.Traits = slices.Clone(r.Traits)
	return row{&record}
}

// without returns the row with a blank in each cell that has its value from one side of a merged range.
func (r row) without(origin tabular.Origin) row {
	if !slices.ContainsFunc(r.Traits, func(t tabular.Traits) bool { return t.Origin == origin }) {
		return r
	}
	blanked := r.clone()
	for source, traits := range r.Traits {
		if traits.Origin == origin {
			blanked.Cells[source] = ""
		}
	}
	return blanked
}

// isCaption reports whether all that the row holds is one cell, as a title that is merged across a table does.
func (r row) isCaption() bool {
	values := 0
	for source, traits := range r.Traits {
		if r.Cells[source] != "" && traits.Origin != tabular.FromLeft {
			values++
		}
	}
	return values == 1
}

// asHeader returns the cells as a header shows them. One that is merged across columns names only the first.
func (r row) asHeader() []string {
	header := slices.Clone(r.without(tabular.FromLeft).Cells)
	for source, traits := range r.Traits {
		if header[source] != "" {
			header[source] = cmp.Or(traits.Shown, header[source]) // as 5 in the format 0"Y"
		}
	}
	return header
}

// repeats reports whether the row is a header again.
func (r row) repeats(header []string) bool {
	return len(r.Cells) == len(header) && r.Cells[0] == header[0] && slices.Equal(r.asHeader(), header)
}
