package job_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/job"
	"github.com/eodmtm/eodmtm/internal/legs"
)

// wrongLifetimeCashSQL lists the single-name trades whose cash over all nights is not what their final terms give under
// the ISDA model. Premium is owed for every day from the start of accrual: to the maturity, to a default, or to the
// last coupon before an unwind.
const wrongLifetimeCashSQL = `
	WITH rolls AS (
		SELECT unadjusted,
			unadjusted + CASE extract(isodow FROM unadjusted) WHEN 6 THEN 2 WHEN 7 THEN 1 ELSE 0 END AS roll
		FROM (SELECT (DATE '2026-03-20' + interval '3 months' * k)::date AS unadjusted FROM generate_series(0, 5) k) r
	), due AS (
		SELECT trade_id,
			CASE WHEN cancelled THEN 0 ELSE coalesce(upfront_amount, 0) + CASE
				WHEN termination_date < settlement_date OR termination_date IS NOT NULL AND settlement_date IS NULL
					THEN termination_amount - per_day * (paid_until - effective_date)
				WHEN settlement_date IS NOT NULL
					THEN signed * (1 - final_price::numeric / 100) - per_day * (determination_date + 1 - effective_date)
				ELSE -per_day * (maturity_date + 1 - effective_date)
			END END AS cash
		FROM trades t
		LEFT JOIN credit_events e
			ON e.entity = t.entity AND maturity_date >= determination_date AND trade_date <= auction_date,
		LATERAL (SELECT CASE side WHEN 'buy' THEN notional ELSE -notional END AS signed) s,
		LATERAL (SELECT signed * coupon_bp::numeric / 1e4 / 360 AS per_day) p,
		LATERAL (
			SELECT greatest(
				effective_date,
				CASE WHEN termination_date >= maturity_date THEN maturity_date + 1 END,
				(SELECT max(roll) FROM rolls WHERE roll <= termination_date + 1 AND unadjusted > effective_date)
			) AS paid_until) unwind
		WHERE t.entity <> 'IDX')
	SELECT trade_id, due.cash, paid
	FROM due
	LEFT JOIN (SELECT trade_id, sum(cash) AS paid FROM pnl GROUP BY 1) p USING (trade_id)
	WHERE abs(due.cash - coalesce(paid, 0)) > 0.02`

// unbalancedTradesSQL lists the finished trades whose P&L, cash and listed cash flows do not sum to the same.
const unbalancedTradesSQL = `
	SELECT trade_id, pnl, cash, listed
	FROM (SELECT trade_id, sum(pnl) AS pnl, sum(cash) AS cash FROM pnl GROUP BY 1) p
	LEFT JOIN (SELECT trade_id, sum(amount) AS listed FROM cashflows GROUP BY 1) c USING (trade_id)
	WHERE trade_id <> '~keeper' AND (pnl <> cash OR cash <> coalesce(listed, 0))`

// randomDesk does to its book what a seed decides.
type randomDesk struct {
	desk
	random *rand.Rand
	// booked counts the trades, whose ids are 1 to booked.
	booked int
}

func (d *randomDesk) pick(choices ...string) string { return choices[d.random.IntN(len(choices))] }

func (d *randomDesk) anyTrade() int { return 1 + d.random.IntN(d.booked) }

// quoteNames may leave out any name but the first, unless all are wanted.
func (d *randomDesk) quoteNames(date dates.Date, all bool) {
	for n := range 5 {
		if n == 0 || all || d.random.IntN(6) > 0 {
			d.quotes(fmt.Sprint("N", n), 50+300*d.random.Float64(), date.String())
		}
	}
}

// bookTrade books half of its trades late.
func (d *randomDesk) bookTrade(date dates.Date) {
	d.booked++
	traded := date - dates.Date(d.random.IntN(2)*d.random.IntN(40))
	entity := d.pick("N1", "N2", "N3", "N4", "IDX")
	side := d.pick("buy", "sell")
	notional := 1000 + d.random.IntN(1e7)
	maturity := d.pick("2026-09-20", "2026-12-20")
	upfront := d.random.IntN(1e5)
	d.Exec(`
		INSERT INTO trades (
			trade_id, book, counterparty, entity, currency, side, notional, coupon_bp,
			trade_date, effective_date, maturity_date, upfront_amount)
		VALUES ($1::int, 'B', 'C', $2, 'USD', $3, $4, 500, $5, $5::date + 1, $6, $7)`,
		d.booked, entity, side, notional, traded.Time(), maturity, upfront)
}

func (d *randomDesk) amendTrade(date dates.Date) {
	const unwind = "termination_date = greatest(trade_date, least(maturity_date - 5, '%s')), termination_amount = 4321"
	unwoundOn := date - dates.Date(d.random.IntN(9))
	change := d.pick(
		"notional = notional + 1234.56",
		"coupon_bp = 100",
		"side = 'sell'",
		"cancelled = NOT cancelled",
		"entity = 'N2'",
		"maturity_date = '2026-12-20'",
		fmt.Sprintf(unwind, unwoundOn),
	)
	d.Exec(fmt.Sprintf("UPDATE trades SET %s WHERE trade_id = '%d'", change, d.anyTrade()))
}

// announceDefault does nothing if the name that it draws has defaulted already.
func (d *randomDesk) announceDefault(date dates.Date) {
	entity := d.pick("N3", "N4")
	daysSinceEvent := d.random.IntN(25)
	d.Exec(`
		INSERT INTO credit_events (
			entity, determination_date, announced_date, auction_date, final_price, settlement_date)
		SELECT $1, $2::date - $3::int, $2, $2::date + 15, 31.5, $2::date + 22
		WHERE NOT EXISTS (SELECT FROM credit_events WHERE entity = $1)`,
		entity, date.Time(), daysSinceEvent)
}

// runWholeLives runs nights at random gaps while trades are booked late, amended, unwound and cancelled, names lose
// their quotes or default, and marks are overridden, until every trade but one is over.
func (d *randomDesk) runWholeLives(modelOf func() legs.Model) {
	first := dates.MustParse("2026-05-04")
	bookingEnds := dates.MustParse("2026-09-15")
	last := dates.MustParse("2027-01-15")
	d.Exec(`
		INSERT INTO trades (
			trade_id, book, counterparty, entity, currency, side, notional, coupon_bp,
			trade_date, maturity_date, effective_date)
		VALUES ('~keeper', 'K', 'K', 'N0', 'USD', 'buy', 1, 0, '2026-01-05', '2040-06-20', '2026-01-05');
		INSERT INTO index_members SELECT 'IDX', 'N' || n, 20 FROM generate_series(0, 4) n`)
	for date := first; ; date = min(last, date+dates.Date(1+d.random.IntN(16))) {
		d.rates(date.String())
		d.quoteNames(date, date == last)
		if date > first && date < bookingEnds {
			for range 4 {
				d.bookTrade(date)
			}
		}
		if d.booked > 0 {
			d.amendTrade(date)
			d.amendTrade(date)
		}
		if d.booked > 0 && date < last {
			d.Exec("INSERT INTO overrides VALUES ($1, $2::int, 777, 'a test', 'me')", date.Time(), d.anyTrade())
		}
		if d.random.IntN(9) == 0 && date > first && date < last-40 {
			d.announceDefault(date)
		}
		d.run(date.String(), under(modelOf()), func(r *job.Request) { r.Settings.StaleDays = 0 })
		if date == last {
			return
		}
	}
}

func TestOverAWholeLifePnLAddsUpToCash(t *testing.T) {
	t.Parallel()
	for seed := range uint64(8) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			d := randomDesk{desk: setup(t), random: rand.New(rand.NewPCG(seed, 7))}
			changeModels := seed >= 6
			d.runWholeLives(func() legs.Model {
				if changeModels {
					return legs.Models()[d.random.IntN(len(legs.Models()))]
				}
				return legs.ISDA
			})
			d.Expect("SELECT trade_id FROM marks WHERE date = '2027-01-15'", "~keeper")
			d.Expect("SELECT count(DISTINCT trade_id) > 30, max(abs(unexplained)) FROM pnl", "t|0.00")
			d.Expect(unbalancedTradesSQL)
			for _, id := range []book.RunID{4, 9, 14, 19} {
				d.expectReplay(id)
			}
			if !changeModels {
				d.Expect("SELECT sum(model_change) FROM pnl", "0.00")
				d.Expect(wrongLifetimeCashSQL)
			}
		})
	}
}
