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
func Push(
	ctx context.Context, conn *pgconn.PgConn, table string, freeze bool, produce func(send func(*Rows) error) error,
) error {
	stopWatching := context.AfterFunc(ctx, func() { _ = conn.Conn().SetWriteDeadline(time.Now()) })
	defer stopWatching()

	stream := &copyStream{conn: conn}
	stream.begin(copySQL(table, freeze))
	produceErr := produce(stream.send)
	stream.end(produceErr == nil)
	if stream.err != nil {
		_ = conn.Conn().Close() // half a message may have gone out
		return cmp.Or(ctx.Err(), stream.err)
	}
	refusal := awaitReady(ctx, conn)
	return cmp.Or(produceErr, refusal)
}

// copyStream writes the messages of one COPY, and nothing after the first write that fails.
type copyStream struct {
	conn *pgconn.PgConn
	err  error
}

func (s *copyStream) begin(sql string) {
	frontend := s.conn.Frontend()
	frontend.SendQuery(&pgproto3.Query{String: sql})
	frontend.Send(&pgproto3.CopyData{Data: []byte(copyHeader)})
	s.err = frontend.Flush()
}

func (s *copyStream) send(rows *Rows) error {
	if s.err != nil || len(rows.Bytes) == 0 {
		return s.err
	}
	const copyDataTag = 'd'
	header := binary.BigEndian.AppendUint32([]byte{copyDataTag}, uint32(4+len(rows.Bytes)))
	message := net.Buffers{header, rows.Bytes}
	_, s.err = message.WriteTo(s.conn.Conn())
	return s.err
}

func (s *copyStream) end(complete bool) {
	if s.err != nil {
		return
	}
	frontend := s.conn.Frontend()
	if complete {
		frontend.Send(&pgproto3.CopyData{Data: []byte(copyTrailer)})
		frontend.Send(&pgproto3.CopyDone{})
	} else {
		frontend.Send(&pgproto3.CopyFail{Message: "the job gave up"})
	}
	s.err = frontend.Flush()
}

// awaitReady reads the answers to a statement, and returns its error.
func awaitReady(ctx context.Context, conn *pgconn.PgConn) error {
	var refusal error
	for {
		message, err := conn.ReceiveMessage(ctx)
		switch message := message.(type) {
		case nil:
			return cmp.Or(refusal, err)
		case *pgproto3.ErrorResponse:
			refusal = pgconn.ErrorResponseToPgError(message)
		case *pgproto3.ReadyForQuery:
			return refusal
		}
	}
}
