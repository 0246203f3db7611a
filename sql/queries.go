// Package sql embeds the ready queries, so that an installed binary has them too.
package sql

import (
	"bytes"
	"embed"
	"strings"
)

//go:embed *.sql
var files embed.FS

// Query is a psql script whose first line says what it shows.
type Query struct {
	Name, Title string
	SQL         []byte
}

// All returns the queries in order of name.
func All() (queries []Query) {
	entries, _ := files.ReadDir(".") // embedded files cannot fail to be read
	for _, entry := range entries {
		text, _ := files.ReadFile(entry.Name())
		title, _, _ := bytes.Cut(bytes.TrimPrefix(text, []byte("-- ")), []byte("\n"))
		if entry.Name() != "roles.sql" { // a set-up script, not a query
			queries = append(queries, Query{strings.TrimSuffix(entry.Name(), ".sql"), string(title), text})
		}
	}
	return queries
}

// Takes reports whether the query has a psql variable of that name.
func (q Query) Takes(variable string) bool { return bytes.Contains(q.SQL, []byte(":{?"+variable+"}")) }
