package export

import (
	"bufio"
	"encoding/csv"
	"encoding/json"
	"io"
	"strconv"

	"github.com/eodmtm/eodmtm/internal/inert"
)

const bufferBytes = 1 << 16

type csvWriter struct {
	out        *csv.Writer
	columns    []column
	record     []string
	isTerminal bool
}

func newCSVWriter(out io.Writer, columns []column, isTerminal bool) *csvWriter {
	w := &csvWriter{
		out:        csv.NewWriter(bufio.NewWriterSize(out, bufferBytes)),
		columns:    columns,
		record:     make([]string, len(columns)),
		isTerminal: isTerminal,
	}
	for i, column := range columns {
		w.record[i] = column.name
	}
	_ = w.out.Write(w.record) // the buffer keeps an error for close
	return w
}

func (w *csvWriter) writeRow(cells [][]byte) error {
	for i, cell := range cells {
		switch kind := w.columns[i].kind; {
		case kind == boolCell && cell != nil:
			w.record[i] = strconv.FormatBool(cell[0] == 't')
		case kind == textCell:
			w.record[i] = inert.CSV(string(cell))
		default:
			w.record[i] = string(cell)
		}
		if w.isTerminal {
			w.record[i] = inert.Escaped(w.record[i])
		}
	}
	return w.out.Write(w.record)
}

func (w *csvWriter) close() error {
	w.out.Flush()
	return w.out.Error()
}

// jsonWriter writes an array with one object to a line. Numbers keep their exact digits.
type jsonWriter struct {
	out       *bufio.Writer
	columns   []column
	line      []byte
	separator string
}

func newJSONWriter(out io.Writer, columns []column) *jsonWriter {
	w := &jsonWriter{out: bufio.NewWriterSize(out, bufferBytes), columns: columns, separator: "\n"}
	_ = w.out.WriteByte('[') // the buffer keeps an error for close
	return w
}

func (w *jsonWriter) writeRow(cells [][]byte) error {
	line := w.line[:0]
	line = append(line, w.separator...)
	line = append(line, '{')
	for i, cell := range cells {
		line = strconv.AppendQuote(line, w.columns[i].name)
		line = append(line, ':')
		switch kind := w.columns[i].kind; {
		case cell == nil:
			line = append(line, "null"...)
		case kind == boolCell:
			line = strconv.AppendBool(line, cell[0] == 't')
		case kind == numberCell:
			line = append(line, cell...)
		case kind == jsonCell:
			line = append(line, inert.Escaped(string(cell))...)
		default:
			quoted, err := json.Marshal(string(cell))
			if err != nil {
				return err
			}
			line = append(line, inert.Escaped(string(quoted))...) // Marshal leaves those above ASCII
		}
		line = append(line, ',')
	}
	line[len(line)-1] = '}' // in place of the last comma
	w.line = line
	w.separator = ",\n"
	_, err := w.out.Write(line)
	return err
}

func (w *jsonWriter) close() error {
	_, _ = w.out.WriteString("\n]\n") // Flush returns its error
	return w.out.Flush()
}
