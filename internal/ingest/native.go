package ingest

import (
	"bufio"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/eodmtm/eodmtm/internal/inert"
)

func readNative(file *File, options Options) (Table, []Problem, error) {
	open := func() *csv.Reader {
		reader := csv.NewReader(bufio.NewReaderSize(file.reader(), 1<<16))
		reader.ReuseRecord, reader.FieldsPerRecord = true, -1
		return reader
	}
	header, err := open().Read()
	if err != nil {
		return Table{}, nil, Problem{File: file.Name, Line: 1, Cause: "no header: " + err.Error()}
	}
	header[0] = strings.TrimPrefix(header[0], "\ufeff")
	kind := options.Kind
	for _, candidate := range Kinds {
		if options.Kind == nil && !slices.ContainsFunc(candidate.Columns, func(c Column) bool { return c.Required && !slices.Contains(header, c.Name) }) &&
			!slices.ContainsFunc(header, func(name string) bool { return candidate.position(name) < 0 }) {
			kind = candidate
		}
	}
	if kind == nil {
		return Table{}, nil, Problem{File: file.Name, Line: 1, Cause: "the header fits no kind of input; name one with --kind"}
	}
	var warnings []Problem
	for _, name := range header {
		if kind.position(name) < 0 {
			warnings = append(warnings, Problem{File: file.Name, Line: 1, Column: name, Cause: "unknown column, ignored"})
		}
	}
	sources := make([]int, len(kind.Columns))
	for i, column := range kind.Columns {
		if sources[i] = slices.Index(header, column.Name); sources[i] < 0 && column.Required {
			return Table{}, nil, Problem{File: file.Name, Line: 1, Column: column.Name, Cause: "missing from the header"}
		}
	}
	return Table{Kind: kind, Format: "csv", Scan: func(sink Receiver) error {
		reader, cells := open(), make([]string, len(sources))
		phase := options.Progress.Start("import "+file.Name, file.content.Size())
		defer phase.End()
		var offset int64
		for first := true; ; first = false {
			record, err := reader.Read()
			if errors.Is(err, io.EOF) {
				return nil
			} else if err != nil {
				return fmt.Errorf("%s: %w", file.Name, err)
			}
			line, _ := reader.FieldPos(0)
			if read := reader.InputOffset() - offset; read > 1<<18 {
				phase.Advance(read)
				offset += read
			}
			if len(record) != len(header) {
				sink.Reject(line, "", "", fmt.Sprintf("%d cells under %d headers", len(record), len(header)))
			} else if !first {
				for i, source := range sources {
					if source >= 0 {
						cells[i] = inert.FromCSV(strings.TrimSpace(record[source]))
					}
				}
				if err := sink.Row(line, cells); err != nil {
					return err
				}
			}
		}
	}}, warnings, nil
}
