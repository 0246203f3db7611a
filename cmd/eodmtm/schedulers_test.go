package main

import (
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/eodmtm/eodmtm/internal/pgtest"
)

// Each example's command is unquoted as its scheduler would do it, and run.
func TestTheSchedulerExamplesMarkYesterday(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("the examples use GNU date")
	}
	t.Parallel()
	s := newSite(t, pgtest.New(t), 10)
	yesterday := func() string { return time.Now().AddDate(0, 0, -1).Format(time.DateOnly) }
	s.Exec(`
		INSERT INTO rates (date, curve, instrument, tenor, rate_pct)
		VALUES ($1, 'USD-SOFR', 'ois', '10Y', 4)`, yesterday())
	s.Exec(`
		INSERT INTO cds_quotes (date, entity, currency, tenor, spread_bp)
		SELECT DISTINCT $1::date, entity, 'USD', '7Y', 150
		FROM trades`, yesterday())
	s.Exec("UPDATE trades SET maturity_date = $1::date + 1000", yesterday())
	unquote := strings.NewReplacer(
		`\%`, "%",
		"%%", "%",
		"$$", "$",
		"/usr/local/bin/", "",
		"{DATE}", yesterday(),
		`>>"$HOME/nights.jsonl"`, "",
	)
	for file, pattern := range map[string]string{
		"eodmtm.cron":    `2-6 eodmtm (.*)`,
		"eodmtm.service": `-c '(.*)'`,
		"cronjob.yaml":   `-c, '(.*)'`,
		"airflow_dag.py": `f"(eodmtm run.*)"`,
	} {
		text, err := os.ReadFile("../../examples/schedulers/" + file)
		if err != nil {
			t.Fatal(err)
		}
		command := regexp.MustCompile(pattern).FindStringSubmatch(string(text))[1]
		s.expectEnd(s.launch("sh", "-c", unquote.Replace(command)), exitDone, `"status":"published"`)
	}
	s.must("status", "--date", yesterday())
}

// airflowDatesScript runs the DAG's file as far as the DAG itself, without Airflow, and asks it for some dates.
const airflowDatesScript = `
import re, sys
from datetime import datetime
from types import SimpleNamespace as Run
exec(re.sub(r"(?m)^(from airflow|import pendulum).*", "", open(sys.argv[1]).read().split("with DAG(")[0]))
at = datetime.fromisoformat
print(valuation_date(Run(logical_date=at("2026-06-13T06:00+00:00"), run_after=at("2026-06-20T06:00+00:00"))),
      valuation_date(Run(logical_date=None, run_after=at("2026-06-15T14:00+00:00"))),
      valuation_date(Run(logical_date=None, run_after=at("2026-06-18T01:00+00:00"))),
      valuation_date(Run(logical_date=None, run_after=at("2026-06-18T01:00+00:00")), "2026-06-01"))`

func TestTheAirflowExampleFindsADateForAManualRun(t *testing.T) {
	t.Parallel()
	if _, err := exec.LookPath("python3"); err != nil {
		t.Skip("the example is in Python")
	}
	python := exec.Command("python3", "-c", airflowDatesScript, "../../examples/schedulers/airflow_dag.py")
	said, err := python.CombinedOutput()
	// On schedule on a Saturday; by hand on a Monday; by hand on Wednesday evening in New York; with a date.
	if want := "2026-06-12 2026-06-12 2026-06-16 2026-06-01\n"; err != nil || string(said) != want {
		t.Errorf("got %s (%v), want %s", said, err, want)
	}
}
