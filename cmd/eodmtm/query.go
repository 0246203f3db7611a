package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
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

	from dates.Date // the variable of that name, if it is given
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
		run, err := c.findRun(ctx, conn, query)
		if err != nil {
			// Breaks stay open on a day without a run too.
			if query.Name == "open_breaks" && c.Date != dates.None && errors.Is(err, load.ErrNoRun) {
				return env.psql(ctx, db, bytes.NewReader(query.SQL), append(args, "--set=date="+c.Date.String())...)
			}
			return err
		}
		if c.from > run.Date {
			return usagef("from=%s is after %s; give an earlier one, or a later --date", c.from, run.Date)
		}
		if run.Counts.Unmarked > 0 && query.Takes("date") && !query.CountsUnmarked() {
			env.log.Warn().Msgf("%s has unmarked trades (%d), which no figure includes; "+
				"list them with: eodmtm export unmarked --date %s", run.Date, run.Counts.Unmarked, run.Date)
		}
		args = append(args, "--set=date="+run.Date.String())
		return env.psql(ctx, db, bytes.NewReader(query.SQL), args...)
	})
}

func (c *queryCommand) findRun(ctx context.Context, conn *pgx.Conn, query queries.Query) (*load.Run, error) {
	if query.OutlivesPrune() {
		return load.SummarisedRun(ctx, conn, c.Date)
	}
	return load.PublishedRun(ctx, conn, c.Date, 0)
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
		name, value, hasValue := strings.Cut(variable, "=")
		if !hasValue || !query.Takes(name) {
			return nil, usagef("%q is not NAME=VALUE for a variable of %s; see: eodmtm query %s --show",
				variable, c.Name, c.Name)
		}
		if err := c.takeDate(name, value); err != nil {
			return nil, err
		}
		args = append(args, "--set="+variable)
	}
	if c.CSV {
		args = append(args, "--csv")
	}
	return args, nil
}

// takeDate checks a variable if it is a date. date=D stands for --date D, unless that is given too.
func (c *queryCommand) takeDate(name, value string) error {
	if name != "date" && name != "from" {
		return nil
	}
	var date dates.Date
	if err := date.UnmarshalText([]byte(value)); err != nil || date == dates.None {
		return usagef("%s=%q is not a date; write it as YYYY-MM-DD", name, value)
	}
	if name == "from" {
		c.from = date
	} else {
		c.Date = cmp.Or(c.Date, date)
	}
	return nil
}
