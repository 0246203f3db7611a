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
type Reader struct {
	rows   pgx.Rows
	fields [][]byte
	texts  strings.Builder
	failed error
}

// Query starts a query. The caller must Close the Reader, which reports any error.
func Query(ctx context.Context, conn *pgx.Conn, sql string, args ...any) *Reader {
	rows, _ := conn.Query(ctx, sql, append([]any{pgx.QueryResultFormats{pgx.BinaryFormatCode}}, args...)...) // rows carries the error
	return &Reader{rows: rows}
}

// Next moves to the next row, if there is one.
func (r *Reader) Next() bool {
	if r.failed != nil || !r.rows.Next() {
		return false
	}
	r.fields = r.rows.RawValues()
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

func (r *Reader) next() []byte {
	field := r.fields[0]
	r.fields = r.fields[1:]
	return field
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
	r.texts.Write(field)
	return r.texts.String()[r.texts.Len()-len(field):]
}

// Bool takes a boolean.
func (r *Reader) Bool() bool { return r.OptionalBool().Value }

// OptionalBool takes a boolean or a null.
func (r *Reader) OptionalBool() book.Optional[bool] {
	field := r.next()
	return book.Optional[bool]{Value: field != nil && field[0] == 1, Set: field != nil}
}

// Int64 takes a bigint.
func (r *Reader) Int64() int64 { return int64(r.Cents().Value) }

// OptionalInt32 takes an integer or a null.
func (r *Reader) OptionalInt32() book.Optional[int] {
	if field := r.next(); field != nil {
		return book.Some(int(int32(binary.BigEndian.Uint32(field))))
	}
	return book.Optional[int]{}
}

// Cents takes a bigint of cents or a null.
func (r *Reader) Cents() book.Optional[book.Cents] {
	if field := r.next(); field != nil {
		return book.Some(book.Cents(binary.BigEndian.Uint64(field)))
	}
	return book.Optional[book.Cents]{}
}

// Numeric takes a numeric with at most two decimals, or a null.
func (r *Reader) Numeric() book.Optional[book.Cents] {
	field := r.next()
	if field == nil {
		return book.Optional[book.Cents]{}
	}
	weight, negative, digits := int(int16(binary.BigEndian.Uint16(field[2:]))), field[4] != 0, field[8:]
	digit := func(i int) book.Cents { // in base 10,000, with trailing zeros left out
		if i < 0 || 2*i >= len(digits) {
			return 0
		}
		return book.Cents(binary.BigEndian.Uint16(digits[2*i:]))
	}
	var whole book.Cents
	for i := 0; i <= weight; i++ {
		whole = 10000*whole + digit(i)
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
	bits := r.Cents()
	return book.Optional[float64]{Value: math.Float64frombits(uint64(bits.Value)), Set: bits.Set}
}

// Date takes a date.
func (r *Reader) Date() dates.Date {
	if days := r.OptionalInt32(); days.Set {
		return postgresEpoch + dates.Date(days.Value)
	}
	return dates.None
}

// Parsed takes a text or a null and parses it. A failure ends the query.
func Parsed[T comparable](r *Reader, parse func(string) (T, error)) book.Optional[T] {
	text := r.Text()
	if text == "" {
		return book.Optional[T]{}
	}
	value, err := parse(text)
	if err != nil && r.failed == nil {
		r.failed = err
	}
	return book.Some(value)
}
