package main

import (
	"context"
	"io"
	"os"

	"github.com/eodmtm/eodmtm/internal/database"
)

type backupCommand struct {
	File string `arg:"" help:"The file to write. It appears, or replaces an older one, only once it is whole."`
}

func (c backupCommand) Run(ctx context.Context, env *environment) error {
	if c.File == "-" && env.stdoutIsTerminal {
		return usagef("a backup is not text; name a file, or pipe it to another program")
	}
	err := env.withDB(ctx, database.Open, func(db *database.DB) error {
		return env.writeOutput(c.File, func(out io.Writer) error {
			if err := db.Backup(ctx, env.PGBin, out); err != nil {
				return err
			}
			return flushToDisk(out)
		})
	})
	if err == nil {
		env.log.Info().Msgf("backed the book up to %s", c.File)
	}
	return err
}

func flushToDisk(out io.Writer) error {
	file, isFile := out.(*os.File)
	if !isFile {
		return nil
	}
	if info, err := file.Stat(); err != nil || !info.Mode().IsRegular() {
		return err
	}
	return file.Sync()
}

type restoreCommand struct {
	File string `arg:"" help:"A file that eodmtm backup or pg_dump --format=custom wrote."`
}

func (restoreCommand) Help() string {
	return "--db must name a database without a book, or a new folder. It is created if it is missing."
}

func (c restoreCommand) Run(ctx context.Context, env *environment) error {
	archive, err := database.OpenArchive(ctx, env.PGBin, c.File)
	if err != nil {
		return err
	}
	return env.withDB(ctx, database.OpenOrCreate, func(db *database.DB) error {
		version, err := db.Restore(ctx, env.PGBin, archive, env.progress)
		if err != nil {
			db.UndoCreation(ctx)
			return err
		}
		env.log.Info().Msgf("restored %s, at schema version %d; if you use roles, run sql/roles.sql again",
			c.File, version)
		if version < database.LatestSchema() {
			env.log.Warn().Msgf("this program needs schema version %d; upgrade it with: eodmtm migrate",
				database.LatestSchema())
		}
		return nil
	})
}
