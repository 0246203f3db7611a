package audit

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/ingest"
	"github.com/eodmtm/eodmtm/internal/load"
	"github.com/eodmtm/eodmtm/internal/report/terminal"
)

// withMovesSQL sets each trade's mark in one run beside its mark in the other.
const withMovesSQL = `
	WITH moves AS (
		SELECT trade_id, currency, coalesce(b.entity, a.entity) AS entity,
			a.mtm AS mtm_before,
			b.mtm AS mtm_after,
			coalesce(b.mtm, 0) - coalesce(a.mtm, 0) AS change,
			a.notional AS notional_before,
			b.notional AS notional_after
		FROM (
			SELECT trade_id, currency, entity, mtm, notional
			FROM all_marks
			WHERE date = @from_date AND run_id = @from_run
		) a
		FULL JOIN (
			SELECT trade_id, currency, entity, mtm, notional
			FROM all_marks
			WHERE date = @to_date AND run_id = @to_run
		) b USING (trade_id, currency))`

const movesByCurrencySQL = withMovesSQL + `
	SELECT currency,
		count(*) FILTER (WHERE mtm_before = mtm_after) AS same,
		count(*) FILTER (WHERE mtm_before <> mtm_after) AS moved,
		count(*) - count(mtm_before) AS added,
		count(*) - count(mtm_after) AS removed,
		sum(change) AS change
	FROM moves
	GROUP BY currency
	ORDER BY currency`

const largestMovesSQL = withMovesSQL + `
	SELECT *
	FROM moves
	WHERE mtm_before IS DISTINCT FROM mtm_after
	ORDER BY abs(change) DESC, trade_id
	LIMIT @shown`

const differingSettingsSQL = `
	WITH settings AS (
		SELECT run_id, key, value
		FROM runs,
			jsonb_each_text(settings || jsonb_build_object('version', version, 'previous_run_id', previous_run_id)))
	SELECT key AS setting, a.value AS before, b.value AS after
	FROM (SELECT * FROM settings WHERE run_id = @from_run) a
	FULL JOIN (SELECT * FROM settings WHERE run_id = @to_run) b USING (key)
	WHERE a.value IS DISTINCT FROM b.value
	ORDER BY setting`

// withChangedRowsSQL gives the key, before and after of each row of an input that differs between the runs' snapshots.
// A version that only one snapshot holds is either newer than the other snapshot, or was superseded in it.
// sqlForKind fills in the names in braces.
const withChangedRowsSQL = `
	WITH only_before AS (
		SELECT concat_ws(' ', {key}) AS key, to_jsonb(t) - 'revision' - 'superseded_in' AS content
		FROM {table}_as_of(@from_snapshot::int8multirange) t
		WHERE NOT revision <@ @to_snapshot::int8multirange AND {is_read}
		UNION ALL
		SELECT concat_ws(' ', {key}), to_jsonb(t) - 'revision' - 'superseded_in'
		FROM {table}_history t
		WHERE revision <@ @from_snapshot AND superseded_in <@ (@to_snapshot - @from_snapshot) AND {is_read}
	), only_after AS (
		SELECT concat_ws(' ', {key}) AS key, to_jsonb(t) - 'revision' - 'superseded_in' AS content
		FROM {table}_as_of(@to_snapshot) t
		WHERE NOT revision <@ @from_snapshot AND {is_read}
		UNION ALL
		SELECT concat_ws(' ', {key}), to_jsonb(t) - 'revision' - 'superseded_in'
		FROM {table}_history t
		WHERE revision <@ @to_snapshot AND superseded_in <@ (@from_snapshot - @to_snapshot) AND {is_read}
	), changed AS (
		SELECT key, a.content AS before, b.content AS after
		FROM only_before a
		FULL JOIN only_after b USING (key)
		WHERE a.content IS DISTINCT FROM b.content)`

const countChangedRowsSQL = withChangedRowsSQL + `
	SELECT '{table}' AS input,
		count(*) - count(before) AS added,
		count(before || after) AS changed,
		count(*) - count(after) AS deleted
	FROM changed
	HAVING count(*) > 0`

const listChangedRowsSQL = withChangedRowsSQL + `
	SELECT '{table}' AS input, key,
		CASE
			WHEN before IS NULL THEN 'added'
			WHEN after IS NULL THEN 'deleted'
			ELSE (
				SELECT string_agg(
					format('%s %s -> %s', name, coalesce(old, 'blank'), coalesce(after ->> name, 'blank')),
					', ' ORDER BY name)
				FROM jsonb_each_text(before) c (name, old)
				WHERE old IS DISTINCT FROM after ->> name)
		END AS change
	FROM changed
	ORDER BY before IS NULL, key
	LIMIT @shown`

// Diff shows what moved from one run to another, and which settings and inputs differ. Each list is cut to shown rows.
func Diff(ctx context.Context, conn *pgx.Conn, from, to *load.Run, shown int) (terminal.Document, error) {
	fromWindow, err := load.WindowOf(from)
	if err != nil {
		return nil, err
	}
	toWindow, err := load.WindowOf(to)
	if err != nil {
		return nil, err
	}
	b := terminal.NewBuilder(ctx, conn, pgx.NamedArgs{
		"from_run":       from.ID,
		"from_date":      from.Date.Time(),
		"from_snapshot":  string(fromWindow.Snapshot),
		"from_first_day": fromWindow.From.Time(),
		"from_last_day":  fromWindow.To.Time(),
		"to_run":         to.ID,
		"to_date":        to.Date.Time(),
		"to_snapshot":    string(toWindow.Snapshot),
		"to_first_day":   toWindow.From.Time(),
		"to_last_day":    toWindow.To.Time(),
		"shown":          shown,
	})
	b.Say("title", fmt.Sprintf("From %s to %s", describeRun(from), describeRun(to)))
	b.Table("marks", "Marks", movesByCurrencySQL)
	b.Table("moves", "The largest moves", largestMovesSQL)
	b.Table("settings", "Settings that differ", differingSettingsSQL)
	diffInputs(b)
	return b.Done()
}

func describeRun(run *load.Run) string {
	return fmt.Sprintf("run %d (%s, %s)", run.ID, run.Date, run.Model)
}

func diffInputs(b *terminal.Builder) {
	var counts, changes []terminal.Figures
	for _, kind := range ingest.Kinds {
		count := b.Rows(sqlForKind(countChangedRowsSQL, kind))
		if len(count) == 0 {
			continue
		}
		counts = append(counts, count...)
		changes = append(changes, b.Rows(sqlForKind(listChangedRowsSQL, kind))...)
	}
	b.Grid("inputs", "Inputs that differ", counts)
	if len(counts) == 0 {
		b.Say("note", "No input that these runs read was changed between them.")
	}
	b.Grid("input_rows", "The first of them", changes)
}

// sqlForKind fills in the parts of a statement that cannot be parameters.
func sqlForKind(statement string, kind *ingest.Kind) string {
	return strings.NewReplacer(
		"{table}", kind.Name,
		"{key}", strings.Join(kind.Key, ", "),
		"{is_read}", isReadSQL(kind),
	).Replace(statement)
}

// isReadSQL returns the condition that either run reads a row's date.
func isReadSQL(kind *ingest.Kind) string {
	switch {
	case kind == ingest.EquityPrices || kind == ingest.Macro: // the equity model reads further back than the quotes
		return "(date <= @from_last_day OR date <= @to_last_day)"
	case kind == ingest.TradeEvents: // an event holds from its date on, and an opening also tells on the nights before
		return "(date <= @from_last_day OR date <= @to_last_day OR kind = 'opening')"
	case slices.Contains(kind.Key, "date"):
		return "(date BETWEEN @from_first_day AND @from_last_day OR date BETWEEN @to_first_day AND @to_last_day)"
	}
	return "true"
}
