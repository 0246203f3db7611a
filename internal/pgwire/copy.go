package pgwire

import (
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"net"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgproto3"
)

const (
	copyHeader  = "PGCOPY\n\xff\r\n\x00" + "\x00\x00\x00\x00" + "\x00\x00\x00\x00"
	copyTrailer = "\xff\xff"
)

// copySQL names a table with an optional column list. Freezing needs a table made in this transaction,
// and saves the server from rewriting every page later.
func copySQL(table string, freeze bool) string {
	return fmt.Sprintf("COPY %s FROM STDIN (FORMAT binary, FREEZE %t)", table, freeze)
}

// Copy sends encoded rows into a table, and stops as soon as the server objects.
func Copy(ctx context.Context, conn *pgconn.PgConn, table string, rows io.Reader, freeze bool) (int64, error) {
	stream := io.MultiReader(strings.NewReader(copyHeader), rows, strings.NewReader(copyTrailer))
	tag, err := conn.CopyFrom(ctx, stream, copySQL(table, freeze))
	return tag.RowsAffected(), err
}

// Push is Copy for rows that produce sends one buffer at a time. Each goes straight to the socket from the goroutine
// that filled it, where CopyFrom would pass it to another and copy it. The server's objections are heard at the end.
func Push(ctx context.Context, conn *pgconn.PgConn, table string, freeze bool, produce func(send func(*Rows) error) error) error {
	defer context.AfterFunc(ctx, func() { _ = conn.Conn().SetWriteDeadline(time.Now()) })()
	frontend := conn.Frontend()
	frontend.SendQuery(&pgproto3.Query{String: copySQL(table, freeze)})
	frontend.Send(&pgproto3.CopyData{Data: []byte(copyHeader)})
	sendErr := frontend.Flush()
	frame := []byte{'d', 0, 0, 0, 0}
	err := produce(func(rows *Rows) error {
		if sendErr == nil && len(rows.Bytes) > 0 {
			binary.BigEndian.PutUint32(frame[1:], uint32(4+len(rows.Bytes)))
			_, sendErr = (&net.Buffers{frame, rows.Bytes}).WriteTo(conn.Conn())
		}
		return sendErr
	})
	if sendErr == nil {
		if err != nil {
			frontend.Send(&pgproto3.CopyFail{Message: "the job gave up"})
		} else {
			frontend.Send(&pgproto3.CopyData{Data: []byte(copyTrailer)})
			frontend.Send(&pgproto3.CopyDone{})
		}
		sendErr = frontend.Flush()
	}
	if sendErr != nil {
		_ = conn.Conn().Close() // half a message may have gone out
		return cmp.Or(ctx.Err(), sendErr)
	}
	return cmp.Or(err, awaitReady(ctx, conn))
}

// awaitReady reads the answers to a statement, and returns its error.
func awaitReady(ctx context.Context, conn *pgconn.PgConn) (refusal error) {
	for {
		switch message, err := conn.ReceiveMessage(ctx); message := message.(type) {
		case nil:
			return cmp.Or(refusal, err)
		case *pgproto3.ErrorResponse:
			refusal = pgconn.ErrorResponseToPgError(message)
		case *pgproto3.ReadyForQuery:
			return refusal
		}
	}
}
