package load

import (
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
)

// This file holds the types through which pgx fills the rows of the small inputs. A null gives the zero value.

type dateColumn struct{ dates.Date }

func (c *dateColumn) ScanDate(date pgtype.Date) error {
	c.Date = dates.None
	if date.Valid {
		c.Date = dates.New(date.Time.Date())
	}
	return nil
}

type tenorColumn struct{ book.Optional[dates.Tenor] }

func (c *tenorColumn) ScanText(text pgtype.Text) error {
	return scanParsed(&c.Optional, text, dates.ParseTenor)
}

type frequencyColumn struct{ book.Optional[dates.Frequency] }

func (c *frequencyColumn) ScanText(text pgtype.Text) error {
	return scanParsed(&c.Optional, text, dates.ParseFrequency)
}

type dayCountColumn struct{ book.Optional[dates.DayCount] }

func (c *dayCountColumn) ScanText(text pgtype.Text) error {
	return scanParsed(&c.Optional, text, dates.ParseDayCount)
}

func scanParsed[T comparable](into *book.Optional[T], text pgtype.Text, parse func(string) (T, error)) error {
	if text.String == "" {
		*into = book.Optional[T]{}
		return nil
	}
	value, err := parse(text.String)
	*into = book.Some(value)
	return err
}

// optional converts a column that pgx leaves nil for a null.
func optional[T comparable](column *T) book.Optional[T] {
	if column == nil {
		return book.Optional[T]{}
	}
	return book.Some(*column)
}
