// Package pgwire reads and writes PostgreSQL's binary values. A night moves tens of millions of them,
// and going through interfaces would cost more than valuing the trades.
package pgwire

import (
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
)

var postgresEpoch = dates.New(2000, time.January, 1)

// Rows is rows in binary COPY format. Each begins with Start and then gets its fields in order.
type Rows struct {
	Bytes []byte
	Count int64
}

// Reset empties the buffer and keeps its memory.
func (r *Rows) Reset() { r.Bytes, r.Count = r.Bytes[:0], 0 }

// Start begins a row.
func (r *Rows) Start(fields int) {
	r.Bytes = binary.BigEndian.AppendUint16(r.Bytes, uint16(fields))
	r.Count++
}

func (r *Rows) word(value uint32) { r.Bytes = binary.BigEndian.AppendUint32(r.Bytes, value) }

// Null writes a null.
func (r *Rows) Null() { r.word(math.MaxUint32) }

// Nulls writes n nulls.
func (r *Rows) Nulls(n int) {
	for range n {
		r.Null()
	}
}

// Text writes text, or null if it is empty.
func (r *Rows) Text(text string) {
	if text == "" {
		r.Null()
		return
	}
	r.word(uint32(len(text)))
	r.Bytes = append(r.Bytes, text...)
}

// Bool writes a boolean.
func (r *Rows) Bool(value bool) {
	if r.Bytes = append(r.Bytes, 0, 0, 0, 1, 0); value {
		r.Bytes[len(r.Bytes)-1] = 1
	}
}

// Int16 writes a smallint.
func (r *Rows) Int16(value int) { r.Bytes = append(r.Bytes, 0, 0, 0, 2, byte(value>>8), byte(value)) }

// Int32 writes an integer.
func (r *Rows) Int32(value int) {
	r.Bytes = binary.BigEndian.AppendUint64(r.Bytes, 4<<32|uint64(uint32(value)))
}

// Int64 writes a bigint.
func (r *Rows) Int64(value int64) {
	r.Bytes = binary.BigEndian.AppendUint64(append(r.Bytes, 0, 0, 0, 8), uint64(value))
}

// NonZero writes a bigint, or null for zero.
func (r *Rows) NonZero(value int64) {
	if value == 0 {
		r.Null()
		return
	}
	r.Int64(value)
}

// Cents writes an amount as a bigint of cents, or null.
func (r *Rows) Cents(amount book.Optional[book.Cents]) {
	if !amount.Set {
		r.Null()
		return
	}
	r.Int64(int64(amount.Value))
}

// Numeric writes an amount as a numeric with two decimals.
func (r *Rows) Numeric(amount book.Cents) {
	const wholeDigits, negative = 5, 0x4000 // digits are in base 10,000
	var digits [wholeDigits + 1]uint16
	digits[wholeDigits] = uint16(amount.Abs() % 100 * 100)
	first := wholeDigits
	for whole := amount.Abs() / 100; whole > 0; whole /= 10000 {
		first--
		digits[first] = uint16(whole % 10000)
	}
	header := [4]uint16{uint16(len(digits) - first), uint16(wholeDigits - first - 1), 0, 2}
	if amount < 0 {
		header[2] = negative
	}
	r.word(uint32(2 * (len(header) + len(digits) - first)))
	for _, field := range header {
		r.Bytes = binary.BigEndian.AppendUint16(r.Bytes, field)
	}
	for _, digit := range digits[first:] {
		r.Bytes = binary.BigEndian.AppendUint16(r.Bytes, digit)
	}
}

// Float writes a float8, or null if it is NaN or infinite: one of those would poison every sum.
func (r *Rows) Float(value float64) {
	if !(math.Abs(value) <= math.MaxFloat64) {
		r.Null()
		return
	}
	if value == 0 {
		value = 0 // a seller's zero has a minus sign
	}
	r.Int64(int64(math.Float64bits(value)))
}

// OptionalFloat writes a float8 or null.
func (r *Rows) OptionalFloat(value book.Optional[float64]) {
	if !value.Set {
		r.Null()
		return
	}
	r.Float(value.Value)
}

// Date writes a date, or null for dates.None.
func (r *Rows) Date(date dates.Date) {
	if date == dates.None {
		r.Null()
		return
	}
	r.Int32(int(date - postgresEpoch))
}

// Floats writes a float8 array, or null if there are no values.
func (r *Rows) Floats(values []float64) {
	if len(values) == 0 {
		r.Null()
		return
	}
	start := r.StartArray(pgtype.Float8OID, len(values))
	for _, value := range values {
		r.Float(value)
	}
	r.EndArray(start)
}

// StartArray begins an array, whose elements are then written like fields. Pass its result to EndArray.
func (r *Rows) StartArray(elementOID uint32, length int) (start int) {
	start = len(r.Bytes)
	const dimensions, mayHoldNulls, lowerBound = 1, 1, 1
	for _, value := range [...]uint32{0, dimensions, mayHoldNulls, elementOID, uint32(length), lowerBound} {
		r.word(value)
	}
	return start
}

// EndArray ends an array.
func (r *Rows) EndArray(start int) {
	binary.BigEndian.PutUint32(r.Bytes[start:], uint32(len(r.Bytes)-start-4))
}

// Copy sends encoded rows into a table, given as SQL with an optional column list. Freezing needs a table
// made in this transaction, and saves the server from rewriting every page later.
func Copy(ctx context.Context, conn *pgconn.PgConn, table string, rows io.Reader, freeze bool) (int64, error) {
	const header, trailer = "PGCOPY\n\xff\r\n\x00" + "\x00\x00\x00\x00" + "\x00\x00\x00\x00", "\xff\xff"
	stream := io.MultiReader(strings.NewReader(header), rows, strings.NewReader(trailer))
	tag, err := conn.CopyFrom(ctx, stream, fmt.Sprintf("COPY %s FROM STDIN (FORMAT binary, FREEZE %t)", table, freeze))
	return tag.RowsAffected(), err
}
