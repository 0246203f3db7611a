package database

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/pressly/goose/v3"

	"github.com/eodmtm/eodmtm/migrations"
)

const (
	versionTable = "eodmtm.schema_versions"
	// migrationLock keeps two migrations apart. goose's own lock is taken too late to cover creating the schema.
	migrationLock = 0x656f646d746d
)

// LatestSchema returns the schema version that this program works with.
func LatestSchema() int64 {
	files, _ := fs.Glob(migrations.Files, "*.sql") // the pattern is valid
	number, _, _ := strings.Cut(files[len(files)-1], "_")
	version, _ := strconv.ParseInt(number, 10, 64) // goose refuses a file without one
	return version
}

// SchemaVersion returns the database's schema version, zero if it has none.
func SchemaVersion(ctx context.Context, q Querier) (version int64, err error) {
	var exists bool
	err = q.QueryRow(ctx, "SELECT to_regclass($1) IS NOT NULL", versionTable).Scan(&exists)
	if err != nil || !exists {
		return 0, err
	}
	err = q.QueryRow(ctx, "SELECT coalesce(max(version_id), 0) FROM "+versionTable).Scan(&version)
	return version, err
}

// ErrNoSchema is the cause when a database has never been migrated.
var ErrNoSchema = errors.New("the database has no eodmtm schema")

// CheckSchema fails unless the schema is the one that this program works with. For reading, a newer one will do,
// since views only gain columns.
func CheckSchema(ctx context.Context, q Querier, writing bool) error {
	version, err := SchemaVersion(ctx, q)
	switch {
	case err != nil:
		return fmt.Errorf("reading the schema's version: %w", err)
	case version == 0:
		return fmt.Errorf("%w; check --db, or create it with: eodmtm migrate", ErrNoSchema)
	case version < LatestSchema():
		return fmt.Errorf("the schema is at version %d and this program needs %d; upgrade it with: eodmtm migrate",
			version, LatestSchema())
	case version > LatestSchema() && writing:
		return errNewerSchema(version)
	case writing:
		return checkNotStandby(ctx, q)
	}
	return nil
}

func errNewerSchema(version int64) error {
	return fmt.Errorf("the schema is at version %d, newer than this program's %d; install a newer eodmtm",
		version, LatestSchema())
}

// Migrate brings the schema up to date and returns the version that it had.
func (db *DB) Migrate(ctx context.Context) (from int64, err error) {
	return db.MigrateTo(ctx, LatestSchema())
}

// MigrateTo is Migrate as far as a given version.
func (db *DB) MigrateTo(ctx context.Context, target int64) (from int64, err error) {
	err = db.With(ctx, func(conn *pgx.Conn) error {
		if err := lockSchema(ctx, conn); err != nil {
			return err
		}
		from, err = SchemaVersion(ctx, conn)
		if err != nil {
			return err
		}
		if from > LatestSchema() {
			return errNewerSchema(from)
		}
		if from == 0 {
			if err := db.prepareSchema(ctx, conn); err != nil {
				return err
			}
		}
		if err := db.applyMigrations(ctx, target); err != nil {
			return err
		}
		_, err := conn.Exec(ctx, revokeOwnersRightsSQL)
		return err
	})
	return from, err
}

// lockSchema keeps other migrations and restores waiting for as long as conn lives.
func lockSchema(ctx context.Context, conn *pgx.Conn) error {
	if err := checkNotStandby(ctx, conn); err != nil {
		return err
	}
	_, err := conn.Exec(ctx, "SELECT pg_advisory_lock($1)", migrationLock)
	return err
}

// revokeOwnersRightsSQL takes from the public the functions that run with the owner's rights, as a restore without
// privileges leaves them. Only is_at_work is for everyone, since the view runs calls it. sql/roles.sql does the same.
const revokeOwnersRightsSQL = `
	DO $$
	DECLARE
		routine regprocedure;
	BEGIN
		FOR routine IN
			SELECT oid FROM pg_proc
			WHERE pronamespace = 'eodmtm'::regnamespace AND prosecdef AND proname <> 'is_at_work'
				AND has_function_privilege('public', oid, 'EXECUTE')
		LOOP
			EXECUTE format('REVOKE EXECUTE ON ROUTINE %s FROM PUBLIC', routine);
		END LOOP;
	END $$`

// prepareSchema checks that the server can hold a new book, and creates the empty schema if there is none.
func (db *DB) prepareSchema(ctx context.Context, conn *pgx.Conn) error {
	server, err := stateOf(ctx, conn)
	if err != nil {
		return err
	}
	if err := server.checkFitForNewBook(); err != nil || server.HasSchema {
		return err
	}
	if _, err := conn.Exec(ctx, "CREATE SCHEMA eodmtm"); err != nil {
		return fmt.Errorf("creating the schema eodmtm: %w; "+
			"have an administrator run CREATE SCHEMA eodmtm AUTHORIZATION %s", err, db.config.User)
	}
	return nil
}

func (db *DB) applyMigrations(ctx context.Context, target int64) error {
	pool := stdlib.OpenDB(*db.config)
	provider, err := goose.NewProvider(goose.DialectPostgres, pool, migrations.Files, goose.WithTableName(versionTable))
	if err != nil {
		return err
	}
	_, err = provider.UpTo(ctx, target)
	return errors.Join(err, provider.Close())
}
