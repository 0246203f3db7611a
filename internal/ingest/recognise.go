package ingest

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/eodmtm/eodmtm/internal/ingest/tabular"
)

// recogniser finds the tables in files, and keeps what it has to say about the files themselves.
type recogniser struct {
	options  Options
	warnings []Problem
}

// located turns a fault in a file's bytes into a Problem.
func located(file string, err error) error {
	if fault, ok := errors.AsType[*tabular.Error](err); ok {
		return Problem{File: file, Line: fault.Line, Cause: fault.Cause}
	}
	return err
}

// tablesOf returns a file's tables. An error that is a Problem says why it has none.
func (r *recogniser) tablesOf(name string, content tabular.Content, inArchive bool) (tables []Table, err error) {
	defer func() { err = located(name, err) }()
	if !inArchive {
		if content, err = content.Gunzipped(); err != nil {
			return nil, err
		}
	}
	switch archive, err := content.Unzip(); {
	case err != nil:
		return nil, err
	case archive.IsWorkbook():
		return r.workbookTables(name, archive)
	case archive != nil && inArchive:
		return nil, Problem{File: name, Cause: "an archive inside an archive is not read; unpack it first"}
	case archive != nil:
		return r.archiveTables(name, archive)
	}
	if content, err = content.Unicode(); err != nil {
		return nil, err
	}
	if content.IsXML() {
		return r.xmlTables(name, content)
	}
	readings, warning, err := tabular.Text(content)
	if err != nil {
		return nil, err
	}
	if warning != nil {
		r.warnings = append(r.warnings, Problem{File: name, Line: warning.Line, Cause: warning.Cause})
	}
	return r.sheetTables(name, readings)
}

// errNoTable marks a part of a file that holds nothing like a table.
type errNoTable struct{ Problem }

func (e errNoTable) Unwrap() error { return e.Problem }

// gather reads each part of an archive or a workbook. One that is no table is passed over with a warning, unless all are.
func (r *recogniser) gather(name string, parts int, read func(part int) ([]Table, error)) (tables []Table, err error) {
	var skipped []Problem
	for part := range parts {
		found, err := read(part)
		if none, ok := errors.AsType[errNoTable](err); ok {
			skipped = append(skipped, none.Problem)
		} else if err != nil {
			return nil, err
		}
		tables = append(tables, found...)
	}
	if len(tables) == 0 {
		return nil, append(skipped, Problem{File: name, Cause: "it holds nothing to read"})[0]
	}
	for _, problem := range skipped {
		r.warnings = append(r.warnings, Problem{File: problem.File, Cause: "not read: " + problem.Cause})
	}
	return tables, nil
}

func (r *recogniser) archiveTables(name string, archive tabular.Archive) ([]Table, error) {
	return r.gather(name, len(archive), func(i int) ([]Table, error) {
		entry := fmt.Sprintf("%s[%s]", name, strings.ToValidUTF8(archive[i].Name, "?"))
		if lower := strings.ToLower(archive[i].Name); strings.HasSuffix(lower, ".pdf") || strings.HasSuffix(lower, ".ds_store") {
			return nil, errNoTable{Problem{File: entry, Cause: "it is not data"}}
		}
		return r.tablesOf(entry, archive[i].Content, true)
	})
}

func (r *recogniser) workbookTables(name string, archive tabular.Archive) ([]Table, error) {
	sheets, err := archive.Sheets()
	if err != nil {
		return nil, err
	}
	if wanted := r.options.Sheet; wanted != "" {
		var names []string
		for _, sheet := range sheets {
			if names = append(names, sheet.Name); strings.EqualFold(sheet.Name, wanted) {
				return r.sheetTables(fmt.Sprintf("%s[%s]", name, sheet.Name), []tabular.Sheet{sheet})
			}
		}
		return nil, Problem{File: name, Cause: fmt.Sprintf("it has no sheet %q; give --sheet one of: %s", wanted, strings.Join(names, ", "))}
	}
	return r.gather(name, len(sheets), func(i int) ([]Table, error) {
		label := fmt.Sprintf("%s[%s]", name, sheets[i].Name)
		if sheets[i].Hidden {
			return nil, errNoTable{Problem{File: label, Cause: "the sheet is hidden; --sheet reads it"}}
		}
		found, err := findHeader(label, sheets[i:i+1], r.options)
		// Beside a table there is often a summary of it, which has a few of its headers and must not stop the import.
		if err == nil && len(sheets) > 1 && found.layouts[0].lack != "" && (r.options.Kind != nil || found.layouts[0].recognised < 4) {
			err = errNoTable{Problem{File: label, Line: found.line, Cause: found.layouts[0].lack}}
		}
		if err != nil {
			return nil, err
		}
		return found.tables(label, r.options)
	})
}

func (r *recogniser) sheetTables(name string, readings []tabular.Sheet) ([]Table, error) {
	found, err := findHeader(name, readings, r.options)
	if err != nil {
		return nil, err
	}
	return found.tables(name, r.options)
}

// header is the row that a table starts at.
type header struct {
	sheet   tabular.Sheet
	line    int
	layouts []*layout
}

// mostTitleRows is how far down a header is looked for.
const mostTitleRows = 40

// findHeader takes, of the first rows under each reading of a file, the one that is the best header.
func findHeader(name string, readings []tabular.Sheet, options Options) (best header, err error) {
	var firstErr error
	var firstRow string
	for _, sheet := range readings {
		rows := 0
		err := sheet.Scan(nil, func(record *tabular.Record) error {
			for i, cell := range record.Cells {
				record.Cells[i] = clean(cell)
			}
			if !slices.ContainsFunc(record.Cells, func(cell string) bool { return cell != "" }) {
				return nil
			}
			if firstRow == "" {
				firstRow = strings.Join(record.Cells, ",")
			}
			if layouts := layoutsOf(record.Cells, options); layouts != nil && (best.layouts == nil || compareLayouts(layouts[0], best.layouts[0]) < 0) {
				best = header{sheet, record.Line, layouts}
			}
			if rows++; rows > mostTitleRows || best.layouts != nil && best.layouts[0].lack == "" && best.layouts[0].recognised > 2 {
				return tabular.ErrStop
			}
			return nil
		})
		if firstErr == nil && !errors.Is(err, tabular.ErrStop) {
			firstErr = err
		}
	}
	switch {
	case best.layouts != nil:
		return best, nil
	case firstErr != nil:
		return best, located(name, firstErr)
	case firstRow == "":
		return best, errNoTable{Problem{File: name, Cause: "it is empty; check that it was written in full"}}
	}
	return best, errNoTable{Problem{File: name, Cause: fmt.Sprintf(
		"no header is recognised in its first rows, which begin %q; add one as docs/your-book.md shows, or name its columns with --map 'HEADER=COLUMN'", shorten(firstRow))}}
}

func (h header) tables(name string, options Options) (tables []Table, err error) {
	for _, l := range h.layouts {
		if l.lack != "" {
			return nil, Problem{File: name, Line: h.line, Cause: l.lack}
		}
		tables = append(tables, newTable(name, h.sheet, h.line, l, options))
	}
	return tables, nil
}

// xmlFormats each return a document's tables, or none if it is not theirs. A new format needs a file and a line here.
var xmlFormats = []func(name string, root *tabular.Element, options Options) ([]Table, error){isdaRateTables, fpmlTables}

// vendorLayouts each return their layouts of a header, or none if it is not theirs. A new format needs a file and a line here.
var vendorLayouts = []func(header []string, options Options) []*layout{markitSingleNames, markitIndices, strataTrades, treasuryYields, ecbRates}

func (r *recogniser) xmlTables(name string, content tabular.Content) ([]Table, error) {
	root, err := tabular.XML(content)
	if err != nil {
		return nil, err
	}
	for _, format := range xmlFormats {
		tables, err := format(name, root, r.options)
		if err != nil {
			return nil, err
		}
		if kind := r.options.Kind; kind != nil && len(tables) > 0 && !slices.ContainsFunc(tables, func(t Table) bool { return t.Kind == kind }) {
			return nil, Problem{File: name, Cause: fmt.Sprintf("it holds %s, not %s", tables[len(tables)-1].Kind.Name, kind.Name)}
		}
		if len(tables) > 0 {
			return tables, nil
		}
	}
	return nil, errNoTable{Problem{File: name, Cause: fmt.Sprintf("XML with the root <%s> is neither an ISDA rate curve nor an FpML trade; check that the download worked", root.Name)}}
}

// namedCells is a row given by column name, as formats that are not tables make them.
type namedCells map[string]string

// in returns the cells in a kind's order, with blanks filled from fixed.
func (named namedCells) in(kind *Kind, fixed []string) []string {
	cells := slices.Clone(fixed)
	for name, value := range named {
		if value != "" {
			cells[kind.position(name)] = value
		}
	}
	return cells
}
