package main

import (
	"context"
	"errors"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/database"
	"github.com/eodmtm/eodmtm/internal/ingest"
)

type importCommand struct {
	Files []string `arg:"" name:"file" help:"The files to read; - is standard input."`
	Kind  string   `placeholder:"KIND" help:"What the files hold, if their headers leave it open: ${kinds}."`
}

func (c *importCommand) Run(ctx context.Context, env *environment) error {
	options := ingest.Options{Kind: ingest.KindNamed(c.Kind), Progress: env.progress}
	if c.Kind != "" && options.Kind == nil {
		return usagef("--kind %s is not a kind of input; use %s", c.Kind, strings.Join(ingest.KindNames(), ", "))
	}
	var files []*ingest.File
	for _, path := range c.Files {
		file, err := ingest.Open(path, env.stdin)
		if err != nil {
			return err
		}
		defer file.Close()
		files = append(files, file)
	}
	return env.withDB(ctx, database.OpenOrCreate, func(db *database.DB) error {
		return db.With(ctx, func(conn *pgx.Conn) error {
			// A first import sets the schema up. An upgrade is left to migrate, since older programs may still be using it.
			err := database.CheckSchema(ctx, conn, writing)
			if errors.Is(err, database.ErrNoSchema) {
				err = migrate(ctx, env, db)
			}
			if err != nil {
				return err
			}
			result, err := ingest.Import(ctx, conn, files, options)
			env.reportImport(result)
			return err
		})
	})
}

func (env *environment) reportImport(result ingest.Result) {
	for _, warning := range result.Warnings {
		env.log.Warn().Msg(warning.Error())
	}
	for _, problem := range result.Problems.First {
		env.log.Error().Msg(problem.Error())
	}
	for _, stored := range result.Stored {
		env.printf("%s: %s: %d added, %d changed, %d unchanged\n", stored.File, stored.Kind.Name, stored.Added, stored.Changed, stored.Unchanged)
	}
}
