package tabular

import (
	"errors"
	"fmt"
	"strings"
	"testing"
)

func TestTextInEachEncoding(t *testing.T) {
	const want = "1:a|é 2:1|2"
	for name, file := range map[string]string{
		"UTF-8":           "a,é\n1,2\n",
		"with a mark":     "\xef\xbb\xbf\"a\",é\r\n1,2",
		"old Mac lines":   "a,é\r1,2\r",
		"Windows-1252":    "a,\xe9\n1,2",
		"gzip":            gzipped("a,é\n1,2"),
		"UTF-16LE":        "\xff\xfea\x00,\x00\xe9\x00\n\x001\x00,\x002\x00",
		"UTF-16BE, plain": "\x00a\x00,\x00\xe9\x00\n\x001\x00,\x002",
	} {
		readings, warning, err := openText(file)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		got, err := dump(readings[0])
		wantWarning := name == "Windows-1252"
		if got != want || err != nil || (warning != nil) != wantWarning {
			t.Errorf("%s: got %q, %v, warning %v", name, got, err, warning)
		}
	}
}

func TestACharacterAcrossTwoReadsIsStillUTF8(t *testing.T) {
	if _, warning, err := openText(strings.Repeat("\n", 64<<10-1) + "€"); warning != nil || err != nil {
		t.Errorf("got %v, %v", warning, err)
	}
}

func TestWorkbookCells(t *testing.T) {
	// Day 47654 is 20 June 2030; the 1904 system starts 1462 days later.
	for book, day := range map[string]string{
		sampleBook: "2030-06-20",
		`<workbookPr date1904="1"/>` + sampleBook: "2034-06-21",
	} {
		sheets, err := openWorkbook(workbookOf(book, sampleStyles, sampleTexts, sampleRows))
		if err != nil {
			t.Fatal(err)
		}
		want := fmt.Sprintf("2:plain||two runs!|inline|true 3:%s|0.85%%|%[1]s|1.234 4:#N/A|2|%s", day, NotCalculated)
		if got, err := dump(sheets[0]); got != want || err != nil {
			t.Errorf("got %q, %v\nwant %q", got, err, want)
		}
	}
}

// readAll reads a file of any form to its end.
func readAll(file string) error {
	var sheets []Sheet
	var err error
	switch {
	case strings.HasPrefix(file, "<"):
		_, err = XML(contentOf(file))
	case strings.HasPrefix(file, "PK"):
		sheets, err = openWorkbook(file)
	default:
		sheets, _, err = openText(file)
	}
	if err == nil && len(sheets) > 0 {
		err = sheets[0].Scan(nil, func(*Record) error { return nil })
	}
	return err
}

func TestLimits(t *testing.T) {
	repeat := strings.Repeat
	entries := func(n int) string {
		var pairs []string
		for i := range n {
			pairs = append(pairs, fmt.Sprint(i), "")
		}
		return zipped(pairs...)
	}
	line := func(n int) string { return repeat(repeat("x", 2047)+",", 513)[:n] + "\n" }
	nested := func(n int) string { return repeat("<a>", n) + repeat("</a>", n) }
	cell := func(n int) string { return "a," + repeat("x", n) }
	columns := func(n int) string { return repeat("x,", n-1) + "x" }
	sheetColumns := func(n int) string {
		return workbookOf(sampleBook, "", "", "<row>"+repeat("<c><v>1</v></c>", n)+"</row>")
	}
	xmlText := func(n int) string { return "<a>" + repeat("x", n) + "</a>" }
	xmlElements := func(n int) string { return "<a>" + repeat("<b/>", n) + "</a>" }
	zipOfSize := func(n int) string { return zipped("a", repeat("\n", n)) }
	gzipOfSize := func(n int) string { return gzipped(repeat(line(1<<20-1), 33)[:n]) }
	for name, tc := range map[string]struct {
		file  func(n int) string
		limit int
		want  string
	}{
		"line":           {line, 1 << 20, "line is over the limit of 1 MiB"},
		"cell":           {cell, 32 << 10, "cell 2 is over the limit of 32 KiB"},
		"columns":        {columns, 1024, "limit of 1024 columns"},
		"sheet columns":  {sheetColumns, 1024, "limit of 1024 columns"},
		"XML depth":      {nested, 64, "limit of 64 deep"},
		"XML text":       {xmlText, 32 << 10, "limit of 32 KiB"},
		"zip entries":    {entries, 1000, "limit of 1000 files"},
		"unpacked zip":   {zipOfSize, 32 << 20, "200 times its size"},
		"unpacked gzip":  {gzipOfSize, 32 << 20, "200 times its size"},
		"XML's elements": {xmlElements, 1 << 19, "limit of 524288 elements"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			if err := readAll(tc.file(tc.limit)); err != nil {
				t.Errorf("at the limit: %v", err)
			}
			if err := readAll(tc.file(tc.limit + 1)); err == nil || !strings.Contains(err.Error(), tc.want) {
				t.Errorf("past the limit: got %v, want %q", err, tc.want)
			}
		})
	}
}

// The real limit would take many seconds to reach.
func TestSharedTextsAreBounded(t *testing.T) {
	for texts, wantRefusal := range map[int]bool{1000: false, 1100: true} {
		item := "<si><t>" + strings.Repeat("x", 1000) + "</t></si>"
		archive, err := contentOf(workbookOf(sampleBook, "", strings.Repeat(item, texts), "")).Unzip()
		if err != nil {
			t.Fatal(err)
		}
		_, err = archive.sheetsWithin(1 << 20)
		isRefused := err != nil && strings.Contains(err.Error(), "texts are over the limit of 1 MiB")
		if isRefused != wantRefusal || (err != nil && !isRefused) {
			t.Errorf("%d texts: got %v", texts, err)
		}
	}
}

func TestUnpackLimitGrowsWithTheFileUpToACap(t *testing.T) {
	for packed, want := range map[int64]int64{1: 32 << 20, 1 << 20: 200 << 20, 1 << 30: 16 << 30} {
		if got := unpackLimit(packed); got != want {
			t.Errorf("%d bytes: got %d, want %d", packed, got, want)
		}
	}
}

func TestBrokenFiles(t *testing.T) {
	packed := gzipped("a,b\n1,2\n")
	book := workbookOf(sampleBook, "", "", "")
	for _, tc := range []struct {
		file string
		line int
		want string
	}{
		{"a,b\n1,\"2\n3,4\n", 2, "a quote opens on this line"},
		{"a,b\n1,\"2\n" + strings.Repeat("3,4\n", 1<<19), 2, "look for a quote that is not closed"},
		{"é,b\n\xe9,2\n", 2, "not UTF-8, although line 1 is"},
		{"a,b\n\x83\x67\xc3\xa9,2\n", 2, "its encoding is not known"},
		{"\x22\x6f\x2c\x00", 1, "not text, or its encoding is not known"},
		{`<?xml version="1.0" encoding="x-old"?><a/>`, 0, `its encoding is "x-old", which is not known`},
		{"<a>\xe9</a>", 1, "names no other encoding"},
		{packed[:len(packed)-5], 0, "cut short"},
		{book[:len(book)/2], 0, "cut short"},
		{"<a/>\n<b/>", 2, "a second XML document"},
		{`<!DOCTYPE a [<!ENTITY e "x">]><a>&e;</a>`, 1, "invalid character entity"},
		{`<a b="` + strings.Repeat("x", 2<<20) + `"/>`, 1, "a piece of its XML is over the limit of 1 MiB"},
		{"<a>" + strings.Repeat(" ", 32<<20), 0, "limit of 32 MiB"},
		{workbookOf(sampleBook, "", "", `<row><c r="B1"><v>1</v></c><c r="A1"><v>2</v></c></row>`), 1, "out of order"},
	} {
		err := readAll(tc.file)
		fault, ok := errors.AsType[*Error](err)
		if !ok || fault.Line != tc.line || !strings.Contains(fault.Cause, tc.want) {
			t.Errorf("%.30q: got %#v, want %q on line %d", tc.file, err, tc.want, tc.line)
		}
	}
}
