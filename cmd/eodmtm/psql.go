package main

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"
	"text/tabwriter"

	"github.com/alecthomas/kong"
	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/database"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/load"
	queries "github.com/eodmtm/eodmtm/sql"
)

type psqlCommand struct {
	Args []string `arg:"" optional:"" help:"Arguments for psql, such as -c 'SELECT * FROM runs'."`
}

func (c *psqlCommand) Run(ctx context.Context, env *environment) error {
	return env.withDB(ctx, database.Open, func(db *database.DB) error { return env.psql(ctx, db, env.stdin, c.Args...) })
}

// separatePsqlArguments moves all but eodmtm's own flags behind "--" if the command is psql.
func separatePsqlArguments(args []string, ownFlags []*kong.Flag) []string {
	var own, theirs []string
	for i := 0; i < len(args); i++ {
		name, _, hasValue := strings.Cut(args[i], "=")
		flag := slices.IndexFunc(ownFlags, func(flag *kong.Flag) bool { return name == "--"+flag.Name })
		switch {
		case args[i] == "--":
			theirs, i = append(theirs, args[i+1:]...), len(args)
		case flag < 0:
			theirs = append(theirs, args[i])
		case hasValue || ownFlags[flag].IsBool() || i+1 == len(args):
			own = append(own, args[i])
		default:
			own, i = append(own, args[i], args[i+1]), i+1
		}
	}
	if len(theirs) == 0 || theirs[0] != "psql" || slices.Equal(theirs[1:], []string{"-h"}) {
		return args
	}
	return slices.Concat(theirs[:1], own, []string{"--"}, theirs[1:])
}

func (env *environment) psql(ctx context.Context, db *database.DB, stdin io.Reader, args ...string) error {
	// Ctrl-C is psql's, to cancel a query with; it must not stop the server underneath.
	signal.Notify(make(chan os.Signal, 1), os.Interrupt)
	ctx, stop := signal.NotifyContext(context.WithoutCancel(ctx), syscall.SIGTERM)
	defer stop()
	cmd, err := db.Psql(ctx, env.PGBin, args...)
	if err != nil {
		return err
	}
	cmd.Stdin, cmd.Stdout, cmd.Stderr = stdin, env.stdout, os.Stderr
	if err := cmd.Run(); err != nil {
		return fmt.Errorf("psql: %w", err)
	}
	return nil
}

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
		table := tabwriter.NewWriter(env.stdout, 0, 0, 2, ' ', 0)
		for _, query := range all {
			_, _ = fmt.Fprintf(table, "%s\t%s\n", query.Name, query.Title) // Flush returns any error
		}
		return table.Flush()
	}
	i := slices.IndexFunc(all, func(query queries.Query) bool { return query.Name == strings.TrimSuffix(c.Name, ".sql") })
	if i < 0 {
		return usagef("%q is not a ready query; list them with: eodmtm query", c.Name)
	}
	if c.Show {
		_, err := env.stdout.Write(all[i].SQL)
		return err
	}
	args := []string{"--no-psqlrc", "--quiet", "--set=ON_ERROR_STOP=1", "--pset=pager=off"}
	for _, variable := range c.Variables {
		if name, _, ok := strings.Cut(variable, "="); !ok || !all[i].Takes(name) {
			return usagef("%q is not NAME=VALUE for a variable of %s; see: eodmtm query %[2]s --show", variable, c.Name)
		}
		args = append(args, "--set="+variable)
	}
	if c.CSV {
		args = append(args, "--csv")
	}
	return env.withConn(ctx, reading, func(db *database.DB, conn *pgx.Conn) error {
		run, err := load.PublishedRun(ctx, conn, c.Date, 0)
		if err != nil {
			return err
		}
		return env.psql(ctx, db, bytes.NewReader(all[i].SQL), append(args, "--set=date="+run.Date.String())...)
	})
}
