package ingest_test

import (
	"io"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/eodmtm/eodmtm/internal/ingest"
	"github.com/eodmtm/eodmtm/internal/ingest/ingesttest"
	"github.com/eodmtm/eodmtm/internal/pgtest"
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

// styled is a number in a format.
type styled struct {
	number float64
	format string
}

// sheetOf saves rows as a workbook, with some ranges merged.
func sheetOf(rows [][]any, merges ...string) *excelize.File {
	const sheet = "Sheet1"
	book := excelize.NewFile()
	for line, cells := range rows {
		for column, value := range cells {
			place := must(excelize.CoordinatesToCellName(column+1, line+1))
			if cell, isStyled := value.(styled); isStyled {
				style := must(book.NewStyle(&excelize.Style{CustomNumFmt: &cell.format}))
				must(0, book.SetCellStyle(sheet, place, place, style))
				value = cell.number
			}
			must(0, book.SetCellValue(sheet, place, value))
		}
	}
	for _, merge := range merges {
		first, last, _ := strings.Cut(merge, ":")
		must(0, book.MergeCell(sheet, first, last))
	}
	return book
}

func saved(book *excelize.File) string { return must(book.WriteToBuffer()).String() }

// blotterOf has one trade, in euros, that matures on day 47837.
func blotterOf(id any, notionalHeader string, notional, coupon any) *excelize.File {
	return sheetOf([][]any{
		{"trade_id", "book", "cpty", "entity", "ccy", "side", notionalHeader, "coupon_bp", "trade_date", "maturity"},
		{id, "B", "C", "ACME", "EUR", "buy", notional, coupon, "2026-01-15", 47837},
	})
}

func since1904(book *excelize.File) *excelize.File {
	must(0, book.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: new(true)}))
	return book
}

func TestFormatsOfCells(t *testing.T) {
	t.Parallel()
	blotter := func(id any, header string, notional, coupon any) string {
		return saved(blotterOf(id, header, notional, coupon))
	}
	one := []string{"T1 10000000.00 125 2030-12-20"}
	ingesttest.Check(t, "trades", "trade_id, notional, coupon_bp, maturity_date", map[string]ingesttest.Case{
		"scaled under a unit":   {File: blotter("T1", "Notional (000s)", styled{1e7, "#,##0,"}, 125), Rows: one},
		"unscaled under a unit": {File: blotter("T1", "Notional (000s)", styled{1e4, "#,##0"}, 125), Rows: one},
		"scaled with a unit":    {File: blotter("T1", "Notional", styled{1e7, `0.0,,"mm"`}, 125), Rows: one},
		"a typed unit":          {File: blotter("T1", "Notional", styled{10, `0"mm"`}, 125), Rows: one},
		"a typed percent":       {File: blotter("T1", "Notional", 1e7, styled{1.25, `0.00"%"`}), Rows: one},
		"a typed prefix":        {File: blotter(styled{1, `"T"0`}, "Notional", 1e7, 125), Rows: one},
		"its own currency":      {File: blotter("T1", "Notional", styled{1e7, `[$€-2] #,##0`}, 125), Rows: one},
		"unknown words": {
			File:     blotter("T1", "Notional", styled{1e7, `0" lots"`}, 125),
			Rows:     one,
			Warnings: []string{"no known unit"},
		},
		"another currency": {
			File:     blotter("T1", "Notional", styled{1e7, `"$"#,##0`}, 125),
			Problems: []string{"the amount is in $"},
		},
		"padded": {
			File: blotter(styled{123, "000000"}, "Notional", 1e7, 125),
			Rows: []string{"000123 10000000.00 125 2030-12-20"},
		},
		"a rounded id": {
			File:     blotter(1234567890123456, "Notional", 1e7, 125),
			Problems: []string{"over 15 digits"},
		},
		"days from 1904": {
			File: saved(since1904(blotterOf("T1", "Notional", 1e7, 125))),
			Rows: []string{"T1 10000000.00 125 2034-12-21"},
		},
	})
}

func TestRejectedRowsKeepWhatTheirFormatsMeant(t *testing.T) {
	t.Parallel()
	book := since1904(blotterOf(styled{123, "000000"}, "Notional (mm)", styled{1234567, "0.0,,"}, styled{1.25, `0"%"`}))
	must(0, book.SetCellValue("Sheet1", "F2", "long"))
	var rejected strings.Builder
	keep := func(_ string, write func(io.Writer) error) error { return write(&rejected) }
	db := pgtest.New(t)
	ingesttest.MustImport(t, db, ingest.Options{Rejects: keep}, saved(book))
	ingesttest.MustImport(t, db, ingest.Options{}, edited(rejected.String(), ",long,", ",buy,"))
	db.Expect("SELECT trade_id, notional::text, coupon_bp, maturity_date::text FROM trades",
		"000123|1234567.00|125|2034-12-21")
}

func TestMergedRanges(t *testing.T) {
	t.Parallel()
	const day = "2026-06-15"
	both := []string{"ACME SUBLT2 1Y 200", "ACME SUBLT2 5Y 300"}
	ingesttest.Check(t, "cds_quotes", "entity, seniority, tenor, spread_bp", map[string]ingesttest.Case{
		"down the rows, between a title and a note": {
			File: saved(sheetOf([][]any{
				{"Date"},
				{"Date", "Ticker", "Ccy", "Tier", "Tenor", "Spread (bp)"},
				{day, "ACME", "USD", "Sub", "1Y", 200},
				{nil, nil, nil, nil, "5Y", 300},
				{"Average", nil, nil, nil, nil, 250},
				{"Indicative only"},
			}, "A1:F1", "A3:A4", "B3:B4", "C3:C4", "D3:D4", "A5:E5", "A6:F7")),
			Rows:     both,
			Warnings: []string{"Average", "Indicative only"},
		},
		"a header over two rows": {
			File: saved(sheetOf([][]any{
				{"Date", "Ticker", "Ccy", "Tier", "Spread"},
				{nil, nil, nil, nil, "1Y (bp)", styled{5, `0"Y (bp)"`}},
				{day, "ACME", "USD", "Sub", 200, 300},
			}, "A1:A2", "B1:B2", "C1:C2", "D1:D2", "E1:F1")),
			Rows: both,
		},
		"a page": {
			File: "<html><table><tr><td>Menu</table><table><tr><th>Date<th>Ticker<th>Ccy<th>Tier<th>Tenor<th>Mid (bp)" +
				"<tr><td>" + day + "<td>ACME<td>USD<td rowspan=2>Sub<td>1Y<td>200" +
				"<tr><td>" + day + "<td>ACME<td>USD<td>5Y<td>300</table>",
			Rows:     both,
			Warnings: []string{"f1[table 1]: not read"},
		},
	})
}

func TestFormatsThatAreRefusedByName(t *testing.T) {
	t.Parallel()
	var encrypted strings.Builder
	must(0, excelize.NewFile().Write(&encrypted, excelize.Options{Password: "x"}))
	const openDocument = "application/vnd.oasis.opendocument.spreadsheet"
	ingesttest.Check(t, "trades", "trade_id", map[string]ingesttest.Case{
		"ods":       {File: ingesttest.Zipped("mimetype", openDocument), Problems: []string{"(ods)"}},
		"flat ods":  {File: `<document mimetype="` + openDocument + `"/>`, Problems: []string{"(flat ods)"}},
		"xlsb":      {File: ingesttest.Zipped("xl/workbook.bin", "\x83"), Problems: []string{"(xlsb)"}},
		"xls":       {File: "\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\x00", Problems: []string{"old xls format"}},
		"encrypted": {File: encrypted.String(), Problems: []string{"an encrypted workbook"}},
		"no table":  {File: "<html><p>Please sign in", Problems: []string{"without a table"}},
	})
}
