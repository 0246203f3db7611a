package database

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/eodmtm/eodmtm/internal/localpg"
)

// Archive is a backup that has been found readable.
type Archive struct {
	path      string
	pgRestore string
	// entries are the lines of its table of contents, in the order of restoring.
	entries []string
}

// OpenArchive reads the table of contents of a file that Backup or pg_dump wrote.
func OpenArchive(ctx context.Context, binDir, file string) (*Archive, error) {
	path, err := filepath.Abs(file) // so that no name is taken for an option
	if err != nil {
		return nil, err
	}
	if _, err := os.Stat(path); err != nil {
		return nil, fmt.Errorf("cannot read %s: %w; check its name", file, errors.Unwrap(err))
	}
	failure := errors.New("cannot find a pg_restore of PostgreSQL 15 or later")
	// The oldest that can read the archive writes SQL that the most servers understand.
	for _, pgRestore := range localpg.ClientsFor(binDir, "pg_restore", localpg.OldestMajor) {
		list := exec.CommandContext(ctx, pgRestore, "--list", "--schema=eodmtm", "--no-privileges", path)
		var said bytes.Buffer
		list.Stderr = &said
		contents, err := list.Output()
		if err != nil {
			failure = failureOf("pg_restore", err, &said)
			continue
		}
		if !bytes.Contains(contents, []byte(" TABLE DATA eodmtm schema_versions ")) {
			return nil, fmt.Errorf("%s holds no eodmtm book; give a file that eodmtm backup wrote", file)
		}
		entries := slices.DeleteFunc(slices.Collect(strings.Lines(string(contents))), isComment)
		return &Archive{path: path, pgRestore: pgRestore, entries: entries}, nil
	}
	return nil, fmt.Errorf("cannot read %s as a backup: %w; give a file that eodmtm backup wrote, "+
		"and have the programs of the PostgreSQL that it came from, or of a later one", file, failure)
}

func isComment(line string) bool { return strings.HasPrefix(line, ";") }

// writeSQL writes the statements that restore some of the entries.
func (a *Archive) writeSQL(ctx context.Context, entries []string, out io.Writer) error {
	restore := Program{exec.CommandContext(ctx, a.pgRestore)}
	defer restore.Close()
	list, err := restore.hand(strings.Join(entries, ""))
	if err != nil {
		return err
	}
	restore.Args = append(restore.Args, "--file=-", "--use-list="+list,
		"--no-owner", "--no-privileges", "--no-tablespaces", "--no-publications", a.path)
	var said bytes.Buffer
	restore.Stderr = &said
	script, err := restore.StdoutPipe()
	if err != nil {
		return err
	}
	if err := restore.Start(); err != nil {
		return err
	}
	if err := copyScript(out, script); err != nil {
		_ = restore.Process.Kill() // nobody reads what it has still to write
		_ = restore.Wait()
		return err
	}
	if err := restore.Wait(); err != nil {
		return failureOf("pg_restore", err, &said)
	}
	return nil
}

// copyScript leaves out of the script's opening lines a setting that pg_restore 17 writes and older servers refuse.
func copyScript(out io.Writer, script io.Reader) error {
	const openingBytes = 512
	reader := bufio.NewReader(script)
	opening, _ := reader.Peek(openingBytes) // the copy meets any error again
	if before, _, found := bytes.Cut(opening, []byte(newerSetting)); found {
		if _, err := out.Write(before); err != nil {
			return err
		}
		_, _ = reader.Discard(len(before) + len(newerSetting)) // these bytes are in the buffer
	}
	_, err := io.Copy(out, reader)
	return err
}

const newerSetting = "SET transaction_timeout = 0;\n"
