package ingest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/database"
)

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

var errDryRun = errors.New("a dry run")

// recognise finds a file's tables. A file that has none adds a problem to the result.
func (result *Result) recognise(file *File, options Options) ([]Table, error) {
	r := recogniser{options: options}
	tables, err := r.tablesOf(file.Name, file.content, false)
	result.Warnings = append(result.Warnings, r.warnings...)
	for i := range tables {
		tables[i].sha256 = file.SHA256
	}
	return tables, result.keep(err)
}

// keep takes an error that is a Problem into the result, and returns any other.
func (result *Result) keep(err error) error {
	if problem, ok := errors.AsType[Problem](err); ok {
		result.Problems.append(Problems{First: []Problem{problem}, Count: 1})
		return nil
	}
	return err
}

// Import stores all the files in one transaction, or none of them.
func Import(ctx context.Context, conn *pgx.Conn, files []*File, options Options) (result Result, err error) {
	if options.Party != "" {
		if options.entityByRED, err = entitiesByRED(ctx, conn); err != nil {
			return result, err
		}
	}
	var tables []Table
	for _, file := range files {
		found, err := result.recognise(file, options)
		if err != nil {
			return result, err
		}
		tables = append(tables, found...)
	}
	slices.SortStableFunc(tables, func(a, b Table) int { return cmp.Compare(slices.Index(Kinds, a.Kind), slices.Index(Kinds, b.Kind)) })

	err = database.Transact(ctx, conn, func(tx pgx.Tx) error {
		skipped, rejects := 0, []func() error(nil)
		for _, table := range tables {
			tally, found, err := store(ctx, tx, table, options)
			if err != nil {
				if err = result.keep(err); err != nil {
					return fmt.Errorf("storing %s: %w; nothing was stored", table.Name, err)
				}
				continue
			}
			result.Problems.append(found.problems)
			result.Warnings = append(result.Warnings, found.listWarnings()...)
			if len(found.badLines) > 0 {
				skipped += found.problems.Count
				rejects = append(rejects, func() error {
					return options.Rejects(table.Name, func(out io.Writer) error { return writeRejects(out, table.original, found.badLines) })
				})
			}
			if table.storing == addingOnly && tally.Added == 0 {
				continue
			}
			result.Stored = append(result.Stored, Stored{table.Name, table.Format, table.Kind, tally})
			_, err = tx.Exec(ctx, `INSERT INTO imports (file, sha256, format, kind, added, changed, unchanged, rejected) VALUES ($1, $2, $3, $4, $5, $6, $7, $8)`,
				table.Name, table.sha256, table.Format, table.Kind.Name, tally.Added, tally.Changed, tally.Unchanged, tally.Rejected)
			if err != nil {
				return err
			}
		}
		if result.Problems.Count > skipped {
			return result.Problems.asError()
		}
		if options.DryRun {
			return errDryRun
		}
		// Before the commit, so that no row is lost if its file cannot be written.
		for _, write := range rejects {
			if err := write(); err != nil {
				return fmt.Errorf("writing the bad rows: %w; nothing was stored", err)
			}
		}
		return nil
	})
	if errors.Is(err, errDryRun) {
		return result, nil
	} else if err != nil {
		result.Stored = nil
	}
	return result, err
}

// entitiesByRED lets a confirmation name its entity as the quotes do.
func entitiesByRED(ctx context.Context, conn *pgx.Conn) (entities map[string]string, err error) {
	err = conn.QueryRow(ctx, `SELECT jsonb_object_agg(red_code, entity) FROM (
		SELECT red_code, min(entity) AS entity FROM entities WHERE red_code IS NOT NULL GROUP BY 1 HAVING count(*) = 1) known`).Scan(&entities)
	return entities, err
}
