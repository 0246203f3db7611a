package job_test

import "testing"

// Each trade has a notional of 10 million and a coupon of 1%, so a day of premium is 10,000,000 x 1% / 360.
func TestAFirstCouponDateMakesTheFirstPeriodLong(t *testing.T) {
	const march, april, july = "2026-03-03", "2026-04-01", "2026-07-01"
	d := setup(t)
	d.rates(march, april, july)
	d.quotes("ACME", 150, march, april, july)
	const terms = "trade_date = '2026-02-24', notional = 1e7, coupon_bp = 100, side = 'buy'"
	const start = "effective_date = '2026-02-25'"
	d.trade("ADJUSTED", "ACME", terms, start, "first_coupon_date = '2026-06-22'")
	d.trade("LONG", "ACME", terms, start, "first_coupon_date = '2026-06-20'")
	d.trade("SEASONED", "ACME", terms, "first_coupon_date = '2026-06-20'") // accrues from 22 December
	d.trade("USUAL", "ACME", terms, start, "first_coupon_date = '2026-03-20'")
	for _, date := range []string{march, april, july} {
		d.run(date)
	}
	// 36, 36, 101 and 13 days.
	d.Expect("SELECT accrued::text FROM marks WHERE date = '"+april+"' ORDER BY trade_id",
		"-10000.00", "-10000.00", "-28055.56", "-3611.11")
	// 117, 117, 182, and 23 and 94 days.
	d.Expect("SELECT amount::text FROM cashflows WHERE kind = 'coupon' ORDER BY trade_id, pay_date",
		"-32500.00", "-32500.00", "-50555.56", "-6388.89", "-26111.11")
	d.Expect("SELECT count(DISTINCT mtm) FROM marks WHERE date = '"+july+"'", "1")
}
