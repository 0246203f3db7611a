package job_test

import (
	"bytes"
	"encoding/json"
	"strings"
	"testing"

	"github.com/eodmtm/eodmtm/internal/audit"
	"github.com/eodmtm/eodmtm/internal/load"
	"github.com/eodmtm/eodmtm/internal/report/morning"
)

// explained returns each section of a trade's explanation, as JSON.
func (d desk) explained(run *load.Run, tradeID string) map[string]string {
	d.t.Helper()
	var sections map[string]json.RawMessage
	document := must(audit.Explain(d.t.Context(), d.Conn, run, tradeID))
	if err := json.Unmarshal(must(json.Marshal(document)), &sections); err != nil {
		d.t.Fatal(err)
	}
	texts := make(map[string]string)
	for key, section := range sections {
		texts[key] = string(section)
	}
	return texts
}

func expectToContain(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("no %s in %s", part, text)
		}
	}
}

func TestExplainShowsATradeAsItsRunSawIt(t *testing.T) {
	d := setup(t)
	d.smallBook(mon, tue, wed)
	d.trade("TWIN", "BOREAL", "notional = 6e6")
	d.Exec(`
		INSERT INTO entities (entity, successor, succession_date) VALUES ('ACME', 'BOREAL', '2026-06-09');
		INSERT INTO trade_events (trade_id, date, kind, notional, amount, counterparty) VALUES
			('A', '2026-06-09', 'unwind', 4e6, 30000, NULL),
			('A', '2026-06-09', 'novation', NULL, -500, 'OTHER'),
			('A', '2026-01-05', 'unwind', 1e6, 0, NULL),
			('A', '2026-06-10', 'unwind', NULL, 70000, NULL)`)
	d.run(mon)
	tuesday := d.run(tue).Run
	d.run(wed)
	_, err := audit.Explain(t.Context(), d.Conn, d.run(thu).Run, "A")
	if err == nil || !strings.Contains(err.Error(), "was unwound on "+wed) {
		t.Errorf("the night after its last unwind: %v", err)
	}
	d.Exec("DELETE FROM trade_events; DELETE FROM trades WHERE trade_id = 'A'")
	d.run(thu)

	rerun := d.run(tue).Run
	for _, run := range []*load.Run{tuesday, rerun} {
		got := d.explained(run, "A")
		twin := d.explained(run, "TWIN")
		if got["periods"] != twin["periods"] || got["quotes"] != twin["quotes"] || got["warning"] != "" {
			t.Errorf("run %d: the workings are not its twin's:\n%v\n%v", run.ID, got, twin)
		}
		expectToContain(t, got["terms"], `"notional":6000000.00`, `"traded_notional":10000000.00`,
			`"counterparty":"OTHER"`, `"traded_counterparty":"BANK"`, `"entity":"BOREAL"`, `"traded_entity":"ACME"`)
		expectToContain(t, got["events"], `"notional_after":6000000.00,"status":"applied"`, "left out", "to come")
		expectToContain(t, got["successions"], `"successor":"BOREAL","succession_date":"2026-06-09"`)
		expectToContain(t, got["pnl"], `"previous_book":"CREDIT","previous_counterparty":"BANK"`)
		expectToContain(t, got["cashflows"], `"amount":-500.00,"book":"CREDIT","counterparty":"OTHER"`)
	}
	expectToContain(t, d.explained(rerun, "A")["deleted"], "had been deleted")
}

func TestExceptionsAreShownWithTheirAmounts(t *testing.T) {
	d := setup(t)
	d.upfrontBook()
	d.run(mon)
	d.Exec("INSERT INTO trade_events (trade_id, date, kind, book) VALUES ('nobody', $1, 'transfer', 'X')", tue)
	run := d.run(tue).Run
	// Trade 4 alone is on a stale quote, and a day's premium of 100 is all its P&L.
	expectToContain(t, d.explained(run, "4")["exceptions"], `"amount":-100.00,"currency":"EUR"`)
	var page bytes.Buffer
	if err := morning.Write(t.Context(), d.DB.DB, run, &page); err != nil {
		t.Fatal(err)
	}
	expectToContain(t, page.String(), "P&amp;L concerned: \u2212100&nbsp;EUR")
	// An event that names no trade is no missing mark.
	d.expectQuery("not_on_todays_quotes", "", "ACME|4|live|stale|"+mon+"|"+tue+"|2|EUR|99800.00")
}

func TestDiffShowsEventsOfAnyEarlierDate(t *testing.T) {
	d := setup(t)
	d.smallBook(mon)
	d.Exec("INSERT INTO entities (entity) VALUES ('ACME')")
	before := d.run(mon).Run
	d.Exec(`
		UPDATE entities SET successor = 'BOREAL', succession_date = '2026-07-01';
		INSERT INTO trade_events (trade_id, date, kind, notional) VALUES
			('A', '2026-04-15', 'unwind', 4e6),
			('A', '2026-07-15', 'unwind', 1e6),
			('B', '2026-07-16', 'opening', NULL)`)
	text := must(audit.Diff(t.Context(), d.Conn, before, d.run(mon).Run, 10)).String()
	expectToContain(t, text, "A 2026-04-15 unwind", "B 2026-07-16 opening", "successor blank -> BOREAL", "6,000,000.00")
	if strings.Contains(text, "2026-07-15") {
		t.Errorf("an unwind that neither run has reached is listed:\n%s", text)
	}
}
