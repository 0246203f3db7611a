package ingest

import (
	"errors"
	"fmt"
	"strings"

	"github.com/eodmtm/eodmtm/internal/ingest/formats"
	"github.com/eodmtm/eodmtm/internal/ingest/tabular"
)

// recognise finds a file's tables. A file that has none adds a problem to the result.
func (result *Result) recognise(file *File, options Options) ([]table, error) {
	r := recogniser{options: options}
	tables, err := r.fileTables(file)
	result.Warnings = append(result.Warnings, r.warnings...)
	for i := range tables {
		tables[i].sha256 = file.SHA256
	}
	return tables, result.recordProblem(err)
}

// recogniser finds the tables in a file, and keeps its warnings about the file itself.
// An error of its methods that is a Problem says why there are no tables.
type recogniser struct {
	options  Options
	warnings []Problem
}

func (r *recogniser) fileTables(file *File) ([]table, error) {
	content, err := file.content.Gunzipped()
	if err != nil {
		return nil, inFile(file.Name, err)
	}
	tables, err := r.contentTables(file.Name, content, false)
	if problem, ok := errors.AsType[Problem](err); ok && problem.badHeader && r.options.noMapFlag {
		problem.Cause = "its header does not fit; give it the columns " + r.options.Kind.columnList("")
		return nil, problem
	}
	return tables, inFile(file.Name, err)
}

// contentTables reads a file, or an entry of an archive.
func (r *recogniser) contentTables(name string, content tabular.Content, inArchive bool) ([]table, error) {
	archive, err := content.Unzip()
	switch {
	case err != nil:
		return nil, err
	case archive == nil:
		return r.textTables(name, content)
	case archive.IsWorkbook():
		sheets, err := archive.Sheets()
		if err != nil {
			return nil, err
		}
		return r.workbookTables(name, sheets)
	}
	if err := archive.CheckFormat(); err != nil {
		return nil, err
	}
	if inArchive {
		return nil, Problem{File: name, Cause: "an archive inside an archive is not read; unpack it first"}
	}
	return r.archiveTables(name, archive)
}

func (r *recogniser) textTables(name string, content tabular.Content) ([]table, error) {
	if err := content.CheckFormat(); err != nil {
		return nil, err
	}
	content, err := content.Unicode()
	if err != nil {
		return nil, err
	}
	markup := content.Markup()
	if markup == tabular.OtherXML {
		return r.xmlTables(name, content)
	}
	sheets, warning, err := sheetReaders[markup](content)
	if err != nil {
		return nil, err
	}
	if warning != nil {
		r.warnings = append(r.warnings, Problem{File: name, Line: warning.Line, Cause: warning.Cause})
	}
	switch markup {
	case tabular.XMLSpreadsheet:
		return r.workbookTables(name, sheets)
	case tabular.HTML:
		return r.pageTables(name, sheets)
	}
	return r.sheetTables(name, sheets)
}

var sheetReaders = map[tabular.Markup]func(tabular.Content) ([]tabular.Sheet, *tabular.Error, error){
	tabular.NoMarkup:       tabular.Text,
	tabular.XMLSpreadsheet: tabular.XMLSheets,
	tabular.HTML:           tabular.HTMLTables,
}

// pageTables reads a web page's tables as the sheets of a workbook.
func (r *recogniser) pageTables(name string, sheets []tabular.Sheet) ([]table, error) {
	switch len(sheets) {
	case 0:
		const cause = "it is a web page without a table; check that the download worked, or save it as xlsx or CSV"
		return nil, noTableError{Problem{File: name, Cause: cause}}
	case 1:
		return r.sheetTables(name, sheets)
	}
	return r.workbookTables(name, sheets)
}

// noTableError marks a part of a file that holds nothing like a table.
type noTableError struct{ Problem }

func (e noTableError) Unwrap() error { return e.Problem }

// partTables reads each part of an archive or a workbook. One that is no table is passed over with a warning, unless
// all are.
func (r *recogniser) partTables(name string, parts int, read func(part int) ([]table, error)) ([]table, error) {
	var tables []table
	var skipped []Problem
	for part := range parts {
		found, err := read(part)
		if noTable, ok := errors.AsType[noTableError](err); ok {
			skipped = append(skipped, noTable.Problem)
			continue
		}
		if err != nil {
			return nil, err
		}
		tables = append(tables, found...)
	}
	if len(tables) == 0 && len(skipped) > 0 {
		return nil, skipped[0]
	}
	if len(tables) == 0 {
		return nil, Problem{File: name, Cause: "it holds nothing to read"}
	}
	for _, part := range skipped {
		r.warnings = append(r.warnings, Problem{File: part.File, Cause: "not read: " + part.Cause})
	}
	return tables, nil
}

func partName(file, part string) string { return file + "[" + part + "]" }

func (r *recogniser) archiveTables(name string, archive tabular.Archive) ([]table, error) {
	return r.partTables(name, len(archive), func(i int) ([]table, error) {
		entry := archive[i]
		entryName := partName(name, strings.ToValidUTF8(entry.Name, "?"))
		lower := strings.ToLower(entry.Name)
		if strings.HasSuffix(lower, ".pdf") || strings.HasSuffix(lower, ".ds_store") {
			return nil, noTableError{Problem{File: entryName, Cause: "it is not data"}}
		}
		tables, err := r.contentTables(entryName, entry.Content, true)
		return tables, inFile(entryName, err)
	})
}

func (r *recogniser) workbookTables(name string, sheets []tabular.Sheet) ([]table, error) {
	if r.options.Sheet != "" {
		return r.chosenSheetTables(name, sheets)
	}
	return r.partTables(name, len(sheets), func(i int) ([]table, error) {
		sheetName := partName(name, sheets[i].Name)
		if sheets[i].Hidden {
			return nil, noTableError{Problem{File: sheetName, Cause: "the sheet is hidden; --sheet reads it"}}
		}
		header, err := findHeader(sheetName, sheets[i:i+1], r.options)
		if err != nil {
			return nil, err
		}
		if best := header.layouts[0]; len(sheets) > 1 && r.mayBeSummary(best) {
			return nil, noTableError{header.unusable(sheetName, best)}
		}
		return header.tables(sheetName, r.options)
	})
}

// mayBeSummary reports whether a sheet may be a summary of the table beside it. Such a sheet has a few of the table's
// headers, and must not stop the import.
func (r *recogniser) mayBeSummary(l *layout) bool {
	const maxSummaryHeaders = 3
	return l.whyUnusable != "" && (r.options.Kind != nil || l.recognised <= maxSummaryHeaders)
}

// chosenSheetTables reads the sheet that --sheet names.
func (r *recogniser) chosenSheetTables(name string, sheets []tabular.Sheet) ([]table, error) {
	var names []string
	for _, sheet := range sheets {
		if strings.EqualFold(sheet.Name, r.options.Sheet) {
			return r.sheetTables(partName(name, sheet.Name), []tabular.Sheet{sheet})
		}
		names = append(names, sheet.Name)
	}
	cause := fmt.Sprintf("it has no sheet %q; give --sheet one of: %s", r.options.Sheet, strings.Join(names, ", "))
	return nil, Problem{File: name, Cause: cause}
}

func (r *recogniser) sheetTables(name string, readings []tabular.Sheet) ([]table, error) {
	header, err := findHeader(name, readings, r.options)
	if err != nil {
		return nil, err
	}
	return header.tables(name, r.options)
}

func (r *recogniser) xmlTables(name string, content tabular.Content) ([]table, error) {
	root, err := tabular.XML(content)
	if err != nil {
		return nil, err
	}
	for _, format := range formats.XMLFormats {
		found, err := format(root, r.options.forFormats())
		if err != nil {
			return nil, err
		}
		if len(found) == 0 {
			continue
		}
		var tables []table
		for _, t := range found {
			tables = append(tables, newXMLTable(name, t, r.options))
		}
		wanted := r.options.Kind
		if wanted != nil && !holds(tables, wanted) {
			held := tables[len(tables)-1].kind
			return nil, Problem{File: name, Cause: fmt.Sprintf("it holds %s, not %s", held.Name, wanted.Name)}
		}
		return tables, nil
	}
	if strings.Contains(root.Attribute("mimetype"), "opendocument.spreadsheet") {
		const cause = "it is an OpenDocument spreadsheet (flat ods), which is not read; save it as xlsx or CSV"
		return nil, Problem{File: name, Cause: cause}
	}
	const cause = "XML with the root <%s> is neither an ISDA rate curve nor an FpML trade; " +
		"check that the download worked"
	return nil, noTableError{Problem{File: name, Cause: fmt.Sprintf(cause, root.Name)}}
}
