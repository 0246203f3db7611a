package tabular

import (
	"archive/zip"
	"compress/gzip"
	"fmt"
	"io"
	"strings"
)

func contentOf(file string) Content { return Plain(strings.NewReader(file), int64(len(file))) }

// The errors that these helpers drop are those of writing to memory.

func gzipped(text string) string {
	var packed strings.Builder
	writer, _ := gzip.NewWriterLevel(&packed, gzip.BestSpeed)
	_, _ = io.WriteString(writer, text)
	_ = writer.Close()
	return packed.String()
}

// zipped takes pairs of a name and a text.
func zipped(pairs ...string) string {
	var packed strings.Builder
	writer := zip.NewWriter(&packed)
	for i := 0; i < len(pairs); i += 2 {
		entry, _ := writer.Create(pairs[i])
		_, _ = io.WriteString(entry, pairs[i+1])
	}
	_ = writer.Close()
	return packed.String()
}

func openText(file string) ([]Sheet, *Error, error) {
	content, err := contentOf(file).Gunzipped()
	if err == nil {
		content, err = content.Unicode()
	}
	if err != nil {
		return nil, nil, err
	}
	return Text(content)
}

func openWorkbook(file string) ([]Sheet, error) {
	archive, err := contentOf(file).Unzip()
	if err != nil {
		return nil, err
	}
	return archive.Sheets()
}

// dump gives a sheet's rows as "LINE:cell|cell", joined by spaces.
func dump(sheet Sheet) (string, error) {
	var rows []string
	err := sheet.Scan(nil, func(record *Record) error {
		rows = append(rows, fmt.Sprintf("%d:%s%s", record.Line, strings.Join(record.Cells, "|"), record.Fault))
		return nil
	})
	return strings.Join(rows, " "), err
}

func workbookOf(book, styles, texts, rows string) string {
	return zipped(workbookParts(book, styles, texts, rows)...)
}

func workbookParts(book, styles, texts, rows string) []string {
	const relationships = `<Relationships><Relationship Id="r1" Target="worksheets/one.xml"/></Relationships>`
	return []string{
		workbookFile, "<workbook>" + book + "</workbook>",
		"xl/styles.xml", "<styleSheet>" + styles + "</styleSheet>",
		"xl/sharedStrings.xml", "<sst>" + texts + "</sst>",
		"xl/_rels/workbook.xml.rels", relationships,
		"xl/worksheets/one.xml", "<worksheet><sheetData>" + rows + "</sheetData></worksheet>",
	}
}

const (
	sampleBook   = `<sheets><sheet name="One" id="r1"/></sheets>`
	sampleStyles = `<numFmts><numFmt numFmtId="164" formatCode="dd\-mmm\-yy"/>` +
		`<numFmt numFmtId="165" formatCode="0.0&quot; days, 5%&quot;;[Red]0"/></numFmts>` +
		`<cellXfs><xf/><xf numFmtId="14"/><xf numFmtId="10"/><xf numFmtId="164"/><xf numFmtId="165"/></cellXfs>`
	sampleTexts = `<si><t>plain</t></si><si><r><t>two </t></r><r><t>runs_x0021_</t></r><rPh><t>hint</t></rPh></si>`
	sampleRows  = `<row r="2"><c r="A2" t="s"><v>0</v></c><c r="C2" t="s"><v>1</v></c>` +
		`<c t="inlineStr"><is><t>inline</t></is></c><c t="b"><v>1</v></c></row>` +
		`<row><c s="1"><v>47654</v></c><c s="2"><v>8.5000000000000006E-3</v></c>` +
		`<c s="3"><v>47654.75</v></c><c s="4"><v>1.234</v></c></row>` +
		`<row><c t="e"><v>#N/A</v></c><c><f>1+1</f><v>2</v></c><c><f>1+1</f></c></row>`
)
