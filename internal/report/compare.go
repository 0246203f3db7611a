package report

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/load"
	"github.com/eodmtm/eodmtm/internal/report/terminal"
	"github.com/eodmtm/eodmtm/internal/version"
)

// Comparison is how a replay's results stand to the stored ones.
type Comparison struct {
	terminal.Document
	// Differing counts the rows that are not the same to the bit, or are on one side only.
	Differing int64
}

const differencesShown = 20

// Compare runs write into temporary tables, and holds them against the run's stored rows.
func Compare(ctx context.Context, conn *pgx.Conn, run *load.Run, write func(*Writer) error) (comparison Comparison, err error) {
	replayed := func(table Table) string { return "replayed_" + string(table) }
	writer := NewWriter(conn, run, replayed)
	defer writer.Close()
	err = pgx.BeginFunc(ctx, conn, func(tx pgx.Tx) error {
		for _, table := range Tables {
			if _, err := tx.Exec(ctx, fmt.Sprintf("CREATE TEMP TABLE %s (LIKE %s) ON COMMIT DROP", replayed(table), table)); err != nil {
				return err
			}
		}
		if err := write(writer); err != nil {
			return err
		}
		b := terminal.NewBuilder(ctx, conn)
		var details []terminal.Figures
		for _, table := range Tables {
			// A row's text has every bit of every number.
			key, stored := "t::text", fmt.Sprintf("%s t WHERE run_id = %d", table, run.ID)
			if table == tradeResults {
				key, stored = "trade_id", stored+fmt.Sprintf(" AND date = '%s'", run.Date)
			}
			tag, err := tx.Exec(ctx, fmt.Sprintf(`
				CREATE TEMP TABLE differing AS SELECT key, to_jsonb(a.content) AS stored, to_jsonb(b.content) AS replayed
				FROM (SELECT %[1]s AS key, t AS content FROM %[2]s) a FULL JOIN (SELECT %[1]s AS key, t AS content FROM %[3]s t) b USING (key)
				WHERE a.key IS NULL OR b.key IS NULL OR record_image_ne(a.content, b.content)`, key, stored, replayed(table)))
			if err != nil {
				return err
			}
			comparison.Differing += tag.RowsAffected()
			details = append(details, b.Rows(fmt.Sprintf(`
				SELECT '%s' AS results, left(key, 100) AS row, name AS figure,
					CASE WHEN name IS NOT NULL THEN stored ->> name WHEN stored IS NULL THEN 'absent' ELSE 'present' END AS stored,
					CASE WHEN name IS NOT NULL THEN replayed ->> name WHEN replayed IS NULL THEN 'absent' ELSE 'present' END AS replayed
				FROM (TABLE differing ORDER BY key LIMIT %[2]d) first
				LEFT JOIN jsonb_object_keys(stored || replayed) name ON stored -> name <> replayed -> name
				ORDER BY key, name LIMIT %[2]d`, table, differencesShown))...)
			if _, err := tx.Exec(ctx, "DROP TABLE differing"); err != nil {
				return err
			}
		}
		verdict := fmt.Sprintf("Run %d of %s is reproduced bit for bit: %d marks, with their curves, cash and exceptions, are identical.", run.ID, run.Date, run.Counts.Marks)
		if comparison.Differing > 0 {
			verdict = fmt.Sprintf("Run %d of %s differs in %d rows. It was made by version %s, and this is %s.", run.ID, run.Date, comparison.Differing, run.Version, version.String())
		}
		b.Say("verdict", verdict)
		b.Grid("differences", "The first differences", details)
		comparison.Document, err = b.Done()
		return err
	})
	return comparison, err
}
