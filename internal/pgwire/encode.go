// Package pgwire reads and writes PostgreSQL's binary values, for the tables that are as large as the book.
// A night moves tens of millions of values, and going through interfaces would cost more than valuing the trades.
package pgwire

import (
	"encoding/binary"
	"math"
	"time"

	"github.com/jackc/pgx/v5/pgtype"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
)

var postgresEpoch = dates.New(2000, time.January, 1)

// numericBase is the base of the digits in which PostgreSQL sends a numeric.
const numericBase = 10000

// Rows is rows in binary COPY format. Each begins with Start and then gets its fields in order.
type Rows struct {
	Bytes []byte
	Count int64
}

// Reset empties the buffer and keeps its memory.
func (r *Rows) Reset() {
	r.Bytes = r.Bytes[:0]
	r.Count = 0
}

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

func (r *Rows) word(value uint32) { r.Bytes = binary.BigEndian.AppendUint32(r.Bytes, value) }

// Null writes a null, which is a length of -1.
func (r *Rows) Null() { r.word(math.MaxUint32) }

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

// Bytea writes bytes.
func (r *Rows) Bytea(bytes []byte) {
	r.word(uint32(len(bytes)))
	r.Bytes = append(r.Bytes, bytes...)
}

// Bool writes a boolean.
func (r *Rows) Bool(value bool) {
	var truth byte
	if value {
		truth = 1
	}
	r.Bytes = append(r.Bytes, 0, 0, 0, 1, truth)
}

// Int16 writes a smallint.
func (r *Rows) Int16(value int) { r.Bytes = append(r.Bytes, 0, 0, 0, 2, byte(value>>8), byte(value)) }

// Int32 writes an integer.
func (r *Rows) Int32(value int) {
	field := (*[8]byte)(r.extend(8))
	binary.BigEndian.PutUint32(field[:], 4)
	binary.BigEndian.PutUint32(field[4:], uint32(value))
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
	const (
		wholeDigits  = 5 // in numericBase, enough for any Cents
		negativeSign = 0x4000
		decimals     = 2
	)
	var digits [wholeDigits + 1]uint16
	digits[wholeDigits] = uint16(amount.Abs() % 100 * 100)
	first := wholeDigits
	for whole := amount.Abs() / 100; whole > 0; whole /= numericBase {
		first--
		digits[first] = uint16(whole % numericBase)
	}
	var sign uint16
	if amount < 0 {
		sign = negativeSign
	}
	weight := wholeDigits - first - 1 // the first digit's power of numericBase
	header := [...]uint16{uint16(len(digits) - first), uint16(weight), sign, decimals}
	r.word(uint32(2 * (len(header) + len(digits) - first)))
	for _, field := range header {
		r.Bytes = binary.BigEndian.AppendUint16(r.Bytes, field)
	}
	for _, digit := range digits[first:] {
		r.Bytes = binary.BigEndian.AppendUint16(r.Bytes, digit)
	}
}

// StoredFloat returns a figure as it is stored. NaN and the infinities are null, since one would poison every sum.
func StoredFloat(value float64) pgtype.Float8 {
	// Adding zero takes the minus sign off a seller's zero.
	return pgtype.Float8{Float64: value + 0, Valid: math.Abs(value) <= math.MaxFloat64}
}

// Float writes the StoredFloat of a value.
func (r *Rows) Float(value float64) {
	stored := StoredFloat(value)
	if !stored.Valid {
		r.Null()
		return
	}
	r.Int64(int64(math.Float64bits(stored.Float64)))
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
	const (
		dimensions   = 1
		mayHoldNulls = 1
		lowerBound   = 1
	)
	r.word(0) // the length in bytes, which is known at the end
	start := len(r.Bytes)
	r.word(dimensions)
	r.word(mayHoldNulls)
	r.word(pgtype.Float8OID)
	r.word(uint32(len(values)))
	r.word(lowerBound)
	for _, value := range values {
		r.Float(value)
	}
	binary.BigEndian.PutUint32(r.Bytes[start-4:], uint32(len(r.Bytes)-start))
}
