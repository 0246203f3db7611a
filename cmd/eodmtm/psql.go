package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"

	"github.com/alecthomas/kong"

	"github.com/eodmtm/eodmtm/internal/database"
)

type psqlCommand struct {
	Args []string `arg:"" optional:"" help:"Arguments for psql, such as -c 'SELECT * FROM runs'."`
}

func (c *psqlCommand) Run(ctx context.Context, env *environment) error {
	return env.withDB(ctx, database.Open, func(db *database.DB) error {
		return env.psql(ctx, db, env.stdin, c.Args...)
	})
}

// separatePsqlArguments moves all but eodmtm's own flags behind "--" if the command is psql.
func separatePsqlArguments(args []string, ownFlags []*kong.Flag) []string {
	var own, others []string
	for i := 0; i < len(args); i++ {
		if args[i] == "--" {
			others = append(others, args[i+1:]...)
			break
		}
		name, _, hasValue := strings.Cut(args[i], "=")
		flag := slices.IndexFunc(ownFlags, func(flag *kong.Flag) bool { return name == "--"+flag.Name })
		switch {
		case flag < 0:
			others = append(others, args[i])
		case hasValue || ownFlags[flag].IsBool() || i+1 == len(args):
			own = append(own, args[i])
		default: // the flag's value is the next argument
			own = append(own, args[i], args[i+1])
			i++
		}
	}
	if len(others) == 0 || others[0] != "psql" || slices.Equal(others[1:], []string{"-h"}) {
		return args
	}
	return slices.Concat(others[:1], own, []string{"--"}, others[1:])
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
	defer cmd.Close()
	cmd.Stdin = stdin
	cmd.Stdout = env.stdout
	cmd.Stderr = os.Stderr
	if err := cmd.Run(); err != nil {
		return fmt.Errorf("psql: %w", err)
	}
	return nil
}
