package export

import (
	"bytes"
	"fmt"
	"testing"

	"github.com/xuri/excelize/v2"
)

func TestWorkbookHasRealCellsAndContinuesOnAnotherSheet(t *testing.T) {
	var out bytes.Buffer
	columns := []column{
		{name: "id"},
		{name: "mtm", kind: numberCell, isMoney: true},
		{name: "date", kind: dateCell},
	}
	w := newXLSXWriter(&out, columns, "marks", 3)
	for _, id := range []string{"=1+1", "007", "<script>"} {
		if err := w.writeRow([][]byte{[]byte(id), []byte("-1234.50"), []byte("2026-06-15")}); err != nil {
			t.Fatal(err)
		}
	}
	if err := w.close(); err != nil {
		t.Fatal(err)
	}
	file, err := excelize.OpenReader(&out, excelize.Options{RawCellValue: true})
	if err != nil {
		t.Fatal(err)
	}
	// 46188 is that date in a spreadsheet's own count of days.
	for sheet, want := range map[string]string{
		"marks":   "[[id mtm date] [=1+1 -1234.5 46188] [007 -1234.5 46188]]",
		"marks 2": "[[id mtm date] [<script> -1234.5 46188]]",
	} {
		rows, _ := file.GetRows(sheet)
		panes, _ := file.GetPanes(sheet)
		formula, _ := file.GetCellFormula(sheet, "A2")
		idType, _ := file.GetCellType(sheet, "A2")
		amountType, _ := file.GetCellType(sheet, "B2")
		headerIsFrozen := panes.Freeze && panes.YSplit == 1
		idIsText := formula == "" && idType == excelize.CellTypeInlineString
		amountIsNumber := amountType == excelize.CellTypeUnset
		if fmt.Sprint(rows) != want || !headerIsFrozen || !idIsText || !amountIsNumber {
			t.Errorf("%s: %v, %+v, formula %q, types %v and %v", sheet, rows, panes, formula, idType, amountType)
		}
	}
}

func TestWorkbookKeepsItsMainFiguresInReach(t *testing.T) {
	var out bytes.Buffer
	columns := []column{{name: "model"}, {name: "trade_id"}, {name: "cs01", kind: numberCell, isFloat: true}}
	w := newXLSXWriter(&out, columns, "marks", excelize.TotalRows)
	const id = "a trade id of thirty characters"
	for range sampleRows + 1 {
		if err := w.writeRow([][]byte{[]byte("isda"), []byte(id), []byte("-4321.98765")}); err != nil {
			t.Fatal(err)
		}
	}
	if err := w.close(); err != nil {
		t.Fatal(err)
	}
	file, err := excelize.OpenReader(&out)
	if err != nil {
		t.Fatal(err)
	}
	panes, _ := file.GetPanes("marks")
	shown, _ := file.GetCellValue("marks", "C502")
	width, _ := file.GetColWidth("marks", "B")
	if panes.XSplit != 2 || panes.TopLeftCell != "C2" || shown != "-4,321.99" || width < float64(len(id)) {
		t.Errorf("panes %+v, cs01 shown as %q, trade_id %g wide", panes, shown, width)
	}
	sheet, _ := file.Pkg.Load("xl/worksheets/sheet1.xml")
	if xml, _ := sheet.([]byte); !bytes.Contains(xml, []byte(`<autoFilter ref="$A$1:$C$502"`)) {
		t.Errorf("the header has no filter; the sheet ends %s", xml[max(0, len(xml)-200):])
	}
}
