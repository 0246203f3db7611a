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
		if entry.Name() == "roles.sql" { // a set-up script, not a query
			continue
		}
		text, _ := files.ReadFile(entry.Name())
		firstLine, _, _ := bytes.Cut(text, []byte("\n"))
		queries = append(queries, Query{
			Name:  strings.TrimSuffix(entry.Name(), ".sql"),
			Title: strings.TrimPrefix(string(firstLine), "-- "),
			SQL:   text,
		})
	}
	return queries
}

// Takes reports whether the query has a psql variable of that name.
func (q Query) Takes(variable string) bool { return bytes.Contains(q.SQL, []byte(":{?"+variable+"}")) }
