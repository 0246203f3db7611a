package main

import (
	"os"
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
