package ingest

import (
	"errors"
	"testing"

	"github.com/xuri/excelize/v2"
)

func TestSheetsOfAWorkbook(t *testing.T) {
	t.Parallel()
	book := excelize.NewFile()
	err := book.SetSheetRow("Sheet1", "A1", &[]any{"Ticker", "Ccy", "Count"})
	for sheet, tenor := range map[string]string{"Short": "1Y", "Long": "10Y", "Old": "5Y"} {
		_, added := book.NewSheet(sheet)
		err = errors.Join(err, added, book.SetSheetRow(sheet, "A1", &[]any{"Date", "Ticker", "Ccy", "Tenor", "Spread (bp)"}),
			book.SetSheetRow(sheet, "A2", &[]any{46188, "ACME", "USD", tenor, 1.234}))
	}
	err = errors.Join(err, book.SetSheetVisible("Old", false))
	packed, written := book.WriteToBuffer()
	if err := errors.Join(err, written); err != nil {
		t.Fatal(err)
	}
	checkReadings(t, "cds_quotes", "date, tenor, spread_bp", map[string]reading{
		"every visible table": {file: packed.String(), rows: list("2026-06-15 10Y 1.234", "2026-06-15 1Y 1.234"),
			warnings: list("f1[Sheet1]: not read", "f1[Old]: not read: the sheet is hidden")},
		"one sheet":     {file: packed.String(), options: Options{Sheet: "old"}, rows: list("2026-06-15 5Y 1.234")},
		"no such sheet": {file: packed.String(), options: Options{Sheet: "New"}, problems: list("give --sheet one of: Sheet1")},
	})
}
