package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestRunAndRiskShareAMetricsFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "eodmtm.prom")
	for _, family := range []metricFamily{
		summary{ExitCode: exitFailed}.metrics(),
		riskSummary{ExitCode: exitAttention}.metrics(),
		summary{ExitCode: exitDone}.metrics(),
	} {
		if err := writeMetrics(path, []metricFamily{family}); err != nil {
			t.Fatal(err)
		}
	}
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	for line, want := range map[string]int{
		"\neodmtm_risk_exit_code 3\n":                 1,
		"\neodmtm_run_exit_code{trial=\"false\"} 0\n": 1,
		"\neodmtm_run_exit_code{trial=\"false\"} 1\n": 0,
		"# TYPE eodmtm_run_exit_code ":                1,
	} {
		if got := strings.Count(string(text), line); got != want {
			t.Errorf("%q stands %d times, want %d, in:\n%s", line, got, want, text)
		}
	}
}
