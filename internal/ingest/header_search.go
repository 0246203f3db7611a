package ingest

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/eodmtm/eodmtm/internal/ingest/tabular"
)

// maxTitleRows is how far down a header is looked for.
const maxTitleRows = 40

// headerRow is the row that a table starts at.
type headerRow struct {
	sheet   tabular.Sheet
	line    int
	layouts []*layout
	// remedy is added to the cause if the header cannot be used.
	remedy string
}

// findHeader takes, of the first rows under each reading of a file, the one that is the best header.
func findHeader(name string, readings []tabular.Sheet, options Options) (headerRow, error) {
	search := headerSearch{options: options}
	var firstErr error
	for _, sheet := range readings {
		if err := search.scan(sheet); firstErr == nil {
			firstErr = err
		}
	}
	switch {
	case search.best.layouts != nil:
		return search.best, nil
	case firstErr != nil:
		return headerRow{}, inFile(name, firstErr)
	case search.firstRow == "":
		return headerRow{}, noTableError{Problem{File: name, Cause: "it is empty; check that it was written in full"}}
	}
	cause := fmt.Sprintf("no header is recognised in its first rows, which begin %q; "+
		"add one as docs/your-book.md shows, or name its columns with --map 'HEADER=COLUMN'", shorten(search.firstRow))
	cause += search.remedy
	return headerRow{}, noTableError{Problem{File: name, Cause: cause, badHeader: true}}
}

type headerSearch struct {
	options  Options
	best     headerRow
	firstRow string
	// remedy is the first that any row has.
	remedy string
}

func (s *headerSearch) scan(sheet tabular.Sheet) error {
	rows := 0
	err := sheet.Scan(nil, func(record *tabular.Record) error {
		if isEmpty := cleanCells(record.Cells); isEmpty {
			return nil
		}
		if s.firstRow == "" {
			s.firstRow = strings.Join(record.Cells, ",")
		}
		s.consider(sheet, row{record})
		rows++
		// A header that is merged over two rows is whole only in the second.
		if rows > maxTitleRows || (s.isSure() && !record.RunsOn) {
			return tabular.ErrStop
		}
		return nil
	})
	if errors.Is(err, tabular.ErrStop) {
		return nil
	}
	return err
}

func (s *headerSearch) consider(sheet tabular.Sheet, from row) {
	header := from.asHeader()
	layouts := layoutsOf(header, s.options)
	var remedy string
	if layouts == nil || layouts[0].whyUnusable != "" {
		remedy = headerRemedy(header, s.options)
		s.remedy = cmp.Or(s.remedy, remedy)
	}
	if layouts != nil && (s.best.layouts == nil || compareLayouts(layouts[0], s.best.layouts[0]) < 0) {
		s.best = headerRow{sheet: sheet, line: from.Line, layouts: layouts, remedy: remedy}
	}
}

// isSure reports whether the best header so far is usable, and has too many known names to be a title.
func (s *headerSearch) isSure() bool {
	if s.best.layouts == nil {
		return false
	}
	best := s.best.layouts[0]
	return best.whyUnusable == "" && best.recognised > 2
}

// tables returns a table for each of the header's layouts.
func (h headerRow) tables(name string, options Options) (tables []table, err error) {
	for _, l := range h.layouts {
		if l.whyUnusable != "" {
			return nil, h.unusable(name, l)
		}
		tables = append(tables, newSheetTable(name, h.sheet, h.line, l, options))
	}
	return tables, nil
}

func (h headerRow) unusable(name string, l *layout) Problem {
	return Problem{File: name, Line: h.line, Cause: l.whyUnusable + h.remedy, badHeader: true}
}

// layoutsOf returns the best reading of a row as a header: a vendor's, which may fill several kinds, or a plain one.
// It returns nothing if the row does not look like a header.
func layoutsOf(header []string, options Options) []*layout {
	// Its other columns are those of quotes or entities, so this one decides.
	isScenario := func(cell string) bool { return strings.EqualFold(strings.TrimSpace(cell), "scenario") }
	if options.Kind == nil && slices.ContainsFunc(header, isScenario) {
		options.Kind = Scenarios
	}
	if options.NamesAcross {
		return namesAcrossLayouts(header, options)
	}
	if layouts := vendorLayouts(header, options); len(layouts) > 0 {
		return layouts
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
	if events := eventsWithTerms(candidates); events != nil {
		return []*layout{events}
	}

	needed := 2
	if options.Kind != nil && len(header) <= 1 {
		needed = 1
	}
	if best.recognised < needed {
		return nil
	}
	if len(candidates) > 1 && best.whyUnusable == "" && compareLayouts(best, candidates[1]) == 0 {
		best.whyUnusable = fmt.Sprintf("its header fits both %s and %s; say which with --kind",
			best.kind.Name, candidates[1].kind.Name)
	}
	return []*layout{best}
}

// compareLayouts puts first the layout that explains more headers, and then one that is usable.
func compareLayouts(a, b *layout) int {
	penalty := func(l *layout) int {
		if l.whyUnusable != "" {
			return 1
		}
		return 0
	}
	return cmp.Or(cmp.Compare(b.recognised, a.recognised), cmp.Compare(penalty(a), penalty(b)))
}
