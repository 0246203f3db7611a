package main

import (
	"encoding/json"
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/job"
	"github.com/eodmtm/eodmtm/internal/load"
	"github.com/eodmtm/eodmtm/internal/plural"
)

// summary is the line that a run ends with. Scripts read it: add fields, and never change one.
type summary struct {
	Date      dates.Date     `json:"date"`
	RunID     book.RunID     `json:"run_id,omitzero"`
	Status    load.RunStatus `json:"status"`
	Trial     bool           `json:"trial"`
	Unchanged bool           `json:"unchanged"`
	Model     string         `json:"model"`
	load.Counts
	Seconds  float64  `json:"seconds"`
	ExitCode exitCode `json:"exit_code"`
	Failure  string   `json:"failure,omitempty"`
	// Risk is there with --risk, once the night is published.
	Risk *riskSummary `json:"risk,omitempty"`
}

func secondsSince(start time.Time) float64 { return float64(time.Since(start).Milliseconds()) / 1000 }

func runHasErrors(date dates.Date, run book.RunID, count int64) error {
	return attentionf("%s has %s; see: eodmtm export exceptions --run %d", date, plural.Count(count, "error"), run)
}

// summarise logs how a night ended. It returns the night's error, or one for the exceptions that need a person.
func summarise(env *environment, request job.Request, outcome job.Outcome, err error) (summary, error) {
	s := summary{Date: request.Date, Status: load.Failed, Trial: request.Trial, Model: request.Settings.Model.Name}
	if outcome.Run != nil {
		s.RunID = outcome.ID
	}
	if err != nil {
		s.Failure = err.Error()
		return s, err
	}
	s.Status = outcome.Status
	s.Unchanged = outcome.Unchanged
	s.Counts = outcome.Counts
	logOutcome(env.log, outcome)
	if s.Errors > 0 {
		return s, runHasErrors(s.Date, s.RunID, s.Errors)
	}
	return s, nil
}

// conclude tells the scheduler how a night ended.
func (c *runCommand) conclude(env *environment, s summary, started time.Time, err error) error {
	s.Seconds = secondsSince(started)
	s.ExitCode = exitCodeOf(err)
	// A run that found the date held leaves the file to the run that holds it.
	if c.MetricsFile != "" && s.ExitCode != exitDateHeld {
		families := []metricFamily{s.metrics()}
		if s.Risk != nil {
			families = append(families, s.Risk.metrics())
		}
		err = writeMetricsAfter(err, env, c.MetricsFile, families...)
		s.ExitCode = exitCodeOf(err)
	}
	if !env.stdoutIsTerminal {
		_ = json.NewEncoder(env.stdout).Encode(s) // the exit code carries the outcome even if nobody reads this
	}
	return err
}

func (s summary) metrics() metricFamily {
	labels := prometheus.Labels{"trial": strconv.FormatBool(s.Trial)}
	return metricFamily{prefix: "eodmtm_run_", labels: labels, metrics: []metric{
		{"exit_code", "The last run's exit code: 0 done, 1 failed, 3 a person must look.", float64(s.ExitCode)},
		{"end_timestamp_seconds", "When the last run ended.", float64(time.Now().Unix())},
		{"date_timestamp_seconds", "The last run's valuation date, at midnight UTC.", float64(s.Date.Time().Unix())},
		{"duration_seconds", "How long the last run took.", s.Seconds},
		{"marks", "Trades that the last run marked.", float64(s.Marks)},
		{"unmarked", "Live trades that the last run could not mark.", float64(s.Unmarked)},
		{"curves", "Credit curves that the last run used.", float64(s.Curves)},
		{"errors", "The last run's exceptions of severity error.", float64(s.Errors)},
		{"warnings", "The last run's exceptions of severity warning.", float64(s.Warnings)},
	}}
}
