package recon_test

import (
	"testing"

	"github.com/eodmtm/eodmtm/internal/recon"
	"github.com/eodmtm/eodmtm/internal/report/export"
)

func TestAStatementThatHasMissedTheEvents(t *testing.T) {
	t.Parallel()
	d := setup(t, "away", "coming", "gone", "later", "no id", "part", "plain", "value only")
	d.Exec(`
		UPDATE trades SET counterparty = 'OTHER' WHERE trade_id = 'coming';
		UPDATE trades SET notional = 5e6 WHERE trade_id = 'no id';
		INSERT INTO trade_events (trade_id, date, kind, notional, counterparty) VALUES
			('away', '2025-06-17', 'novation', NULL, 'OTHER'),
			('coming', '2025-06-18', 'novation', NULL, 'BANK'),
			('gone', '2025-06-17', 'unwind', NULL, NULL),
			('later', '2025-06-18', 'opening', NULL, NULL),
			('no id', '2025-06-17', 'increase', 1e6, NULL),
			('part', '2025-06-16', 'unwind', 6e6, NULL),
			('part', '2025-06-17', 'unwind', 1e7, NULL),
			('value only', '2025-06-17', 'unwind', 1e7, NULL)`)
	d.run(tue)
	d.reconcile(tue, recon.Ours, export.Query{SQL: `
		SELECT nullif(their_trade_id, 'X-no id') AS their_trade_id, entity,
			CASE WHEN trade_id <> 'value only' THEN notional END AS notional,
			(SELECT mtm FROM marks WHERE trade_id = 'plain') AS mtm
		FROM trades
		ORDER BY trade_id`})
	d.Expect("SELECT status, cause, detail FROM breaks ORDER BY line",
		"theirs_only||our trade away was novated to OTHER on "+tue,
		"theirs_only||our trade coming is with OTHER until the novation of "+wed,
		"theirs_only||our trade gone was unwound on "+tue,
		"theirs_only||our trade later is not in the books until its opening on "+wed,
		"break|notional|they have 5000000.00 and we have 6000000.00; theirs is from before the increase of "+tue,
		"break|notional|they have 36000000.00 and we have 20000000.00; theirs is from before the unwind of "+mon,
		"matched||",
		"break|notional|likely: their value is on the notional from before the unwind of "+tue)
}

func TestACounterpartyThatCameByNovation(t *testing.T) {
	t.Parallel()
	d := setup(t, "A", "B")
	d.Exec(`
		UPDATE trades SET counterparty = 'OTHER';
		INSERT INTO trade_events (trade_id, date, kind, notional, counterparty) VALUES
			('A', '2025-06-17', 'novation', NULL, 'BANK'),
			('A', '2025-06-17', 'unwind', 6e6, NULL),
			('A', '2025-06-18', 'unwind', NULL, NULL)`)
	expectOurStatementToMatch := func() {
		t.Helper()
		d.run(tue)
		d.reconcileOurOwn(tue)
		d.Expect("SELECT b.status, notional FROM breaks b JOIN marks USING (date, trade_id)", "matched|30000000.00")
	}
	d.run(mon)
	expectOurStatementToMatch()
	d.run(wed)
	d.Exec("DELETE FROM trades WHERE trade_id = 'A'; DELETE FROM trade_events")
	d.run(thu)
	expectOurStatementToMatch()
}

func TestAnEntityMayBeNamedLoosely(t *testing.T) {
	t.Parallel()
	d := setup(t, "1", "2", "3", "4", "5", "6", "7")
	d.Exec(`
		INSERT INTO entities (entity, name, red_code, successor, succession_date) VALUES
			('ACME', 'Acme Corp.', '0A1B2C', NULL, NULL),
			('OLD', 'Old Mills', NULL, 'ACME', '2025-06-02'),
			('SOON', NULL, NULL, 'ACME', '2025-07-01');
		UPDATE trades SET entity = 'OLD' WHERE trade_id IN ('3', '4');
		UPDATE trades SET notional = 1e6 * trade_id::int`)
	d.run(mon)
	d.reconcileMarks(mon, `nullif(trade_id, '6') AS trade_id, notional, -mtm AS mtm,
		('{a-c-m-e,0A1B2C,OLD,Acme Corp,OLD,old mills,SOON}'::text[])[trade_id::int] AS entity`)
	d.Expect("SELECT status, cause, string_agg(trade_id, ' ' ORDER BY trade_id) FROM breaks GROUP BY 1, 2 ORDER BY 1",
		"break|entity|7", "matched||1 2 3 4 5 6")
}
