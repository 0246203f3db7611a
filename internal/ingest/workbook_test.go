package ingest_test

import (
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/eodmtm/eodmtm/internal/ingest"
	"github.com/eodmtm/eodmtm/internal/ingest/ingesttest"
)

func TestSheetsOfAWorkbook(t *testing.T) {
	t.Parallel()
	book := excelize.NewFile()
	must(0, book.SetSheetRow("Sheet1", "A1", &[]any{"Ticker", "Ccy", "Count"}))
	for sheet, tenor := range map[string]string{"Short": "1Y", "Long": "10Y", "Old": "5Y"} {
		must(book.NewSheet(sheet))
		must(0, book.SetSheetRow(sheet, "A1", &[]any{"Date", "Ticker", "Ccy", "Tenor", "Spread (bp)"}))
		must(0, book.SetSheetRow(sheet, "A2", &[]any{46188, "ACME", "USD", tenor, 1.234}))
	}
	must(0, book.SetSheetVisible("Old", false))
	packed := must(book.WriteToBuffer())
	ingesttest.Check(t, "cds_quotes", "date, tenor, spread_bp", map[string]ingesttest.Case{
		"every visible table": {
			File:     packed.String(),
			Rows:     []string{"2026-06-15 10Y 1.234", "2026-06-15 1Y 1.234"},
			Warnings: []string{"f1[Sheet1]: not read", "f1[Old]: not read: the sheet is hidden"},
		},
		"one sheet": {
			File:    packed.String(),
			Options: ingest.Options{Sheet: "old"},
			Rows:    []string{"2026-06-15 5Y 1.234"},
		},
		"no such sheet": {
			File:     packed.String(),
			Options:  ingest.Options{Sheet: "New"},
			Problems: []string{"give --sheet one of: Sheet1"},
		},
	})
}
