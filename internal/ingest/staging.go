package ingest

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
)

// staging is a temporary table with a kind's columns, each row's line, and no constraints.
type staging struct {
	tx   pgx.Tx
	kind *Kind
	*findings
}

func (s staging) store(ctx context.Context, table Table, withExamples bool) (tally Tally, err error) {
	_, err = s.tx.Exec(ctx, fmt.Sprintf("CREATE TEMP TABLE staged AS SELECT 0 AS line, %s FROM %s WITH NO DATA", s.kind.columnList(""), s.kind.Name))
	if err != nil {
		return tally, err
	}
	if _, err = copyInto(ctx, s.tx, "staged", table, s.findings, true); err != nil {
		return tally, err
	}
	for _, step := range []func(context.Context) error{
		func(ctx context.Context) error { return s.prepare(ctx, table.storing) }, s.checkRules, s.dropBadLines, s.checkDuplicates, s.dropBadLines,
	} {
		if err := step(ctx); err != nil {
			return tally, err
		}
	}
	if s.problems.Count == 0 || s.badLines != nil {
		if tally, err = s.merge(ctx, withExamples); err != nil {
			return tally, err
		}
		tally.Rejected = int64(len(s.badLines))
	}
	_, err = s.tx.Exec(ctx, "DROP TABLE staged")
	return tally, err
}

// sameKey joins staged to known. The columns that cannot be null are compared with =, which lets the join be hashed.
func (s staging) sameKey() string {
	var conditions []string
	for _, name := range s.kind.Key {
		operator := "IS NOT DISTINCT FROM"
		if column := s.kind.Columns[s.kind.position(name)]; column.Required || column.Default != "" {
			operator = "="
		}
		conditions = append(conditions, fmt.Sprintf("known.%[1]s %[2]s staged.%[1]s", name, operator))
	}
	return strings.Join(conditions, " AND ")
}

func (s staging) prepare(ctx context.Context, how storing) error {
	statement := fmt.Sprintf("ANALYZE staged (%s);", strings.Join(s.kind.Key, ", "))
	switch how {
	case addingOnly:
		statement += fmt.Sprintf("DELETE FROM staged USING %s known WHERE %s", s.kind.Name, s.sameKey())
	case fillingIn:
		var fills []string
		for _, column := range s.kind.Columns {
			fills = append(fills, fmt.Sprintf("%[1]s = coalesce(staged.%[1]s, known.%[1]s)", column.Name))
		}
		statement += fmt.Sprintf("UPDATE staged SET %s FROM %s known WHERE %s", strings.Join(fills, ", "), s.kind.Name, s.sameKey())
	}
	_, err := s.tx.Exec(ctx, statement)
	return err
}

// dropBadLines takes out every row of a line that is to be set aside, since the whole line will be imported again.
func (s staging) dropBadLines(ctx context.Context) (err error) {
	if len(s.badLines) > 0 {
		_, err = s.tx.Exec(ctx, "DELETE FROM staged WHERE line IN (SELECT unnest($1::int[]))", slices.Collect(maps.Keys(s.badLines)))
	}
	return err
}

// rule is a constraint of an input table, as a condition on a staged row.
type rule struct {
	Condition string
	Columns   []string
	Remedy    string
}

// rulesSQL also finds the constraints that users have added.
const rulesSQL = `
	SELECT CASE contype
			WHEN 'c' THEN pg_get_expr(conbin, conrelid)
			ELSE format('%I IN (SELECT %I FROM %s)', columns[1],
				(SELECT attname FROM pg_attribute WHERE attrelid = confrelid AND attnum = confkey[1]), confrelid::regclass) END,
		columns, coalesce(obj_description(oid, 'pg_constraint'), 'breaks the constraint ' || conname)
	FROM pg_constraint, LATERAL (
		SELECT array_agg(attname::text ORDER BY array_position(conkey, attnum)) AS columns
		FROM pg_attribute WHERE attrelid = conrelid AND attnum = ANY (conkey)) named
	WHERE conrelid = $1::text::regclass AND (contype = 'c' OR contype = 'f' AND cardinality(conkey) = 1)
	ORDER BY conname`

// checkRules evaluates the input table's own constraints on every staged row.
func (s staging) checkRules(ctx context.Context) error {
	rows, _ := s.tx.Query(ctx, rulesSQL, s.kind.Name) // rows carries the error
	rules, err := pgx.CollectRows(rows, pgx.RowToStructByPos[rule])
	if err != nil {
		return err
	}
	var broken, values []string
	for _, rule := range rules {
		broken = append(broken, fmt.Sprintf("(%s) IS FALSE", rule.Condition))
		values = append(values, fmt.Sprintf("CASE WHEN (%s) IS FALSE THEN concat_ws(', ', %s) END", rule.Condition, strings.Join(rule.Columns, ", ")))
	}
	rows, _ = s.tx.Query(ctx, fmt.Sprintf(`
		SELECT line, number, value FROM staged, unnest(ARRAY[%s]) WITH ORDINALITY AS broken (value, number)
		WHERE (%s) AND value IS NOT NULL ORDER BY line, number`, strings.Join(values, ", "), strings.Join(broken, " OR ")))
	var line, number int
	var value string
	_, err = pgx.ForEachRow(rows, []any{&line, &number, &value}, func() error {
		s.Reject(line, strings.Join(rules[number-1].Columns, ", "), value, rules[number-1].Remedy)
		return nil
	})
	return err
}

// checkDuplicates rejects rows that share a key but not their values, and drops mere repeats.
func (s staging) checkDuplicates(ctx context.Context) error {
	key := strings.Join(s.kind.Key, ", ")
	var repeats bool
	if err := s.tx.QueryRow(ctx, fmt.Sprintf("SELECT count(*) > 0 FROM (SELECT FROM staged GROUP BY %s HAVING count(*) > 1) repeated", key)).Scan(&repeats); err != nil || !repeats {
		return err
	}
	rows, _ := s.tx.Query(ctx, fmt.Sprintf(`
		SELECT line, other_line, key FROM (
			SELECT line, concat_ws(' ', %[1]s) AS key,
				CASE WHEN ROW(%[2]s)::text <> first_value(ROW(%[2]s)::text) OVER same THEN first_value(line) OVER same END AS other_line
			FROM staged WINDOW same AS (PARTITION BY %[1]s ORDER BY line)) versions
		WHERE other_line IS NOT NULL ORDER BY line`, key, s.kind.columnList("")))
	var line, firstLine int
	var value string
	_, err := pgx.ForEachRow(rows, []any{&line, &firstLine, &value}, func() error {
		s.Reject(line, key, value, fmt.Sprintf("line %d has the same key as line %d but other values; keep one of them", line, firstLine))
		if s.badLines != nil { // nothing says which of the two is right
			s.badLines[firstLine] = s.badLines[line]
		}
		return nil
	})
	if err != nil {
		return err
	}
	_, err = s.tx.Exec(ctx, fmt.Sprintf(`
		DELETE FROM staged WHERE ctid = ANY (ARRAY(
			SELECT ctid FROM (SELECT ctid, row_number() OVER (PARTITION BY %s ORDER BY line) AS copy FROM staged) copies WHERE copy > 1))`, key))
	return err
}

// merge leaves unchanged rows out before the upsert, which would otherwise lock and log every one of them.
func (s staging) merge(ctx context.Context, withExamples bool) (tally Tally, err error) {
	key := strings.Join(s.kind.Key, ", ")
	differing := fmt.Sprintf("staged LEFT JOIN %s known ON %s WHERE ROW(%s) IS DISTINCT FROM ROW(%s)",
		s.kind.Name, s.sameKey(), s.kind.columnList("known."), s.kind.columnList("staged."))
	if withExamples {
		const shown = 10
		err = s.tx.QueryRow(ctx, fmt.Sprintf(`
			SELECT ARRAY(
				SELECT format('line %%s, %%s: %%s', line, concat_ws(' ', staged.%s), CASE WHEN known.revision IS NULL THEN 'new' ELSE (
					SELECT string_agg(format('%%s %%s -> %%s', name, coalesce(to_jsonb(known) ->> name, 'blank'), coalesce(new, 'blank')), ', ')
					FROM jsonb_each_text(to_jsonb(staged) - 'line') c (name, new) WHERE new IS DISTINCT FROM to_jsonb(known) ->> name) END)
				FROM %s ORDER BY known.revision IS NULL, line LIMIT %d)`, strings.Join(s.kind.Key, ", staged."), differing, shown)).Scan(&tally.Examples)
		if err != nil {
			return tally, err
		}
	}
	var staged, overlaps int64
	err = s.tx.QueryRow(ctx, fmt.Sprintf(`
		WITH differing AS (SELECT staged.*, known.revision FROM %[3]s), written AS (
			INSERT INTO %[1]s (%[2]s) SELECT %[2]s FROM differing
			ORDER BY %[4]s -- one order of locking, so that two imports cannot deadlock
			ON CONFLICT (%[4]s) DO UPDATE SET (%[2]s) = ROW(%[5]s))
		SELECT (SELECT count(*) FROM staged), count(*) - count(revision), count(revision), count(*) FILTER (WHERE revision = current_revision()) FROM differing`,
		s.kind.Name, s.kind.columnList(""), differing, key, s.kind.columnList("excluded.")),
	).Scan(&staged, &tally.Added, &tally.Changed, &overlaps)
	if tally.Unchanged = staged - tally.Added - tally.Changed; overlaps > 0 && s.kind != Entities {
		s.Warn(0, key, "", fmt.Sprintf("%d of its rows replace rows with the same key from an earlier file of this import", overlaps))
	}
	return tally, err
}
