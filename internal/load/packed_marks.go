package load

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/pgwire"
)

// A run stores what the next night starts from a second time, packed a few hundred trades to a row. Reading that
// instead of the wide rows of trade_results saves a tenth of a night. Runs of the first release have only those.

// AppendPacked adds the mark to some packed ones: the length and bytes of its trade id, and then for each of
// its three numbers a zero if it is blank, or a one and a varint.
func (m *LastMark) AppendPacked(packed []byte) []byte {
	packed = binary.AppendUvarint(packed, uint64(len(m.TradeID)))
	packed = append(packed, m.TradeID...)
	packed = appendOptional(packed, m.MTM)
	packed = appendOptional(packed, m.ModelMTM)
	return appendOptional(packed, m.Baseline)
}

func appendOptional[Number ~int64](packed []byte, number book.Optional[Number]) []byte {
	if !number.Set {
		return append(packed, 0)
	}
	return binary.AppendVarint(append(packed, 1), int64(number.Value))
}

const packedMarksSQL = `SELECT @columns FROM packed_mark_results WHERE run_id = $1 ORDER BY batch`

// packedMarks streams a run's packed marks into a variable, in order of id.
type packedMarks struct {
	batches *pgwire.Scanner
	into    *LastMark
	// unread is the rest of the batch in hand. Its text is the same bytes, for the ids to share.
	unread []byte
	text   string
	err    error
}

func selectPackedMarks(ctx context.Context, conn *pgx.Conn, run book.RunID, into *LastMark) *packedMarks {
	p := &packedMarks{into: into}
	p.batches = pgwire.Select(ctx, conn, pgwire.Fields{pgwire.Bytes("marks", &p.unread)}, packedMarksSQL, run)
	return p
}

var errDamagedMarks = errors.New("the last night's rows in packed_mark_results are damaged; run that night again")

// Next unpacks the next mark, if there is one.
func (p *packedMarks) Next() bool {
	for len(p.unread) == 0 {
		if p.err != nil || !p.batches.Next() {
			return false
		}
		p.text = string(p.unread)
	}
	length, width := binary.Uvarint(p.unread)
	if width <= 0 || length > uint64(len(p.unread)-width) {
		p.fail()
		return false
	}
	p.into.TradeID = p.text[len(p.text)-len(p.unread)+width:][:length]
	p.unread = p.unread[width+int(length):]
	p.into.MTM = takeOptional[book.Cents](p)
	p.into.ModelMTM = takeOptional[book.Cents](p)
	p.into.Baseline = takeOptional[book.RunID](p)
	return p.err == nil
}

func takeOptional[Number ~int64](p *packedMarks) (number book.Optional[Number]) {
	if len(p.unread) == 0 {
		p.fail()
		return number
	}
	number.Set = p.unread[0] != 0
	p.unread = p.unread[1:]
	if !number.Set {
		return number
	}
	value, width := binary.Varint(p.unread)
	if width <= 0 {
		p.fail()
		return number
	}
	p.unread = p.unread[width:]
	return book.Some(Number(value))
}

func (p *packedMarks) fail() {
	p.unread = nil
	p.err = errDamagedMarks
}

// Err returns the first error so far.
func (p *packedMarks) Err() error { return cmp.Or(p.err, p.batches.Err()) }
