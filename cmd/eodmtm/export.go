package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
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

func (c *exportCommand) Run(ctx context.Context, env *environment) error {
	isStatement := c.View == "statement"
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
		var query export.Query
		var err error
		if isStatement {
			query, err = export.StatementQuery(ctx, conn, c.Date, c.RunID, c.Counterparty)
		} else {
			query, err = export.Selection{View: c.View, Date: c.Date, Run: c.RunID}.Query(ctx, conn)
		}
		if err != nil {
			return err
		}
		return env.writeOutput(c.Output, func(out io.Writer) error {
			_, err := export.Write(ctx, conn, query, c.Format, out)
			return err
		})
	})
}

// writeOutput writes to standard output if path is blank or "-". A file appears whole or not at all.
func (env *environment) writeOutput(path string, write func(io.Writer) error) error {
	if path == "" || path == "-" {
		return write(env.stdout)
	}
	mode := os.FileMode(0o666)
	partial := filepath.Join(filepath.Dir(path), fmt.Sprintf(".%s.%d.partial", filepath.Base(path), os.Getpid()))
	if info, err := os.Lstat(path); err == nil && !info.Mode().IsRegular() {
		partial = path // a device, a pipe or a link must not be replaced
	} else if err == nil {
		mode = info.Mode().Perm()
	}
	file, err := os.OpenFile(partial, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, mode)
	if err != nil {
		return fmt.Errorf("cannot write %s: %w; check its folder", path, errors.Unwrap(err))
	}
	if err = errors.Join(write(file), file.Close()); partial == path {
		return err
	}
	if err != nil {
		return errors.Join(err, os.Remove(partial))
	}
	return os.Rename(partial, path)
}
