package ingest

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/database"
	"github.com/eodmtm/eodmtm/internal/pgwire"
)

// Table is the rows of one kind that a file holds.
type Table struct {
	// Name is the file's, with the sheet or entry in brackets.
	Name   string
	Kind   *Kind
	Format string
	// Scan hands on every row. It may be called more than once.
	Scan func(Receiver) error

	storing  storing
	sha256   string
	original *original // nil for a format that has no rows
}

// storing says what a row does to a stored one with its key.
type storing uint8

const (
	replacing  storing = iota
	fillingIn          // its blanks keep the stored values
	addingOnly         // nothing
)

// Receiver takes a table's rows.
type Receiver interface {
	// Row takes the cells of one row, in the kind's order and the native spelling.
	Row(line int, cells []string) error
	// Reject records a problem with a line.
	Reject(line int, column, value, cause string)
	// Warn records how a line was read, or that it was left out. Lines with one cause are counted together.
	Warn(line int, column, value, cause string)
}

// Tally counts what became of a table's rows.
type Tally struct {
	Added, Changed, Unchanged, Rejected int64
	// Examples describes the first few changes of a dry run.
	Examples []string
}

// Sink takes a table's rows and encodes them for COPY.
type Sink struct {
	*findings
	kind      *Kind
	out       io.Writer
	withLines bool
	rows      pgwire.Rows
}

// Row implements Receiver.
func (s *Sink) Row(line int, cells []string) error {
	start, good := len(s.rows.Bytes), true
	if s.withLines {
		s.rows.Start(len(cells) + 1)
		s.rows.Int32(line)
	} else {
		s.rows.Start(len(cells))
	}
	for i, cell := range cells {
		column := &s.kind.Columns[i]
		if cell == "" {
			cell = column.Default
		}
		if cell != "" {
			if err := column.Type.encode(&s.rows, cell); err != nil {
				s.Reject(line, column.Name, cell, err.Error())
				good = false
			}
		} else if s.rows.Null(); column.Required {
			s.Reject(line, column.Name, "", causeBlank)
			good = false
		}
	}
	if !good {
		s.rows.Bytes = s.rows.Bytes[:start]
	}
	const chunkBytes = 60 << 10
	if len(s.rows.Bytes) < chunkBytes {
		return nil
	}
	return s.flush()
}

func (s *Sink) flush() error {
	_, err := s.out.Write(s.rows.Bytes)
	s.rows.Reset()
	return err
}

// copyInto scans a table into a destination.
func copyInto(ctx context.Context, tx pgx.Tx, destination string, table Table, found *findings, withLines bool) (copied int64, err error) {
	stream, feed := io.Pipe()
	sink := &Sink{findings: found, kind: table.Kind, out: feed, withLines: withLines}
	scanned := make(chan error, 1)
	go func() {
		err := table.Scan(sink)
		if err == nil {
			err = sink.flush()
		}
		feed.CloseWithError(err)
		scanned <- err
	}()
	copied, err = pgwire.Copy(ctx, tx.Conn().PgConn(), destination, stream, false)
	stream.CloseWithError(errCopyEnded)
	if scanErr := <-scanned; scanErr != nil && !errors.Is(scanErr, errCopyEnded) {
		err = scanErr
	}
	return copied, err
}

var (
	errCopyEnded  = errors.New("the copy has ended")
	errNeedsCheck = errors.New("some rows need a closer look")
)

// store puts a table's rows into its input table. Most files are good and hold only new keys, so it first tries
// a plain COPY. If the database objects, the rows go through a staging table, which can say what is wrong or changed.
func store(ctx context.Context, tx pgx.Tx, table Table, options Options) (tally Tally, found *findings, err error) {
	if !options.DryRun {
		found = &findings{file: table.Name}
		err = pgx.BeginFunc(ctx, tx, func(attempt pgx.Tx) error {
			tally.Added, err = copyInto(ctx, attempt, fmt.Sprintf("%s (%s)", table.Kind.Name, table.Kind.columnList("")), table, found, false)
			if err == nil && found.problems.Count > 0 {
				return errNeedsCheck
			}
			return err
		})
		const integrityViolation = "23"
		if !errors.Is(err, errNeedsCheck) && !database.HasCode(err, integrityViolation) {
			return tally, found, err
		}
	}
	if found = (&findings{file: table.Name}); options.Rejects != nil {
		found.badLines = make(map[int]string)
	}
	err = pgx.BeginFunc(ctx, tx, func(attempt pgx.Tx) error {
		tally, err = staging{attempt, table.Kind, found}.store(ctx, table, options.DryRun)
		return err
	})
	return tally, found, err
}
