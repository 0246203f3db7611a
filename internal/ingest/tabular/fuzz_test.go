package tabular

import (
	"errors"
	"slices"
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
