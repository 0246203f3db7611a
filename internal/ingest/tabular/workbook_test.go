package tabular

import (
	"fmt"
	"strings"
	"testing"
)

// The wants are what a spreadsheet shows, but for rounding and separators.
func TestNumberFormats(t *testing.T) {
	for _, tc := range []struct{ code, value, want string }{
		{"General", "123", "123"},
		{"@", "123", "123"},
		{"#,##0.00", "1234.5", "1234.5"},
		{"0.00E+00", "1234.5", "1234.5"},
		{"000000", "123", "123 shown 000123"},
		{"000000", "1234567", "1234567"},
		{`"T"000\-00`, "123", "123 shown T001-23"},
		{`General"Y"`, "5", "5 shown 5Y"},
		{"#,##0,", "10000000", "10000000 scaled"},
		{"#,##0,.0", "10000000", "10000000 scaled"},
		{`0.0,,"mm"`, "500000", "500000 shown 500000mm scaled"},
		{`[>=1000000]0.0,,;0`, "5", "5 scaled"},
		{`0.0"mm"`, "10", "10 shown 10mm"},
		{`0.00"%"`, "1.25", "1.25 shown 1.25%"},
		{`0\%;\(0\%\)`, "-3", "-3 shown (3%)"},
		{"0.00%;[Red]-0.00%", "-0.009", "-0.9%"},
		{`[<1]0.00%;0" bp"`, "85", "85 shown 85 bp"},
		{`[<1]0.00%;0" bp"`, "0.0085", "0.85%"},
		{`0_%`, "5", "5"},
		{`#,##0\ [$€-407]`, "5", "5 shown 5 €"},
		{`_("$"* #,##0_);_("$"* \(#,##0\);_("$"* "-"_);_(@_)`, "5", "5 shown $5"},
		{"#,##0 USD", "47654", "47654 shown 47654 USD"},
		{`[$-409]d\-mmm\-yy;@`, "47654", "2030-06-20"},
		{"yyyy-mm-dd hh:mm:ss.000", "47653.9999999999", "2030-06-20"},
		{"[h]:mm", "2", "2"},
	} {
		read := parseNumberFormat(tc.code).cellOf(tc.value, false)
		got := read.text
		if read.Shown != "" {
			got += " shown " + read.Shown
		}
		if read.IsScaled {
			got += " scaled"
		}
		if got != tc.want {
			t.Errorf("%s in %s: got %q, want %q", tc.value, tc.code, got, tc.want)
		}
	}
}

func firstSheet(file string) (string, error) {
	var sheets []Sheet
	var err error
	switch contentOf(file).Markup() {
	case HTML:
		sheets, _, err = HTMLTables(contentOf(file))
	case XMLSpreadsheet:
		sheets, _, err = XMLSheets(contentOf(file))
	default:
		sheets, err = openWorkbook(file)
	}
	if err != nil || len(sheets) == 0 {
		return "", err
	}
	return dump(sheets[0])
}

func xmlSpreadsheetOf(rows string) string {
	return `<?xml version="1.0"?><Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"><Styles>` +
		`<Style ss:ID="p"><NumberFormat ss:Format="Percent"/></Style><Style ss:ID="q" ss:Parent="p"/></Styles>` +
		`<Worksheet ss:Name="One"><Table>` + rows + `</Table></Worksheet></Workbook>`
}

func TestSheetsInEachFormat(t *testing.T) {
	const formulas = `<row><c><f>A2</f><v>0</v></c><c><v>0</v></c><c><f>A2</f><v>7</v></c>` +
		`<c t="str"><f>A2</f><v></v></c><c><f t="array" ref="E1:F1">A2:B2</f><v>0</v></c><c><v>0</v></c></row>`
	renamed := func(pairs ...string) string {
		parts := workbookParts(sampleBook, "", sampleTexts, `<row><c t="s"><v>0</v></c><c t="s"/><c><v>1</v></c></row>`)
		for i := 0; i < len(parts); i += 2 {
			parts[i] = strings.NewReplacer(pairs...).Replace(parts[i])
		}
		return zipped(parts...)
	}
	for name, tc := range map[string]struct{ file, want string }{
		"calculated formulas": {workbookOf(sampleBook, "", "", formulas), "1:0|0|7||0|0"},
		"placeholders": {
			workbookOf(sampleBook+`<calcPr fullCalcOnLoad="1"/>`, "", "", formulas),
			fmt.Sprintf("1:%s|0|7|%[1]s|%[1]s|%[1]s", NotCalculated),
		},
		"backslashes": {renamed("/", `\`), "1:plain||1"},
		"at the root": {renamed("xl/", ""), "1:plain||1"},
		"merged over a hidden value and an empty row": {
			workbookOf(sampleBook, "", "", `<row><c><v>1</v></c><c><v>9</v></c><c><v>2</v></c></row>`+
				`<row><c><v>9</v></c></row><row><c r="C3"><v>3</v></c></row><row><c r="C4"><v>4</v></c></row>`+
				`<mergeCells><mergeCell ref="A1:B3"/></mergeCells>`),
			"1:1|1|2 2: 3:1|1|3 4:||4",
		},
		"HTML spans": {
			`<table><tr><td rowspan=2 colspan=2>a<td>b<tr><td>c<tr><td>d<td rowspan=0>e<tr><td>f` +
				`<tfoot><tr><td>g<td>h</table>`,
			"1:a|a|b 2:a|a|c 3:d|e 4:f|e 5:g|h",
		},
		"HTML text": {
			"<!DOCTYPE html><meta charset=koi8-r><TABLE><TR><TD> A &amp;\n <b>B</b><br>\xe1 </TD>" +
				`<TD>128<sup>1</sup><TD><span style="display: none">9</span>5<TD>128<br>130</TABLE>`,
			"1:A & B А|128|5|128\n130",
		},
		"HTML inside a table": {"<table><tr><td>x<table><tr><td>a<td>b</table></table>", "1:a|b"},
		"XML 2003": {
			xmlSpreadsheetOf(`<Column ss:Index="3" ss:StyleID="q"/>` +
				`<Row><Cell ss:MergeDown="1"><Data ss:Type="String">a<B>b</B>c</Data></Cell>` +
				`<Cell ss:Index="3"><Data ss:Type="Number">0.4</Data><Comment><Data>no</Data></Comment></Cell></Row>` +
				`<Row><Cell ss:Index="2" ss:MergeAcross="1"><Data ss:Type="DateTime">2030-06-20T00:00:00</Data>` +
				`</Cell><Cell ss:Formula="=1+1"/></Row>` +
				`<Row ss:Index="5"><Cell><Data ss:Type="Boolean">1</Data></Cell></Row>`),
			"1:abc||40% 2:abc|2030-06-20|2030-06-20|" + NotCalculated + " 5:true",
		},
	} {
		if got, err := firstSheet(tc.file); got != tc.want || err != nil {
			t.Errorf("%s: got %q, %v; want %q", name, got, err, tc.want)
		}
	}
}

func TestLimitsOfPagesAndXMLSpreadsheets(t *testing.T) {
	repeat := strings.Repeat
	textCell := func(text string) string { return "<Cell><Data>" + text + "</Data></Cell>" }
	for _, tc := range []struct{ file, want string }{
		{"<table><tr>" + repeat("<td>x", 1025) + "</table>", "limit of 1024 columns"},
		{"<table><tr><td colspan=99999999999>x<td>y</table>", "limit of 1024 columns"},
		{"<table><tr><td>" + repeat("x", 33<<10) + "</table>", "limit of 32 KiB"},
		{"<table><tr><td>" + repeat("x", 2<<20) + "</table>", "limit of 1 MiB"},
		{repeat("<table>", 65), "limit of 64 deep"},
		{repeat("<table></table>", 1001), "limit of 1000 sheets or tables"},
		{"<table>" + repeat(" ", 32<<20), "limit of 32 MiB"},
		{"<table><tr><td>100", "cut short"},
		{"<table>é\n\xe9</table>", "mixes encodings"},
		{"<meta charset=x-old><table>\xe9</table>", "which is not known"},
		{xmlSpreadsheetOf("<Row>" + repeat(textCell("x"), 1025) + "</Row>"), "limit of 1024 columns"},
		{xmlSpreadsheetOf(`<Row><Cell ss:Index="2000000000"><Data>x</Data></Cell></Row>`), "limit of 1024 columns"},
		{xmlSpreadsheetOf("<Row>" + textCell(repeat("x", 33<<10)) + "</Row>"), "limit of 32 KiB"},
		{xmlSpreadsheetOf(repeat("<a>", 65)), "limit of 64 deep"},
		{strings.TrimSuffix(xmlSpreadsheetOf(""), "</Workbook>"), "fetch the file again"},
	} {
		if _, err := firstSheet(tc.file); err == nil || !strings.Contains(err.Error(), tc.want) {
			t.Errorf("%.40q: got %v, want %q", tc.file, err, tc.want)
		}
	}
}
