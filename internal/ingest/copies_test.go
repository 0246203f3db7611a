package ingest_test

import (
	"bytes"
	"compress/gzip"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding/unicode"

	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/ingest"
	"github.com/eodmtm/eodmtm/internal/job"
	"github.com/eodmtm/eodmtm/internal/load"
	"github.com/eodmtm/eodmtm/internal/pgtest"
	"github.com/eodmtm/eodmtm/internal/recon"
)

// Several dates and numbers of the clean files could be misread alone.
const (
	cleanTrades = `trade_id,book,counterparty,entity,currency,side,notional,coupon_bp,trade_date,maturity_date
T1,CRÉDIT,BANK,ACME,USD,buy,10000000,100,2026-01-02,2030-12-20
T2,CRÉDIT,BANK,ACME,USD,sell,4000000.5,62.125,2025-04-03,2028-06-20
T3,CRÉDIT,BANK,ACME,USD,sell,500000,500,2026-04-07,2029-06-07`

	cleanQuotes = `date,entity,currency,tenor,spread_bp,recovery_pct
2026-06-15,ACME,USD,1Y,62.125,37.5
2026-06-15,ACME,USD,5Y,128,37.5`

	cleanRates = `date,curve,instrument,tenor,rate_pct
2026-06-15,USD-SOFR,ois,1Y,3.715
2026-06-15,USD-SOFR,ois,5Y,3.9`

	cleanStatement = `trade_id,notional,maturity_date,mtm
T1,10000000,2030-12-20,-1234.56
T2,4000000.5,2028-06-20,987.65
T9,700000,2027-03-04,5`
)

var (
	isoDate      = regexp.MustCompile(`\d{4}-\d\d-\d\d`)
	decimalPoint = regexp.MustCompile(`(\d)\.(\d)`)
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func redated(layout string) func(string) string {
	return func(text string) string {
		return isoDate.ReplaceAllStringFunc(text, func(date string) string {
			return must(time.Parse(time.DateOnly, date)).Format(layout)
		})
	}
}

// asWorkbook saves a table on a second sheet, with real dates, numbers and percentages.
func asWorkbook(text string) string {
	book := excelize.NewFile()
	must(0, book.SetCellValue("Sheet1", "A1", "Prepared by operations"))
	must(book.NewSheet("Data"))
	lines := strings.Split(text, "\n")
	header := strings.Split(lines[0], ",")
	for row, line := range lines {
		for column, cell := range strings.Split(line, ",") {
			place := must(excelize.CoordinatesToCellName(column+2, row+3))
			date, dateErr := time.Parse(time.DateOnly, cell)
			number, numberErr := strconv.ParseFloat(cell, 64)
			var value any = cell
			switch {
			case dateErr == nil:
				value = date
			case numberErr == nil && strings.HasSuffix(header[column], "_pct"):
				value = must(strconv.ParseFloat(cell+"e-2", 64))
				must(0, book.SetCellStyle("Data", place, place, must(book.NewStyle(&excelize.Style{NumFmt: 10}))))
			case numberErr == nil:
				value = number
			}
			must(0, book.SetCellValue("Data", place, value))
		}
	}
	return must(book.WriteToBuffer()).String()
}

// night marks and reconciles a copy of the clean files, and returns its market data, marks and breaks.
func night(t *testing.T, copyOf func(string) string) string {
	db := pgtest.New(t)
	date := dates.MustParse("2026-06-15")
	var files []*ingest.File
	for i, text := range []string{cleanTrades, cleanQuotes, cleanRates, cleanStatement} {
		files = append(files, ingest.FromBytes(strconv.Itoa(i), []byte(copyOf(text))))
	}
	if result, err := ingest.Import(t.Context(), db.Conn, files[:3], ingest.Options{}); err != nil {
		t.Fatal(err, result.Problems.First)
	}
	request := job.Request{Date: date, Settings: load.DefaultSettings()}
	must(job.Job{DB: db.DB, Workers: 1}.Run(t.Context(), request))
	lines, result, err := ingest.ReadStatement(files[3], ingest.Options{})
	if err != nil {
		t.Fatal(err, result.Problems.First)
	}
	statement := recon.Statement{Date: date, Counterparty: "BANK", File: "3", SHA256: "0", Lines: lines}
	must(recon.Reconcile(t.Context(), db.Conn, statement, recon.DefaultSettings))
	db.Expect("SELECT (SELECT count(mtm) FROM marks), (SELECT count(*) FROM breaks)", "3|4")
	marketData := db.Text(`
		SELECT rate_pct FROM rates
		UNION SELECT spread_bp FROM cds_quotes
		UNION SELECT recovery_pct FROM cds_quotes
		ORDER BY 1`)
	marks := db.Text("SELECT trade_id, book, trade_date, mtm, cs01, ir01, jtd FROM marks ORDER BY 1")
	breaks := db.Text("SELECT trade_id, status, cause, our_mtm, their_mtm FROM breaks ORDER BY 1")
	return marketData + "\n" + marks + "\n" + breaks
}

func TestCopiesGiveTheSameMarksAndBreaks(t *testing.T) {
	t.Parallel()
	want := night(t, func(text string) string { return text })
	for name, copyOf := range map[string]func(string) string{
		"UTF-16 with tabs": func(text string) string {
			text = strings.NewReplacer(",", "\t", "\n", "\r\n").Replace(text)
			return must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text))
		},
		"semicolons and decimal commas": func(text string) string {
			text = strings.ReplaceAll(text, ",", ";")
			text = decimalPoint.ReplaceAllString(text, "$1,$2")
			return redated("02.01.2006")(text)
		},
		"title rows": func(text string) string {
			return "Credit desk, end of day\nDate,15 June 2026\n\n" + text + "\n\nEnd of report\n"
		},
		"day first":   redated("02/01/2006"),
		"month first": redated("1/2/06"),
		"month names": redated("02-Jan-06"),
		"xlsx":        asWorkbook,
		"gzip": func(text string) string {
			var packed bytes.Buffer
			writer := gzip.NewWriter(&packed)
			must(writer.Write([]byte(text)))
			must(0, writer.Close())
			return packed.String()
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			if got := night(t, copyOf); got != want {
				t.Errorf("got\n%s\nwant\n%s", got, want)
			}
		})
	}
}
