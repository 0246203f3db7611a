package job_test

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/curves"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/ingest"
	"github.com/eodmtm/eodmtm/internal/job"
	"github.com/eodmtm/eodmtm/internal/legs"
	"github.com/eodmtm/eodmtm/internal/report/export"
)

type referenceCase struct {
	Runs []struct {
		Date  string
		Model legs.Model
		Args  []string
	}
	Complete          bool
	Tolerance         map[string]float64
	RelativeTolerance map[string]float64 `json:"relative_tolerance"`
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

type record map[string]string

func records(text []byte) (all []record) {
	rows := must(csv.NewReader(bytes.NewReader(text)).ReadAll())
	for _, row := range rows[1:] {
		r := make(record)
		for i, name := range rows[0] {
			r[name] = row[i]
		}
		all = append(all, r)
	}
	return all
}

func withArgs(args []string) option {
	return func(r *job.Request) {
		for pair := range slices.Chunk(args, 2) {
			switch pair[0] {
			case "--discount":
				r.Settings.Discount = append(r.Settings.Discount, book.CurveName(pair[1]))
			case "--negative-hazard":
				r.Settings.NegativeHazard = curves.NegativeHazard(pair[1])
			case "--claim":
				r.Settings.Claim = curves.Claim(pair[1])
			case "--holidays":
				r.Settings.Holidays = curves.Holidays(pair[1])
			case "--report-currency":
				r.Settings.ReportCurrency = book.Currency(pair[1])
			default:
				panic("unknown flag " + pair[0])
			}
		}
	}
}

// TestReferenceCases takes published and independently computed figures through files, the database and the exports.
func TestReferenceCases(t *testing.T) {
	t.Parallel()
	paths := must(filepath.Glob("testdata/cases/*/case.json"))
	if len(paths) == 0 {
		t.Fatal("no cases")
	}
	for _, path := range paths {
		folder := filepath.Dir(path)
		t.Run(filepath.Base(folder), func(t *testing.T) {
			d := setup(t)
			var c referenceCase
			if err := json.Unmarshal(must(os.ReadFile(path)), &c); err != nil {
				t.Fatal(err)
			}
			for _, input := range must(filepath.Glob(folder + "/*.csv")) {
				d.importFiles(ingest.FromBytes(input, must(os.ReadFile(input))))
			}
			var checked int
			for _, run := range c.Runs {
				if outcome := d.run(run.Date, under(run.Model), withArgs(run.Args)); outcome.Counts.Errors > 0 {
					t.Errorf("%s: %v", run.Date, outcome.Notable)
				}
				for _, expected := range must(filepath.Glob(folder + "/expected/*.csv")) {
					wanted := slices.DeleteFunc(records(must(os.ReadFile(expected))), func(r record) bool {
						return r["date"] != run.Date || r["model"] != run.Model.Name
					})
					c.compare(t, wanted, d.export(strings.TrimSuffix(filepath.Base(expected), ".csv"), run.Date))
					checked += len(wanted)
				}
			}
			if checked == 0 {
				t.Error("nothing was checked")
			}
		})
	}
}

func (d desk) export(view, date string) []record {
	var out bytes.Buffer
	query := must(export.Selection{View: view, Date: dates.MustParse(date)}.Query(d.t.Context(), d.Conn))
	if err := (export.Output{Writer: &out}).WriteQuery(d.t.Context(), d.Conn, query); err != nil {
		d.t.Fatal(err)
	}
	return records(out.Bytes())
}

func (c referenceCase) compare(t *testing.T, wanted, exported []record) {
	if c.Complete && len(wanted) != len(exported) {
		t.Errorf("%d rows, want %d", len(exported), len(wanted))
	}
	for _, want := range wanted {
		keys := []string{"trade_id", "entity", "curve", "node_date"}
		i := slices.IndexFunc(exported, func(got record) bool {
			return !slices.ContainsFunc(keys, func(key string) bool { return want[key] != "" && want[key] != got[key] })
		})
		if i < 0 {
			t.Errorf("no row for %v", want)
			continue
		}
		for column, text := range want {
			if got := exported[i][column]; text != "" && !c.agrees(column, got, text) {
				t.Errorf("%s %s %s%s %s: %s is %q, want %s",
					want["date"], want["model"], want["trade_id"], want["entity"], want["node_date"], column, got, text)
			}
		}
	}
}

func (c referenceCase) agrees(column, gotText, wantText string) bool {
	absolute, isAbsolute := c.Tolerance[column]
	relative, isRelative := c.RelativeTolerance[column]
	if !isAbsolute && !isRelative {
		return gotText == wantText
	}
	if slices.Contains([]string{"mtm", "accrued", "clean_mtm", "mtm_report", "cash", "pnl"}, column) {
		absolute += 0.01
	}
	got, err := strconv.ParseFloat(gotText, 64)
	want := must(strconv.ParseFloat(wantText, 64))
	return err == nil && math.Abs(got-want) <= absolute+relative*math.Abs(want)
}
