// Package localpg runs a private PostgreSQL server in a folder, from the binaries installed on the machine.
//
// The server listens only on a socket inside the folder, whose mode is 0700; that is why it can trust every login.
// It runs under a shell that reads a named pipe, which each command using the server holds open. When the last
// of them ends, even by SIGKILL, the shell stops the server.
package localpg

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
)

// Database is the name of the database that a folder stands for.
const Database = "eodmtm"

const (
	superuser = "eodmtm"
	port      = "5432"

	dataName     = "data"
	newDataName  = "data.new"
	logName      = "server.log"
	lifelineName = "lifeline"
	turnLock     = "turn.lock"   // held by a command while it joins or leaves
	usersLock    = "users.lock"  // shared by the commands that use the server
	serverLock   = "server.lock" // held until the server has stopped

	pollInterval = 10 * time.Millisecond
	startTimeout = 5 * time.Minute // crash recovery can be slow
)

// Options say which server to open.
type Options struct {
	Folder    string
	BinDir    string
	MayCreate bool
	// Settings are extra server settings, each name=value.
	Settings []string
}

// Server is one command's hold on a private server.
type Server struct {
	folder   *folder
	users    *os.File
	lifeline *os.File
}

// Open starts the folder's server, or joins it if another command has.
func Open(ctx context.Context, options Options) (_ *Server, err error) {
	f, err := openFolder(options.Folder, options.MayCreate)
	if err != nil {
		return nil, err
	}
	s := &Server{folder: f}
	defer func() {
		if err != nil {
			closeAll(s.lifeline, s.users, f.handle)
			err = fmt.Errorf("private database in %s: %w", f.path, err)
		}
	}()
	turn, err := f.lock(ctx, turnLock, syscall.LOCK_EX)
	if err != nil {
		return nil, err
	}
	defer closeAll(turn)

	if f.isLocked(usersLock) && f.isLocked(serverLock) {
		s.lifeline, err = os.OpenFile(f.file(lifelineName), os.O_RDWR, 0)
	} else {
		err = s.start(ctx, options)
	}
	if err != nil {
		return nil, err
	}
	if s.users, err = f.lock(ctx, usersLock, syscall.LOCK_SH); err != nil {
		return nil, err
	}
	return s, s.awaitReady(ctx)
}

// URL returns the address of a database on the server.
func (s *Server) URL(database string) string {
	query := url.Values{"host": {s.folder.socketDir()}, "port": {port}, "user": {superuser}, "sslmode": {"disable"}}
	return "postgres:///" + database + "?" + strings.ReplaceAll(query.Encode(), "+", "%20")
}

// Close lets go of the server. The last command to do so waits until it has stopped.
func (s *Server) Close() {
	ctx, cancel := context.WithTimeout(context.Background(), startTimeout)
	defer cancel()
	turn, _ := s.folder.lock(ctx, turnLock, syscall.LOCK_EX) // without it, letting go is still right
	closeAll(s.lifeline, s.users)
	if !s.folder.isLocked(usersLock) {
		stopped, _ := s.folder.lock(ctx, serverLock, syscall.LOCK_EX)
		closeAll(stopped)
	}
	closeAll(turn, s.folder.handle)
}

// supervisor has the folder as descriptor 3, the lifeline as 4 and the server lock as 5.
const supervisor = `
"$@" 4<&- &
server=$!
{ cat <&4; kill -INT $server; } >/dev/null 2>&1 5<&- &
watcher=$!
wait $server
kill $watcher 2>/dev/null
`

func (s *Server) start(ctx context.Context, options Options) error {
	f := s.folder
	running, err := f.lock(ctx, serverLock, syscall.LOCK_EX) // waits for a server that is stopping
	if err != nil {
		return err
	}
	defer closeAll(running)
	if _, err := os.Stat(f.file(dataName)); errors.Is(err, fs.ErrNotExist) {
		if err := f.initialise(ctx, options.BinDir, running); err != nil {
			return err
		}
	}
	postgres, err := findServer(options.BinDir, f.file(dataName))
	if err != nil {
		return err
	}
	// The server lock proves that no server is running, whatever process has since been given a crashed one's number.
	for _, stale := range []string{lifelineName, filepath.Join(dataName, "postmaster.pid"), ".s.PGSQL." + port + ".lock"} {
		if err := os.Remove(f.file(stale)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	if err := syscall.Mkfifo(f.file(lifelineName), 0o600); err != nil {
		return fmt.Errorf("making a named pipe: %w; use a folder on a local disk", err)
	}
	if s.lifeline, err = f.create(lifelineName, 0); err != nil {
		return err
	}
	watched, err := os.Open(f.file(lifelineName))
	if err != nil {
		return err
	}
	defer closeAll(watched)
	log, err := f.create(logName, os.O_TRUNC|os.O_APPEND)
	if err != nil {
		return err
	}
	defer closeAll(log)

	args := []string{"-c", supervisor, "eodmtm-server", postgres, "-D", f.asServerSees(dataName), "-p", port, "-k", `"` + f.asServerSees("") + `"`}
	for _, setting := range append([]string{"listen_addresses=", "fsync=on", "shared_buffers=256MB", "max_wal_size=2GB"}, options.Settings...) {
		args = append(args, "-c", setting)
	}
	cmd := f.asOwner(exec.Command("/bin/sh", args...), watched, running)
	cmd.Stdout, cmd.Stderr = log, log
	if err := cmd.Start(); err != nil {
		return err
	}
	go func() { _ = cmd.Wait() }() // the server lock and the log say how it ended
	return nil
}

// initialise makes the data folder under another name first, so that a half-made one is never taken for a database.
func (f *folder) initialise(ctx context.Context, binDir string, running *os.File) error {
	initdb, err := FindProgram(binDir, "initdb")
	if err != nil {
		return err
	}
	if err := os.RemoveAll(f.file(newDataName)); err != nil {
		return err
	}
	cmd := exec.CommandContext(ctx, initdb, "-D", f.asServerSees(newDataName), "-U", superuser, "-A", "trust", "-E", "UTF8", "--no-locale")
	if said, err := f.asOwner(cmd, running).CombinedOutput(); err != nil {
		return fmt.Errorf("initdb: %w: %s", err, said)
	}
	if err := os.Rename(f.file(newDataName), f.file(dataName)); err != nil {
		return err
	}
	return f.handle.Sync()
}

func (s *Server) awaitReady(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, startTimeout)
	defer cancel()
	for {
		conn, err := pgconn.Connect(ctx, s.URL("postgres"))
		if err == nil {
			return conn.Close(ctx)
		}
		select {
		case <-time.After(pollInterval):
			if s.folder.isLocked(serverLock) {
				continue
			}
		case <-ctx.Done():
		}
		log, _ := os.ReadFile(s.folder.file(logName)) // an empty log leaves the connection's error
		const shownBytes = 2000
		return fmt.Errorf("the server did not start: %w; its log ends: %s", err, strings.TrimSpace(string(log[max(0, len(log)-shownBytes):])))
	}
}

func closeAll(files ...*os.File) {
	for _, file := range files {
		if file != nil {
			_ = file.Close() // nothing was written to any of them
		}
	}
}
