package tabular

import (
	"cmp"
	"fmt"
	"path"
	"regexp"
	"strconv"
	"strings"
	"sync"
)

// Workbooks are read here rather than by excelize, whose streaming reader does not say whether a cell is a number or
// text, nor how it is formatted. Without that, 1.234 and 0.85% cannot be read safely.

const workbookFile = "xl/workbook.xml"

// maxSharedTextBytes bounds a workbook's table of distinct texts, which is held in memory.
const maxSharedTextBytes = 256 << 20

// IsWorkbook reports whether the archive is an xlsx file.
func (a Archive) IsWorkbook() bool { return a.workbookPart() != "" }

// workbookPart returns the name of the entry that lists the sheets, or nothing.
func (a Archive) workbookPart() string {
	if _, found := a.find(workbookFile); found {
		return workbookFile
	}
	stated, _ := a.relationshipsOf("") // an archive whose list cannot be read is no workbook
	for _, name := range []string{stated.fileByType["officeDocument"], "workbook.xml"} {
		content, found := a.find(name)
		if found && content.rootName() == "workbook" && content.Markup() != XMLSpreadsheet {
			return name
		}
	}
	return ""
}

// relationships are the entries that one entry of a workbook refers to.
type relationships struct{ fileByID, fileByType map[string]string }

// relationshipsOf takes a blank name for the archive itself.
func (a Archive) relationshipsOf(name string) (relationships, error) {
	found := relationships{fileByID: make(map[string]string), fileByType: make(map[string]string)}
	folder, base := path.Split(name)
	err := a.each(folder+"_rels/"+base+".rels", "Relationships", nil, func(root *Element) error {
		for _, relationship := range root.Children {
			file, isAbsolute := strings.CutPrefix(withSlashes(relationship.Attribute("Target")), "/")
			if !isAbsolute {
				file = path.Join(folder, file)
			}
			found.fileByID[relationship.Attribute("Id")] = file
			found.fileByType[path.Base(relationship.Attribute("Type"))] = file
		}
		return nil
	})
	return found, err
}

// workbook holds what the sheets of an xlsx file share.
type workbook struct {
	archive Archive
	relationships
	texts     []string
	formats   []numberFormat // by style
	since1904 bool
	// awaitsCalculation says that its writer left the formulas for a spreadsheet to work out on loading.
	awaitsCalculation bool
	sheets            []Sheet
}

// Sheets returns a workbook's sheets. Date cells become YYYY-MM-DD, and percent cells their percentage with its sign.
func (a Archive) Sheets() ([]Sheet, error) { return a.sheetsWithin(maxSharedTextBytes) }

func (a Archive) sheetsWithin(maxTextBytes int) ([]Sheet, error) {
	part := a.workbookPart()
	related, err := a.relationshipsOf(part)
	if err != nil {
		return nil, err
	}
	fileOf := func(kind string) string {
		return cmp.Or(related.fileByType[kind], path.Join(path.Dir(part), kind+".xml"))
	}
	w := &workbook{archive: a, relationships: related}
	if err := a.each(fileOf("styles"), "styleSheet", nil, w.readStyles); err != nil {
		return nil, err
	}
	if err := w.readSharedTexts(fileOf("sharedStrings"), maxTextBytes); err != nil {
		return nil, err
	}
	if err := a.each(part, "workbook", nil, w.readSheetList); err != nil {
		return nil, err
	}
	return w.sheets, nil
}

func (w *workbook) readSharedTexts(file string, maxBytes int) error {
	const overheadBytes = 16 // a string's header
	totalBytes := 0
	return w.archive.each(file, "si", nil, func(item *Element) error {
		text := richText(item)
		w.texts = append(w.texts, text)
		totalBytes += overheadBytes + len(text)
		if totalBytes > maxBytes {
			return errorf(0, "its texts are over the limit of %d MiB; save it as CSV", maxBytes>>20)
		}
		return nil
	})
}

func (w *workbook) readSheetList(root *Element) error {
	w.since1904, _ = strconv.ParseBool(root.Child("workbookPr").Attribute("date1904")) // none is false
	w.awaitsCalculation, _ = strconv.ParseBool(root.Child("calcPr").Attribute("fullCalcOnLoad"))
	for _, sheet := range root.Child("sheets").All("sheet") {
		file := w.fileByID[sheet.Attribute("id")]
		content, found := w.archive.find(file)
		if !found || len(w.sheets) == MaxZipEntries {
			return damaged(fmt.Errorf("the sheet %q is missing", sheet.Attribute("name")))
		}
		w.sheets = append(w.sheets, Sheet{
			Name:      sheet.Attribute("name"),
			Hidden:    strings.HasSuffix(strings.ToLower(sheet.Attribute("state")), "hidden"),
			Since1904: w.since1904,
			Size:      content.Size,
			Scan:      w.scannerOf(file),
		})
	}
	return nil
}

func (w *workbook) scannerOf(file string) func(progress func(int64), visit func(*Record) error) error {
	mergedRanges := sync.OnceValues(func() ([]cellRange, error) { return w.mergedRanges(file) })
	return func(progress func(int64), visit func(*Record) error) error {
		merges, err := mergedRanges()
		if err != nil {
			return err
		}
		scan := &sheetScan{workbook: w, merges: merges}
		return w.archive.each(file, "row", progress, func(row *Element) error { return scan.readRow(row, visit) })
	}
}

func (w *workbook) readStyles(root *Element) error {
	custom := make(map[string]numberFormat)
	for _, format := range root.Child("numFmts").All("numFmt") {
		custom[format.Attribute("numFmtId")] = parseNumberFormat(format.Attribute("formatCode"))
	}
	for _, cellFormat := range root.Child("cellXfs").All("xf") {
		id := cellFormat.Attribute("numFmtId")
		format, isCustom := custom[id]
		if !isCustom {
			format = builtInFormat(id)
		}
		w.formats = append(w.formats, format)
	}
	return nil
}

var (
	percentFormat = numberFormat{sections: []formatSection{{isPercent: true}}}
	dateFormat    = numberFormat{sections: []formatSection{{isDate: true}}}
)

func builtInFormat(formatID string) numberFormat {
	id, _ := strconv.Atoi(formatID) // none is General
	isEastAsianDate := (27 <= id && id <= 31) || id == 36 || (50 <= id && id <= 58)
	switch {
	case id == 9 || id == 10:
		return percentFormat
	case (14 <= id && id <= 17) || id == 22 || isEastAsianDate:
		return dateFormat
	}
	return numberFormat{}
}

// richText joins a text's runs, leaving out its phonetic hints.
func richText(item *Element) string {
	var text strings.Builder
	text.WriteString(item.Child("t").rawText())
	for _, run := range item.All("r") {
		text.WriteString(run.Child("t").rawText())
	}
	return unescaped(text.String())
}

var escapedCharacter = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

func unescaped(text string) string {
	if !strings.Contains(text, "_x") {
		return text
	}
	return escapedCharacter.ReplaceAllStringFunc(text, func(escape string) string {
		code, _ := strconv.ParseUint(escape[2:6], 16, 16) // the pattern has checked it
		return string(rune(code))
	})
}
