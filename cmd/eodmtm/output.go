package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/eodmtm/eodmtm/internal/report/export"
)

type textOrJSON struct {
	Format export.Format `enum:"text,json" default:"text" env:"-" help:"text or json."`
	JSON   bool          `name:"json" help:"The same as --format json."`
}

// print writes an answer as JSON, or as its text.
func (f textOrJSON) print(env *environment, answer fmt.Stringer) error {
	if f.JSON || f.Format == export.JSON {
		encoder := json.NewEncoder(env.stdout)
		encoder.SetIndent("", "  ")
		return encoder.Encode(answer)
	}
	_, err := fmt.Fprint(env.stdout, answer)
	return err
}

// writeOutput writes to standard output if path is blank or "-". A file appears whole or not at all.
func (env *environment) writeOutput(path string, write func(io.Writer) error) error {
	if path == "" || path == "-" {
		return write(env.stdout)
	}
	mode := os.FileMode(0o666)
	writeTo := filepath.Join(filepath.Dir(path), fmt.Sprintf(".%s.%d.partial", filepath.Base(path), os.Getpid()))
	if existing, err := os.Lstat(path); err == nil {
		if existing.Mode().IsRegular() {
			mode = existing.Mode().Perm()
		} else {
			writeTo = path // a device, a pipe or a link must not be replaced
		}
	}
	file, err := os.OpenFile(writeTo, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, mode)
	if err != nil {
		return fmt.Errorf("cannot write %s: %w; check its folder", path, errors.Unwrap(err))
	}
	err = errors.Join(write(file), file.Close())
	if writeTo == path {
		return err
	}
	if err != nil {
		return errors.Join(err, os.Remove(writeTo))
	}
	return os.Rename(writeTo, path)
}
