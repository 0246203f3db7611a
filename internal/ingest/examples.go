package ingest

import (
	"cmp"
	"fmt"
	"slices"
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
		*e.examples = append(*e.examples, fmt.Sprintf("line %d, %s", line, e.describe(cells)))
	}
	return e.rowReceiver.Row(line, cells)
}

func (e exampleReceiver) describe(cells []string) string {
	var key, others []string
	for _, name := range e.kind.Key {
		if value := e.stored(name, cells); value != "" {
			key = append(key, value)
		}
	}
	for _, name := range e.kind.columnNames() {
		if value := e.stored(name, cells); value != "" && !slices.Contains(e.kind.Key, name) {
			others = append(others, name+" "+value)
		}
	}
	text := strings.Join(key, " ") + ": new"
	if len(others) > 0 {
		text += " with " + strings.Join(others, ", ")
	}
	return text
}

// stored returns a column's value as it would be stored.
func (e exampleReceiver) stored(name string, cells []string) string {
	column := e.kind.column(name)
	cell := cmp.Or(cells[e.kind.position(name)], column.Default)
	if cell == "" {
		return ""
	}
	value, _ := column.Type.canonical(cell) // a bad cell sends the table through staging
	return value
}
