package ingest

import (
	"cmp"
	"fmt"
	"strings"
)

// examplesShown is how many rows of a table a dry run describes.
const examplesShown = 10

// withExamples returns a table whose scan describes its first rows as new, in the words of examplesSQL.
func withExamples(t table, examples *[]string) table {
	scan := t.scan
	kind := t.kind
	t.scan = func(receiver rowReceiver) error {
		return scan(exampleReceiver{rowReceiver: receiver, kind: kind, examples: examples})
	}
	return t
}

type exampleReceiver struct {
	rowReceiver
	kind     *Kind
	examples *[]string
}

// Row implements rowReceiver.
func (e exampleReceiver) Row(line int, cells []string) error {
	if len(*e.examples) < examplesShown {
		*e.examples = append(*e.examples, fmt.Sprintf("line %d, %s: new", line, e.keyOf(cells)))
	}
	return e.rowReceiver.Row(line, cells)
}

func (e exampleReceiver) keyOf(cells []string) string {
	var key []string
	for _, name := range e.kind.Key {
		column := e.kind.column(name)
		if cell := cmp.Or(cells[e.kind.position(name)], column.Default); cell != "" {
			stored, _ := column.Type.canonical(cell) // a bad cell sends the table through staging
			key = append(key, stored)
		}
	}
	return strings.Join(key, " ")
}
