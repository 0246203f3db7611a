package localpg

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"syscall"
)

// supervisor is a shell script that runs its arguments as the server, and stops it once no command holds the lifeline.
// It has the folder as descriptor 3, the lifeline as 4 and the server lock as 5.
const supervisor = `
"$@" 4<&- &
server=$!
{ cat <&4; kill -INT $server; } >/dev/null 2>&1 5<&- &
watcher=$!
wait $server
kill $watcher 2>/dev/null
`

var defaultSettings = []string{
	"listen_addresses=", "fsync=on", "shared_buffers=256MB", "max_wal_size=2GB",
	"max_locks_per_transaction=256", // a backup locks two tables for each stored run
}

// start launches the server, after making its data folder if there is none. It does not wait until it is ready.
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
	if err := f.removeStaleFiles(); err != nil {
		return err
	}
	if err := syscall.Mkfifo(f.file(lifelineName), 0o600); err != nil {
		return fmt.Errorf("making a named pipe: %w; use a folder on a local disk", err)
	}
	s.lifeline, err = f.create(lifelineName, 0)
	if err != nil {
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

	shell := exec.Command("/bin/sh", f.supervisorArgs(postgres, options.Settings)...)
	cmd := f.asOwner(shell, watched, running)
	cmd.Stdout = log
	cmd.Stderr = log
	if err := cmd.Start(); err != nil {
		return err
	}
	go func() { _ = cmd.Wait() }() // the server lock and the log say how it ended
	return nil
}

// removeStaleFiles clears what a crashed server leaves behind. The caller holds the server lock, which proves that no
// server is running, even if another process now has the crashed one's ID.
func (f *folder) removeStaleFiles() error {
	pidFile := filepath.Join(dataName, "postmaster.pid")
	socketLock := ".s.PGSQL." + port + ".lock"
	for _, stale := range []string{lifelineName, pidFile, socketLock} {
		if err := os.Remove(f.file(stale)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}

// supervisorArgs returns the shell's arguments.
func (f *folder) supervisorArgs(postgres string, extraSettings []string) []string {
	args := []string{
		"-c", supervisor, "eodmtm-server",
		postgres,
		"-D", f.asServerSees(dataName),
		"-p", port,
		"-k", `"` + f.asServerSees("") + `"`,
	}
	for _, setting := range slices.Concat(defaultSettings, extraSettings) {
		args = append(args, "-c", setting)
	}
	return args
}

// initialise makes the data folder under another name first, so that a half-made one is never taken for a database.
func (f *folder) initialise(ctx context.Context, binDir string, running *os.File) error {
	initdb, err := findInitdb(binDir)
	if err != nil {
		return err
	}
	if err := os.RemoveAll(f.file(newDataName)); err != nil {
		return err
	}
	cmd := exec.CommandContext(ctx, initdb,
		"-D", f.asServerSees(newDataName), "-U", superuser, "-A", "trust", "-E", "UTF8", "--no-locale")
	if output, err := f.asOwner(cmd, running).CombinedOutput(); err != nil {
		return fmt.Errorf("initdb: %w: %s", err, output)
	}
	if err := os.Rename(f.file(newDataName), f.file(dataName)); err != nil {
		return err
	}
	return f.handle.Sync()
}
