package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/eodmtm/eodmtm/internal/pgtest"
)

// yenDump was made by release 1.0.0, which had no holiday lists. It has market data from 17 to 25 September 2026,
// and runs up to Monday the 21st, the first of three Tokyo holidays. Each of its trades buys 1 billion yen at 100 bp:
// BLANK names no calendar, LONDON names GB and TOKYO names JP.
const yenDump = "testdata/upgrade/yen-september-2026.dump"

func TestTheFirstNightWithHolidayLists(t *testing.T) {
	t.Parallel()
	for name, firstNight := range map[string]string{
		"before the coupon has been counted": "2026-09-21",
		"after it has":                       "2026-09-22",
		"on the night that it now leaves":    "2026-09-23",
		"after both":                         "2026-09-24",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := site{pgtest.Empty(t), t}
			s.must("restore", yenDump)
			s.must("migrate")
			s.must("run", "--date", firstNight, "--to", "2026-09-25")
			s.must("replay", "3")

			// From 22 June, it is 94 days to the 24th and 91 to the 21st.
			s.Expect(`
				SELECT trade_id, kind, pay_date, sum(amount)
				FROM cashflows
				GROUP BY 1, 2, 3
				HAVING sum(amount) <> 0
				ORDER BY 1`,
				"BLANK|coupon|2026-09-24|-2611111.11",
				"LONDON|coupon|2026-09-21|-2527777.78",
				"TOKYO|coupon|2026-09-24|-2611111.11")
			s.Expect("SELECT DISTINCT date FROM pnl WHERE model_change <> 0", firstNight)
			s.Expect("SELECT count(*) FROM pnl WHERE amendment <> 0 OR new_trade <> 0 OR abs(unexplained) > 0.05", "0")

			// Without the lists, the same night has all the same parts but that one.
			s.must("run", "--date", firstNight, "--holidays", "none", "--trial")
			s.Expect(`
				SELECT trade_id, abs(listed.pnl - listed.model_change - plain.pnl) <= 0.02
				FROM pnl listed
				JOIN all_pnl plain USING (date, trade_id)
				WHERE plain.run_id = (SELECT run_id FROM runs WHERE trial)
				ORDER BY 1`, "BLANK|t", "LONDON|t", "TOKYO|t")
		})
	}
}

func TestABankHolidayIsSaidOnce(t *testing.T) {
	t.Parallel()
	const juneteenth = "2026-06-19"
	s := newSite(t, pgtest.New(t), 10)
	s.Exec("UPDATE rates SET date = '2026-06-18' WHERE date = $1", tue)
	s.Exec("UPDATE cds_quotes SET date = '2026-06-18' WHERE date = $1", tue)
	run := s.start("run", "--date", juneteenth)
	s.expectEnd(run, exitDone, "USD-SOFR")
	s.Expect("SELECT count(DISTINCT entity) FROM exceptions WHERE code = 'stale_quotes'", "10")

	path := filepath.Join(t.TempDir(), "report.html")
	s.must("report", "--date", juneteenth, "-o", path)
	page, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	for where, text := range map[string]string{"log": run.said.String(), "report": string(page)} {
		if got := strings.Count(text, "bank holiday"); got != 1 || strings.Contains(text, "and 9 more") {
			t.Errorf("the %s says it %d times, or counts the other names as more to read", where, got)
		}
	}
}
