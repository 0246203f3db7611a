package report

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/load"
	"github.com/eodmtm/eodmtm/internal/pgwire"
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

const createReplayedSQL = `CREATE TEMP TABLE @replayed_table (LIKE @table) ON COMMIT DROP`

const findDifferingSQL = `
	CREATE TEMP TABLE differing AS
	SELECT key, to_jsonb(stored.content) AS stored, to_jsonb(replayed.content) AS replayed
	FROM (SELECT @key AS key, t AS content FROM @table t WHERE @is_of_run) stored
	FULL JOIN (SELECT @key AS key, t AS content FROM @replayed_table t) replayed USING (key)
	WHERE stored.key IS NULL OR replayed.key IS NULL OR record_image_ne(stored.content, replayed.content)`

// firstDifferencesSQL gives a line for each figure that differs, and one for each row that is on one side only.
const firstDifferencesSQL = `
	SELECT '@table' AS results, left(key, 100) AS row, name AS figure,
		CASE
			WHEN name IS NOT NULL THEN stored ->> name
			WHEN stored IS NULL THEN 'absent'
			ELSE 'present'
		END AS stored,
		CASE
			WHEN name IS NOT NULL THEN replayed ->> name
			WHEN replayed IS NULL THEN 'absent'
			ELSE 'present'
		END AS replayed
	FROM (TABLE differing ORDER BY key LIMIT @shown) first
	LEFT JOIN jsonb_object_keys(stored || replayed) name ON stored -> name <> replayed -> name
	ORDER BY key, name
	LIMIT @shown`

func replayedTable(table Table) string { return "replayed_" + string(table) }

// bindTable fills in the placeholders of the statements above.
func bindTable(sql string, table Table, run *load.Run) string {
	key := "t::text" // a row's text has every bit of every number
	isOfRun := fmt.Sprintf("run_id = %d", run.ID)
	if table == tradeResults {
		key = "trade_id"
		isOfRun += fmt.Sprintf(" AND date = '%s'", run.Date)
	}
	return pgwire.Expand(sql, pgwire.Fragments{
		"table":          string(table),
		"replayed_table": replayedTable(table),
		"key":            key,
		"is_of_run":      isOfRun,
		"shown":          fmt.Sprint(differencesShown),
	})
}

// Compare runs write into temporary tables, and holds them against the run's stored rows.
func Compare(ctx context.Context, conn *pgx.Conn, run *load.Run, write func(*Writer) error) (Comparison, error) {
	writer := NewWriter(conn, run, replayedTable)
	defer writer.Close()
	var comparison Comparison
	err := pgx.BeginFunc(ctx, conn, func(tx pgx.Tx) (err error) {
		for _, table := range Tables {
			if _, err := tx.Exec(ctx, bindTable(createReplayedSQL, table, run)); err != nil {
				return err
			}
		}
		if err := write(writer); err != nil {
			return err
		}
		comparison, err = compareTables(ctx, conn, run)
		return err
	})
	return comparison, err
}

func compareTables(ctx context.Context, conn *pgx.Conn, run *load.Run) (Comparison, error) {
	builder := terminal.NewBuilder(ctx, conn)
	var differing int64
	var details []terminal.Figures
	for _, table := range Tables {
		found, err := conn.Exec(ctx, bindTable(findDifferingSQL, table, run))
		if err != nil {
			return Comparison{}, err
		}
		differing += found.RowsAffected()
		details = append(details, builder.Rows(bindTable(firstDifferencesSQL, table, run))...)
		if _, err := conn.Exec(ctx, "DROP TABLE differing"); err != nil {
			return Comparison{}, err
		}
	}
	builder.Say("verdict", verdict(run, differing))
	builder.Grid("differences", "The first differences", details)
	document, err := builder.Done()
	return Comparison{Document: document, Differing: differing}, err
}

func verdict(run *load.Run, differing int64) string {
	if differing > 0 {
		return fmt.Sprintf("Run %d of %s differs in %d rows. It was made by version %s, and this is %s.",
			run.ID, run.Date, differing, run.Version, version.String())
	}
	return fmt.Sprintf("Run %d of %s is reproduced bit for bit: "+
		"%d marks, with their curves, cash and exceptions, are identical.", run.ID, run.Date, run.Counts.Marks)
}
