package main

import (
	"context"
	"io"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/audit"
	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/database"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/load"
	"github.com/eodmtm/eodmtm/internal/plural"
	"github.com/eodmtm/eodmtm/internal/report/morning"
)

// withRun runs use on the published run that the flags choose.
func (f runFlags) withRun(ctx context.Context, env *environment, use func(*pgx.Conn, *load.Run) error) error {
	return env.withConn(ctx, reading, func(_ *database.DB, conn *pgx.Conn) error {
		run, err := load.PublishedRun(ctx, conn, f.Date, f.RunID)
		if err != nil {
			return err
		}
		return use(conn, run)
	})
}

type explainCommand struct {
	Trade string `arg:"" help:"The trade's id."`
	runFlags
	textOrJSON
}

func (c *explainCommand) Run(ctx context.Context, env *environment) error {
	return c.withRun(ctx, env, func(conn *pgx.Conn, run *load.Run) error {
		document, err := audit.Explain(ctx, conn, run, c.Trade)
		if err != nil {
			return err
		}
		return c.print(env, document)
	})
}

type reportCommand struct {
	runFlags
	Output string `short:"o" placeholder:"FILE" help:"Write to this HTML file instead of standard output."`
}

func (c *reportCommand) Run(ctx context.Context, env *environment) error {
	return env.withConn(ctx, reading, func(db *database.DB, conn *pgx.Conn) error {
		run, err := load.PublishedRun(ctx, conn, c.Date, c.RunID)
		if err != nil {
			return err
		}
		return env.writeOutput(c.Output, func(out io.Writer) error { return morning.Write(ctx, db, run, out) })
	})
}

// runNumber is a run's id as an argument, where zero would mean "the latest".
type runNumber book.RunID

func (n runNumber) Validate() error {
	if n < 1 {
		return usagef("runs are numbered from 1")
	}
	return nil
}

type diffCommand struct {
	From runNumber `arg:"" name:"run" help:"The first run's number."`
	To   runNumber `arg:"" name:"other-run" help:"The second's."`
	Top  uint      `default:"15" help:"How many moves, and rows of each input, to list."`
	textOrJSON
}

func (c *diffCommand) Run(ctx context.Context, env *environment) error {
	return runFlags{RunID: book.RunID(c.From)}.withRun(ctx, env, func(conn *pgx.Conn, from *load.Run) error {
		to, err := load.PublishedRun(ctx, conn, dates.None, book.RunID(c.To))
		if err != nil {
			return err
		}
		document, err := audit.Diff(ctx, conn, from, to, int(c.Top))
		if err != nil {
			return err
		}
		return c.print(env, document)
	})
}

type replayCommand struct {
	Number runNumber `arg:"" name:"run" help:"The run's number."`
	workerFlag
	textOrJSON
}

func (c *replayCommand) Run(ctx context.Context, env *environment) error {
	j, err := c.job(env)
	if err != nil {
		return err
	}
	return env.withDB(ctx, database.Open, func(db *database.DB) error {
		j.DB = db
		comparison, err := j.Replay(ctx, book.RunID(c.Number))
		if err != nil {
			return err
		}
		if err := c.print(env, comparison.Document); err != nil {
			return err
		}
		if !comparison.IsReproduced() {
			return attentionf("the replay of run %d differs in %s", c.Number, plural.Count(comparison.Differing, "row"))
		}
		if comparison.IsRiskDifferent {
			return attentionf("the replay of run %d differs in its risk", c.Number)
		}
		return nil
	})
}
