package pgwire

import (
	"context"
	"fmt"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
)

// Field is a column of a query, or an expression, with its type and the variable that it is decoded into.
// A null gives the variable its zero value.
type Field struct {
	sql     string
	typeOID uint32
	decode  func(*Reader)
}

// Fields is the columns of a query, in order.
type Fields []Field

// SelectList returns what follows SELECT.
func (fields Fields) SelectList() string {
	list := make([]string, len(fields))
	for i, field := range fields {
		list[i] = field.sql
	}
	return strings.Join(list, ", ")
}

// Text reads a text. Texts share blocks of memory, so one that is kept for long should be cloned.
func Text[T ~string](sql string, into *T) Field {
	return Field{sql, pgtype.TextOID, func(r *Reader) { *into = T(r.Text()) }}
}

// Bytes reads a bytea, which is good until the next row.
func Bytes(sql string, into *[]byte) Field {
	return Field{sql, pgtype.ByteaOID, func(r *Reader) { *into = r.next() }}
}

// Parsed reads a text and parses it. A failure ends the query.
func Parsed[T any](sql string, into *T, parse func(string) (T, error)) Field {
	var lastText string
	var lastValue T
	return Field{sql, pgtype.TextOID, func(r *Reader) {
		text := r.next()
		if len(text) == 0 {
			var blank T
			*into = blank
			return
		}
		if string(text) != lastText { // most rows repeat the one before
			lastText = string(text)
			value, err := parse(lastText)
			r.fail(err)
			lastValue = value
		}
		*into = lastValue
	}}
}

// Bool reads a boolean.
func Bool(sql string, into *bool) Field {
	return Field{sql, pgtype.BoolOID, func(r *Reader) { *into = r.boolean() }}
}

// Int64 reads a bigint.
func Int64[T ~int64](sql string, into *T) Field {
	return Field{sql, pgtype.Int8OID, func(r *Reader) { *into = T(r.bigint().Value) }}
}

// OptionalInt64 reads a bigint that may be null.
func OptionalInt64[T ~int64](sql string, into *book.Optional[T]) Field {
	return Field{sql, pgtype.Int8OID, func(r *Reader) {
		number := r.bigint()
		*into = book.Optional[T]{Value: T(number.Value), Set: number.Set}
	}}
}

// Numeric reads a numeric with at most two decimals.
func Numeric(sql string, into *book.Cents) Field {
	return Field{sql, pgtype.NumericOID, func(r *Reader) { *into = r.Numeric().Value }}
}

// OptionalNumeric is Numeric for a column that may be null.
func OptionalNumeric(sql string, into *book.Optional[book.Cents]) Field {
	return Field{sql, pgtype.NumericOID, func(r *Reader) { *into = r.Numeric() }}
}

// Float reads a float8.
func Float(sql string, into *float64) Field {
	return Field{sql, pgtype.Float8OID, func(r *Reader) { *into = r.Float() }}
}

// OptionalFloat reads a float8 that may be null.
func OptionalFloat(sql string, into *book.Optional[float64]) Field {
	return Field{sql, pgtype.Float8OID, func(r *Reader) { *into = r.OptionalFloat() }}
}

// Date reads a date.
func Date(sql string, into *dates.Date) Field {
	return Field{sql, pgtype.DateOID, func(r *Reader) { *into = r.Date() }}
}

// Scanner streams a query's rows into the variables of its fields.
type Scanner struct {
	reader  *Reader
	fields  Fields
	checked bool
}

// Select starts a query in which @columns stands for the fields. The caller must read it to its end or Close it.
func Select(ctx context.Context, conn *pgx.Conn, fields Fields, sql string, args ...any) *Scanner {
	sql = Expand(sql, Fragments{"columns": fields.SelectList()})
	return &Scanner{reader: Query(ctx, conn, sql, args...), fields: fields}
}

// Next decodes the next row, if there is one.
func (s *Scanner) Next() bool {
	if !s.reader.Next() {
		return false
	}
	if !s.checked {
		s.checked = true
		if err := s.checkTypes(); err != nil {
			s.reader.fail(err)
			return false
		}
	}
	for i := range s.fields {
		s.fields[i].decode(s.reader)
	}
	return s.reader.failed == nil
}

// Err returns the first error so far.
func (s *Scanner) Err() error { return s.reader.Err() }

// Close ends the query and returns the first error.
func (s *Scanner) Close() error { return s.reader.Close() }

// checkTypes guards the decoders, which would take any bytes for their own type.
func (s *Scanner) checkTypes() error {
	columns := s.reader.rows.FieldDescriptions()
	if len(columns) != len(s.fields) {
		return fmt.Errorf("the query gives %d columns, and %d are expected", len(columns), len(s.fields))
	}
	for i, column := range columns {
		if want := s.fields[i].typeOID; column.DataTypeOID != want {
			return fmt.Errorf("the column %s has the type %s, and %s is expected; change it back",
				column.Name, typeName(column.DataTypeOID), typeName(want))
		}
	}
	return nil
}

func typeName(oid uint32) string {
	if known, ok := pgtype.NewMap().TypeForOID(oid); ok {
		return known.Name
	}
	return fmt.Sprintf("with OID %d", oid)
}
