package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/database"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/job"
	"github.com/eodmtm/eodmtm/internal/load"
	"github.com/eodmtm/eodmtm/internal/report"
	"github.com/eodmtm/eodmtm/internal/report/terminal"
	"github.com/eodmtm/eodmtm/internal/risk"
)

// riskFlags are the settings of scenario risk.
type riskFlags struct {
	Scenario     []string    `sep:"none" placeholder:"NAME" help:"Run only this stress scenario, built in or imported. Repeatable."`
	Days         int         `default:"250" help:"How many of the latest moves of history VaR rests on."`
	Horizon      int         `default:"1" help:"How many days of history each move spans."`
	Stressed     dates.Range `placeholder:"FROM..TO" help:"Also give VaR on all the moves between these dates."`
	Confidence   float64     `default:"99" placeholder:"PCT" help:"The confidence of VaR (default: 99)."`
	ESConfidence float64     `name:"es-confidence" default:"97.5" placeholder:"PCT" help:"The confidence of expected shortfall (default: 97.5)."`
}

func (f riskFlags) riskSettings() (risk.Settings, error) {
	settings := risk.Settings{
		Scenarios:       f.Scenario,
		RecentMoves:     f.Days,
		HorizonDays:     f.Horizon,
		Stressed:        f.Stressed,
		ConfidencePct:   f.Confidence,
		ESConfidencePct: f.ESConfidence,
	}
	return settings, cmp.Or(
		within("days", &f.Days, 1, 25_000),
		within("horizon", &f.Horizon, 1, mostDaysBack),
		within("confidence", &f.Confidence, 50, 99.999),
		within("es-confidence", &f.ESConfidence, 50, 99.999),
	)
}

type riskCommand struct {
	runFlags
	riskFlags
	MetricsFile string `placeholder:"FILE" help:"Write the outcome here for Prometheus's textfile collector, beside that of run."`
	workerFlag
}

func (riskCommand) Help() string {
	return "Revalues a run in full under each stress scenario and each move of history, and stores the views " +
		"stress, var, var_scenarios and ir01_buckets. Exits with 3 if trades are left out for want of a mark."
}

// riskSummary is the line that risk ends with, and a part of that of run --risk.
// Scripts read it: add fields, and never change one.
type riskSummary struct {
	Date   dates.Date     `json:"date,omitzero"`
	RunID  book.RunID     `json:"run_id,omitzero"`
	RiskID report.RiskID  `json:"risk_id,omitzero"`
	Status load.RunStatus `json:"status"`
	*risk.Summary
	Seconds  float64  `json:"seconds"`
	ExitCode exitCode `json:"exit_code"`
	Failure  string   `json:"failure,omitempty"`
}

func (c *riskCommand) Run(ctx context.Context, env *environment) error {
	settings, err := c.riskSettings()
	if err != nil {
		return err
	}
	j, err := c.job(env)
	if err != nil {
		return err
	}
	request := job.RiskRequest{Date: c.Date, RunID: c.RunID, Settings: settings}
	started := time.Now()
	var outcome job.RiskOutcome
	err = env.withDB(ctx, database.Open, func(db *database.DB) (err error) {
		j.DB = db
		outcome, err = j.Risk(ctx, request)
		return err
	})
	if err != nil && !errors.Is(err, database.ErrCommitUnanswered) {
		err = cmp.Or(context.Cause(ctx), err)
	}
	s, err := concludeRisk(env, request, started, outcome, err)
	if c.MetricsFile != "" {
		err = writeMetricsAfter(err, env, c.MetricsFile, s.metrics())
		s.ExitCode = exitCodeOf(err)
	}
	if !env.stdoutIsTerminal {
		_ = json.NewEncoder(env.stdout).Encode(s) // the exit code carries the outcome even if nobody reads this
	}
	return err
}

// concludeRisk logs how risk ended, and shows a person the headline figures.
// It returns risk's error, or one for what needs a person.
func concludeRisk(
	env *environment, request job.RiskRequest, started time.Time, outcome job.RiskOutcome, err error,
) (riskSummary, error) {
	s := riskSummary{Date: request.Date, Status: load.Failed, Seconds: secondsSince(started)}
	if outcome.Run != nil {
		s.Date = outcome.Run.Date
		s.RunID = outcome.Run.ID
	}
	if err != nil {
		s.Failure = err.Error()
		s.ExitCode = exitCodeOf(err)
		return s, err
	}
	results := outcome.Results
	s.Status = load.Published
	s.RiskID = outcome.ID
	s.Summary = new(results.Summary())
	for _, warning := range results.Warnings {
		env.log.Warn().Msg(warning)
	}
	env.log.Info().Msgf("%s: stored the risk of run %d", s.Date, s.RunID)
	if env.stdoutIsTerminal {
		_, _ = fmt.Fprint(env.stdout, terminal.DescribeRisk(*s.Summary, request.Settings)) // the results are stored
	}
	switch {
	case len(results.Disagreements) > 0:
		err = attentionf("the risk of %s cannot be trusted: %s; mark the date with this program first: "+
			"eodmtm run --date %s --force", s.Date, results.Disagreements[0], s.Date)
	case results.Unmarked > 0:
		err = attentionf("the risk of %s leaves out the trades that have no mark or no FX rate (%d); "+
			"see why with: eodmtm export exceptions --run %d", s.Date, results.Unmarked, s.RunID)
	}
	s.ExitCode = exitCodeOf(err)
	return s, err
}

func (s riskSummary) metrics() metricFamily {
	family := metricFamily{prefix: "eodmtm_risk_", metrics: []metric{
		{"exit_code", "The last risk's exit code: 0 done, 1 failed, 3 a person must look.", float64(s.ExitCode)},
		{"end_timestamp_seconds", "When the last risk ended.", float64(time.Now().Unix())},
		{"duration_seconds", "How long the last risk took.", s.Seconds},
	}}
	if s.Summary == nil {
		return family
	}
	add := func(name, help string, value float64) {
		family.metrics = append(family.metrics, metric{name, help, value})
	}
	add("date_timestamp_seconds", "The last risk's valuation date, at midnight UTC.", float64(s.Date.Time().Unix()))
	add("unmarked", "Trades that the last risk left out.", float64(s.Unmarked))
	add("worst_scenario_pnl", "The P&L of the worst stress scenario.", s.WorstScenarios[0].Amount)
	if recent := s.PeriodSummary; recent != nil {
		add("var", "The recent VaR of the whole book, positive for a loss.", recent.VaR)
		add("es", "Its recent expected shortfall.", recent.ES)
		add("moves", "The moves of history that those rest on.", float64(recent.Moves))
		add("borrowed_pct", "The share of that history that is borrowed from other names.", recent.BorrowedPct)
	}
	if s.Stressed != nil {
		add("stressed_var", "The stressed VaR of the whole book, positive for a loss.", s.Stressed.VaR)
		add("stressed_es", "Its stressed expected shortfall.", s.Stressed.ES)
	}
	return family
}
