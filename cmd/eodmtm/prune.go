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
	OlderThanDays *int `placeholder:"N" help:"Also drop official nights dated more than this many days ago."`
	SignedOff     bool `help:"Drop old runs even if signed off. Their totals and sign-offs stay."`
	Yes           bool `help:"Go ahead. Without it, nothing is dropped."`
	textOrJSON
}

// before returns the date before which official nights go too, or none.
func (c *pruneCommand) before(env *environment) (dates.Date, error) {
	if c.OlderThanDays == nil && c.SignedOff {
		return dates.None, usagef("--signed-off drops only old runs; say how old with --older-than-days")
	}
	if c.OlderThanDays == nil {
		return dates.None, nil
	}
	const mostDays = 20_000
	now, err := env.now()
	if err != nil {
		return dates.None, err
	}
	if err := within("older-than-days", c.OlderThanDays, 0, mostDays); err != nil {
		return dates.None, err
	}
	return dates.FromTime(now) - dates.Date(*c.OlderThanDays), nil
}

func (c *pruneCommand) Run(ctx context.Context, env *environment) error {
	before, err := c.before(env)
	if err != nil {
		return err
	}
	policy := job.Retention{Before: before, SignedOff: c.SignedOff}
	return env.withConn(ctx, c.Yes, func(_ *database.DB, conn *pgx.Conn) error {
		plan, err := job.PlanPrune(ctx, conn, policy)
		if err != nil {
			return err
		}
		var rows []terminal.Figures
		var dropped int
		var freedMB float64
		var pruneErr error // after an error, the rest of the plan is only listed
		for _, run := range plan {
			drop := run.KeptBecause == "" && pruneErr == nil
			if drop && c.Yes {
				drop, pruneErr = job.Prune(ctx, conn, run.RunID, policy)
			}
			if drop {
				dropped++
				freedMB += megabytes(run)
			}
			rows = append(rows, pruneRow(run, drop))
		}
		b := terminal.NewBuilder(ctx, conn)
		b.Grid("runs", "Superseded, trial and old runs", rows)
		b.Say("verdict", c.verdict(dropped, freedMB))
		document, buildErr := b.Done()
		if pruneErr != nil && dropped > 0 {
			pruneErr = attentionf("stopped part of the way: %v", pruneErr)
		}
		return cmp.Or(pruneErr, buildErr, c.print(env, document))
	})
}

func megabytes(run job.Prunable) float64 { return float64(run.Bytes) / 1e6 }

func pruneRow(run job.Prunable, drop bool) terminal.Figures {
	action := "keep"
	if drop {
		action = "drop"
	}
	return terminal.Figures{
		terminal.Text("date", run.Date.String()),
		terminal.Number("run_id", float64(run.RunID), 0),
		terminal.Text("why", run.Why),
		terminal.Number("marks", float64(run.Marks), 0),
		terminal.Number("megabytes", megabytes(run), 1),
		terminal.Text("action", action),
		terminal.Text("kept_because", run.KeptBecause),
	}
}

func (c *pruneCommand) verdict(runs int, freedMB float64) string {
	switch {
	case runs == 0:
		return "Nothing was pruned."
	case c.Yes:
		return fmt.Sprintf("Runs dropped: %d, with %.1f MB of results.", runs, freedMB)
	}
	return fmt.Sprintf("Runs to drop: %d, with %.1f MB of results. Nothing was dropped; add --yes to go ahead.",
		runs, freedMB)
}
