package job_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/job"
	"github.com/eodmtm/eodmtm/internal/legs"
)

var lifeSeeds = flag.Uint64("lives", 2, "how many random books to take through their whole lives")

// TestOverAWholeLifePnLAddsUpToCash runs a random book until it is over, and then runs every night again.
// Odd seeds change the model at random.
func TestOverAWholeLifePnLAddsUpToCash(t *testing.T) {
	t.Parallel()
	for seed := range *lifeSeeds {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			d := randomDesk{desk: setup(t), random: rand.New(rand.NewPCG(seed, 7))}
			changesModels := seed%2 == 1
			d.runWholeLives(changesModels)
			d.Expect("SELECT count(DISTINCT trade_id) > 20 FROM pnl", "t")
			if !changesModels {
				d.Expect("SELECT sum(abs(model_change)) FROM pnl", "0.00")
			}
			d.expectBalancedLives(func(s *deal) bool { return s.booked == firstNight })

			d.bookTwins()
			d.runAgain()
			d.expectBalancedLives(func(s *deal) bool { return s.traded <= firstNight })
			d.Expect(unequalTwinMarksSQL)
			d.Expect(unequalTwinPnLSQL)
			d.job.Workers = 1
			for id := book.RunID(2); int(id) < 2*len(d.nights); id += 7 {
				d.expectReplay(id)
			}
		})
	}
}

func (d *randomDesk) runNight(night modelNight) {
	if night.date == firstNight {
		for _, s := range d.deals {
			isTerminated := s.terminated != dates.None && s.terminated <= firstNight
			s.wasOverAtFirst = s.traded <= firstNight && (s.isCancelled || isTerminated)
		}
	}
	d.run(night.date.String(), force, under(night.model), func(r *job.Request) { r.Settings.StaleDays = 0 })
}

// runWholeLives runs nights at random gaps until every trade but one is over.
func (d *randomDesk) runWholeLives(changesModels bool) {
	d.defaults = make(map[string]nameDefault)
	d.trade("~keeper", "N0", "coupon_bp = 0")
	d.Exec("INSERT INTO index_members SELECT 'IDX', unnest($1::text[]), 20", memberNames)
	d.today = firstNight
	for d.yesterday = firstNight - 1; d.yesterday < lastNight; d.today = d.nextNight() {
		d.rates(d.today.String())
		d.quoteNames()
		d.changeBook()
		d.changeNames()
		night := modelNight{d.today, legs.ISDA}
		if changesModels {
			night.model = legs.Models()[d.random.IntN(len(legs.Models()))]
		}
		d.nights = append(d.nights, night)
		d.runNight(night)
		d.yesterday = d.today
	}
}

// openingOf returns the first night, from any opening event on, that did not leave a trade unmarked.
// For one that was over on the first night, that is the night on which a correction first gave it a mark.
func (d *randomDesk) openingOf(s *deal) cashWindow {
	from := s.opening
	if s.wasOverAtFirst {
		const firstMarkSQL = "SELECT coalesce(min(date), $2) FROM marks WHERE trade_id = $1"
		from = dates.MustParse(d.Text(firstMarkSQL, s.id, lastNight.Time()))
	}
	const isUnmarkedSQL = `
		SELECT count(*)
		FROM exceptions
		WHERE trade_id = $1 AND date = $2 AND severity = 'error' AND code <> 'bad_trade_event'`
	for _, night := range d.nights {
		if night.date >= from && d.Number(isUnmarkedSQL, s.id, night.date.Time()) == 0 {
			return cashWindow{after: night.date, stepInDays: night.model.StepInDays}
		}
	}
	return cashWindow{}
}

const lifeTotalsSQL = `
	SELECT coalesce(sum(pnl), 0), coalesce(sum(cash), 0),
		(SELECT coalesce(sum(amount), 0) FROM cashflows WHERE trade_id = $1),
		(SELECT coalesce(sum(mtm), 0) FROM marks WHERE trade_id = $1 AND date = nullif($2, '')::date)
	FROM pnl
	WHERE trade_id = $1`

// expectBalancedLives checks each trade's P&L against its cash, and its cash against the desk's own account.
func (d *randomDesk) expectBalancedLives(wasOnFirstNight func(*deal) bool) {
	d.t.Helper()
	d.Expect("SELECT trade_id FROM marks WHERE date = '2027-01-15'", "~keeper")
	d.Expect("SELECT max(abs(unexplained)) FROM pnl", "0.00")
	for _, s := range d.deals {
		var window cashWindow
		if s.opening != dates.None || wasOnFirstNight(s) {
			window = d.openingOf(s)
		}
		var pnl, cash, listed, opening float64
		row := d.Conn.QueryRow(d.t.Context(), lifeTotalsSQL, s.id, window.after.String())
		if err := row.Scan(&pnl, &cash, &listed, &opening); err != nil {
			d.t.Fatal(err)
		}
		// Up to four coupons and six settlements are each rounded to the cent.
		due := d.lifetimeCash(s, window)
		if math.Abs(pnl-(cash-opening)) > 0.001 || cash != listed || math.Abs(cash-due) > 0.05 {
			d.t.Errorf("pnl %.2f, opening mark %.2f on %s, cash %.2f, listed %.2f, due %.2f:\n%+v",
				pnl, opening, window.after, cash, listed, due, *s)
		}
	}
}

// A night's marks must stay as they were unless the trade has been rewritten since, and its P&L unless it ever was.
const (
	keepResultsSQL = `
		CREATE TEMP VIEW results AS
		SELECT 'mark' AS what, trade_id, date, (book, counterparty, entity, notional, mtm, cs01, jtd)::text
		FROM marks JOIN rewrites USING (trade_id)
		WHERE date >= rewritten OR rewritten IS NULL
		UNION ALL
		SELECT 'pnl', trade_id, date,
			(book, previous_book, cash, pnl, new_trade, amendment, time, spread, credit_event, model_change)::text
		FROM pnl JOIN rewrites USING (trade_id)
		WHERE rewritten IS NULL
		UNION ALL
		SELECT 'cash', trade_id, date, (book, counterparty, kind, pay_date, amount)::text
		FROM cashflows JOIN rewrites USING (trade_id)
		WHERE rewritten IS NULL;
		CREATE TEMP TABLE first_results AS TABLE results`
	changedResultsSQL = `
		SELECT 'lost', * FROM (TABLE first_results EXCEPT TABLE results) lost
		UNION ALL
		SELECT 'new', * FROM (TABLE results EXCEPT TABLE first_results) gained
		ORDER BY 3, 4, 2, 1
		LIMIT 6`
)

// runAgain runs every night again, with other workers, now that later events and purges are on file.
func (d *randomDesk) runAgain() {
	d.t.Helper()
	d.Exec("CREATE TEMP TABLE rewrites (trade_id text, rewritten date)")
	for _, s := range d.deals {
		d.Exec("INSERT INTO rewrites VALUES ($1, nullif($2, '')::date)", s.id, s.rewritten.String())
	}
	d.Exec(keepResultsSQL)
	d.job.Workers = 5
	for _, night := range d.nights {
		d.runNight(night)
	}
	d.Expect(changedResultsSQL)
}

const bookTwinSQL = `
	INSERT INTO trades (
		trade_id, book, counterparty, entity, currency, side, notional, coupon_bp, upfront_amount,
		trade_date, maturity_date, termination_date, termination_amount)
	VALUES ($1, 'TWINS', 'C', $2, 'USD', $3, $4, $5, $6, $7::text::date, $8::text::date,
		nullif($9, '')::date, CASE WHEN $9 <> '' THEN $10::numeric END)`

// bookTwins books each piece of a trade with events as a trade of its own: those of 7 are 7/0, 7/1 and so on.
func (d *randomDesk) bookTwins() {
	for _, s := range d.deals {
		isOpeningBalance := s.opening != dates.None || s.traded <= firstNight
		if len(s.events) == 0 || isOpeningBalance || s.isCancelled || s.wasDeletedWhenLive || s.wasOverridden {
			continue
		}
		pieces, _ := d.split(s)
		for i, p := range pieces {
			d.Exec(bookTwinSQL, fmt.Sprint(s.id, "/", i), s.entity, s.side, p.notional, s.couponBP, p.upfront,
				p.start.String(), s.maturity.String(), p.end.String(), p.final)
		}
	}
}

// Each twin's amounts are rounded to the cent by themselves.
const (
	unequalTwinMarksSQL = `
		SELECT trade_id, date, whole.mtm, twins.mtm
		FROM marks whole
		JOIN (
			SELECT split_part(trade_id, '/', 1) AS trade_id, date, count(*),
				sum(mtm) AS mtm, sum(cs01) AS cs01, sum(jtd) AS jtd
			FROM marks
			WHERE book = 'TWINS'
			GROUP BY 1, 2
		) twins USING (trade_id, date)
		WHERE greatest(abs(whole.mtm - twins.mtm), abs(whole.cs01 - twins.cs01), abs(whole.jtd - twins.jtd))
			> 0.01 * count`
	// A twin can end on a night that leaves the whole unmarked, so the night after a gap is left out.
	unequalTwinPnLSQL = `
		WITH parts AS (
			SELECT split_part(trade_id, '/', 1) AS trade_id, date, part, book = 'TWINS' AS is_twin, amount
			FROM pnl, unnest(
				'{new_trade,amendment,time,spread,credit_event,model_change}'::text[],
				ARRAY[new_trade, amendment, time, spread, credit_event, model_change]) AS p (part, amount)
			UNION ALL
			SELECT trade_id, date, 'amendment', false, -amount FROM cashflows WHERE kind = 'fee'
		), gaps AS (
			SELECT trade_id, unnest(ARRAY[date, (SELECT min(date) FROM runs WHERE date > e.date)])
			FROM exceptions e
			WHERE severity = 'error' AND code <> 'bad_trade_event' AND trade_id IS NOT NULL
		)
		SELECT trade_id, date, part, sum(amount) FILTER (WHERE NOT is_twin), sum(amount) FILTER (WHERE is_twin)
		FROM parts
		WHERE trade_id IN (SELECT trade_id FROM parts WHERE is_twin) AND (trade_id, date) NOT IN (TABLE gaps)
		GROUP BY 1, 2, 3
		HAVING abs(sum(CASE WHEN is_twin THEN amount ELSE -amount END)) > 0.02 * count(*)`
)
