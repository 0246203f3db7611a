package pgwire

import (
	"context"
	"encoding/binary"
	"math"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
)

// Reader streams a query's rows. After Next, each call takes the row's next field; a null gives the zero value.
// It checks no types: Select does.
type Reader struct {
	rows   pgx.Rows
	fields [][]byte
	taken  int
	texts  strings.Builder
	failed error
}

// Query starts a query. The caller must Close the Reader, which reports any error.
func Query(ctx context.Context, conn *pgx.Conn, sql string, args ...any) *Reader {
	args = append([]any{pgx.QueryResultFormats{pgx.BinaryFormatCode}}, args...)
	rows, _ := conn.Query(ctx, sql, args...) // rows carries the error
	return &Reader{rows: rows}
}

// Next moves to the next row, if there is one.
func (r *Reader) Next() bool {
	if r.failed != nil || !r.rows.Next() {
		return false
	}
	r.fields = r.rows.RawValues()
	r.taken = 0
	return true
}

// Err returns the first error so far.
func (r *Reader) Err() error {
	if r.failed != nil {
		return r.failed
	}
	return r.rows.Err()
}

// Close ends the query and returns the first error.
func (r *Reader) Close() error {
	r.rows.Close()
	return r.Err()
}

// fail keeps the first error that is not nil, which ends the query.
func (r *Reader) fail(err error) {
	if r.failed == nil {
		r.failed = err
	}
}

func (r *Reader) next() []byte {
	r.taken++
	return r.fields[r.taken-1]
}

// Text takes a text. Texts share blocks of memory, so one that is kept for long should be cloned.
func (r *Reader) Text() string {
	const blockBytes = 16 << 10
	field := r.next()
	if len(field) == 0 {
		return ""
	}
	if r.texts.Cap()-r.texts.Len() < len(field) {
		r.texts.Reset()
		r.texts.Grow(max(blockBytes, len(field)))
	}
	start := r.texts.Len()
	r.texts.Write(field)
	return r.texts.String()[start:]
}

func (r *Reader) boolean() bool {
	field := r.next()
	return field != nil && field[0] == 1
}

func (r *Reader) bigint() book.Optional[int64] {
	field := r.next()
	if field == nil {
		return book.Optional[int64]{}
	}
	return book.Some(int64(binary.BigEndian.Uint64(field)))
}

// Numeric takes a numeric with at most two decimals, or a null.
func (r *Reader) Numeric() book.Optional[book.Cents] {
	field := r.next()
	if field == nil {
		return book.Optional[book.Cents]{}
	}
	weight := int(int16(binary.BigEndian.Uint16(field[2:]))) // the first digit's power of numericBase
	negative := field[4] != 0
	digits := field[8:]
	digit := func(i int) book.Cents { // trailing zeros are left out
		if i < 0 || 2*i >= len(digits) {
			return 0
		}
		return book.Cents(binary.BigEndian.Uint16(digits[2*i:]))
	}
	var whole book.Cents
	for i := 0; i <= weight; i++ {
		whole = numericBase*whole + digit(i)
	}
	amount := 100*whole + digit(weight+1)/100
	if negative {
		amount = -amount
	}
	return book.Some(amount)
}

// Float takes a float8.
func (r *Reader) Float() float64 { return r.OptionalFloat().Value }

// OptionalFloat takes a float8 or a null.
func (r *Reader) OptionalFloat() book.Optional[float64] {
	bits := r.bigint()
	return book.Optional[float64]{Value: math.Float64frombits(uint64(bits.Value)), Set: bits.Set}
}

// Date takes a date.
func (r *Reader) Date() dates.Date {
	field := r.next()
	if field == nil {
		return dates.None
	}
	return postgresEpoch + dates.Date(binary.BigEndian.Uint32(field))
}
