package ingest

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
)

// check reports the staged rows that the input table would refuse, and drops those that are to be skipped.
func (s staging) check(ctx context.Context) error {
	if err := s.checkConstraints(ctx); err != nil {
		return err
	}
	if err := s.dropBadLines(ctx); err != nil {
		return err
	}
	if err := s.checkDuplicates(ctx); err != nil {
		return err
	}
	return s.dropBadLines(ctx)
}

const dropLinesSQL = `
	DELETE FROM staged
	WHERE line IN (SELECT unnest($1::int[]))`

// dropBadLines takes out every row of a line that is to be skipped, since the whole line will be imported again.
func (s staging) dropBadLines(ctx context.Context) error {
	if len(s.report.badLines) == 0 {
		return nil
	}
	_, err := s.tx.Exec(ctx, dropLinesSQL, slices.Collect(maps.Keys(s.report.badLines)))
	return err
}

// constraint is a check or a foreign key of an input table, as a condition on a staged row.
type constraint struct {
	Condition string
	Columns   []string
	Remedy    string
}

// constraintsSQL lists the constraints of table $1, with those that users have added. One that needs a column outside
// $2 cannot be evaluated on a staged row, and is left to the input table.
const constraintsSQL = `
	SELECT
		CASE contype
			WHEN 'c' THEN pg_get_expr(conbin, conrelid)
			ELSE format('%I IN (SELECT %I FROM %s)',
				columns[1],
				(SELECT attname FROM pg_attribute WHERE attrelid = confrelid AND attnum = confkey[1]),
				confrelid::regclass)
		END AS condition,
		columns,
		coalesce(obj_description(oid, 'pg_constraint'), 'breaks the constraint ' || conname) AS remedy
	FROM pg_constraint, LATERAL (
		SELECT array_agg(attname::text ORDER BY array_position(conkey, attnum)) AS columns
		FROM pg_attribute
		WHERE attrelid = conrelid AND attnum = ANY (conkey)
	) named
	WHERE conrelid = $1::text::regclass
		AND (contype = 'c' OR contype = 'f' AND cardinality(conkey) = 1)
		AND columns <@ $2::text[]
	ORDER BY conname`

// violationsSQL gives a row for each constraint that a line breaks. {values} has an element for each constraint: the
// values of its columns if it is broken, and else null.
const violationsSQL = `
	SELECT line, number, value
	FROM staged, unnest(ARRAY[{values}]) WITH ORDINALITY AS broken (value, number)
	WHERE ({any is broken}) AND value IS NOT NULL
	ORDER BY line, number`

// checkConstraints evaluates the input table's own constraints on every staged row.
func (s staging) checkConstraints(ctx context.Context) error {
	rows, _ := s.tx.Query(ctx, constraintsSQL, s.kind.Name, s.kind.columnNames()) // rows carries the error
	constraints, err := pgx.CollectRows(rows, pgx.RowToStructByName[constraint])
	if err != nil {
		return err
	}
	var conditions, values []string
	for _, c := range constraints {
		isBroken := fmt.Sprintf("(%s) IS FALSE", c.Condition)
		columns := strings.Join(c.Columns, ", ")
		conditions = append(conditions, isBroken)
		values = append(values, fmt.Sprintf("CASE WHEN %s THEN concat_ws(', ', %s) END", isBroken, columns))
	}
	rows, _ = s.tx.Query(ctx, s.sql(violationsSQL,
		"{values}", strings.Join(values, ", "),
		"{any is broken}", strings.Join(conditions, " OR ")))
	var line, number int
	var value string
	_, err = pgx.ForEachRow(rows, []any{&line, &number, &value}, func() error {
		broken := constraints[number-1]
		s.report.Reject(line, strings.Join(broken.Columns, ", "), value, broken.Remedy)
		return nil
	})
	return err
}

const (
	hasDuplicatesSQL = `
		SELECT count(*) > 0
		FROM (SELECT FROM staged GROUP BY {key} HAVING count(*) > 1) repeated`

	// conflictsSQL finds the rows that differ from the first with their key.
	conflictsSQL = `
		SELECT line, first_line, key
		FROM (
			SELECT line, concat_ws(' ', {key}) AS key,
				CASE WHEN ROW({columns})::text <> first_value(ROW({columns})::text) OVER same_key
					THEN first_value(line) OVER same_key
				END AS first_line
			FROM staged
			WINDOW same_key AS (PARTITION BY {key} ORDER BY line)
		) versions
		WHERE first_line IS NOT NULL
		ORDER BY line`

	dropRepeatsSQL = `
		DELETE FROM staged
		WHERE ctid = ANY (ARRAY(
			SELECT ctid
			FROM (SELECT ctid, row_number() OVER (PARTITION BY {key} ORDER BY line) AS copy FROM staged) copies
			WHERE copy > 1))`
)

// checkDuplicates rejects rows that share a key but not their values, and drops mere repeats.
func (s staging) checkDuplicates(ctx context.Context) error {
	var hasDuplicates bool
	if err := s.tx.QueryRow(ctx, s.sql(hasDuplicatesSQL)).Scan(&hasDuplicates); err != nil {
		return err
	}
	if !hasDuplicates {
		return nil
	}
	rows, _ := s.tx.Query(ctx, s.sql(conflictsSQL)) // rows carries the error
	var line, firstLine int
	var key string
	_, err := pgx.ForEachRow(rows, []any{&line, &firstLine, &key}, func() error {
		cause := fmt.Sprintf("line %d has the same key as line %d but other values; keep one of them", line, firstLine)
		s.report.Reject(line, s.keyList(), key, cause)
		if badLines := s.report.badLines; badLines != nil { // nothing says which of the two is right
			badLines[firstLine] = badLines[line]
		}
		return nil
	})
	if err != nil {
		return err
	}
	return s.exec(ctx, dropRepeatsSQL)
}
