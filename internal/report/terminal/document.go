// Package terminal lays out a command's answer as text for people, or as JSON for programs.
package terminal

import (
	"context"
	"encoding/json"
	"slices"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/inert"
	"github.com/eodmtm/eodmtm/internal/report/export"
)

// Document is a command's answer: text for people, or a JSON object with one member for each section.
type Document []section

type section struct {
	key  string
	text string
	json json.RawMessage
}

func (d Document) String() string {
	var text strings.Builder
	for _, s := range d {
		text.WriteString(s.text)
	}
	return strings.TrimRight(text.String(), "\n") + "\n"
}

// MarshalJSON implements json.Marshaler.
func (d Document) MarshalJSON() ([]byte, error) {
	members := make(Figures, len(d))
	for i, s := range d {
		members[i] = Figure{Name: s.key, JSON: s.json}
	}
	return members.MarshalJSON()
}

// Builder puts a Document together from queries that share their arguments. It keeps the first error for Done.
type Builder struct {
	query    func(sql string) ([]Figures, error)
	document Document
	err      error
}

// NewBuilder returns a Builder of an empty Document.
func NewBuilder(ctx context.Context, conn *pgx.Conn, args ...any) *Builder {
	return &Builder{query: func(sql string) ([]Figures, error) {
		return QueryFigures(ctx, conn, export.Query{SQL: sql, Args: args})
	}}
}

// Rows runs a small query.
func (b *Builder) Rows(sql string) (rows []Figures) {
	if b.err == nil {
		rows, b.err = b.query(sql)
	}
	return rows
}

func (b *Builder) add(key, text string, content any) {
	encoded, err := json.Marshal(content)
	b.document = append(b.document, section{key: key, text: text, json: encoded})
	if b.err == nil {
		b.err = err
	}
}

// Say adds sentences.
func (b *Builder) Say(key string, sentences ...string) {
	var text string
	for _, sentence := range sentences {
		text += inert.Terminal(sentence) + "\n\n"
	}
	b.add(key, text, append([]string{}, sentences...))
}

// List adds figures, one to a line. Without any, the text leaves the section out.
func (b *Builder) List(key, title string, figures Figures) {
	if len(figures) == 0 {
		b.add(key, "", nil)
		return
	}
	b.add(key, title+"\n"+figures.String(), figures)
}

// Table adds a query's rows.
func (b *Builder) Table(key, title, sql string) { b.Grid(key, title, b.Rows(sql)) }

// Grid adds rows that have the same figures. The text leaves out empty columns, and the section if it has no rows.
func (b *Builder) Grid(key, title string, rows []Figures) {
	if len(rows) == 0 {
		b.add(key, "", []Figures{})
		return
	}
	b.add(key, inert.Terminal(title)+"\n"+gridOf(rows).String(), rows)
}

// gridOf puts a header above the columns that have any text.
func gridOf(rows []Figures) TextTable {
	table := TextTable{Rows: make([][]string, len(rows)+1)}
	for column, first := range rows[0] {
		hasText := slices.ContainsFunc(rows, func(row Figures) bool { return row[column].Text != "" })
		if !hasText {
			continue
		}
		hasNumber := slices.ContainsFunc(rows, func(row Figures) bool { return row[column].IsNumber })
		table.RightAligned = append(table.RightAligned, hasNumber)
		table.Rows[0] = append(table.Rows[0], first.Name)
		for i, row := range rows {
			table.Rows[i+1] = append(table.Rows[i+1], row[column].Text)
		}
	}
	return table
}

// Done returns the Document.
func (b *Builder) Done() (Document, error) { return b.document, b.err }

// QueryFigures returns a small query's rows.
func QueryFigures(ctx context.Context, conn *pgx.Conn, query export.Query) ([]Figures, error) {
	table, err := export.Collect(ctx, conn, query)
	rows := make([]Figures, len(table))
	for i, cells := range table {
		for _, cell := range cells {
			rows[i] = append(rows[i], figureOf(cell))
		}
	}
	return rows, err
}

func figureOf(cell export.Cell) Figure {
	figure := Text(cell.Column, cell.Text)
	switch {
	case cell.IsNull:
	case cell.IsNumber:
		figure.JSON = []byte(cell.Text)
		figure.IsNumber = true
		if !strings.HasSuffix(cell.Column, "_id") {
			figure.Text = Grouped(cell.Text)
		}
	case cell.IsBool:
		figure.Text = strconv.FormatBool(cell.Text == "t")
		figure.JSON = []byte(figure.Text)
	}
	return figure
}
