package main

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/database"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/load"
	queries "github.com/eodmtm/eodmtm/sql"
)

type queryCommand struct {
	Name      string     `arg:"" optional:"" help:"The query; without one, all are listed."`
	Variables []string   `arg:"" optional:"" name:"name=value" help:"The query's other variables, such as trade=T001."`
	Date      dates.Date `placeholder:"YYYY-MM-DD" help:"The date to look at (default: the latest)."`
	CSV       bool       `name:"csv" help:"Write CSV instead of a table."`
	Show      bool       `help:"Print the query's SQL instead of running it."`
}

func (c *queryCommand) Run(ctx context.Context, env *environment) error {
	all := queries.All()
	if c.Name == "" {
		return listQueries(env.stdout, all)
	}
	name := strings.TrimSuffix(c.Name, ".sql")
	i := slices.IndexFunc(all, func(query queries.Query) bool { return query.Name == name })
	if i < 0 {
		return usagef("%q is not a ready query; list them with: eodmtm query", c.Name)
	}
	query := all[i]
	if c.Show {
		_, err := env.stdout.Write(query.SQL)
		return err
	}
	args, err := c.psqlArguments(query)
	if err != nil {
		return err
	}
	return env.withConn(ctx, reading, func(db *database.DB, conn *pgx.Conn) error {
		run, err := load.PublishedRun(ctx, conn, c.Date, 0)
		if err != nil {
			return err
		}
		args = append(args, "--set=date="+run.Date.String())
		return env.psql(ctx, db, bytes.NewReader(query.SQL), args...)
	})
}

func listQueries(out io.Writer, all []queries.Query) error {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	for _, query := range all {
		_, _ = fmt.Fprintf(table, "%s\t%s\n", query.Name, query.Title) // Flush returns any error
	}
	return table.Flush()
}

func (c *queryCommand) psqlArguments(query queries.Query) ([]string, error) {
	args := []string{"--no-psqlrc", "--quiet", "--set=ON_ERROR_STOP=1", "--pset=pager=off"}
	for _, variable := range c.Variables {
		name, _, hasValue := strings.Cut(variable, "=")
		if !hasValue || !query.Takes(name) {
			return nil, usagef("%q is not NAME=VALUE for a variable of %s; see: eodmtm query %s --show",
				variable, c.Name, c.Name)
		}
		args = append(args, "--set="+variable)
	}
	if c.CSV {
		args = append(args, "--csv")
	}
	return args, nil
}
