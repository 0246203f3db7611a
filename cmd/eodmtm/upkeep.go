package main

import (
	"context"
	"fmt"

	"github.com/eodmtm/eodmtm/internal/database"
	"github.com/eodmtm/eodmtm/internal/version"
)

type migrateCommand struct{}

func (migrateCommand) Run(ctx context.Context, env *environment) error {
	return env.withRetriedDB(ctx, database.OpenOrCreate, func(db *database.DB) error { return migrate(ctx, env, db) })
}

func migrate(ctx context.Context, env *environment, db *database.DB) error {
	from, err := db.Migrate(ctx)
	switch {
	case err != nil:
		return err
	case from == database.LatestSchema():
		env.log.Info().Msgf("the schema eodmtm is up to date, at version %d", from)
	case from == 0:
		env.log.Info().Msgf("created the schema eodmtm, at version %d", database.LatestSchema())
	default:
		env.log.Info().Msgf("upgraded the schema eodmtm from version %d to %d", from, database.LatestSchema())
	}
	return nil
}

type versionCommand struct{}

func (versionCommand) Run(env *environment) error {
	_, err := fmt.Fprintf(env.stdout, "eodmtm %s (schema %d)\n", version.String(), database.LatestSchema())
	return err
}
