package load

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/pgwire"
)

// lastMark is what the previous run holds of a trade: its mark, or an earlier one that it handed on.
type lastMark struct {
	tradeID       string
	mtm, modelMTM book.Optional[book.Cents]
	// baseline is set if the trade had no mark on the previous night.
	baseline book.Optional[book.RunID]
}

// A row without a status but with cash is a trade that ended on that night.
const lastMarksSQL = `
	SELECT @columns
	FROM trade_results
	WHERE date = @previous_date AND run_id = @previous_run AND (status IS NOT NULL OR cash_cents IS NULL)
	ORDER BY trade_id`

const lastModelMTMSQL = `
	CASE
		WHEN status IS NULL THEN previous_model_mtm_cents
		WHEN status = 'overridden' THEN model_mtm_cents
		ELSE mtm_cents
	END`

func selectLastMarks(ctx context.Context, conn *pgx.Conn, previous *Run, mark *lastMark) *pgwire.Scanner {
	fields := pgwire.Fields{
		pgwire.Text("trade_id", &mark.tradeID),
		pgwire.OptionalInt64("coalesce(mtm_cents, previous_mtm_cents)", &mark.mtm),
		pgwire.OptionalInt64(lastModelMTMSQL, &mark.modelMTM),
		pgwire.OptionalInt64("CASE WHEN status IS NULL THEN coalesce(previous_run_id, 0) END", &mark.baseline),
	}
	return pgwire.Select(ctx, conn, fields, bindPrevious(lastMarksSQL, previous))
}

// oldVersion is a version of a trade that has been replaced or deleted.
type oldVersion struct {
	book.Trade
	supersededIn book.Revision
	// missedOn is, for a trade that is back, the night after the last that saw this version.
	missedOn dates.Date
}

func (v *oldVersion) wasCurrentIn(run *Run) bool {
	return run.seen.contains(v.Revision) && !run.seen.contains(v.supersededIn)
}

// The first half gives the versions superseded since a baseline. The second gives the earlier versions of the trades
// that are back: those with a new version that replaces none which the previous run saw.
const oldVersionsSQL = `
	SELECT @trade_columns, superseded_in, NULL::date AS missed_on
	FROM trades_history
	WHERE superseded_in = ANY (ARRAY(SELECT revision FROM revisions WHERE revision <@ @new_revisions))
	UNION ALL
	SELECT @trade_columns, superseded_in, (
		SELECT min(next.date)
		FROM run_log next
		JOIN run_log last ON last.run_id = next.previous_run_id
		WHERE next.run_id <= @previous_run AND NOT next.trial AND next.status IN ('published', 'pruned')
			AND history.revision <@ last.revisions AND superseded_in <@ (next.revisions - last.revisions)
	)
	FROM trades_history history
	WHERE superseded_in <@ @previous_snapshot AND trade_id IN (
		SELECT trade_id FROM trades_as_of(@snapshot) WHERE revision <@ @new_revisions
		EXCEPT
		SELECT trade_id
		FROM trades_history
		WHERE revision <@ @previous_snapshot
			AND superseded_in = ANY (ARRAY(SELECT revision FROM revisions WHERE revision <@ @new_revisions))
	)
	ORDER BY trade_id, superseded_in`

func selectOldVersions(ctx context.Context, conn *pgx.Conn, scope Scope, version *oldVersion) *pgwire.Scanner {
	fields := tradeFields(&version.Trade)
	sql := pgwire.Expand(oldVersionsSQL, pgwire.Fragments{"trade_columns": fields.SelectList()})
	sql = bindPrevious(sql, scope.Baselines[scope.Previous])
	fields = append(fields,
		pgwire.Int64("superseded_in", &version.supersededIn),
		pgwire.Date("missed_on", &version.missedOn),
	)
	return pgwire.Select(ctx, conn, fields, scope.bind(sql))
}

// bindPrevious writes the previous run into the SQL as constants, so that only its partition is planned.
func bindPrevious(sql string, previous *Run) string {
	return pgwire.Expand(sql, pgwire.Fragments{
		"previous_run":      fmt.Sprint(previous.ID),
		"previous_date":     dateLiteral(previous.Date),
		"previous_snapshot": previous.Snapshot.SQL(),
	})
}
