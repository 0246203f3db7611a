package job_test

import (
	"strings"
	"testing"

	"github.com/eodmtm/eodmtm/internal/audit"
	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/load"
)

// bookWithOldVersions has published run 1, whose trade A has been amended since.
func bookWithOldVersions(t *testing.T) desk {
	d := setup(t)
	d.smallBook(mon, tue)
	d.run(mon)
	d.Exec("UPDATE trades SET notional = 5e6 WHERE trade_id = 'A'")
	return d
}

func (d desk) expectExactReplays(runs ...book.RunID) {
	d.t.Helper()
	for _, run := range runs {
		comparison, err := d.job.Replay(d.t.Context(), run)
		if err != nil || comparison.Differing != 0 {
			d.t.Errorf("the replay of run %d: %v\n%s", run, err, comparison.Document)
		}
	}
}

func (d desk) expectDiffToShow(from, to book.RunID, want string) {
	d.t.Helper()
	ctx := d.t.Context()
	before := must(load.RunByID(ctx, d.Conn, from))
	after := must(load.RunByID(ctx, d.Conn, to))
	if got := must(audit.Diff(ctx, d.Conn, before, after, 10)).String(); !strings.Contains(got, want) {
		d.t.Errorf("the diff lacks %q:\n%s", want, got)
	}
}

func TestAnAddedInputColumnIsVersioned(t *testing.T) {
	d := bookWithOldVersions(t)
	d.Exec("ALTER TABLE trades ADD their_own timestamptz DEFAULT now()") // the history now lacks a column
	d.Exec(`CALL add_input_column('trades', 'desk', $$text COLLATE "C" NOT NULL DEFAULT 'NONE' CHECK (desk <> 'X')$$)`)
	d.Exec("CALL add_input_column('trades', 'remark', 'text')")
	d.Exec("CALL add_input_column('trades', 'fee', 'numeric(20, 2) DEFAULT 0')")
	d.run(mon)
	d.Exec("UPDATE trades SET desk = 'FLOW', remark = 'moved', fee = 1.5 WHERE trade_id = 'B'")
	d.run(tue)
	d.Exec("UPDATE trades SET desk = '', remark = '', fee = NULL WHERE trade_id = 'B'")
	d.Exec("DELETE FROM trades WHERE trade_id = 'A'")

	const asOf = "SELECT trade_id, notional, desk, remark, fee FROM runs, trades_as_of(revisions) WHERE run_id = "
	d.Expect(asOf+"1 ORDER BY 1", "A|10000000.00|NONE||0.00", "B|10000000.00|NONE||0.00")
	d.Expect(asOf+"3 ORDER BY 1", "A|5000000.00|NONE||0.00", "B|10000000.00|FLOW|moved|1.50")
	d.Expect("SELECT desk, remark IS NULL, fee FROM trades", "NONE|t|0.00")
	d.Expect("SELECT DISTINCT pg_collation_for(desk), pg_collation_for(trade_id) FROM runs, trades_as_of(revisions)",
		`"C"|"C"`)
	d.Refuses("UPDATE trades SET desk = 'X'", "violates")
	d.Refuses("CALL add_input_column('imports', 'desk', 'text')", "not an input table")
	d.expectExactReplays(1, 2, 3)
	d.expectDiffToShow(2, 3, "desk NONE -> FLOW")
}

func TestAUsersOwnColumnIsNotVersioned(t *testing.T) {
	d := bookWithOldVersions(t)
	d.Exec("ALTER TABLE trades ADD COLUMN notes json") // a type that cannot be compared
	d.Exec("ALTER TABLE cds_quotes ADD COLUMN vendor text NOT NULL DEFAULT 'ours'")
	d.run(tue)

	const oldVersions = "SELECT (SELECT count(*) FROM trades_history), (SELECT count(*) FROM cds_quotes_history)"
	before := d.Text(oldVersions)
	d.Exec(`UPDATE trades SET notes = '{"seen": true}', revision = 1`)
	d.Exec("UPDATE cds_quotes SET vendor = 'theirs'")
	d.Expect(oldVersions, before)
	if !d.run(tue).Unchanged {
		t.Error("a change to unversioned columns alone led to a new run")
	}

	d.Exec("UPDATE trades SET notional = 7, notes = '{}' WHERE trade_id = 'A'")
	d.Exec("DELETE FROM trades WHERE trade_id = 'B'")
	d.run(tue)
	d.Expect(readByRun+"1 ORDER BY 1", "A|10000000.00", "B|10000000.00")
	d.Expect(readByRun+"2 ORDER BY 1", "A|5000000.00", "B|10000000.00")
	d.Expect(readByRun+"3 ORDER BY 1", "A|7.00")
	d.expectExactReplays(1, 2, 3)
	d.expectDiffToShow(2, 3, "notional 5000000.00 -> 7.00")

	d.Exec("ALTER TABLE trades DROP COLUMN notes")
	d.Exec("UPDATE trades SET notional = 8")
	d.expectExactReplays(3)
}

func TestANewInputTableKeepsVersions(t *testing.T) {
	d := setup(t)
	d.Exec("CREATE TABLE limits (book text PRIMARY KEY, cs01 float8 NOT NULL DEFAULT 1, owner text)")
	d.Exec("CALL keep_versions('limits')")
	d.Exec("INSERT INTO limits VALUES ('CREDIT', NULL, '')")
	d.smallBook(mon)
	d.run(mon)
	d.Exec("UPDATE limits SET cs01 = 2")
	d.Exec("UPDATE limits SET cs01 = 2")
	d.Expect("SELECT book, cs01, owner IS NULL FROM runs, limits_as_of(revisions)", "CREDIT|1|t")
	d.Expect("SELECT count(*) FROM limits_history", "1")
	d.Refuses("TRUNCATE limits", "is refused")
}

func TestARunWhoseJobDiedSaysSo(t *testing.T) {
	d := setup(t)
	d.smallBook(mon)
	d.Exec(`INSERT INTO run_log (date, trial, version, model, settings, revisions, fingerprint)
		VALUES ('2026-06-08', false, '', '', '{}', '{}', '')`)
	const abandoned = "failed|abandoned: the job ended without a word"
	d.Expect("SELECT status, failure FROM runs", abandoned)
	d.run(mon)
	d.Expect("SELECT status, failure FROM runs ORDER BY run_id", abandoned, "published|")
}
