package ingest

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/pgwire"
)

// copyTarget is a database table that has a kind's columns, in any order and among any others.
type copyTarget struct {
	table string
	// withLines says that it also has the column line, for each row's line in the file.
	withLines bool
	// keys, unless it is nil, takes each row's key.
	keys *keyHashes
}

// withColumns names the table and its columns, in the order in which copyEncoder writes them.
func (target copyTarget) withColumns(kind *Kind) string {
	columns := kind.columnList("")
	if target.withLines {
		columns = "line, " + columns
	}
	return fmt.Sprintf("%s (%s)", target.table, columns)
}

var errCopyEnded = errors.New("the copy has ended")

// copyInto scans a table into the database, and returns how many rows it copied.
func copyInto(ctx context.Context, tx pgx.Tx, target copyTarget, t table, report *lineReport) (int64, error) {
	reader, writer := io.Pipe()
	encoder := &copyEncoder{
		lineReport: report,
		kind:       t.kind,
		out:        writer,
		withLines:  target.withLines,
		keys:       target.keys,
	}
	scanned := make(chan error, 1)
	go func() {
		err := t.scan(encoder)
		if err == nil {
			err = encoder.flush()
		}
		writer.CloseWithError(err)
		scanned <- err
	}()
	copied, copyErr := pgwire.Copy(ctx, tx.Conn().PgConn(), target.withColumns(t.kind), reader, false)
	reader.CloseWithError(errCopyEnded) // stops the scan if the server has refused a row
	scanErr := <-scanned
	if scanErr != nil && !errors.Is(scanErr, errCopyEnded) {
		return copied, scanErr
	}
	if copyErr != nil {
		return copied, copyErr
	}
	return copied, t.names.lookUp(ctx, tx.Conn())
}

// copyEncoder takes a table's rows and encodes them for COPY.
type copyEncoder struct {
	*lineReport
	kind      *Kind
	out       io.Writer
	withLines bool
	keys      *keyHashes
	rows      pgwire.Rows
}

// Row implements rowReceiver. A row with a cell that is not of its column's type is rejected and not written.
func (e *copyEncoder) Row(line int, cells []string) error {
	rowStart := len(e.rows.Bytes)
	if e.withLines {
		e.rows.Start(len(cells) + 1)
		e.rows.Int32(line)
	} else {
		e.rows.Start(len(cells))
	}
	isGood := true
	for i, cell := range cells {
		column := &e.kind.Columns[i]
		cellStart := len(e.rows.Bytes)
		if cell == "" {
			cell = column.Default
		}
		switch {
		case cell != "":
			if err := column.Type.encode(&e.rows, cell); err != nil {
				e.Reject(line, column.Name, cell, err.Error())
				isGood = false
			}
		case column.Required:
			e.Reject(line, column.Name, "", causeBlank)
			isGood = false
		default:
			e.rows.Null()
		}
		e.keys.addCell(i, e.rows.Bytes[cellStart:])
	}
	e.keys.endRow()
	if !isGood {
		e.rows.Bytes = e.rows.Bytes[:rowStart]
	}
	const chunkBytes = 60 << 10
	if len(e.rows.Bytes) < chunkBytes {
		return nil
	}
	return e.flush()
}

func (e *copyEncoder) flush() error {
	_, err := e.out.Write(e.rows.Bytes)
	e.rows.Reset()
	return err
}
