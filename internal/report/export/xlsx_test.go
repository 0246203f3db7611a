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
