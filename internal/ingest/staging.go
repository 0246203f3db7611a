package ingest

import (
	"context"
	"fmt"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/ingest/formats"
)

// staging is the temporary table staged, which has a kind's columns, each row's line, and no constraints.
// In its statements, known is the input table.
type staging struct {
	tx     pgx.Tx
	kind   *Kind
	report *lineReport
	// isSnapshot says that the rows are trades of a snapshot.
	isSnapshot bool
}

// sql fills in a statement's placeholders with the kind's names, and any more pairs of a placeholder and its SQL.
func (s staging) sql(statement string, more ...string) string {
	pairs := []string{
		"{table}", s.kind.Name,
		"{columns}", s.kind.columnList(""),
		"{known.columns}", s.kind.columnList("known."),
		"{staged.columns}", s.kind.columnList("staged."),
		"{excluded.columns}", s.kind.columnList("excluded."),
		"{key}", s.keyList(),
		"{staged.key}", "staged." + strings.Join(s.kind.Key, ", staged."),
		"{same key}", s.sameKey(),
	}
	return strings.NewReplacer(append(pairs, more...)...).Replace(statement)
}

func (s staging) exec(ctx context.Context, statement string, more ...string) error {
	_, err := s.tx.Exec(ctx, s.sql(statement, more...))
	return err
}

func (s staging) keyList() string { return strings.Join(s.kind.Key, ", ") }

// sameKey joins staged to known. The columns that cannot be null are compared with =, which lets the join be hashed.
func (s staging) sameKey() string {
	var conditions []string
	for _, name := range s.kind.Key {
		operator := "IS NOT DISTINCT FROM"
		if column := s.kind.column(name); column.Required || column.Default != "" {
			operator = "="
		}
		conditions = append(conditions, fmt.Sprintf("known.%s %s staged.%s", name, operator, name))
	}
	return strings.Join(conditions, " AND ")
}

// store checks a table's rows and merges them into the input table, unless a bad row is to stop the import.
func (s staging) store(ctx context.Context, t table, options Options) (counts RowCounts, err error) {
	var unchanged int64
	if s.isSnapshot {
		err = s.loadSnapshot(ctx, t)
	} else {
		unchanged, err = s.load(ctx, t)
	}
	if err != nil {
		return counts, err
	}
	if err := s.check(ctx); err != nil {
		return counts, err
	}
	skipsBadLines := s.report.badLines != nil
	if s.report.problems.Count == 0 || skipsBadLines {
		if s.isSnapshot {
			if err := s.setPositionsAside(ctx, t, options.Snapshot.Date); err != nil {
				return counts, err
			}
		}
		counts, err = s.merge(ctx, t, options.DryRun || s.isSnapshot)
		if err != nil {
			return counts, err
		}
		counts.Unchanged += unchanged
		counts.Rejected = int64(len(s.report.badLines))
	}
	return counts, s.exec(ctx, "DROP TABLE staged")
}

const (
	createStagedSQL = `
		CREATE TEMP TABLE staged AS
		SELECT 0 AS line, {columns}
		FROM {table}
		WITH NO DATA`

	// A small sample is enough to plan a join.
	analyzeStagedSQL = `
		SET LOCAL default_statistics_target = 10;
		ANALYZE staged ({key});
		SET LOCAL default_statistics_target TO DEFAULT`

	dropKnownSQL = `
		DELETE FROM staged
		USING {table} known
		WHERE {same key}`

	fillBlanksSQL = `
		UPDATE staged
		SET {fills}
		FROM {table} known
		WHERE {same key}`
)

// load fills staged with the rows as they are to be stored. It counts any that it leaves out as unchanged.
func (s staging) load(ctx context.Context, t table) (unchanged int64, err error) {
	if err := s.exec(ctx, createStagedSQL); err != nil {
		return 0, err
	}
	target := copyTarget{table: "staged", withLines: true}
	isFeed := s.kind == Trades && !s.isSnapshot && t.onConflict == formats.Replace
	if isFeed {
		target.keys = newKeyHashes(s.kind)
	}
	copied, err := copyInto(ctx, s.tx, target, t, s.report)
	if err != nil {
		return 0, err
	}
	if err := s.exec(ctx, analyzeStagedSQL); err != nil {
		return 0, err
	}
	if isFeed && !target.keys.mayRepeat() {
		left, err := s.dropUnchanged(ctx, copied > manyRows && !target.keys.isOutOfOrder)
		return copied - left, err
	}
	return 0, s.meetKnown(ctx, t)
}

// meetKnown applies a format's own rule for the rows whose keys are on file.
func (s staging) meetKnown(ctx context.Context, t table) error {
	switch t.onConflict {
	case formats.KeepStored:
		return s.exec(ctx, dropKnownSQL)
	case formats.FillIn:
		var fills []string
		for _, name := range s.kind.columnNames() {
			fills = append(fills, fmt.Sprintf("%s = coalesce(staged.%s, known.%s)", name, name, name))
		}
		return s.exec(ctx, fillBlanksSQL, "{fills}", strings.Join(fills, ", "))
	}
	return nil
}

// mergeSQL leaves unchanged rows out before the upsert, which would otherwise lock and log every one of them.
const mergeSQL = `
	WITH differing AS (
		SELECT {staged.columns}, known.revision, {blanked} AS blanked
		FROM staged
		LEFT JOIN {table} known ON {same key}
		WHERE ROW({known.columns}) IS DISTINCT FROM ROW({staged.columns})
	), written AS (
		INSERT INTO {table} ({columns})
		SELECT {columns}
		FROM differing
		ORDER BY {key} -- one order of locking, so that two imports cannot deadlock
		ON CONFLICT ({key}) DO UPDATE SET ({columns}) = ROW({excluded.columns})
	)
	SELECT (SELECT count(*) FROM staged) AS staged,
		count(*) - count(revision) AS added,
		count(revision) AS changed,
		count(*) FILTER (WHERE revision = current_revision()) AS stored_by_this_import,
		(
			SELECT jsonb_object_agg(column_name, row_count)
			FROM (
				SELECT column_name, count(*) AS row_count
				FROM differing, unnest(blanked) column_name
				GROUP BY column_name
			) by_column
		) AS blanked_by_column
	FROM differing`

// examplesSQL describes the first ten rows that mergeSQL would write, changes before additions.
const examplesSQL = `
	SELECT ARRAY(
		SELECT format('line %s, %s: %s', staged.line, concat_ws(' ', {staged.key}),
			CASE WHEN known.revision IS NULL THEN 'new' || coalesce((
				SELECT ' with ' || string_agg(name || ' ' || new, ', ' ORDER BY place)
				FROM json_each_text(to_json(staged)) WITH ORDINALITY AS cell (name, new, place)
				WHERE name <> ALL (string_to_array('line, {key}', ', '))
			), '') ELSE (
				SELECT string_agg(
					format('%s %s -> %s', name, coalesce(to_jsonb(known) ->> name, 'blank'), coalesce(new, 'blank')),
					', ')
				FROM jsonb_each_text(to_jsonb(staged) - 'line') AS cell (name, new)
				WHERE new IS DISTINCT FROM to_jsonb(known) ->> name
			) END)
		FROM staged
		LEFT JOIN {table} known ON {same key}
		WHERE ROW({known.columns}) IS DISTINCT FROM ROW({staged.columns})
		ORDER BY known.revision IS NULL, staged.line
		LIMIT 10)`

func (s staging) merge(ctx context.Context, t table, withExamples bool) (counts RowCounts, err error) {
	if withExamples {
		if err := s.tx.QueryRow(ctx, s.sql(examplesSQL)).Scan(&counts.Examples); err != nil {
			return counts, err
		}
	}
	var staged, storedByThisImport int64
	var blanked map[string]int64
	err = s.tx.QueryRow(ctx, s.sql(mergeSQL, "{blanked}", s.blankedColumns(t))).
		Scan(&staged, &counts.Added, &counts.Changed, &storedByThisImport, &blanked)
	if err != nil {
		return counts, err
	}
	counts.Unchanged = staged - counts.Added - counts.Changed
	s.warnOfBlanked(t, blanked)
	if storedByThisImport > 0 && s.kind != Entities { // several files may well describe one entity
		const cause = "it replaces %s with the same key from an earlier file of this import"
		s.report.Warn(0, s.keyList(), "", fmt.Sprintf(cause, counted(storedByThisImport, "row")))
	}
	return counts, nil
}

// blankedColumns is SQL for the names of the columns in which a stored row loses its value because the file lacks them.
func (s staging) blankedColumns(t table) string {
	const nameIfBlanked = `
		CASE WHEN known.%[1]s IS DISTINCT FROM staged.%[1]s AND staged.%[1]s IS NOT DISTINCT FROM %[2]s
			THEN '%[1]s'
		END`
	var names []string
	for _, name := range t.lacks {
		names = append(names, fmt.Sprintf(nameIfBlanked, name, s.kind.column(name).defaultSQL()))
	}
	const unlessNew = "CASE WHEN known.revision IS NOT NULL THEN array_remove(ARRAY[%s]::text[], NULL) END"
	return fmt.Sprintf(unlessNew, strings.Join(names, ", "))
}

func (s staging) warnOfBlanked(t table, rowsByColumn map[string]int64) {
	var columns []string
	for _, name := range t.lacks {
		if rows := rowsByColumn[name]; rows > 0 {
			columns = append(columns, fmt.Sprintf("%s in %s", name, counted(rows, "row")))
		}
	}
	if len(columns) > 0 {
		const cause = "a row is replaced whole, so columns that the file lacks lose their stored values: %s; " +
			"to keep them, import it with those columns (%s_history has the old values)"
		s.report.Warn(0, "", "", fmt.Sprintf(cause, strings.Join(columns, ", "), s.kind.Name))
	}
}
