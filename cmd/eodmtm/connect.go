package main

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/database"
)

func (env *environment) retries() database.Retries {
	warn := func(fault error, pause time.Duration) {
		env.log.Warn().Msgf("trying again in %s after a connection fault: %v", pause, fault)
	}
	return database.Retries{Most: int(env.Retries), Notify: warn}
}

type opener func(context.Context, database.Location) (*database.DB, error)

// withDB runs use on the database that --db names.
func (env *environment) withDB(ctx context.Context, open opener, use func(*database.DB) error) error {
	if env.DB == "" {
		return usagef("no database is named; give --db or EODMTM_DB a PostgreSQL URL, or a folder for a private server")
	}
	db, err := open(ctx, database.Location{Address: env.DB, BinDir: env.PGBin})
	if err != nil {
		return err
	}
	defer db.Close()
	return use(db)
}

// withRetriedDB is withDB for work that is safe to repeat after a connection fault.
func (env *environment) withRetriedDB(ctx context.Context, open opener, use func(*database.DB) error) error {
	return env.retries().Do(ctx, func() error { return env.withDB(ctx, open, use) })
}

// The values of withConn's willWrite.
const (
	reading = false
	writing = true
)

// withConn runs use in a session on an existing database whose schema suits this program.
func (env *environment) withConn(ctx context.Context, willWrite bool, use func(*database.DB, *pgx.Conn) error) error {
	return env.withDB(ctx, database.Open, func(db *database.DB) error {
		return db.With(ctx, func(conn *pgx.Conn) error {
			if err := database.CheckSchema(ctx, conn, willWrite); err != nil {
				return err
			}
			return use(db, conn)
		})
	})
}
