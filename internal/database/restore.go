package database

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/localpg"
	"github.com/eodmtm/eodmtm/internal/progress"
)

// One transaction cannot hold the locks of years of runs, so a restore takes many. Between them the schema has the
// name eodmtm_restoring, and so no other session sees a schema eodmtm until it is whole.
const (
	beginBatchSQL = "BEGIN; ALTER SCHEMA eodmtm_restoring RENAME TO eodmtm;\n"
	endBatchSQL   = "\nALTER SCHEMA eodmtm RENAME TO eodmtm_restoring; COMMIT;\n"
	revealSQL     = "ALTER SCHEMA eodmtm_restoring RENAME TO eodmtm"
)

// The session that restores holds a lock. If the command is killed, its psql goes on with what it has been sent,
// and the next restore waits for that lock before it clears what is left.
const (
	holdBatchesSQL  = "SELECT pg_advisory_lock(1701798995, 0);\n"
	awaitBatchesSQL = "SELECT pg_advisory_xact_lock(1701798995, 0)"
)

// Restore puts a backup into a database that has no book, and returns its schema version.
func (db *DB) Restore(ctx context.Context, binDir string, archive *Archive, reporter progress.Reporter) (int64, error) {
	conn, err := db.Connect(ctx)
	if err != nil {
		return 0, err
	}
	defer Disconnect(conn)
	if err := lockSchema(ctx, conn); err != nil {
		return 0, err
	}
	server, err := stateOf(ctx, conn)
	if err != nil {
		return 0, err
	}
	if err := prepareToRestore(ctx, conn, server); err != nil {
		return 0, err
	}
	version, err := db.restoreAndReveal(ctx, conn, binDir, archive, server, reporter)
	if err == nil || errors.Is(err, ErrCommitUnanswered) {
		return version, err
	}
	// The session may have gone with the context, and the cleaning must outlast both.
	Disconnect(conn)
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 5*time.Minute)
	defer cancel()
	cleaningErr := db.With(ctx, func(conn *pgx.Conn) error {
		if err := lockSchema(ctx, conn); err != nil {
			return err
		}
		return dropUnfinishedRestore(ctx, conn)
	})
	return 0, errors.Join(fmt.Errorf("nothing was restored: %w", err), cleaningErr)
}

const schemaIsInUseSQL = `
	SELECT EXISTS (
		SELECT FROM pg_depend
		WHERE refclassid = 'pg_namespace'::regclass AND refobjid = to_regnamespace('eodmtm') AND deptype = 'n')`

// prepareToRestore leaves an empty schema eodmtm_restoring, and no schema eodmtm.
func prepareToRestore(ctx context.Context, conn *pgx.Conn, server serverState) error {
	if err := server.checkFitForNewBook(); err != nil {
		return err
	}
	var isInUse bool
	if err := conn.QueryRow(ctx, schemaIsInUseSQL).Scan(&isInUse); err != nil {
		return err
	}
	if isInUse {
		return errors.New("the database has a schema eodmtm already, which was left alone; " +
			"restore into a new database or folder, without running migrate first")
	}
	if err := dropUnfinishedRestore(ctx, conn); err != nil {
		return err
	}
	create := "CREATE SCHEMA eodmtm_restoring"
	if server.HasSchema { // an administrator made it for this
		create = "ALTER SCHEMA eodmtm RENAME TO eodmtm_restoring"
	}
	_, err := conn.Exec(ctx, create)
	if HasCode(err, CodeNoPrivilege) {
		return fmt.Errorf("%s; while it lasts, a restore needs: GRANT CREATE ON DATABASE %s TO %s",
			err.Error(), conn.Config().Database, conn.Config().User)
	}
	return err
}

// analyzeSQL gives the planner its statistics, but for the runs' own tables, which are read whole or by key.
const analyzeSQL = `
	SELECT 'ANALYZE ' || string_agg(oid::regclass::text, ', ')
	FROM pg_class
	WHERE relnamespace = 'eodmtm_restoring'::regnamespace AND relkind = 'r' AND NOT relispartition`

func (db *DB) restoreAndReveal(
	ctx context.Context, conn *pgx.Conn, binDir string, archive *Archive, server serverState,
	reporter progress.Reporter,
) (version int64, err error) {
	// A new table takes about five locks, and other sessions must keep their share.
	entriesPerBatch := max(server.Locks/12, 1)
	if err := db.restoreInBatches(ctx, binDir, archive, entriesPerBatch, reporter); err != nil {
		return 0, err
	}
	var analyze string
	if err := conn.QueryRow(ctx, analyzeSQL).Scan(&analyze); err != nil {
		return 0, err
	}
	if _, err := conn.Exec(ctx, analyze); err != nil {
		return 0, err
	}
	err = Transact(ctx, conn, func(tx pgx.Tx) error {
		if _, err := tx.Exec(ctx, revealSQL+";"+revokeOwnersRightsSQL); err != nil {
			return err
		}
		version, err = SchemaVersion(ctx, tx)
		return err
	})
	return version, err
}

func (db *DB) restoreInBatches(
	ctx context.Context, binDir string, archive *Archive, entriesPerBatch int, reporter progress.Reporter,
) error {
	path, err := localpg.FindClientBeside(archive.pgRestore, binDir, "psql")
	if err != nil {
		return err
	}
	psql, err := db.program(ctx, path, "--no-psqlrc", "--no-password", "--quiet", "--set=ON_ERROR_STOP=1")
	if err != nil {
		return err
	}
	defer psql.Close()
	var said bytes.Buffer
	psql.Stderr = &said
	script, err := psql.StdinPipe()
	if err != nil {
		return err
	}
	if err := psql.Start(); err != nil {
		return err
	}
	phase := reporter.Start("restore", int64(len(archive.entries)))
	defer phase.End()
	writeErr := writeBatches(ctx, archive, entriesPerBatch, script, phase)
	_ = script.Close() // after a failure, psql ends without a commit
	if err := psql.Wait(); err != nil {
		return errors.Join(writeErr, failureOf("psql", err, &said))
	}
	return writeErr
}

func writeBatches(
	ctx context.Context, archive *Archive, entriesPerBatch int, script io.Writer, phase *progress.Phase,
) error {
	if _, err := io.WriteString(script, holdBatchesSQL); err != nil {
		return err
	}
	for batch := range slices.Chunk(archive.entries, entriesPerBatch) {
		if _, err := io.WriteString(script, beginBatchSQL); err != nil {
			return err
		}
		if err := archive.writeSQL(ctx, batch, script); err != nil {
			return err
		}
		if _, err := io.WriteString(script, endBatchSQL); err != nil {
			return err
		}
		phase.Advance(int64(len(batch)))
	}
	return nil
}

// dropRunTablesSQL commits after each table, for the same want of locks.
const dropRunTablesSQL = `
	DO $$
	DECLARE
		name text;
	BEGIN
		FOR name IN
			SELECT relname FROM pg_class
			WHERE relnamespace = 'eodmtm_restoring'::regnamespace AND relkind = 'r' AND relname ~ '_results_\d+$'
		LOOP
			EXECUTE format('DROP TABLE eodmtm_restoring.%I', name);
			COMMIT;
		END LOOP;
		DROP SCHEMA eodmtm_restoring CASCADE;
	END $$`

func dropUnfinishedRestore(ctx context.Context, conn *pgx.Conn) error {
	if _, err := conn.Exec(ctx, awaitBatchesSQL); err != nil {
		return err
	}
	var exists bool
	err := conn.QueryRow(ctx, "SELECT to_regnamespace('eodmtm_restoring') IS NOT NULL").Scan(&exists)
	if err != nil || !exists {
		return err
	}
	if _, err := conn.Exec(ctx, dropRunTablesSQL); err != nil {
		return fmt.Errorf("dropping the schema eodmtm_restoring, which holds an unfinished restore: %w", err)
	}
	return nil
}
