package job_test

import (
	"testing"

	"github.com/eodmtm/eodmtm/internal/legs"
)

// index has three members, of which BOREAL is half.
func (d desk) index(days ...string) {
	d.smallBook(days...)
	d.quotes("CEDAR", 50, days...)
	d.Exec(`INSERT INTO index_members VALUES ('IDX', 'ACME', 25), ('IDX', 'BOREAL', 50), ('IDX', 'CEDAR', 25);
		UPDATE cds_quotes SET recovery_pct = 20 WHERE entity = 'CEDAR'`)
	d.trade("I", "IDX", "side = 'sell', notional = 3.6e7")
}

func (d desk) indexQuote(day string, price float64, factor *float64) {
	d.Exec(`INSERT INTO cds_quotes (date, entity, currency, maturity_date, quote_type, coupon_bp, price, factor)
		VALUES ($1::text::date, 'IDX', 'USD', '2031-06-20', 'price', 100, $2, $3)`, day, price, factor)
}

func TestAnIndexWithoutQuotesIsWorthItsMembers(t *testing.T) {
	d := setup(t)
	d.index(mon)
	d.Exec("DELETE FROM trades WHERE trade_id <> 'I'")
	d.trade("1", "ACME", "notional = 9e6")
	d.trade("2", "BOREAL", "notional = 1.8e7")
	d.trade("3", "CEDAR", "notional = 9e6")
	d.Exec("INSERT INTO entities (entity, proxy_entity) VALUES ('CHILD', 'IDX')")
	d.trade("4", "CHILD", "book = 'OTHER'")
	for _, model := range legs.Models() {
		d.run(mon, under(model))
		// The par spread is the members' exactly: the coupon at which their legs cancel.
		d.ExpectNear(`
			SELECT 1e4 * sum(protection_pv) FILTER (WHERE trade_id < '4')
				/ sum(notional * rpv01) FILTER (WHERE trade_id < '4')
				- max(breakeven_spread_bp) FILTER (WHERE trade_id = 'I')
			FROM marks`, 0, 1e-7)
		d.Expect("SELECT curve_source, fair_value_level FROM marks WHERE trade_id > '3' ORDER BY trade_id",
			"proxy|3",
			"intrinsic|2")
	}
	d.expectExceptions(mon, "warning|intrinsic_curve|IDX|", "warning|proxy_curve|CHILD|")

	d.Exec("DELETE FROM cds_quotes WHERE entity = 'CEDAR'")
	d.run(mon)
	d.Expect("SELECT message ~ 'its member CEDAR has no curve' FROM exceptions WHERE trade_id = 'I'", "t")
}

func TestLookingThroughAnIndex(t *testing.T) {
	d := setup(t)
	d.index(mon)
	d.indexQuote(mon, 99, nil)
	d.Exec(`
		INSERT INTO cds_quotes (date, entity, currency, tenor, spread_bp, factor)
		VALUES ($1::text::date, 'OPAQUE', 'USD', '5Y', 60, 1)`, mon)
	d.trade("O", "OPAQUE")
	// Each member's twin is the index's contract on that name alone, for its weight's share of the notional.
	for member, notional := range map[string]string{"ACME": "9e6", "BOREAL": "1.8e7", "CEDAR": "9e6"} {
		d.trade("twin of "+member, member, "book = 'TWINS', side = 'sell', notional = "+notional)
	}
	d.run(mon)
	const twinsSQL = `
		FROM (
			SELECT entity, jtd, notional / 3.6e7 AS weight, cs01 / sum(cs01) OVER () AS cs01_share,
				sum(mtm) OVER () AS intrinsic
			FROM marks
			WHERE book = 'TWINS'
		) twin
		JOIN name_risk USING (entity)
		JOIN marks whole ON whole.trade_id = 'I'`
	// A default costs what it costs the twin, and takes away the member's share of the basis.
	d.ExpectNear("SELECT max(abs(index_jtd - twin.jtd + weight * (whole.mtm - intrinsic)))"+twinsSQL, 0, 0.02)
	d.ExpectNear("SELECT max(abs(index_cs01 / whole.cs01 - cs01_share))"+twinsSQL, 0, 1e-9)
	d.ExpectNear("SELECT min(whole.jtd) - min(index_jtd)"+twinsSQL, 0, 1e-3)
	d.ExpectNear(`
		SELECT jtd - index_jtd - (SELECT sum(jtd) FROM marks WHERE entity = 'ACME')
		FROM name_risk
		WHERE entity = 'ACME'`, 0, 1e-3)
	// A factor of 1 does not make an index, so this one defaults whole.
	d.ExpectNear("SELECT jtd + clean_mtm FROM marks WHERE trade_id = 'O'", 6e6, 0.02)
	d.ExpectNear("SELECT sum(cs01) - (SELECT sum(cs01) FROM marks) FROM name_risk", 0, 1e-8)
	d.Expect("SELECT curve_source, used, basis_bp > 100 FROM price_checks WHERE entity = 'IDX' ORDER BY 1",
		"cds|t|f",
		"intrinsic|f|t")
	d.expectExceptions(mon, "warning|large_basis|IDX|")
}

func TestAnIndexLosesAMember(t *testing.T) {
	d := setup(t)
	nights := []string{"2026-06-17", "2026-06-18", "2026-06-22", "2026-06-23"}
	d.index(nights...)
	d.Exec(`
		DELETE FROM trades
		WHERE trade_id <> 'I';
		DELETE FROM cds_quotes
		WHERE entity = 'ACME';
		INSERT INTO credit_events (entity, determination_date, auction_date, final_price, settlement_date)
		VALUES ('CEDAR', '2026-06-10', '2026-06-17', 30, '2026-06-23')`)
	d.trade("NEW", "IDX", "side = 'sell', notional = 3.6e7, trade_date = '2026-06-18'")
	d.trade("B", "BOREAL")
	d.indexQuote(nights[0], 80, nil)
	d.indexQuote(nights[2], 100, new(0.75))
	for _, night := range nights {
		d.run(night)
	}
	// The quote from the auction's day still holds the loss, so it cannot serve the next night.
	d.Expect("SELECT trade_id, message ~ 'since the auction' FROM exceptions WHERE severity = 'error' ORDER BY 1",
		"I|t",
		"NEW|t")
	// The old trade's coupon is on all 36 million,
	// and the 11 days after the default are given back on a quarter of that.
	d.Expect("SELECT date, trade_id, kind, amount FROM cashflows WHERE entity = 'IDX' ORDER BY 1, 2",
		"2026-06-22|I|coupon|94000.00", "2026-06-22|NEW|coupon|70500.00", "2026-06-23|I|settlement|-6302750.00")
	d.Expect("SELECT trade_id, status, factor, mtm FROM marks WHERE date = '2026-06-22' AND entity = 'IDX' ORDER BY 1",
		"I|live|0.75|-6302000.00",
		"NEW|live|0.75|750.00")
	d.Expect("SELECT date, spread, credit_event <> 0 FROM pnl WHERE trade_id = 'I' ORDER BY 1",
		"2026-06-22|0.00|t",
		"2026-06-23|0.00|f")
}

func TestAFactorThatFallsWithoutAnEvent(t *testing.T) {
	d := setup(t)
	d.index(mon, tue, wed)
	d.indexQuote(mon, 94, new(1.0))
	d.indexQuote(tue, 94, new(0.75))
	d.indexQuote(wed, 94, new(0.75))
	for _, night := range []string{mon, tue, wed} {
		d.run(night)
	}
	d.expectExceptions(mon)
	d.expectExceptions(tue, "error|unexplained_factor|IDX|", "warning|factor_mismatch|IDX|")
	d.expectExceptions(wed, "error|unexplained_factor|IDX|", "warning|factor_mismatch|IDX|")

	d.Exec(`
		INSERT INTO credit_events (entity, determination_date, auction_date, final_price)
		VALUES ('CEDAR', '2026-06-01', $1::text::date, 30)`, mon)
	d.run(tue)
	d.Expect("SELECT code FROM exceptions WHERE date = '" + tue + "' AND code ~ 'factor'")
}

func TestAMaturedIndexTradeKeepsItsClaim(t *testing.T) {
	d := setup(t)
	d.index(mon, tue, wed, thu)
	d.Exec(`
		UPDATE trades SET maturity_date = '2026-06-09', effective_date = '2026-06-01'
		WHERE trade_id = 'I';
		INSERT INTO credit_events (entity, determination_date, auction_date, final_price)
		VALUES ('CEDAR', '2026-06-08', '2026-06-10', 30)`)
	for _, night := range []string{mon, tue, wed, thu} {
		d.run(night)
	}
	// A quarter of 36 million is sold: at the quoted recovery of 20 and then at 30,
	// with one day's premium to give back.
	d.Expect("SELECT status, mtm FROM marks WHERE trade_id = 'I' AND date > '"+mon+"' ORDER BY date",
		"defaulted|-7200250.00",
		"defaulted|-6300250.00",
		"defaulted|-6300250.00")
	d.Expect("SELECT amount FROM cashflows WHERE trade_id = 'I'", "9000.00")

	d.Exec("DELETE FROM index_members WHERE entity = 'CEDAR'")
	d.run(thu)
	d.Expect("SELECT entity FROM exceptions WHERE code = 'event_withdrawn'", "IDX")
}

func TestAnIntrinsicMarkWithADefaultedMember(t *testing.T) {
	d := setup(t)
	d.index(mon, tue)
	d.Exec(`
		DELETE FROM trades
		WHERE trade_id <> 'I';
		INSERT INTO credit_events (entity, determination_date)
		VALUES ('CEDAR', '2026-06-09')`)
	d.trade("1", "ACME", "notional = 9e6")
	d.trade("2", "BOREAL", "notional = 1.8e7")
	d.trade("3", "CEDAR", "notional = 9e6")
	d.run(mon)
	d.run(tue)
	// The members hedge the index to half a basis point of its 36 million, before and after.
	d.ExpectNear("SELECT max(abs(net)) FROM (SELECT sum(mtm) AS net FROM marks GROUP BY date) nights", 0, 1800)
	d.Expect("SELECT spread, credit_event < -6e6 FROM pnl WHERE trade_id = 'I'", "0.00|t")
	d.Expect("SELECT index_cs01, index_jtd FROM name_risk WHERE entity = 'CEDAR' AND date = '"+tue+"'", "0|0")
}
