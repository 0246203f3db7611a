package main

import (
	"cmp"
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/database"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/job"
	"github.com/eodmtm/eodmtm/internal/report/terminal"
)

type pruneCommand struct {
	OlderThanDays *int `placeholder:"N" help:"Also drop official nights whose valuation date is more than this many days ago."`
	Yes           bool `help:"Go ahead. Without it, nothing is dropped."`
	textOrJSON
}

func (c *pruneCommand) before(env *environment) (dates.Date, error) {
	if c.OlderThanDays == nil {
		return dates.None, nil
	}
	const mostDays = 20_000
	now, err := env.now()
	return dates.FromTime(now) - dates.Date(*c.OlderThanDays), cmp.Or(err, within("older-than-days", c.OlderThanDays, 0, mostDays))
}

func (c *pruneCommand) Run(ctx context.Context, env *environment) error {
	before, err := c.before(env)
	if err != nil {
		return err
	}
	return env.withConn(ctx, c.Yes, func(_ *database.DB, conn *pgx.Conn) error {
		plan, err := job.PlanPrune(ctx, conn, before)
		if err != nil {
			return err
		}
		var rows []terminal.Figures
		var runs int
		var freedMB float64
		for _, run := range plan {
			action, sizeMB := "keep", float64(run.Bytes)/1e6
			if run.KeptBecause == "" && err == nil {
				goes := true
				if c.Yes {
					goes, err = job.Prune(ctx, conn, run.RunID, before)
				}
				if goes {
					action, runs, freedMB = "drop", runs+1, freedMB+sizeMB
				}
			}
			rows = append(rows, terminal.Figures{
				terminal.Text("date", run.Date.String()), terminal.Number("run_id", float64(run.RunID), 0), terminal.Text("why", run.Why),
				terminal.Number("marks", float64(run.Marks), 0), terminal.Number("megabytes", sizeMB, 1), terminal.Text("action", action), terminal.Text("kept_because", run.KeptBecause),
			})
		}
		verdict := fmt.Sprintf("Runs dropped: %d, with %.1f MB of results.", runs, freedMB)
		if runs == 0 {
			verdict = "Nothing was pruned."
		} else if !c.Yes {
			verdict = fmt.Sprintf("Runs to drop: %d, with %.1f MB of results. Nothing was dropped; add --yes to go ahead.", runs, freedMB)
		}
		b := terminal.NewBuilder(ctx, conn)
		b.Grid("runs", "Superseded, trial and old runs", rows)
		b.Say("verdict", verdict)
		document, buildErr := b.Done()
		if err != nil && runs > 0 {
			err = attentionf("stopped part of the way: %v", err)
		}
		return cmp.Or(err, buildErr, c.print(env, document))
	})
}
