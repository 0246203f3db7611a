package report

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/pgwire"
	"github.com/eodmtm/eodmtm/internal/report/terminal"
	"github.com/eodmtm/eodmtm/internal/risk"
	"github.com/eodmtm/eodmtm/internal/version"
)

// findDifferingRiskSQL gives each figure that differs. Rounding may move one by a cent, or by a ten-millionth.
const findDifferingRiskSQL = `
	INSERT INTO differing_risk
	SELECT '@table', key, figure, stored.content ->> figure, replayed.content ->> figure,
		CASE
			WHEN jsonb_typeof(stored.content -> figure) = 'number'
				AND jsonb_typeof(replayed.content -> figure) = 'number'
			THEN abs((stored.content -> figure)::float8 - (replayed.content -> figure)::float8)
				<= greatest(CASE WHEN figure LIKE '%cents' THEN 1 ELSE 0.01 END,
					1e-7 * abs((stored.content -> figure)::float8))
			ELSE false
		END
	FROM (SELECT ROW(@key)::text AS key, to_jsonb(t) AS content FROM @table t WHERE run_id = $1 AND risk_id = $2) stored
	FULL JOIN (SELECT ROW(@key)::text AS key, to_jsonb(t) AS content FROM @replayed_table t) replayed USING (key),
		jsonb_object_keys(coalesce(stored.content, replayed.content)) figure
	WHERE stored.content IS DISTINCT FROM replayed.content
		AND stored.content -> figure IS DISTINCT FROM replayed.content -> figure`

const (
	createDifferingRiskSQL = `
		CREATE TEMP TABLE differing_risk (
			results text, "row" text, figure text, stored text, replayed text, is_rounding boolean
		) ON COMMIT DROP`
	countDifferingRiskSQL   = `SELECT count(*), count(*) FILTER (WHERE NOT is_rounding) FROM differing_risk`
	firstRiskDifferencesSQL = `
		SELECT results, "row", figure, stored, replayed
		FROM differing_risk
		ORDER BY is_rounding, results, "row", figure
		LIMIT 20`
)

// CompareRisk holds risk that has been computed again against the stored rows. It counts figures, and not rows.
func CompareRisk(ctx context.Context, conn *pgx.Conn, record *RiskRecord, results *risk.Results) (Comparison, error) {
	c := Comparison{IsSameProgram: record.Version == version.String() && record.Processor == version.Processor()}
	bind := func(sql string, table riskTable) string {
		return pgwire.Expand(sql, pgwire.Fragments{
			"table":          string(table.name),
			"replayed_table": replayedTable(table.name),
			"key":            table.key,
		})
	}
	err := pgx.BeginFunc(ctx, conn, func(tx pgx.Tx) (err error) {
		create := createDifferingRiskSQL
		for _, table := range riskTables {
			create += ";" + bind(createReplayedSQL, table)
		}
		if _, err := tx.Exec(ctx, create); err != nil {
			return err
		}
		if err := copyRisk(ctx, conn, record, results, replayedTable); err != nil {
			return err
		}
		for _, table := range riskTables {
			if _, err := tx.Exec(ctx, bind(findDifferingRiskSQL, table), record.RunID, record.ID); err != nil {
				return err
			}
		}
		if err := tx.QueryRow(ctx, countDifferingRiskSQL).Scan(&c.Differing, &c.Disagreeing); err != nil {
			return err
		}
		builder := terminal.NewBuilder(ctx, conn)
		builder.Say("risk_verdict", c.riskVerdict(record))
		builder.Table("risk_differences", "The first differences in risk", firstRiskDifferencesSQL)
		c.Document, err = builder.Done()
		return err
	})
	return c, err
}

func (c Comparison) riskVerdict(record *RiskRecord) string {
	switch {
	case c.Differing == 0:
		return fmt.Sprintf("Its risk (number %d) is reproduced in every figure.", record.ID)
	case c.IsReproduced():
		return fmt.Sprintf("Its risk (number %d), by another build or processor, is reproduced but for rounding.",
			record.ID)
	}
	return fmt.Sprintf("Its risk (number %d) differs in %d figures.", record.ID, c.Differing)
}
