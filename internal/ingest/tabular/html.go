package tabular

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"

	"golang.org/x/net/html"
	"golang.org/x/net/html/atom"
)

// HTMLTables returns each table of a web page as a sheet, whose lines are its rows. Many systems write such a page
// and name it .xls. The warning says if its encoding had to be guessed.
func HTMLTables(c Content) (sheets []Sheet, warning *Error, err error) {
	text, warning, err := c.document()
	if err != nil {
		return nil, nil, err
	}
	tables, err := findTables(text)
	for i, table := range tables {
		sheets = append(sheets, Sheet{
			Name: fmt.Sprintf("table %d", i+1),
			Size: int64(len(table)),
			Scan: func(progress func(int64), visit func(*Record) error) error {
				scan := &tableScan{visit: visit}
				return scan.read(newTokenizer(table, progress))
			},
		})
	}
	return sheets, warning, err
}

func newTokenizer(text []byte, progress func(int64)) *html.Tokenizer {
	tokenizer := html.NewTokenizer(&countingReader{bytes.NewReader(text), progress})
	tokenizer.SetMaxBuf(MaxLineBytes)
	return tokenizer
}

// findTables returns the text of each table, in the order in which they end.
func findTables(page []byte) (tables [][]byte, err error) {
	tokenizer := newTokenizer(page, nil)
	var starts []int // of the tables that are open
	offset := 0
	for tokenizer.Next() != html.ErrorToken {
		start := offset
		offset += len(tokenizer.Raw())
		token := tokenizer.Token()
		switch {
		case token.DataAtom != atom.Table:
		case token.Type != html.EndTagToken:
			starts = append(starts, start)
		case len(starts) > 0:
			tables = append(tables, page[starts[len(starts)-1]:offset])
			starts = starts[:len(starts)-1]
		}
		if len(starts) > MaxXMLDepth {
			return nil, errorf(0, "its tables are nested over the limit of %d deep", MaxXMLDepth)
		}
		if len(tables) > maxSheets {
			return nil, errTooManySheets
		}
	}
	switch {
	case errors.Is(tokenizer.Err(), html.ErrBufferExceeded):
		return nil, errorf(0, "a piece of its HTML is over the limit of %d MiB", MaxLineBytes>>20)
	case len(starts) > 0:
		return nil, errorf(0, "its HTML is cut short inside a table; fetch the file again")
	}
	return tables, nil
}

// tableScan is one pass over a table. HTML lets a cell or a row end without a tag.
type tableScan struct {
	visit func(*Record) error
	grid  grid
	// depth is 1 in the table itself. The tables inside it are sheets of their own.
	depth      int
	isInRow    bool
	lastColumn int
	cell       *htmlCell // nil between cells
}

func (s *tableScan) read(tokenizer *html.Tokenizer) error {
	for tokenizer.Next() != html.ErrorToken {
		if err := s.readToken(tokenizer.Token()); err != nil {
			return err
		}
	}
	return s.endRow()
}

func (s *tableScan) readToken(token html.Token) error {
	isEnd := token.Type == html.EndTagToken
	if token.DataAtom == atom.Table && isEnd {
		s.depth--
	} else if token.DataAtom == atom.Table {
		s.depth++
	}
	if s.depth != 1 {
		return nil
	}
	switch token.DataAtom {
	case atom.Thead, atom.Tbody, atom.Tfoot:
		err := s.endRow()
		s.grid.spans = nil // a rowspan stops at the end of its group
		return err
	case atom.Tr:
		err := s.endRow()
		if !isEnd {
			s.startRow()
		}
		return err
	case atom.Td, atom.Th:
		err := s.endCell()
		if !isEnd {
			s.startCell(token)
		}
		return err
	}
	if s.cell != nil {
		s.cell.add(token)
	}
	return nil
}

func (s *tableScan) startRow() {
	s.grid.startRow(s.grid.record.Line + 1)
	s.isInRow = true
	s.lastColumn = 0
}

func (s *tableScan) endRow() error {
	if !s.isInRow {
		return nil
	}
	s.isInRow = false
	if err := s.endCell(); err != nil {
		return err
	}
	return s.grid.endRow(s.visit)
}

func (s *tableScan) startCell(tag html.Token) {
	if !s.isInRow {
		s.startRow()
	}
	s.cell = &htmlCell{
		columns: cmp.Or(countOf(attributeOf(tag, "colspan")), 1),
		rows:    cmp.Or(countOf(attributeOf(tag, "rowspan")), 1),
	}
	if attributeOf(tag, "rowspan") == "0" {
		s.cell.rows = math.MaxInt32 // to the end of its group
	}
}

func (s *tableScan) endCell() error {
	ended := s.cell
	if ended == nil {
		return nil
	}
	s.cell = nil
	column := s.grid.freeColumnAfter(s.lastColumn)
	s.lastColumn = column + ended.columns - 1
	if err := s.grid.put(column, cell{text: string(ended.text)}); err != nil {
		return err
	}
	if ended.columns > 1 || ended.rows > 1 {
		s.grid.merge(column, s.lastColumn, s.grid.record.Line+ended.rows-1)
	}
	return nil
}

func attributeOf(tag html.Token, name string) string {
	for _, attribute := range tag.Attr {
		if attribute.Key == name {
			return attribute.Val
		}
	}
	return ""
}
