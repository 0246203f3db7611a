package job_test

import (
	"testing"

	"github.com/eodmtm/eodmtm/internal/legs"
)

func TestWhichTradesADefaultReaches(t *testing.T) {
	t.Parallel()
	for _, model := range legs.Models() {
		t.Run(model.Name, func(t *testing.T) {
			d := setup(t)
			const fri = "2026-06-12"
			d.smallBook(mon, tue, wed, thu, fri)
			d.Exec(`
				DELETE FROM trades
				WHERE trade_id = 'A';
				DELETE FROM cds_quotes
				WHERE entity = 'ACME' AND date > '2026-06-08';
				INSERT INTO credit_events
				VALUES ('ACME', '2026-06-07', 'SNRFOR', 'CR14+MM14', '2026-06-09', '2026-06-10', 25, '2026-06-12')`)
			for id, change := range map[string]string{
				"plain":            "coupon_bp = 100",
				"binary":           "binary_payout_pct = 100",
				"no accrual":       "pay_accrued_on_default = false",
				"forward":          "effective_date = '2026-09-01'",
				"matured":          "maturity_date = '2026-06-07', effective_date = '2026-06-01'",
				"x matured before": "maturity_date = '2026-06-06'",
				"other clause":     "doc_clause = 'XR14'",
				"after the event":  "trade_date = '2026-06-09', effective_date = '2026-06-10'",
				"unwound":          "termination_date = '2026-06-11', termination_amount = 7",
			} {
				d.trade(id, "ACME", "doc_clause = 'MM14', notional = 3.6e6", change)
			}
			marks := func(date string) string {
				return `
					SELECT trade_id, status, mtm, accrued
					FROM marks
					WHERE entity = 'ACME' AND status <> 'live' AND date = '` + date + `'
					ORDER BY 1`
			}
			for _, night := range []string{mon, tue, wed, thu, fri} {
				d.run(night, under(model))
			}
			d.Expect(marks(mon)) // not yet announced

			// 80 days of premium at 100 a day are owed, from 20 March to 7 June inclusive.
			// The matured trade's last coupon has paid for that day, under every model.
			d.Expect(marks(tue),
				"after the event|defaulted|2160200.00|200.00",
				"binary|defaulted|3592000.00|-8000.00",
				"forward|defaulted|0.00|0.00",
				"matured|defaulted|2160000.00|0.00",
				"no accrual|defaulted|2160000.00|0.00",
				"plain|defaulted|2152000.00|-8000.00",
				"unwound|defaulted|2152000.00|-8000.00")
			d.expectExceptions(tue,
				"warning|no_cash_amount|ACME|after the event", // it is worth 60% of its notional, and cost nothing
				"warning|old_recovery|ACME|",
				"warning|stale_quotes|ACME|")
			d.Expect(`
				SELECT curve_source, cs01, ir01, rec01, jtd
				FROM marks
				WHERE trade_id = 'plain' AND date IN ('`+tue+`', '`+wed+`')
				ORDER BY date`,
				"recovery|0|0|-36000|0",
				"auction|0|0|0|0")
			d.Expect("SELECT credit_event, pnl FROM pnl WHERE trade_id = 'plain' AND date >= '"+wed+"' ORDER BY date",
				"540000.00|540000.00",
				"0.00|0.00",
				"0.00|0.00")
			d.Expect(`
				SELECT trade_id, amount
				FROM cashflows
				WHERE date > '`+wed+`' AND trade_id <> 'matured'
				ORDER BY 1`,
				"after the event|2700200.00",
				"binary|3592000.00",
				"no accrual|2700000.00",
				"plain|2692000.00",
				"unwound|7.00")
			d.Expect("SELECT trade_id FROM marks WHERE date = '"+fri+"' ORDER BY 1", "B", "other clause")
		})
	}
}

func TestDefaultsThatNeedAPerson(t *testing.T) {
	d := setup(t)
	d.smallBook(tue)
	d.Exec(`
		INSERT INTO cds_quotes (date, entity, currency, quote_type, recovery_pct)
		SELECT '2026-01-05', unnest('{SILENT,UNPRICED}'::text[]), 'USD', 'recovery', 10;
		INSERT INTO entities (entity, proxy_entity)
		VALUES ('SILENT', 'ACME');
		INSERT INTO credit_events (
			entity, determination_date, auction_date, final_price, settlement_date, doc_clauses)
		VALUES ('FORGOTTEN', '2026-05-01', '2026-05-20', 30, NULL, NULL),
			('UNPRICED', '2026-01-02', '2026-06-01', NULL, '2026-06-04', NULL),
			('UNQUOTED', '2026-06-01', NULL, NULL, NULL, NULL), ('ACME', '2026-06-01', NULL, NULL, NULL, 'CR14')`)
	for _, entity := range []string{"SILENT", "FORGOTTEN", "UNPRICED", "UNQUOTED"} {
		d.trade(entity, entity)
	}
	d.run(tue)
	d.expectExceptions(tue,
		"error|no_default_price|UNQUOTED|UNQUOTED",
		"error|no_final_price|UNPRICED|",
		"error|probable_default|SILENT|SILENT",
		"warning|clause_unknown|ACME|",
		"warning|unsettled_event|FORGOTTEN|")
	d.Expect("SELECT trade_id, status, recovery_pct FROM marks ORDER BY 1",
		"A|live|40",
		"B|live|40",
		"FORGOTTEN|defaulted|30",
		"UNPRICED|defaulted|10")
}
