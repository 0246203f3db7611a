package main

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/database"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/load"
	"github.com/eodmtm/eodmtm/internal/plural"
	"github.com/eodmtm/eodmtm/internal/report/export"
)

// runFlags choose a published run.
type runFlags struct {
	Date  dates.Date `placeholder:"YYYY-MM-DD" help:"The date whose official run to read (default: the latest)."`
	RunID book.RunID `name:"run" placeholder:"N" help:"Read this run instead, superseded or trial."`
}

type exportCommand struct {
	View string `arg:"" help:"One of: ${views}. With all_ in front, every run of the date. Or statement: what we send a counterparty. Or upcoming_cash: what is about to be paid."`
	runFlags
	To           dates.Date    `placeholder:"YYYY-MM-DD" help:"Write every night from --date to this date."`
	Columns      []string      `placeholder:"NAME" help:"Write only these columns, in this order."`
	Format       export.Format `enum:",csv,json,xlsx" default:"" placeholder:"FORMAT" help:"csv, json or xlsx (default: by the output's ending, else csv)."`
	Counterparty string        `placeholder:"NAME" help:"Whose statement to write."`
	AheadDays    int           `default:"30" help:"How many days after the date upcoming_cash reaches."`
	Output       string        `short:"o" placeholder:"FILE" help:"Write to this file instead of standard output."`
}

// These are exported like views, but are none.
const (
	statementView    = "statement"
	upcomingCashView = "upcoming_cash"
)

func (c *exportCommand) checkFlags(env *environment) error {
	const mostDaysAhead = 36600
	isStatement := c.View == statementView
	isView := export.IsView(c.View)
	isPeriod := isView && c.To != dates.None
	switch {
	case isStatement && c.Counterparty == "", !isStatement && env.typed["counterparty"]:
		return usagef("--counterparty goes with export statement, and only with that")
	case !isView && !isStatement && c.View != upcomingCashView:
		return usagef("%q is not a view; use %s, %s or %s",
			c.View, strings.Join(export.Views(), ", "), statementView, upcomingCashView)
	case c.View != upcomingCashView && env.typed["ahead-days"]:
		return usagef("--ahead-days goes only with export upcoming_cash")
	case !isView && env.typed["to"]:
		return usagef("export %s is of one date; leave out --to", c.View)
	case isPeriod && (c.Date == dates.None || c.RunID != 0):
		return usagef("--to ends a range of nights; give its start with --date, and leave out --run")
	case isPeriod && c.To < c.Date:
		return usagef("--to %s is before --date %s", c.To, c.Date)
	case c.Format == export.XLSX && c.Output == "" && env.stdoutIsTerminal:
		return usagef("a workbook is not for a terminal; name a file with -o")
	}
	return within("ahead-days", &c.AheadDays, 0, mostDaysAhead)
}

func (c *exportCommand) Run(ctx context.Context, env *environment) error {
	if c.Format == "" {
		c.Format = export.Format(strings.ToLower(strings.TrimPrefix(filepath.Ext(c.Output), ".")))
	}
	if err := c.checkFlags(env); err != nil {
		return err
	}
	return env.withConn(ctx, reading, func(db *database.DB, conn *pgx.Conn) error {
		switch {
		case c.View == statementView:
			return c.exportStatement(ctx, env, conn)
		case c.View == upcomingCashView:
			return c.exportUpcomingCash(ctx, env, db, conn)
		case c.To != dates.None:
			return c.exportPeriod(ctx, env, conn)
		}
		query, err := export.Selection{View: c.View, Date: c.Date, Run: c.RunID}.Query(ctx, conn)
		if err != nil {
			return err
		}
		return c.write(env, func(output export.Output) error { return output.WriteQuery(ctx, conn, query) })
	})
}

func (c *exportCommand) exportPeriod(ctx context.Context, env *environment, conn *pgx.Conn) error {
	query, pruned, err := export.Period{View: c.View, From: c.Date, To: c.To}.Query(ctx, conn)
	if err != nil {
		return err
	}
	if len(pruned) > 0 {
		env.log.Warn().Msgf("the export lacks %s, from %s to %s, so a sum over it is short",
			plural.Count(len(pruned), "pruned night"), pruned[0], pruned[len(pruned)-1])
	}
	return c.write(env, func(output export.Output) error { return output.WriteQuery(ctx, conn, query) })
}

func (c *exportCommand) exportStatement(ctx context.Context, env *environment, conn *pgx.Conn) error {
	run, err := load.PublishedRun(ctx, conn, c.Date, c.RunID)
	if err != nil {
		return err
	}
	var unmarked int64
	err = c.write(env, func(output export.Output) (err error) {
		unmarked, err = export.WriteStatement(ctx, conn, run, c.Counterparty, output)
		return err
	})
	if err != nil || unmarked == 0 {
		return err
	}
	return attentionf("the statement has a blank value for %s; before sending it, see why with: "+
		"eodmtm export exceptions --run %d", plural.Count(unmarked, "unmarked trade"), run.ID)
}

func (c *exportCommand) exportUpcomingCash(
	ctx context.Context, env *environment, db *database.DB, conn *pgx.Conn,
) error {
	run, err := load.PublishedRun(ctx, conn, c.Date, c.RunID)
	if err != nil {
		return err
	}
	return c.write(env, func(output export.Output) error {
		return export.WriteUpcomingCash(ctx, db, conn, run, c.AheadDays, output)
	})
}

// write hands the output that the flags describe to use.
func (c *exportCommand) write(env *environment, use func(export.Output) error) error {
	err := env.writeOutput(c.Output, func(out io.Writer) error {
		file, isFile := out.(*os.File)
		toTerminal := isFile && isTerminal(file)
		return use(export.Output{Writer: out, Format: c.Format, Columns: c.Columns, IsTerminal: toTerminal})
	})
	if errors.Is(err, export.ErrBadColumns) {
		return usagef("%v", err)
	}
	return err
}
