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
		if !slices.Contains(result.Problems.First, problem) { // each table of a file has the file's own faults
			result.Problems.append(Problems{First: []Problem{problem}, Count: 1})
		}
		return nil
	}
	return err
}

// Import stores all the files in one transaction, or none of them.
func Import(ctx context.Context, conn *pgx.Conn, files []*File, options Options) (result Result, err error) {
	options.entityByRED = make(map[string]string)
	var tables []Table
	for _, file := range files {
		found, err := result.recognise(file, options)
		if err != nil {
			return result, err
		}
		tables = append(tables, found...)
	}
	result.Warnings = append(result.Warnings, options.idleMappings(tables)...)
	slices.SortStableFunc(tables, func(a, b Table) int { return cmp.Compare(slices.Index(Kinds, a.Kind), slices.Index(Kinds, b.Kind)) })

	err = database.Transact(ctx, conn, func(tx pgx.Tx) error {
		skipped, rejects := 0, []func() error(nil)
		for _, table := range tables {
			// Entities are stored before trades, so those of this import count too.
			if table.Format == fpmlFormat && len(options.entityByRED) == 0 {
				if err := findREDCodes(ctx, tx, options.entityByRED); err != nil {
					return err
				}
			}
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

// findREDCodes lets a confirmation name its entity as the quotes do.
func findREDCodes(ctx context.Context, tx pgx.Tx, entityByRED map[string]string) error {
	rows, _ := tx.Query(ctx, "SELECT red_code, min(entity) FROM entities WHERE red_code <> '' GROUP BY 1 HAVING count(*) = 1") // rows carries the error
	var code, entity string
	_, err := pgx.ForEachRow(rows, []any{&code, &entity}, func() error {
		entityByRED[code] = entity
		return nil
	})
	return err
}
