package ingest

import (
	"context"
	"errors"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/database"
)

// RowCounts says what became of a table's rows.
type RowCounts struct {
	Added, Changed, Unchanged, Rejected int64
	// Examples describes the first few changes of a dry run or a snapshot.
	Examples []string
}

// integrityViolation is the class of SQLSTATE for a broken constraint.
const integrityViolation = "23"

var errNeedsStaging = errors.New("some rows need a closer look")

// store puts a table's rows into its input table. Most files are good and hold only new keys, so it first tries
// a plain COPY. If the database objects, the rows go through a staging table, which can say what is wrong or changed.
func store(ctx context.Context, tx pgx.Tx, t table, options Options) (RowCounts, *lineReport, error) {
	counts, report, err := storeOnce(ctx, tx, t, options)
	for errors.Is(err, errKnownName) {
		counts, report, err = storeOnce(ctx, tx, t, options)
	}
	return counts, report, err
}

func storeOnce(ctx context.Context, tx pgx.Tx, t table, options Options) (RowCounts, *lineReport, error) {
	if !options.isSnapshotOf(t.kind) {
		counts, report, err := storeDirectly(ctx, tx, t, options)
		if !errors.Is(err, errNeedsStaging) && !database.HasCode(err, integrityViolation) {
			return counts, report, err
		}
	}
	return storeThroughStaging(ctx, tx, t, options)
}

func storeDirectly(ctx context.Context, tx pgx.Tx, t table, options Options) (RowCounts, *lineReport, error) {
	report := t.newReport()
	var counts RowCounts
	if options.DryRun {
		t = withExamples(t, &counts.Examples)
	}
	err := pgx.BeginFunc(ctx, tx, func(savepoint pgx.Tx) (err error) {
		counts.Added, err = copyInto(ctx, savepoint, copyTarget{table: t.kind.Name}, t, report)
		if err == nil && report.problems.Count > 0 {
			return errNeedsStaging
		}
		return err
	})
	return counts, report, err
}

func storeThroughStaging(ctx context.Context, tx pgx.Tx, t table, options Options) (RowCounts, *lineReport, error) {
	report := t.newReport()
	if options.Rejects != nil {
		report.badLines = make(map[int]string)
	}
	var counts RowCounts
	err := pgx.BeginFunc(ctx, tx, func(savepoint pgx.Tx) (err error) {
		staged := staging{tx: savepoint, kind: t.kind, report: report, isSnapshot: options.isSnapshotOf(t.kind)}
		counts, err = staged.store(ctx, t, options)
		return err
	})
	return counts, report, err
}
