package ingest

import (
	"bytes"
	"crypto/sha256"
	"encoding/csv"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/eodmtm/eodmtm/internal/ingest/tabular"
	"github.com/eodmtm/eodmtm/internal/pgwire"
)

// File is input that can be read any number of times.
type File struct {
	Name   string
	SHA256 string

	content tabular.Content
	backing *os.File
}

// Open opens a file, or standard input for "-". The caller must Close it.
func Open(path string, stdin io.Reader) (*File, error) {
	if path == "-" {
		return spool("standard input", stdin)
	}
	opened, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("%w; check the file's name", err)
	}
	info, err := opened.Stat()
	if err == nil && info.Mode().IsRegular() {
		return newFile(path, opened, info.Size(), opened)
	}
	defer opened.Close()
	if err == nil && info.IsDir() {
		return nil, fmt.Errorf("%s is a folder; name the files in it", path)
	}
	return spool(path, opened)
}

// FromBytes returns a File that lives in memory.
func FromBytes(name string, content []byte) *File {
	file, _ := newFile(name, bytes.NewReader(content), int64(len(content)), nil) // reading memory cannot fail
	return file
}

// FromRow returns a File with one row, whose cells are in the kind's order.
func FromRow(name string, kind *Kind, cells ...string) *File {
	var text bytes.Buffer
	_ = csv.NewWriter(&text).WriteAll([][]string{kind.columnNames(), cells}) // writing to memory cannot fail
	return FromBytes(name, text.Bytes())
}

// spool keeps a stream in a temporary file.
func spool(name string, stream io.Reader) (*File, error) {
	temporary, err := pgwire.TempFile()
	if err != nil {
		return nil, err
	}
	size, err := io.Copy(temporary, stream)
	if err != nil {
		_ = temporary.Close()
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return newFile(name, temporary, size, temporary)
}

func newFile(name string, content io.ReaderAt, size int64, backing *os.File) (*File, error) {
	file := &File{Name: strings.ToValidUTF8(name, "?"), content: tabular.Plain(content, size), backing: backing}
	hash := sha256.New()
	if _, err := io.Copy(hash, io.NewSectionReader(content, 0, size)); err != nil {
		file.Close()
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	file.SHA256 = fmt.Sprintf("%x", hash.Sum(nil))
	return file, nil
}

// Close frees the file.
func (f *File) Close() {
	if f.backing != nil {
		_ = f.backing.Close() // it was only read
	}
}
