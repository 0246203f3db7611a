// Package pgwire reads and writes PostgreSQL's binary values. A night moves tens of millions of them,
// and going through interfaces would cost more than valuing the trades.
package pgwire

import (
	"encoding/binary"
	"math"
	"strings"
	"time"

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

// extend returns the next n bytes of the buffer.
func (r *Rows) extend(n int) []byte {
	start := len(r.Bytes)
	if start+n > cap(r.Bytes) {
		r.Bytes = append(r.Bytes, make([]byte, n)...)
	}
	r.Bytes = r.Bytes[:start+n]
	return r.Bytes[start:]
}

// Start begins a row.
func (r *Rows) Start(fields int) {
	binary.BigEndian.PutUint16(r.extend(2), uint16(fields))
	r.Count++
}

func (r *Rows) word(value uint32) { binary.BigEndian.PutUint32(r.extend(4), value) }

// Null writes a null.
func (r *Rows) Null() { r.Bytes = append(r.Bytes, "\xff\xff\xff\xff"...) }

var nulls = strings.Repeat("\xff", 4*64)

// Nulls writes up to 64 nulls.
func (r *Rows) Nulls(n int) {
	r.Bytes = append(r.Bytes, nulls[:4*n]...)
}

// Text writes text, or null if it is empty.
func (r *Rows) Text(text string) {
	if text == "" {
		r.Null()
		return
	}
	field := r.extend(4 + len(text))
	binary.BigEndian.PutUint32(field, uint32(len(text)))
	copy(field[4:], text)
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
	binary.BigEndian.PutUint64(r.extend(8), 4<<32|uint64(uint32(value)))
}

// Int64 writes a bigint.
func (r *Rows) Int64(value int64) {
	field := (*[12]byte)(r.extend(12))
	binary.BigEndian.PutUint32(field[:], 8)
	binary.BigEndian.PutUint64(field[4:], uint64(value))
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
func (r *Rows) Float(value float64) { r.FloatFields(value) }

// FloatFields is Float for several fields in a row.
func (r *Rows) FloatFields(values ...float64) {
	rest := r.extend(12 * len(values))
	for _, value := range values {
		if value-value != 0 {
			binary.BigEndian.PutUint32(rest, math.MaxUint32)
			rest = rest[4:]
			continue
		}
		field := (*[12]byte)(rest)
		binary.BigEndian.PutUint32(field[:], 8)
		binary.BigEndian.PutUint64(field[4:], math.Float64bits(value+0)) // adding zero takes the minus sign off a seller's zero
		rest = rest[12:]
	}
	r.Bytes = r.Bytes[:len(r.Bytes)-len(rest)]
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
	r.FloatFields(values...)
	r.EndArray(start)
}

// StartArray begins an array, whose elements are then written like fields. Pass its result to EndArray.
func (r *Rows) StartArray(elementOID uint32, length int) (start int) {
	start = len(r.Bytes)
	const dimensions, mayHoldNulls, lowerBound = 1, 1, 1
	header := (*[24]byte)(r.extend(24))
	binary.BigEndian.PutUint64(header[4:], dimensions<<32|mayHoldNulls)
	binary.BigEndian.PutUint32(header[12:], elementOID)
	binary.BigEndian.PutUint64(header[16:], uint64(length)<<32|lowerBound)
	return start
}

// EndArray ends an array.
func (r *Rows) EndArray(start int) {
	binary.BigEndian.PutUint32(r.Bytes[start:], uint32(len(r.Bytes)-start-4))
}
