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
	lifeline *os.File // the named pipe that keeps the server running
	// isNew says that Open made the folder, and isUnwanted that Close is to remove it.
	isNew, isUnwanted bool
}

// Open starts the folder's server, or joins it if another command has.
func Open(ctx context.Context, options Options) (_ *Server, err error) {
	_, err = os.Stat(options.Folder)
	isNew := errors.Is(err, fs.ErrNotExist)
	if options.MayCreate && !Exists(options.Folder) {
		if _, err := findInitdb(options.BinDir); err != nil { // before there is a folder to leave behind
			return nil, err
		}
	}
	f, err := openFolder(options.Folder, options.MayCreate)
	if err != nil {
		return nil, err
	}
	s := &Server{folder: f, isNew: isNew}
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
	s.users, err = f.lock(ctx, usersLock, syscall.LOCK_SH)
	if err != nil {
		return nil, err
	}
	return s, s.awaitReady(ctx)
}

// URL returns the address of a database on the server.
func (s *Server) URL(database string) string {
	query := url.Values{"host": {s.folder.socketDir()}, "port": {port}, "user": {superuser}, "sslmode": {"disable"}}
	return "postgres:///" + database + "?" + strings.ReplaceAll(query.Encode(), "+", "%20")
}

// DiscardIfNew has Close remove the folder, if Open made it and no other command is using it.
func (s *Server) DiscardIfNew() { s.isUnwanted = s.isNew }

// Close lets go of the server. The last command to do so waits until it has stopped.
func (s *Server) Close() {
	ctx, cancel := context.WithTimeout(context.Background(), startTimeout)
	defer cancel()
	turn, _ := s.folder.lock(ctx, turnLock, syscall.LOCK_EX) // without it, letting go is still right
	closeAll(s.lifeline, s.users)
	if !s.folder.isLocked(usersLock) {
		stopped, _ := s.folder.lock(ctx, serverLock, syscall.LOCK_EX)
		if s.isUnwanted && stopped != nil {
			_ = os.RemoveAll(s.folder.path) // what stays holds no book
		}
		closeAll(stopped)
	}
	closeAll(turn, s.folder.handle)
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
		logEnd := strings.TrimSpace(string(log[max(0, len(log)-shownBytes):]))
		return fmt.Errorf("the server did not start: %w; its log ends: %s", err, logEnd)
	}
}

func closeAll(files ...*os.File) {
	for _, file := range files {
		if file != nil {
			_ = file.Close() // nothing was written to any of them
		}
	}
}
