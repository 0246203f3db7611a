// Package migrations embeds the schema's goose migrations. A released migration is never edited.
package migrations

import "embed"

// Files holds the migrations, numbered from 1 without gaps.
//
//go:embed *.sql
var Files embed.FS
