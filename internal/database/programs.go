package database

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
)

// Program is one of PostgreSQL's client programs, aimed at the database. It must be closed.
type Program struct{ *exec.Cmd }

// Close lets go of the files that were handed to the program.
func (p Program) Close() {
	for _, file := range p.ExtraFiles {
		_ = file.Close() // it has been written and is not needed again
	}
}

// hand gives the program a file that has no name on disk, so that nobody else can read it and nothing is left behind.
// It returns the path under which the program can open it.
func (p Program) hand(text string) (string, error) {
	file, err := os.CreateTemp("", "eodmtm-")
	if err != nil {
		return "", err
	}
	p.ExtraFiles = append(p.ExtraFiles, file)
	if err := os.Remove(file.Name()); err != nil {
		return "", err
	}
	_, err = file.WriteAt([]byte(text), 0)
	const lastStandardDescriptor = 2
	return fmt.Sprintf("/dev/fd/%d", lastStandardDescriptor+len(p.ExtraFiles)), err
}

// program keeps both passwords out of the arguments, which other users can list.
func (db *DB) program(ctx context.Context, path string, args ...string) (Program, error) {
	db.CloseIdle() // the program makes its own connection, and may be at it for long
	p := Program{exec.CommandContext(ctx, path, append([]string{"--dbname", db.AddressWithoutPassword()}, args...)...)}
	p.Env = os.Environ()
	if db.server != nil { // this variable would lead libpq away from the private server
		isHostAddress := func(variable string) bool { return strings.HasPrefix(variable, "PGHOSTADDR=") }
		p.Env = slices.DeleteFunc(p.Env, isHostAddress)
	}
	if db.config.Password != "" {
		p.Env = append(p.Env, "PGPASSWORD="+db.config.Password)
	}
	if err := p.handKeyPassword(db.address); err != nil {
		p.Close()
		return Program{}, err
	}
	return p, nil
}

// handKeyPassword passes sslpassword on in a service file, since libpq has no variable for it.
func (p Program) handKeyPassword(a address) error {
	_, password := a.without("sslpassword")
	if password == "" {
		return nil
	}
	if _, service := a.without("service"); service != "" || os.Getenv("PGSERVICE") != "" {
		return errors.New("sslpassword cannot be passed on unseen beside a service; " +
			"move it from --db into the service's entry in its file")
	}
	path, err := p.hand("[eodmtm]\nsslpassword=" + password + "\n")
	p.Env = append(p.Env, "PGSERVICEFILE="+path, "PGSERVICE=eodmtm")
	return err
}
