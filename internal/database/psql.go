package database

import (
	"context"
	"net/url"
	"os"
	"os/exec"
	"regexp"
	"strings"

	"github.com/eodmtm/eodmtm/internal/localpg"
)

// Psql returns a psql command on the database, with the schema eodmtm on its search path.
// The password travels in the environment, where other users cannot list it.
func (db *DB) Psql(ctx context.Context, binDir string, args ...string) (*exec.Cmd, error) {
	psql, err := localpg.FindProgram(binDir, "psql")
	if err != nil {
		return nil, err
	}
	cmd := exec.CommandContext(ctx, psql, append([]string{"--dbname", db.AddressWithoutPassword()}, args...)...)
	options := strings.TrimSpace("-c search_path=eodmtm,public " + os.Getenv("PGOPTIONS"))
	cmd.Env = append(os.Environ(), "PGOPTIONS="+options)
	if db.config.Password != "" {
		cmd.Env = append(cmd.Env, "PGPASSWORD="+db.config.Password)
	}
	return cmd, nil
}

var passwordKeyword = regexp.MustCompile(`(^|\s)password\s*=\s*('(\\.|[^'\\])*'|(\\.|\S)*)`)

// AddressWithoutPassword returns the database's URL or connection string, fit to be shown.
func (db *DB) AddressWithoutPassword() string {
	if !isURL(db.address) {
		return strings.TrimSpace(passwordKeyword.ReplaceAllString(db.address, ""))
	}
	parsed, err := url.Parse(db.address)
	if err != nil { // several hosts, which pgx reads and net/url does not
		parsed = &url.URL{
			Scheme: "postgres",
			User:   url.User(db.config.User),
			Host:   db.config.Host,
			Path:   "/" + db.Name(),
		}
	}
	if parsed.User != nil {
		parsed.User = url.User(parsed.User.Username())
	}
	query := parsed.Query()
	query.Del("password")
	parsed.RawQuery = strings.ReplaceAll(query.Encode(), "+", "%20") // libpq does not read + as a space
	return parsed.String()
}
