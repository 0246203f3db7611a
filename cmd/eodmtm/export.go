package main

import (
	"context"
	"io"
	"path/filepath"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/database"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/report/export"
)

// runFlags choose a published run.
type runFlags struct {
	Date  dates.Date `placeholder:"YYYY-MM-DD" help:"The date whose official run to read (default: the latest)."`
	RunID book.RunID `name:"run" placeholder:"N" help:"Read this run instead, superseded or trial."`
}

type exportCommand struct {
	View string `arg:"" help:"One of: ${views}. With all_ in front, every run of the date. Or statement: what we send a counterparty."`
	runFlags
	Format       export.Format `enum:",csv,json,xlsx" default:"" placeholder:"FORMAT" help:"csv, json or xlsx (default: by the output's ending, else csv)."`
	Counterparty string        `placeholder:"NAME" help:"Whose statement to write."`
	Output       string        `short:"o" placeholder:"FILE" help:"Write to this file instead of standard output."`
}

// statementView is exported like a view, but needs a counterparty.
const statementView = "statement"

func (c *exportCommand) query(ctx context.Context, conn *pgx.Conn) (export.Query, error) {
	if c.View == statementView {
		return export.StatementQuery(ctx, conn, c.Date, c.RunID, c.Counterparty)
	}
	return export.Selection{View: c.View, Date: c.Date, Run: c.RunID}.Query(ctx, conn)
}

func (c *exportCommand) Run(ctx context.Context, env *environment) error {
	isStatement := c.View == statementView
	if isStatement && c.Counterparty == "" || !isStatement && env.typed["counterparty"] {
		return usagef("--counterparty goes with export statement, and only with that")
	}
	if !isStatement && !export.IsView(c.View) {
		return usagef("%q is not a view; use %s", c.View, strings.Join(export.Views(), ", "))
	}
	if c.Format == "" {
		c.Format = export.Format(strings.ToLower(strings.TrimPrefix(filepath.Ext(c.Output), ".")))
	}
	if c.Format == export.XLSX && c.Output == "" && env.stdoutIsTerminal {
		return usagef("a workbook is not for a terminal; name a file with -o")
	}
	return env.withConn(ctx, reading, func(_ *database.DB, conn *pgx.Conn) error {
		query, err := c.query(ctx, conn)
		if err != nil {
			return err
		}
		return env.writeOutput(c.Output, func(out io.Writer) error {
			_, err := export.Write(ctx, conn, query, c.Format, out)
			return err
		})
	})
}
