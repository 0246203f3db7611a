package localpg

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"runtime"
	"strconv"
	"syscall"
	"time"
)

// folder holds a server's data, log, socket and locks.
type folder struct {
	path   string
	handle *os.File
	// owner is the account that runs the server when the command runs as root, which PostgreSQL refuses.
	owner *syscall.Credential
}

// Exists reports whether path holds a private database.
func Exists(path string) bool {
	_, err := os.Stat(filepath.Join(path, dataName, "PG_VERSION"))
	return err == nil
}

func openFolder(path string, mayCreate bool) (*folder, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	entries, err := os.ReadDir(path)
	if errors.Is(err, os.ErrPermission) {
		return nil, fmt.Errorf("private database: %w; run as the user who made it", err)
	}
	// Every folder that a command has opened holds the turn lock.
	_, err = os.Stat(filepath.Join(path, turnLock))
	isOurs := err == nil
	switch {
	case !Exists(path) && !mayCreate:
		return nil, fmt.Errorf("there is no database in the folder %s; "+
			"check --db, or create one with: eodmtm migrate", path)
	case len(entries) > 0 && !isOurs:
		return nil, fmt.Errorf("the folder %s holds other files; "+
			"give --db a new or empty folder, or a postgres:// URL", path)
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return nil, fmt.Errorf("%w; give --db a folder that you may write to", err)
	}
	if err := os.Mkdir(path, 0o700); err != nil && !errors.Is(err, os.ErrExist) {
		return nil, fmt.Errorf("%w; give --db a folder that you may write to", err)
	}
	handle, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	f := &folder{path: path, handle: handle}
	if err := f.takeOwnership(); err != nil {
		closeAll(f.handle)
		return nil, fmt.Errorf("private database in %s: %w", path, err)
	}
	return f, nil
}

func (f *folder) takeOwnership() error {
	info, err := f.handle.Stat()
	if err != nil {
		return err
	}
	if !info.IsDir() {
		return errors.New("that is a file; give --db a folder or a postgres:// URL")
	}
	if os.Geteuid() == 0 {
		f.owner, err = serverAccount(info)
		if err != nil {
			return err
		}
	}
	return errors.Join(f.chownToOwner(f.handle), f.handle.Chmod(0o700))
}

// serverAccount chooses who runs the server for root: the folder's owner, unless that is root too.
func serverAccount(folderInfo os.FileInfo) (*syscall.Credential, error) {
	if stat, ok := folderInfo.Sys().(*syscall.Stat_t); ok && stat.Uid != 0 {
		return &syscall.Credential{Uid: stat.Uid, Gid: stat.Gid}, nil
	}
	for _, name := range []string{"postgres", "nobody"} {
		if account, err := user.Lookup(name); err == nil {
			uid, uidErr := strconv.ParseUint(account.Uid, 10, 32)
			gid, gidErr := strconv.ParseUint(account.Gid, 10, 32)
			return &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}, errors.Join(uidErr, gidErr)
		}
	}
	return nil, errors.New("PostgreSQL does not run as root, and there is no postgres or nobody account; " +
		"run as another user")
}

func (f *folder) chownToOwner(file *os.File) error {
	if f.owner == nil {
		return nil
	}
	return file.Chown(int(f.owner.Uid), int(f.owner.Gid))
}

func (f *folder) file(name string) string { return filepath.Join(f.path, name) }

// create opens a file of the folder's owner. It follows no link, since root may be working in another account's folder.
func (f *folder) create(name string, flags int) (*os.File, error) {
	file, err := os.OpenFile(f.file(name), os.O_RDWR|os.O_CREATE|syscall.O_NOFOLLOW|flags, 0o600)
	if err != nil {
		return nil, err
	}
	return file, f.chownToOwner(file)
}

// asServerSees returns a path for the server. On Linux it goes through the folder's open descriptor, which works
// below a parent that only root may enter and keeps the socket's path within its 107 bytes.
func (f *folder) asServerSees(name string) string {
	if runtime.GOOS == "linux" {
		return filepath.Join("/proc/self/fd/3", name)
	}
	return f.file(name)
}

func (f *folder) socketDir() string {
	const longestFolder = 107 - len("/.s.PGSQL."+port)
	if runtime.GOOS == "linux" && len(f.path) > longestFolder {
		return fmt.Sprintf("/proc/%d/fd/%d", os.Getpid(), f.handle.Fd())
	}
	return f.path
}

// asOwner sets cmd to run as the folder's owner, in a session of its own so that Ctrl-C does not reach it.
// It gets the folder as descriptor 3 and then the given files.
func (f *folder) asOwner(cmd *exec.Cmd, files ...*os.File) *exec.Cmd {
	cmd.Dir = "/"
	cmd.Env = []string{"PATH=/usr/bin:/bin", "LC_ALL=C"}
	cmd.ExtraFiles = append([]*os.File{f.handle}, files...)
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Credential: f.owner}
	return cmd
}

// lock waits for a file lock, which lasts until every copy of the returned file is closed.
func (f *folder) lock(ctx context.Context, name string, how int) (*os.File, error) {
	file, err := f.create(name, 0)
	if err == nil {
		err = awaitLock(ctx, file, name, how)
	}
	if err != nil {
		closeAll(file)
		return nil, err
	}
	return file, nil
}

// awaitLock polls, because a blocking flock could not be cancelled.
func awaitLock(ctx context.Context, file *os.File, name string, how int) error {
	for {
		err := syscall.Flock(int(file.Fd()), how|syscall.LOCK_NB)
		if !errors.Is(err, syscall.EWOULDBLOCK) {
			return err
		}
		select {
		case <-time.After(pollInterval):
		case <-ctx.Done():
			return fmt.Errorf("waiting for %s: %w", name, ctx.Err())
		}
	}
}

// isLocked reports whether anyone holds a lock. If it cannot tell, it says that someone does.
func (f *folder) isLocked(name string) bool {
	file, err := f.create(name, 0)
	defer closeAll(file)
	if err != nil {
		return true
	}
	if err := syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB); err != nil {
		return true
	}
	// Closing would not be enough: a child process between fork and exec may have a copy of the descriptor.
	_ = syscall.Flock(int(file.Fd()), syscall.LOCK_UN)
	return false
}
