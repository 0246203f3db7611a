package ingest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/progress"
)

// Options say how to read files.
type Options struct {
	// Kind is nil if each file's header is to say.
	Kind     *Kind
	Progress progress.Reporter
}

// Stored is what became of one table of one file.
type Stored struct {
	File, Format string
	Kind         *Kind
	Tally
}

// Result is what an import did, or why it did nothing.
type Result struct {
	Stored   []Stored
	Problems Problems
	Warnings []Problem
}

// ErrBadInput is the cause when an import stored nothing because of the problems in its Result.
var ErrBadInput = errors.New("nothing was stored")

// Import stores all the files in one transaction, or none of them.
func Import(ctx context.Context, conn *pgx.Conn, files []*File, options Options) (result Result, err error) {
	type fileTable struct {
		file *File
		Table
	}
	var tables []fileTable
	for _, file := range files {
		table, warnings, err := readNative(file, options)
		if problem, ok := errors.AsType[Problem](err); ok {
			result.Problems.append(Problems{[]Problem{problem}, 1})
			continue
		} else if err != nil {
			return result, err
		}
		tables, result.Warnings = append(tables, fileTable{file, table}), append(result.Warnings, warnings...)
	}
	slices.SortStableFunc(tables, func(a, b fileTable) int { return cmp.Compare(slices.Index(Kinds, a.Kind), slices.Index(Kinds, b.Kind)) })

	err = pgx.BeginFunc(ctx, conn, func(tx pgx.Tx) error {
		for _, table := range tables {
			tally, problems, err := store(ctx, tx, table.file.Name, table.Table)
			if err != nil {
				return fmt.Errorf("%w; nothing was stored", err)
			}
			result.Problems.append(problems)
			result.Stored = append(result.Stored, Stored{table.file.Name, table.Format, table.Kind, tally})
			_, err = tx.Exec(ctx, `INSERT INTO imports (file, sha256, format, kind, added, changed, unchanged, rejected) VALUES ($1, $2, $3, $4, $5, $6, $7, $8)`,
				table.file.Name, table.file.SHA256, table.Format, table.Kind.Name, tally.Added, tally.Changed, tally.Unchanged, tally.Rejected)
			if err != nil {
				return err
			}
		}
		return result.Problems.asError()
	})
	if err != nil {
		result.Stored = nil
	}
	return result, err
}
