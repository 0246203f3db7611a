package demo_test

import (
	"io"
	"os"
	"testing"

	"github.com/eodmtm/eodmtm/internal/demo"
	"github.com/eodmtm/eodmtm/internal/job"
	"github.com/eodmtm/eodmtm/internal/pgtest"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

func TestTheDemosEventsRaiseNoWarning(t *testing.T) {
	db := pgtest.New(t)
	if err := demo.Run(t.Context(), job.Job{DB: db.DB, Workers: 2}, io.Discard, io.Discard); err != nil {
		t.Fatal(err)
	}
	db.Expect(`
		SELECT min(date), counterparty, notional
		FROM marks
		WHERE trade_id IN (SELECT trade_id FROM trade_events)
		GROUP BY 2, 3
		ORDER BY 1`,
		"2026-06-15|BELLWEATHER|10000000.00",
		"2026-06-17|ASHGROVE-BANK|10000000.00",
		"2026-06-22|ASHGROVE-BANK|6000000.00")
	db.Expect(`
		SELECT count(*)
		FROM exceptions
		WHERE trade_id IN (SELECT trade_id FROM trade_events)
			OR code IN ('assumed_index', 'index_maturity', 'no_cash_amount', 'history_rewritten', 'similar_names')`,
		"0")
}
