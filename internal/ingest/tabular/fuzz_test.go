package tabular

import (
	"errors"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"
)

// mustBeOurs fails on an error that would reach a user without a file's name and a cause.
func mustBeOurs(t *testing.T, err error) {
	t.Helper()
	if _, ours := errors.AsType[*Error](err); err != nil && !ours {
		t.Fatalf("an error that is no fault of the file: %v", err)
	}
}

func isSound(sheet Sheet, record *Record) bool {
	isBadCell := func(cell string) bool { return len(cell) > MaxCellBytes || !utf8.ValidString(cell) }
	if record.Line < 1 || len(record.Cells) > MaxColumns || slices.ContainsFunc(record.Cells, isBadCell) {
		return false
	}
	return sheet.Separator != 0 || len(record.Traits) == len(record.Cells)
}

func scanSoundly(t *testing.T, sheets []Sheet) {
	t.Helper()
	for _, sheet := range sheets {
		mustBeOurs(t, sheet.Scan(nil, func(record *Record) error {
			if !isSound(sheet, record) {
				t.Fatalf("an unsound record: %+v", record)
			}
			return nil
		}))
	}
}

func FuzzText(f *testing.F) {
	for _, seed := range []string{
		"a,b\n1,\"2\n3\"\n",
		"\xef\xbb\xbfa;b\r\n1,5;2\r\n",
		"\xff\xfea\x00\t\x00b\x00",
		"a|b\r1|\xe9",
		"a,\"b",
		gzipped("a,b\n"),
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		readings, _, err := openText(string(file))
		mustBeOurs(t, err)
		scanSoundly(t, readings)
	})
}

func FuzzXML(f *testing.F) {
	f.Add([]byte(`<?xml version="1.0" encoding="ISO-8859-1"?>` +
		`<n:a xmlns:n="u" id="1"><b>x &amp; y</b><!-- c --><b><![CDATA[z]]></b></n:a>`))
	f.Add([]byte(`<!DOCTYPE a [<!ENTITY e "text">]><a>&e;</a>`))
	f.Fuzz(func(t *testing.T, file []byte) {
		root, err := XML(contentOf(string(file)))
		mustBeOurs(t, err)
		if root == nil && err == nil {
			t.Fatal("neither a document nor an error")
		}
		if err == nil && depthOf(root) > MaxXMLDepth {
			t.Fatalf("%d deep", depthOf(root))
		}
	})
}

func depthOf(element *Element) (depth int) {
	for _, child := range element.Children {
		depth = max(depth, depthOf(child))
	}
	return depth + 1
}

// FuzzWorkbook varies the parts, since a change to the packed bytes seldom gets past their checksum.
func FuzzWorkbook(f *testing.F) {
	f.Add(sampleBook, sampleStyles, sampleTexts, sampleRows)
	f.Add(sampleBook, "", "", `<row><c><f t="array" ref="A1:B2"/><v>1</v></c></row><mergeCell ref="A1:C2"/>`)
	f.Fuzz(func(t *testing.T, book, styles, texts, rows string) {
		var archive Archive
		for part := range slices.Chunk(workbookParts(book, styles, texts, rows), 2) {
			archive = append(archive, Entry{part[0], contentOf(part[1])})
		}
		sheets, err := archive.Sheets()
		mustBeOurs(t, err)
		scanSoundly(t, sheets)
	})
}

func FuzzZip(f *testing.F) {
	f.Add([]byte(zipped("a.csv", "a,b\n", "folder/", "")))
	f.Fuzz(func(t *testing.T, file []byte) {
		archive, err := contentOf(string(file)).Unzip()
		mustBeOurs(t, err)
		for _, entry := range archive {
			text, err := entry.Head(entry.Size + 1)
			mustBeOurs(t, err)
			if int64(len(text)) > entry.Size {
				t.Fatalf("%s holds more than the %d bytes that were held against the limit", entry.Name, entry.Size)
			}
		}
	})
}

func FuzzHTML(f *testing.F) {
	f.Add([]byte(`<meta charset=latin1><table><thead><tr><th colspan=2>a<sup>1</sup><tbody><tr><td rowspan=2>` +
		`b &amp; c<td>1<br>2<table><tr><td>x</table><tr><td><span style="display:none">d</span></table>`))
	f.Fuzz(func(t *testing.T, file []byte) {
		sheets, _, err := HTMLTables(contentOf(string(file)))
		mustBeOurs(t, err)
		scanSoundly(t, sheets)
	})
}

func FuzzXMLSpreadsheet(f *testing.F) {
	f.Add([]byte(xmlSpreadsheetOf(`<Column ss:Span="1" ss:StyleID="q"/><Row ss:Index="2">` +
		`<Cell ss:MergeAcross="1" ss:MergeDown="1"><Data ss:Type="Number">1</Data></Cell>` +
		`<Cell ss:Index="4" ss:Formula="=1"><Data ss:Type="String">a<B>b</B></Data></Cell></Row><Row><Cell/></Row>`)))
	f.Fuzz(func(t *testing.T, file []byte) {
		sheets, _, err := XMLSheets(contentOf(string(file)))
		mustBeOurs(t, err)
		scanSoundly(t, sheets)
	})
}

// FuzzNumberFormat checks that a format changes a number only into a date or a percentage.
func FuzzNumberFormat(f *testing.F) {
	f.Add(`[>=1000]#,##0.0,"k";[Red]\(000-00\)_);[$€-407]* "-"??;@`, -1234.5)
	f.Add(`d\-mmm\-yy h:mm:ss.00;0.0%`, 47654.0)
	f.Fuzz(func(t *testing.T, code string, number float64) {
		value := strconv.FormatFloat(number, 'f', -1, 64)
		read := parseNumberFormat(code).cellOf(value, false)
		if read.IsNumber && read.text != value && !strings.HasSuffix(read.text, "%") {
			t.Fatalf("%s became %s", value, read.text)
		}
	})
}
