package report

import (
	"context"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/load"
	"github.com/eodmtm/eodmtm/internal/pgwire"
	"github.com/eodmtm/eodmtm/internal/plural"
	"github.com/eodmtm/eodmtm/internal/report/terminal"
	"github.com/eodmtm/eodmtm/internal/version"
)

// Comparison is how a replay's results stand to the stored ones.
type Comparison struct {
	terminal.Document
	// Differing counts the rows that are not the same to the bit, or are on one side only.
	Differing int64
	// IsSameProgram says that this build made the run, on this kind of processor.
	IsSameProgram bool
	// Disagreeing counts the trades whose mtm, cash or pnl is out of tolerance. Only another program looks for them.
	Disagreeing int64
	// IsRiskDifferent says that the run has scenario risk, and that its replay does not bear that out.
	IsRiskDifferent bool
}

// IsReproduced reports whether the replay bears the run out. The same program must give the same bits;
// another need only give the same amounts.
func (c Comparison) IsReproduced() bool {
	if c.IsSameProgram {
		return c.Differing == 0
	}
	return c.Disagreeing == 0
}

const differencesShown = 20

const createReplayedSQL = `CREATE TEMP TABLE @replayed_table (LIKE @table) ON COMMIT DROP`

const findDifferingSQL = `
	CREATE TEMP TABLE differing AS
	SELECT key, to_jsonb(stored.content) AS stored, to_jsonb(replayed.content) AS replayed
	FROM (SELECT @key AS key, t AS content FROM @table t WHERE @is_of_run) stored
	FULL JOIN (SELECT @key AS key, t AS content FROM @replayed_table t) replayed USING (key)
	WHERE stored.key IS NULL OR replayed.key IS NULL OR record_image_ne(stored.content, replayed.content)`

// forgetLaterResultsSQL takes out of a replay what runs under the first rules did not store.
const forgetLaterResultsSQL = `
	UPDATE replayed_trade_results
	SET traded_notional_cents = NULL, previous_book = NULL, previous_counterparty = NULL
	WHERE num_nonnulls(traded_notional_cents, previous_book, previous_counterparty) > 0;
	UPDATE replayed_exception_results SET amount_cents = NULL, currency = NULL;
	UPDATE replayed_index_share_results SET cs01 = NULL, jtd = NULL;
	DELETE FROM replayed_first_mark_results`

const countDifferingSQL = `
	SELECT '@table' AS results,
		count(*) FILTER (WHERE stored IS NOT NULL AND replayed IS NOT NULL) AS changed,
		count(*) FILTER (WHERE replayed IS NULL) AS stored_only,
		count(*) FILTER (WHERE stored IS NULL) AS replayed_only
	FROM differing
	HAVING count(*) > 0`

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
	}
	if table.isPartitioned() { // without the date, every run's partition would be locked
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
	settings, err := load.SettingsOf(run)
	if err != nil {
		return Comparison{}, err
	}
	tables := Tables
	if settings.Rules == book.FirstRules {
		tables = detailTables // such a run's summaries were made from its stored rows, by a migration
		if _, err := conn.Exec(ctx, forgetLaterResultsSQL); err != nil {
			return Comparison{}, err
		}
	}
	c := Comparison{IsSameProgram: run.Version == version.String() && settings.Processor == version.Processor()}
	if !c.IsSameProgram { // these only repeat the marks, which another program need not give to the cent
		tables = slices.DeleteFunc(slices.Clone(tables), func(table Table) bool { return table == packedResults })
	}
	builder := terminal.NewBuilder(ctx, conn)
	var counts, details, disagreements []terminal.Figures
	for _, table := range tables {
		found, err := conn.Exec(ctx, bindTable(findDifferingSQL, table, run))
		if err != nil {
			return Comparison{}, err
		}
		c.Differing += found.RowsAffected()
		counts = append(counts, builder.Rows(bindTable(countDifferingSQL, table, run))...)
		details = append(details, builder.Rows(bindTable(firstDifferencesSQL, table, run))...)
		if _, err := conn.Exec(ctx, "DROP TABLE differing"); err != nil {
			return Comparison{}, err
		}
	}
	if !c.IsSameProgram && c.Differing > 0 {
		if err := conn.QueryRow(ctx, bindAmounts(countDisagreeingSQL, run)).Scan(&c.Disagreeing); err != nil {
			return Comparison{}, err
		}
	}
	if c.Disagreeing > 0 {
		disagreements = builder.Rows(bindAmounts(largestDisagreementsSQL, run))
	}
	builder.Say("verdict", c.verdict(run), c.standard(run, settings))
	builder.Grid("disagreements", "The largest amounts that disagree", disagreements)
	builder.Grid("differing_rows", "Rows that differ in any bit", counts)
	builder.Grid("differences", "The first differences", details)
	c.Document, err = builder.Done()
	return c, err
}

func (c Comparison) verdict(run *load.Run) string {
	subject := fmt.Sprintf("Run %d of %s", run.ID, run.Date)
	switch {
	case c.Differing == 0:
		return fmt.Sprintf("%s is reproduced bit for bit: "+
			"its curves, cash and exceptions and its %s are identical.",
			subject, plural.Count(run.Counts.Marks, "mark"))
	case c.IsSameProgram:
		return fmt.Sprintf("%s differs in %s.", subject, plural.Count(c.Differing, "row"))
	case c.Disagreeing > 0:
		return fmt.Sprintf("%s differs in the mtm, cash or pnl of %s, and in %s in all.",
			subject, plural.Count(c.Disagreeing, "trade"), plural.Count(c.Differing, "row"))
	}
	return fmt.Sprintf("%s is reproduced in every mtm, cash and pnl. It differs in other ways in %s.",
		subject, plural.Count(c.Differing, "row"))
}

// standard says what the replay is held to, and why.
func (c Comparison) standard(run *load.Run, settings load.Settings) string {
	const tolerance = "so each mtm, cash and pnl must agree within a cent or a ten-millionth of the notional."
	switch {
	case c.IsSameProgram:
		return fmt.Sprintf("It was made by the same build (%s) on the same kind of processor (%s), "+
			"so every bit must agree.", run.Version, settings.Processor)
	case run.Version != version.String():
		return fmt.Sprintf("It was made by another build (%s, and this is %s), %s",
			run.Version, version.String(), tolerance)
	}
	return fmt.Sprintf("It was made on another kind of processor (%s, and this is %s), %s",
		settings.Processor, version.Processor(), tolerance)
}
