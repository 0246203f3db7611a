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
	Kind   *Kind
	Format string
	// Scan hands on every row. It may be called more than once.
	Scan func(Receiver) error
}

// Receiver takes a table's rows.
type Receiver interface {
	// Row takes the cells of one row, in the kind's order and the native spelling.
	Row(line int, cells []string) error
	// Reject records a problem with a line.
	Reject(line int, column, value, cause string)
}

// Tally counts what became of a table's rows.
type Tally struct{ Added, Changed, Unchanged, Rejected int64 }

// Sink takes a table's rows and encodes them for COPY.
type Sink struct {
	fileProblems
	kind      *Kind
	out       io.Writer
	withLines bool
	rows      pgwire.Rows
}

// Row implements Receiver.
func (s *Sink) Row(line int, cells []string) error {
	start, before := len(s.rows.Bytes), s.problems.Count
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
			}
		} else if s.rows.Null(); column.Required {
			s.Reject(line, column.Name, "", causeBlank)
		}
	}
	if s.problems.Count > before {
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

// copyInto scans a table into a destination, and returns the sink with the problems that it met.
func copyInto(ctx context.Context, tx pgx.Tx, destination, file string, table Table, withLines bool) (sink *Sink, copied int64, err error) {
	stream, feed := io.Pipe()
	sink = &Sink{fileProblems: fileProblems{file: file}, kind: table.Kind, out: feed, withLines: withLines}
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
	return sink, copied, err
}

var (
	errCopyEnded  = errors.New("the copy has ended")
	errNeedsCheck = errors.New("some rows need a closer look")
)

// store puts a table's rows into its input table. Most files are good and hold only new keys, so it first tries
// a plain COPY. If the database objects, the rows go through a staging table, which can say what is wrong or changed.
func store(ctx context.Context, tx pgx.Tx, file string, table Table) (tally Tally, problems Problems, err error) {
	err = pgx.BeginFunc(ctx, tx, func(attempt pgx.Tx) error {
		sink, copied, err := copyInto(ctx, attempt, fmt.Sprintf("%s (%s)", table.Kind.Name, table.Kind.columnList("")), file, table, false)
		if err == nil && sink.problems.Count > 0 {
			return errNeedsCheck
		}
		tally.Added = copied
		return err
	})
	const integrityViolation = "23"
	if errors.Is(err, errNeedsCheck) || database.HasCode(err, integrityViolation) {
		return storeStaged(ctx, tx, file, table)
	}
	return tally, problems, err
}
