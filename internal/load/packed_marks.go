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

// PackedMarks is some marks in order of id. The zero value is empty.
//
// Each mark is: how many bytes of the id before it to keep, and how many follow; those bytes; a byte of flags;
// and a varint for each number that the flags say it has.
type PackedMarks struct {
	Bytes  []byte
	lastID string
}

// The flags.
const (
	hasMTM byte = 1 << iota
	hasOtherModelMTM
	modelMTMIsMTM
	hasBaseline
)

// Reset empties the marks and keeps their memory.
func (p *PackedMarks) Reset() { *p = PackedMarks{Bytes: p.Bytes[:0]} }

// Add appends a mark.
func (p *PackedMarks) Add(mark *LastMark) {
	id := mark.TradeID
	var kept int
	for kept < min(len(id), len(p.lastID)) && id[kept] == p.lastID[kept] {
		kept++
	}
	p.lastID = id
	p.Bytes = binary.AppendVarint(p.Bytes, int64(kept))
	p.Bytes = binary.AppendVarint(p.Bytes, int64(len(id)-kept))
	p.Bytes = append(p.Bytes, id[kept:]...)

	flagsAt := len(p.Bytes)
	p.Bytes = append(p.Bytes, 0)
	add := func(flag byte, number int64) {
		p.Bytes[flagsAt] |= flag
		p.Bytes = binary.AppendVarint(p.Bytes, number)
	}
	if mark.MTM.Set {
		add(hasMTM, int64(mark.MTM.Value))
	}
	if mark.ModelMTM == mark.MTM {
		p.Bytes[flagsAt] |= modelMTMIsMTM
	} else if mark.ModelMTM.Set {
		add(hasOtherModelMTM, int64(mark.ModelMTM.Value))
	}
	if mark.Baseline.Set {
		add(hasBaseline, int64(mark.Baseline.Value))
	}
}

const packedMarksSQL = `SELECT @columns FROM packed_mark_results WHERE run_id = $1 ORDER BY batch`

// unpacker streams a run's packed marks into a variable, in order of id.
type unpacker struct {
	batches rowSource
	into    *LastMark
	// unread is the rest of the batch in hand.
	unread []byte
	err    error
}

func selectPackedMarks(ctx context.Context, conn *pgx.Conn, run book.RunID, into *LastMark) *unpacker {
	u := &unpacker{into: into}
	u.batches = pgwire.Select(ctx, conn, pgwire.Fields{pgwire.Bytes("marks", &u.unread)}, packedMarksSQL, run)
	return u
}

var errDamagedMarks = errors.New("the last night's rows in packed_mark_results are damaged; " +
	"run that night again with --force")

// Next unpacks the next mark, if there is one.
func (u *unpacker) Next() bool {
	for len(u.unread) == 0 {
		if u.err != nil || !u.batches.Next() {
			return false
		}
	}
	lastID := u.into.TradeID
	kept := u.number()
	added := u.number()
	if kept < 0 || kept > int64(len(lastID)) || added < 0 || added >= int64(len(u.unread)) {
		u.fail()
		return false
	}
	*u.into = LastMark{TradeID: lastID[:kept] + string(u.unread[:added])}
	flags := u.unread[added]
	u.unread = u.unread[added+1:]
	if flags&hasMTM != 0 {
		u.into.MTM = book.Some(book.Cents(u.number()))
	}
	if flags&modelMTMIsMTM != 0 {
		u.into.ModelMTM = u.into.MTM
	}
	if flags&hasOtherModelMTM != 0 {
		u.into.ModelMTM = book.Some(book.Cents(u.number()))
	}
	if flags&hasBaseline != 0 {
		u.into.Baseline = book.Some(book.RunID(u.number()))
	}
	return u.err == nil
}

func (u *unpacker) number() int64 {
	number, width := binary.Varint(u.unread)
	if width <= 0 {
		u.fail()
		return 0
	}
	u.unread = u.unread[width:]
	return number
}

func (u *unpacker) fail() {
	u.unread = nil
	u.err = errDamagedMarks
}

// Err returns the first error so far.
func (u *unpacker) Err() error { return cmp.Or(u.err, u.batches.Err()) }
