// Package load reads one date's inputs out of PostgreSQL, as they stood in a snapshot.
package load

import (
	"encoding/binary"
	"hash/fnv"
	"slices"
	"strconv"
	"strings"

	"github.com/eodmtm/eodmtm/internal/book"
)

// Snapshot is the set of input revisions that had committed at some moment, as an int8multirange.
// Reading through it gives the same rows on any connection at any later time, so a run needs no long transaction,
// and a replay is the same code as the run.
type Snapshot string

// SQL returns the snapshot as a constant.
func (s Snapshot) SQL() string {
	return "'" + strings.ReplaceAll(string(s), "'", "''") + "'::int8multirange"
}

// revisionRanges is a Snapshot taken apart: each pair of bounds is a half-open range, in order.
type revisionRanges []book.Revision

func (s Snapshot) ranges() (bounds revisionRanges) {
	for digits := range strings.FieldsFuncSeq(string(s), func(r rune) bool { return r < '0' || r > '9' }) {
		bound, _ := strconv.ParseInt(digits, 10, 64) // PostgreSQL wrote it
		bounds = append(bounds, book.Revision(bound))
	}
	return bounds
}

func (bounds revisionRanges) contains(revision book.Revision) bool {
	boundsPassed, _ := slices.BinarySearch(bounds, revision+1)
	return boundsPassed%2 == 1 // a range has opened and not yet closed
}

// Digest sums up which row versions were read. Any change to a row gives it another revision, and so another digest.
type Digest uint64

func (d *Digest) add(table string, revision book.Revision, rows int64) {
	hash := fnv.New64a()
	hash.Write(binary.BigEndian.AppendUint64([]byte(table), uint64(revision)))
	// FNV is nearly linear in its last bytes, so without more mixing two changes could cancel in the sum.
	mixed := hash.Sum64()
	mixed = (mixed ^ mixed>>32) * 0x9e3779b97f4a7c15
	mixed = (mixed ^ mixed>>29) * 0x9e3779b97f4a7c15
	*d += Digest((mixed ^ mixed>>32) * uint64(rows))
}
