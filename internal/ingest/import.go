package ingest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/eodmtm/eodmtm/internal/database"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/ingest/formats"
)

// Stored is what became of one table of one file.
type Stored struct {
	File, Format string
	Kind         *Kind
	RowCounts
}

// Result is what an import did, or why it did nothing.
type Result struct {
	Stored   []Stored
	Problems Problems
	Warnings []Problem
	// Openings and Snapshot are nil unless Options asked for them.
	Openings *Openings
	Snapshot *SnapshotResult
}

// ErrBadInput is the cause when an import stored nothing because of the problems in its Result.
var ErrBadInput = errors.New("nothing was stored")

// errDryRun rolls a dry run back.
var errDryRun = errors.New("a dry run")

// recordProblem takes an error that is a Problem into the result, and returns any other.
func (result *Result) recordProblem(err error) error {
	problem, ok := errors.AsType[Problem](err)
	if !ok {
		return err
	}
	if !slices.Contains(result.Problems.First, problem) { // a fault of the file comes once from each of its tables
		result.Problems.append(Problems{First: []Problem{problem}, Count: 1})
	}
	return nil
}

// recordLines takes what was said of a table's lines into the result.
func (result *Result) recordLines(report *lineReport) {
	result.Problems.append(report.problems)
	result.Warnings = append(result.Warnings, report.listWarnings()...)
}

// Import stores all the files in one transaction, or none of them.
func Import(ctx context.Context, conn *pgx.Conn, files []*File, options Options) (result Result, err error) {
	options.entityByRED = make(map[string]string)
	var tables []table
	for _, file := range files {
		found, err := result.recognise(file, options)
		if err != nil {
			return result, err
		}
		tables = append(tables, found...)
	}
	result.Warnings = append(result.Warnings, options.unusedMappings(tables)...)
	slices.SortStableFunc(tables, func(a, b table) int {
		return cmp.Compare(slices.Index(Kinds, a.kind), slices.Index(Kinds, b.kind))
	})

	err = database.Transact(ctx, conn, func(tx pgx.Tx) error {
		run := importer{tx: tx, options: options, result: &result}
		return run.storeAll(ctx, tables)
	})
	if errors.Is(err, errDryRun) {
		return result, nil
	}
	if err != nil {
		result.Stored = nil
		result.Openings = nil
		result.Snapshot = nil
	}
	return result, err
}

// importer is the transaction of an import.
type importer struct {
	tx      pgx.Tx
	options Options
	result  *Result

	// skippedProblems counts the problems whose lines are in rejects, and so do not stop the import.
	skippedProblems int
	rejects         []rejectedLines
}

// storeAll returns an error if the transaction is not to be committed.
func (im *importer) storeAll(ctx context.Context, tables []table) error {
	if im.options.Snapshot != nil {
		if err := beginSnapshot(ctx, im.tx); err != nil {
			return err
		}
	}
	for _, t := range tables {
		if err := im.storeTable(ctx, t, needsContents(t, tables)); err != nil {
			return err
		}
	}
	if im.result.Problems.Count > im.skippedProblems {
		return im.result.Problems.asError()
	}
	if err := im.checkSuccessions(ctx, tables); err != nil {
		return err
	}
	if err := im.deriveEvents(ctx, tables); err != nil {
		return err
	}
	if im.options.DryRun {
		return errDryRun
	}
	// Before the commit, so that no row is lost if its file cannot be written.
	for _, rejected := range im.rejects {
		if err := im.options.Rejects(rejected.table.name, rejected.write); err != nil {
			return fmt.Errorf("writing the bad rows: %w; nothing was stored", err)
		}
	}
	return nil
}

func holds(tables []table, kind *Kind) bool {
	return slices.ContainsFunc(tables, func(t table) bool { return t.kind == kind })
}

// checkSuccessions looks for a loop now, and not at the commit, which a dry run never reaches.
func (im *importer) checkSuccessions(ctx context.Context, tables []table) error {
	if !holds(tables, Entities) {
		return nil
	}
	_, err := im.tx.Exec(ctx, "SET CONSTRAINTS refuse_succession_loops IMMEDIATE")
	if loop, ok := errors.AsType[*pgconn.PgError](err); ok && database.HasCode(err, integrityViolation) {
		return fmt.Errorf("%s; %w", loop.Message, ErrBadInput)
	}
	return err
}

// deriveEvents writes the events of --opening and --snapshot. They come last, since the files may hold events too.
func (im *importer) deriveEvents(ctx context.Context, tables []table) error {
	if im.options.Opening == dates.None && im.options.Snapshot == nil {
		return nil
	}
	if !holds(tables, Trades) {
		return fmt.Errorf("--opening and --snapshot need a file of trades, and these files hold none; %w", ErrBadInput)
	}
	if im.options.Opening != dates.None {
		if err := im.openNewTrades(ctx); err != nil {
			return err
		}
	}
	if im.options.Snapshot == nil {
		return nil
	}
	return im.applySnapshot(ctx)
}

const logImportSQL = `
	INSERT INTO imports (file, sha256, format, kind, added, changed, unchanged, rejected)
	VALUES ($1, $2, $3, $4, $5, $6, $7, $8)
	RETURNING import_id`

func (im *importer) storeTable(ctx context.Context, t table, withContents bool) error {
	// Entities are stored before trades, so those of this import count too.
	if t.needsREDCodes && len(im.options.entityByRED) == 0 {
		if err := im.loadREDCodes(ctx); err != nil {
			return err
		}
	}
	held := make(contents)
	if withContents {
		t = held.noting(t)
	}
	counts, report, err := store(ctx, im.tx, t, im.options)
	if err != nil {
		if err := im.result.recordProblem(err); err != nil {
			return fmt.Errorf("storing %s: %w; nothing was stored", t.name, err)
		}
		return nil
	}
	im.result.recordLines(report)
	if len(report.badLines) > 0 {
		im.skippedProblems += report.problems.Count
		im.rejects = append(im.rejects, rejectedLines{table: t, causes: report.badLines})
	}
	if t.onConflict == formats.KeepStored && counts.Added == 0 {
		return nil
	}
	im.result.Stored = append(im.result.Stored, Stored{File: t.name, Format: t.format, Kind: t.kind, RowCounts: counts})
	var importID int64
	err = im.tx.QueryRow(ctx, logImportSQL,
		t.name, t.sha256, t.format, t.kind.Name, counts.Added, counts.Changed, counts.Unchanged, counts.Rejected,
	).Scan(&importID)
	if err != nil {
		return err
	}
	return held.store(ctx, im.tx, importID)
}

// redCodesSQL leaves out a code that several entities share.
const redCodesSQL = `
	SELECT red_code, min(entity)
	FROM entities
	WHERE red_code <> ''
	GROUP BY red_code
	HAVING count(*) = 1`

// loadREDCodes lets a confirmation name its entity as the quotes do.
func (im *importer) loadREDCodes(ctx context.Context) error {
	rows, _ := im.tx.Query(ctx, redCodesSQL) // rows carries the error
	var code, entity string
	_, err := pgx.ForEachRow(rows, []any{&code, &entity}, func() error {
		im.options.entityByRED[code] = entity
		return nil
	})
	return err
}
