package database

import (
	"cmp"
	"context"
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/localpg"
)

// Psql returns a psql command on the database, with the schema eodmtm on its search path.
func (db *DB) Psql(ctx context.Context, binDir string, args ...string) (Program, error) {
	path, err := localpg.FindClient(binDir, "psql")
	if err != nil {
		return Program{}, err
	}
	if !db.route.isChecked {
		// Any other failure is left to psql, which can ask for a password.
		if err := db.With(ctx, func(*pgx.Conn) error { return nil }); errors.Is(err, ErrSharedSessions) {
			return Program{}, err
		}
	}
	psql, err := db.program(ctx, path, args...)
	if err != nil {
		return Program{}, err
	}
	if !db.route.hasPooler {
		options := strings.TrimSpace("-c search_path=eodmtm,public " + os.Getenv("PGOPTIONS"))
		psql.Env = append(psql.Env, "PGOPTIONS="+options)
		return psql, nil
	}
	if err := setPathByScript(psql, args); err != nil {
		psql.Close()
		return Program{}, err
	}
	return psql, nil
}

// setPathScript prints nothing, whatever psql's options are.
const setPathScript = `SELECT set_config('search_path', 'eodmtm,public', false) AS path \gset eodmtm_` + "\n"

// These match an option of psql's, alone or after other short options that take no value.
var (
	skipsStartupFile = regexp.MustCompile(`^--no-psqlrc$|^-[aAbeEHlnqsStwWxz01]*X`)
	runsAndExits     = regexp.MustCompile(`^--(command|file)\b|^-[aAbeEHlnqsStwWxXz01]*[cf]`)
)

// setPathByScript is for a pooler, which refuses PGOPTIONS.
func setPathByScript(psql Program, args []string) error {
	if !slices.ContainsFunc(args, skipsStartupFile.MatchString) {
		home, _ := os.UserHomeDir() // without one there is no file to read
		own, _ := os.ReadFile(cmp.Or(os.Getenv("PSQLRC"), filepath.Join(home, ".psqlrc")))
		path, err := psql.hand(setPathScript + string(own))
		psql.Env = append(psql.Env, "PSQLRC="+path)
		return err
	}
	path, err := psql.hand(setPathScript)
	psql.Args = slices.Insert(psql.Args, 1, "--file="+path)
	if !slices.ContainsFunc(args, runsAndExits.MatchString) {
		psql.Args = append(psql.Args, "--file=-")
	}
	return err
}
