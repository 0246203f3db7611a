package pgwire

import (
	"bytes"
	"fmt"
	"io"
	"os"
)

// Spool holds rows for a later COPY: in memory while they are few, then in a temporary file.
// The zero Spool is ready for use, and must be closed.
type Spool struct {
	Count int64

	memory []byte
	file   *os.File
}

const spoolMemoryBytes = 4 << 20

// Add appends rows.
func (s *Spool) Add(rows *Rows) error {
	s.memory = append(s.memory, rows.Bytes...)
	s.Count += rows.Count
	if len(s.memory) < spoolMemoryBytes {
		return nil
	}
	if s.file == nil {
		file, err := TempFile()
		if err != nil {
			return err
		}
		s.file = file
	}
	if _, err := s.file.Write(s.memory); err != nil {
		return fmt.Errorf("%w; free some space there, or set TMPDIR", err)
	}
	s.memory = s.memory[:0]
	return nil
}

// Reader returns all the rows added so far.
func (s *Spool) Reader() io.Reader {
	if s.file == nil {
		return bytes.NewReader(s.memory)
	}
	return io.MultiReader(io.NewSectionReader(s.file, 0, 1<<62), bytes.NewReader(s.memory))
}

// Close frees the file.
func (s *Spool) Close() {
	if s.file != nil {
		_ = s.file.Close() // its contents are no longer wanted
	}
}

// TempFile returns a file without a name, which not even SIGKILL can leave behind.
func TempFile() (*os.File, error) {
	file, err := os.CreateTemp("", "eodmtm-")
	if err != nil {
		return nil, fmt.Errorf("%w; set TMPDIR to a folder that you may write to", err)
	}
	return file, os.Remove(file.Name())
}
