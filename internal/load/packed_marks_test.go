package load

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/eodmtm/eodmtm/internal/book"
)

// noMoreBatches ends an unpacker after the bytes that it starts with.
type noMoreBatches struct{}

func (noMoreBatches) Next() bool { return false }
func (noMoreBatches) Err() error { return nil }

func unpack(bytes []byte) (marks []LastMark, err error) {
	u := &unpacker{batches: noMoreBatches{}, into: new(LastMark), unread: bytes}
	for u.Next() {
		marks = append(marks, *u.into)
	}
	return marks, u.Err()
}

func TestPackedMarksComeBackAsTheyWere(t *testing.T) {
	cents := book.Some[book.Cents]
	marks := []LastMark{
		{TradeID: "T1", MTM: cents(0), ModelMTM: cents(0)},
		{TradeID: "T10", MTM: cents(math.MinInt64), ModelMTM: cents(math.MaxInt64)},
		{TradeID: "T2", MTM: cents(5)}, // an override without a model's value
		{TradeID: "é", MTM: cents(-7), ModelMTM: cents(-7), Baseline: book.Some[book.RunID](300)},
		{TradeID: "ê", Baseline: book.Some[book.RunID](0)}, // never marked
	}
	var packed PackedMarks
	for i := range marks {
		packed.Add(&marks[i])
	}
	if got, err := unpack(packed.Bytes); err != nil || !slices.Equal(got, marks) {
		t.Errorf("got %v, %v", got, err)
	}
	for end := range packed.Bytes {
		got, err := unpack(packed.Bytes[:end])
		if !slices.Equal(got, marks[:len(got)]) || err != nil && !errors.Is(err, errDamagedMarks) {
			t.Errorf("cut after %d bytes, got %v, %v", end, got, err)
		}
	}
}
