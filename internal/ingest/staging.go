package ingest

import (
	"context"
	"fmt"
	"strings"

	"github.com/jackc/pgx/v5"
)

// staging is a temporary table with a kind's columns, each row's line, and no constraints.
type staging struct {
	tx   pgx.Tx
	kind *Kind
	sink *Sink
}

func storeStaged(ctx context.Context, tx pgx.Tx, file string, table Table) (tally Tally, problems Problems, err error) {
	s := staging{tx: tx, kind: table.Kind}
	_, err = tx.Exec(ctx, fmt.Sprintf("CREATE TEMP TABLE staged AS SELECT 0 AS line, %s FROM %s WITH NO DATA", s.kind.columnList(""), s.kind.Name))
	if err != nil {
		return tally, problems, err
	}
	var staged int64
	if s.sink, staged, err = copyInto(ctx, tx, "staged", file, table, true); err != nil {
		return tally, problems, err
	}
	if _, err := tx.Exec(ctx, fmt.Sprintf("ANALYZE staged (%s)", strings.Join(s.kind.Key, ", "))); err != nil {
		return tally, problems, err
	}
	if err := s.checkRules(ctx); err != nil {
		return tally, problems, err
	}
	if err := s.checkDuplicates(ctx); err != nil {
		return tally, problems, err
	}
	if s.sink.problems.Count == 0 {
		if tally, err = s.merge(ctx); err != nil {
			return tally, problems, err
		}
		tally.Unchanged = staged - tally.Added - tally.Changed
	}
	_, err = tx.Exec(ctx, "DROP TABLE staged")
	return tally, s.sink.problems, err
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
		WHERE (%s) AND value IS NOT NULL`, strings.Join(values, ", "), strings.Join(broken, " OR ")))
	var line, number int
	var value string
	_, err = pgx.ForEachRow(rows, []any{&line, &number, &value}, func() error {
		s.sink.Reject(line, strings.Join(rules[number-1].Columns, ", "), value, rules[number-1].Remedy)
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
	_, err := s.tx.Exec(ctx, fmt.Sprintf(`
		DELETE FROM staged WHERE ctid = ANY (ARRAY(
			SELECT ctid FROM (SELECT ctid, row_number() OVER (PARTITION BY %s ORDER BY line) AS copy FROM staged) copies WHERE copy > 1))`,
		s.kind.columnList("")))
	if err != nil {
		return err
	}
	rows, _ := s.tx.Query(ctx, fmt.Sprintf(`
		SELECT line, first_line, key FROM (
			SELECT line, first_value(line) OVER same AS first_line, row_number() OVER same AS version, concat_ws(' ', %[1]s) AS key
			FROM staged WINDOW same AS (PARTITION BY %[1]s ORDER BY line)) versions
		WHERE version > 1`, key))
	var line, firstLine int
	var value string
	_, err = pgx.ForEachRow(rows, []any{&line, &firstLine, &value}, func() error {
		s.sink.Reject(line, key, value, fmt.Sprintf("line %d has the same key as line %d but other values; keep one of them", line, firstLine))
		return nil
	})
	return err
}

// merge leaves unchanged rows out before the upsert, which would otherwise lock and log every one of them.
func (s staging) merge(ctx context.Context) (tally Tally, err error) {
	conditions := []string{fmt.Sprintf("ROW(%s) IS NOT DISTINCT FROM ROW(%s)", s.kind.columnList("known."), s.kind.columnList("staged."))}
	for _, name := range s.kind.Key {
		if column := s.kind.Columns[s.kind.position(name)]; column.Required || column.Default != "" {
			conditions = append(conditions, fmt.Sprintf("known.%[1]s = staged.%[1]s", name))
		}
	}
	err = s.tx.QueryRow(ctx, fmt.Sprintf(`
		WITH written AS (
			INSERT INTO %[1]s (%[2]s)
			SELECT %[2]s FROM staged WHERE NOT EXISTS (SELECT FROM %[1]s known WHERE %[3]s)
			ORDER BY %[4]s -- one order of locking, so that two imports cannot deadlock
			ON CONFLICT (%[4]s) DO UPDATE SET (%[2]s) = ROW(%[5]s)
			RETURNING xmax = 0 AS added)
		SELECT count(*) FILTER (WHERE added), count(*) FILTER (WHERE NOT added) FROM written`,
		s.kind.Name, s.kind.columnList(""), strings.Join(conditions, " AND "), strings.Join(s.kind.Key, ", "), s.kind.columnList("excluded.")),
	).Scan(&tally.Added, &tally.Changed)
	return tally, err
}
