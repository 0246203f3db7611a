package demo

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/database"
)

// DatabaseName is the demo's own database on a server that a URL names.
const DatabaseName = "eodmtm_demo"

// marker is the comment by which the demo knows a database that it may erase.
const marker = "The eodmtm demo's invented book. The next demo erases it."

// DefaultFolder returns where the demo keeps its private server.
func DefaultFolder() string {
	if cache, err := os.UserCacheDir(); err == nil {
		parent := filepath.Join(cache, "eodmtm")
		if err := os.MkdirAll(parent, 0o700); err == nil {
			return filepath.Join(parent, "demo")
		}
	}
	return filepath.Join(os.TempDir(), fmt.Sprintf("eodmtm-demo-%d", os.Geteuid()))
}

const databaseCommentSQL = `
	SELECT shobj_description(oid, 'pg_database')
	FROM pg_database
	WHERE datname = $1`

// Reset gives the demo an empty database. admin is another database on the same server.
func Reset(ctx context.Context, admin, db *database.DB) error {
	var comment *string
	err := admin.With(ctx, func(conn *pgx.Conn) error {
		return conn.QueryRow(ctx, databaseCommentSQL, db.Name()).Scan(&comment)
	})
	switch {
	case errors.Is(err, pgx.ErrNoRows):
	case err != nil:
		return err
	case comment == nil || *comment != marker:
		return fmt.Errorf("the database %s there is not the demo's, so it was left alone; "+
			"leave out --db, or give a new folder", db.Name())
	}
	err = admin.With(ctx, func(conn *pgx.Conn) error {
		// Not cancellable: a database without its comment would stop the next demo.
		if err := recreate(context.WithoutCancel(ctx), conn, db.Name()); err != nil {
			return fmt.Errorf("making the demo's database: %w; leave out --db to use a private server", err)
		}
		return nil
	})
	if err != nil {
		return err
	}
	_, err = db.Migrate(ctx)
	return err
}

func recreate(ctx context.Context, admin *pgx.Conn, name string) error {
	quoted := pgx.Identifier{name}.Sanitize()
	if _, err := admin.Exec(ctx, "DROP DATABASE IF EXISTS "+quoted+" WITH (FORCE)"); err != nil {
		return err
	}
	if err := database.Create(ctx, admin, name); err != nil {
		return err
	}
	_, err := admin.Exec(ctx, fmt.Sprintf("COMMENT ON DATABASE %s IS $$%s$$", quoted, marker))
	return err
}
