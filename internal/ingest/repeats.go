package ingest

import (
	"bytes"
	"hash/maphash"
	"slices"
)

// keyHashes tells whether a table's keys all differ, far sooner than the database can.
type keyHashes struct {
	isKey  []bool // by column
	hash   maphash.Hash
	hashes []uint64
	// lastCell is the last key cell, and isOutOfOrder says that some cell sorted before the one ahead of it.
	lastCell     []byte
	isOutOfOrder bool
}

func newKeyHashes(kind *Kind) *keyHashes {
	k := new(keyHashes)
	for _, column := range kind.Columns {
		k.isKey = append(k.isKey, slices.Contains(kind.Key, column.Name))
	}
	return k
}

// addCell takes a cell as it is encoded for the database, where equal values have equal bytes.
func (k *keyHashes) addCell(column int, encoded []byte) {
	if k == nil || !k.isKey[column] {
		return
	}
	_, _ = k.hash.Write(encoded) // it never fails
	const lengthBytes = 4
	cell := encoded[min(lengthBytes, len(encoded)):] // a rejected cell has no bytes
	k.isOutOfOrder = k.isOutOfOrder || bytes.Compare(cell, k.lastCell) < 0
	k.lastCell = append(k.lastCell[:0], cell...)
}

func (k *keyHashes) endRow() {
	if k != nil {
		k.hashes = append(k.hashes, k.hash.Sum64())
		k.hash.Reset()
	}
}

// mayRepeat is true of any two rows with one key, and hardly ever otherwise.
func (k *keyHashes) mayRepeat() bool {
	slices.Sort(k.hashes)
	return len(slices.Compact(k.hashes)) < len(k.hashes)
}
