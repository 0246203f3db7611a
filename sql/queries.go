// Package sql embeds the ready queries, so that an installed binary has them too.
package sql

import (
	"bytes"
	"embed"
	"regexp"
	"slices"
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

// CountsUnmarked reports whether each of the query's rows says how many unmarked trades it lacks.
func (q Query) CountsUnmarked() bool {
	return strings.HasPrefix(q.Name, "totals_") || q.Name == "counterparty_exposure" || q.Name == "notional"
}

var (
	viewNames = regexp.MustCompile(`eodmtm\.(\w+)`)
	// lastingViews are those that keep a pruned night's rows, and the one that gives the latest date.
	lastingViews = []string{
		"book_totals", "book_pnl", "name_totals", "name_risk", "cs01_ladder", "nights", "official_runs",
	}
)

// OutlivesPrune reports whether the query reads summaries alone, and so can still answer for a pruned night.
func (q Query) OutlivesPrune() bool {
	for _, match := range viewNames.FindAllSubmatch(q.SQL, -1) {
		if !slices.Contains(lastingViews, string(match[1])) {
			return false
		}
	}
	return true
}
