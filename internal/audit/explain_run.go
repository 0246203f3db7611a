package audit

import (
	"context"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/load"
	"github.com/eodmtm/eodmtm/internal/report/export"
	"github.com/eodmtm/eodmtm/internal/report/terminal"
)

const runSQL = `
	SELECT official, started_by, date_trunc('second', finished_at) AS finished_at, version, restatement,
		runs.signed_by, date_trunc('second', runs.signed_at) AS signed_at,
		closed.through_date AS locked_through, closed.signed_by AS locked_by
	FROM runs
	LEFT JOIN LATERAL (
		SELECT through_date, signed_by
		FROM closed_periods
		WHERE through_date >= runs.date
		ORDER BY through_date
		LIMIT 1
	) closed ON true
	WHERE run_id = $1`

// restatementsSQL gives, if a date has been restated, its runs that were signed or that restated it.
const restatementsSQL = `
	WITH published AS (SELECT * FROM runs WHERE date = $1 AND status IN ('published', 'pruned') AND NOT trial)
	SELECT run_id, official, started_by, date_trunc('second', finished_at) AS finished_at, signed_by, restatement
	FROM published
	WHERE coalesce(signed_by, restatement) IS NOT NULL AND EXISTS (SELECT FROM published WHERE restatement IS NOT NULL)
	ORDER BY run_id`

// explainRun shows who made and who signed the run, and any restatement of its date.
func explainRun(ctx context.Context, conn *pgx.Conn, b *terminal.Builder, run *load.Run) error {
	record, err := terminal.QueryFigures(ctx, conn, export.Query{SQL: runSQL, Args: []any{run.ID}})
	if err != nil {
		return err
	}
	query := export.Query{SQL: restatementsSQL, Args: []any{run.Date.Time()}}
	restatements, err := terminal.QueryFigures(ctx, conn, query)
	b.List("run", "Run", slices.Concat(record...))
	b.Grid("restatements", "Sign-offs and restatements of this date", restatements)
	return err
}
