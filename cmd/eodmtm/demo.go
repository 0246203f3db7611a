package main

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"

	"github.com/eodmtm/eodmtm/internal/database"
	"github.com/eodmtm/eodmtm/internal/demo"
	"github.com/eodmtm/eodmtm/internal/job"
)

type demoCommand struct {
	Output string `short:"o" placeholder:"FILE" help:"Where to write the morning report (default: beside the demo's folder)."`
}

func (*demoCommand) Help() string {
	return "The demo keeps a private server in your cache folder, and starts afresh each time. " +
		"It ignores EODMTM_DB and the config file's db, which may name a real book. " +
		"With --db FOLDER it uses that folder, " +
		"and with --db URL it makes the database " + demo.DatabaseName + " on that server."
}

func (c *demoCommand) Run(ctx context.Context, env *environment) error {
	if !env.typed["db"] {
		env.DB = demo.DefaultFolder()
	}
	inFolder := database.Location{Address: env.DB}.IsFolder()
	return env.withDB(ctx, database.OpenServer, func(named *database.DB) error {
		db := named
		address := env.DB
		if !inFolder {
			db = named.Sibling(demo.DatabaseName)
			address = db.AddressWithoutPassword()
		}
		if err := demo.Reset(ctx, named.Sibling("postgres"), db); err != nil {
			return err
		}
		if c.Output == "" {
			c.Output = demo.DefaultFolder() + "-report.html"
			if inFolder {
				c.Output = filepath.Clean(env.DB) + "-report.html"
			}
		}
		err := env.writeOutput(c.Output, func(page io.Writer) error {
			return demo.Run(ctx, job.Job{DB: db, Workers: runtime.GOMAXPROCS(0)}, env.stdout, page)
		})
		if err != nil {
			return err
		}
		env.printf("The morning report: %s\n\nTry next:\n  export EODMTM_DB=%s\n", c.Output, shellQuoted(address))
		for _, command := range demo.NextCommands {
			env.printf("  %s %s\n", shellQuoted(os.Args[0]), command)
		}
		return nil
	})
}

var plainWord = regexp.MustCompile(`^[\w@%+=:,./-]+$`)

func shellQuoted(word string) string {
	if plainWord.MatchString(word) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}
