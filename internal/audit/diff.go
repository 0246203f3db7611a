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

// Diff shows what moved from one run to another, and which settings and inputs differ. Each list is cut to shown rows.
func Diff(ctx context.Context, conn *pgx.Conn, from, to *load.Run, shown int) (terminal.Document, error) {
	b := terminal.NewBuilder(ctx, conn)
	b.Say("title", fmt.Sprintf("From run %d (%s, %s) to run %d (%s, %s)", from.ID, from.Date, from.Model, to.ID, to.Date, to.Model))
	moves := fmt.Sprintf(`(
		SELECT trade_id, currency, coalesce(b.entity, a.entity) AS entity, a.mtm AS mtm_before, b.mtm AS mtm_after, coalesce(b.mtm, 0) - coalesce(a.mtm, 0) AS change
		FROM (SELECT trade_id, currency, entity, mtm FROM all_marks WHERE date = '%s' AND run_id = %d) a
		FULL JOIN (SELECT trade_id, currency, entity, mtm FROM all_marks WHERE date = '%s' AND run_id = %d) b USING (trade_id, currency)) moves`,
		from.Date, from.ID, to.Date, to.ID)
	b.Table("marks", "Marks", `
		SELECT currency, count(*) FILTER (WHERE mtm_before = mtm_after) AS same, count(*) FILTER (WHERE mtm_before <> mtm_after) AS moved,
			count(*) - count(mtm_before) AS added, count(*) - count(mtm_after) AS removed, sum(change) AS change
		FROM `+moves+` GROUP BY 1 ORDER BY 1`)
	b.Table("moves", "The largest moves", fmt.Sprintf(
		"SELECT * FROM %s WHERE mtm_before IS DISTINCT FROM mtm_after ORDER BY abs(change) DESC, trade_id LIMIT %d", moves, shown))
	b.Table("settings", "Settings that differ", fmt.Sprintf(`
		WITH settings AS (
			SELECT run_id, key, value FROM runs, jsonb_each_text(settings || jsonb_build_object('version', version, 'previous_run_id', previous_run_id)))
		SELECT key AS setting, a.value AS before, b.value AS after
		FROM (SELECT * FROM settings WHERE run_id = %d) a FULL JOIN (SELECT * FROM settings WHERE run_id = %d) b USING (key)
		WHERE a.value IS DISTINCT FROM b.value ORDER BY 1`, from.ID, to.ID))

	var windows []load.Window
	for _, run := range []*load.Run{from, to} {
		window, err := load.WindowOf(run)
		if err != nil {
			return nil, err
		}
		windows = append(windows, window)
	}
	var counts, changes []terminal.Figures
	for _, kind := range ingest.Kinds {
		changed := changedRowsSQL(kind, windows[0], windows[1])
		tally := b.Rows(fmt.Sprintf(`SELECT '%s' AS input, count(*) - count(before) AS added, count(before || after) AS changed, count(*) - count(after) AS deleted
			FROM %s HAVING count(*) > 0`, kind.Name, changed))
		if counts = append(counts, tally...); len(tally) > 0 {
			changes = append(changes, b.Rows(fmt.Sprintf(`
				SELECT '%s' AS input, key, CASE WHEN before IS NULL THEN 'added' WHEN after IS NULL THEN 'deleted' ELSE (
					SELECT string_agg(format('%%s %%s -> %%s', name, coalesce(old, 'blank'), coalesce(after ->> name, 'blank')), ', ' ORDER BY name)
					FROM jsonb_each_text(before) c (name, old) WHERE old IS DISTINCT FROM after ->> name) END AS change
				FROM %s ORDER BY before IS NULL, key LIMIT %d`, kind.Name, changed, shown))...)
		}
	}
	if b.Grid("inputs", "Inputs that differ", counts); len(counts) == 0 {
		b.Say("note", "No input that these runs read was changed between them.")
	}
	b.Grid("input_rows", "The first of them", changes)
	return b.Done()
}

// changedRowsSQL gives the key, before and after of each row that differs between two runs' snapshots, on dates that either run reads.
func changedRowsSQL(kind *ingest.Kind, from, to load.Window) string {
	condition := fmt.Sprintf("(date BETWEEN '%s' AND '%s' OR date BETWEEN '%s' AND '%s')", from.From, from.To, to.From, to.To)
	if kind == ingest.EquityPrices || kind == ingest.Macro {
		condition = fmt.Sprintf("date <= '%s'", max(from.To, to.To))
	} else if !slices.Contains(kind.Key, "date") {
		condition = "true"
	}
	only := func(this, other load.Snapshot) string {
		// A version that only this snapshot holds is new to the other, or was superseded in it.
		return fmt.Sprintf(`(
			SELECT concat_ws(' ', %[2]s) AS key, to_jsonb(t) - 'revision' - 'superseded_in' AS content FROM %[1]s_as_of(%[3]s) t WHERE NOT revision <@ %[4]s AND %[5]s
			UNION ALL
			SELECT concat_ws(' ', %[2]s), to_jsonb(t) - 'revision' - 'superseded_in' FROM %[1]s_history t
			WHERE revision <@ %[3]s AND superseded_in <@ (%[4]s - %[3]s) AND %[5]s)`, kind.Name, strings.Join(kind.Key, ", "), this.SQL(), other.SQL(), condition)
	}
	return fmt.Sprintf(`(
		SELECT key, a.content AS before, b.content AS after FROM %s a FULL JOIN %s b USING (key) WHERE a.content IS DISTINCT FROM b.content) changed`,
		only(from.Snapshot, to.Snapshot), only(to.Snapshot, from.Snapshot))
}
