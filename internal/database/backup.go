package database

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/localpg"
)

// Backup writes the schema eodmtm as it stands at one moment, as an archive in pg_dump's custom format.
func (db *DB) Backup(ctx context.Context, binDir string, out io.Writer) error {
	var server serverState
	err := db.With(ctx, func(conn *pgx.Conn) (err error) {
		version, err := SchemaVersion(ctx, conn)
		if err == nil && version == 0 {
			return fmt.Errorf("%w, so there is nothing to back up; check --db", ErrNoSchema)
		}
		if err != nil {
			return err
		}
		server, err = stateOf(ctx, conn)
		return err
	})
	if err != nil {
		return err
	}
	paths := localpg.ClientsFor(binDir, "pg_dump", server.Major)
	if len(paths) == 0 {
		return fmt.Errorf("cannot find a pg_dump of PostgreSQL %d or later, as the server needs; "+
			"install one, or name its folder with --pg-bin", server.Major)
	}
	dump, err := db.program(ctx, paths[0], "--no-password", "--format=custom", "--schema=eodmtm", "--no-publications")
	if err != nil {
		return err
	}
	defer dump.Close()
	var said bytes.Buffer
	dump.Stdout = out
	dump.Stderr = &said
	if err := dump.Run(); err != nil {
		return fmt.Errorf("no backup was made: %w; %s", failureOf("pg_dump", err, &said), remedyForDump(said.String()))
	}
	return nil
}

func remedyForDump(said string) string {
	switch {
	case strings.Contains(said, "max_locks_per_transaction"):
		return "it needs two locks for each stored run, so drop some with eodmtm prune, or raise that setting"
	case strings.Contains(said, "permission denied"):
		return "log in as the schema's owner, or as a member of pg_read_all_data"
	}
	return "mend that, and back up again"
}

// failureOf puts the start of what a program said into its error.
func failureOf(program string, err error, said *bytes.Buffer) error {
	const shownCharacters = 600
	return fmt.Errorf("%s: %w: %.*s", program, err, shownCharacters, strings.TrimSpace(said.String()))
}
