package job_test

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/legs"
)

var (
	memberNames = []string{"N0", "N1", "N2", "N3", "N4"}

	firstNight  = dates.MustParse("2026-05-04")
	bookingEnds = dates.MustParse("2026-09-15")
	lastNight   = dates.MustParse("2027-01-15")
	// couponDays are the eves of coupons and the days after them, on which the models disagree.
	couponDays = []dates.Date{
		dates.MustParse("2026-06-21"), dates.MustParse("2026-06-22"),
		dates.MustParse("2026-09-20"), dates.MustParse("2026-09-21"), dates.MustParse("2026-12-20"),
	}
)

// randomDesk does to its book what a seed decides, and keeps its own account of that.
type randomDesk struct {
	desk
	world
	random *rand.Rand
	deals  []*deal
	nights []modelNight
	// today is the night that is about to be run, and yesterday the last that was.
	today, yesterday dates.Date
	references       int
}

type modelNight struct {
	date  dates.Date
	model legs.Model
}

func (d *randomDesk) pick(choices ...string) string { return choices[d.random.IntN(len(choices))] }

func (d *randomDesk) oneIn(n int) bool { return d.random.IntN(n) == 0 }

// anyDeal draws a deal that is on file, or nil.
func (d *randomDesk) anyDeal() *deal {
	if drawn := d.deals[d.random.IntN(len(d.deals))]; !drawn.isDeleted {
		return drawn
	}
	return nil
}

// recentDate is mostly since the last night, and otherwise up to 40 days ago.
func (d *randomDesk) recentDate() dates.Date {
	if d.oneIn(3) {
		return d.today - dates.Date(d.random.IntN(40))
	}
	return d.today - dates.Date(d.random.IntN(int(d.today-d.yesterday)))
}

// noteChange records that a deal was changed with effect from a date.
func (d *randomDesk) noteChange(changed *deal, from dates.Date) {
	if from <= d.yesterday {
		changed.rewritten = d.today
	}
}

const saveDealSQL = `
	INSERT INTO trades (
		trade_id, book, counterparty, entity, currency, side, notional, coupon_bp, upfront_amount,
		trade_date, maturity_date, cancelled, termination_date, termination_amount)
	VALUES ($1, 'B', 'C', $2, 'USD', $3, $4, $5, $6, $7::text::date, $8::text::date, $9,
		nullif($10, '')::date, CASE WHEN $10 <> '' THEN $11::numeric END)
	ON CONFLICT (trade_id) DO UPDATE SET
		(entity, side, notional, coupon_bp, maturity_date, cancelled, termination_date, termination_amount) = (
			excluded.entity, excluded.side, excluded.notional, excluded.coupon_bp, excluded.maturity_date,
			excluded.cancelled, excluded.termination_date, excluded.termination_amount)`

func (d *randomDesk) saveTerms(s *deal) {
	d.Exec(saveDealSQL, s.id, s.entity, s.side, s.notional, s.couponBP, s.upfront,
		s.traded.String(), s.maturity.String(), s.isCancelled, s.terminated.String(), terminationAmount)
}

const saveEventSQL = `
	INSERT INTO trade_events (trade_id, date, kind, reference, notional, amount, counterparty, book)
	VALUES ($1, $2::text::date, $3::text, to_char($4::int, 'FM0000'), nullif($5, 0), nullif($6, 0),
		CASE $3 WHEN 'novation' THEN $7 END, CASE $3 WHEN 'transfer' THEN $7 END)`

// saveEvents writes all of a deal's events afresh, as a feed from upstream would.
func (d *randomDesk) saveEvents(s *deal) {
	d.Exec("DELETE FROM trade_events WHERE trade_id = $1", s.id)
	events := slices.Clone(s.events)
	if s.opening != dates.None {
		events = append(events, dealEvent{date: s.opening, kind: "opening"})
	}
	for _, e := range events {
		d.Exec(saveEventSQL, s.id, e.date.String(), e.kind, e.reference, e.notional, e.amount, e.name)
	}
}

// bookDeal books a new trade, a late one, or a seasoned one with an opening event.
func (d *randomDesk) bookDeal() {
	booked := &deal{
		id:       fmt.Sprint(len(d.deals) + 1),
		entity:   d.pick("N1", "N2", "N3", "N4", "IDX"),
		side:     d.pick("buy", "sell"),
		notional: 1e6 + d.random.IntN(1e7),
		couponBP: 500,
		upfront:  d.random.IntN(1e5),
		traded:   d.recentDate(),
		maturity: dates.MustParse(d.pick("2026-09-20", "2026-12-20")),
		booked:   d.today,
		written:  d.today,
	}
	if d.oneIn(5) {
		booked.traded = dates.MustParse("2026-02-02")
		booked.opening = d.today + dates.Date(d.random.IntN(2)*d.random.IntN(20))
	} else {
		d.noteChange(booked, booked.traded)
	}
	d.deals = append(d.deals, booked)
	d.saveTerms(booked)
	d.saveEvents(booked)
}

func (d *randomDesk) correctTerms(s *deal) {
	switch d.random.IntN(6) {
	case 0:
		s.notional = 1e6 + d.random.IntN(1e7)
	case 1:
		s.couponBP = 100
	case 2:
		s.side = "sell"
	case 3:
		s.isCancelled = !s.isCancelled
	case 4:
		s.entity = "N2"
	case 5:
		s.maturity = dates.MustParse("2026-12-20")
	}
	s.rewritten = d.today
	d.saveTerms(s)
}

func (d *randomDesk) terminate(s *deal) {
	if s.terminated != dates.None {
		d.noteChange(s, s.terminated)
	}
	s.terminated = max(s.traded, min(s.maturity-1, d.recentDate()))
	d.noteChange(s, s.terminated)
	d.saveTerms(s)
}

// enterEvent enters one that may be late, and may be impossible.
func (d *randomDesk) enterEvent(s *deal) {
	d.references++
	event := dealEvent{
		date:      min(d.recentDate(), s.maturity-1),
		kind:      d.pick("unwind", "unwind", "increase", "novation", "transfer"),
		name:      d.pick("NORTH", "SOUTH"),
		reference: d.references,
	}
	if event.kind != "transfer" {
		event.amount = d.random.IntN(2e5) - 1e5
	}
	if event.kind == "increase" || event.kind == "unwind" && !d.oneIn(4) {
		event.notional = 1 + d.random.IntN(3e6)
	}
	s.events = append(s.events, event)
	d.noteChange(s, event.date)
	d.saveEvents(s)
}

// correctEvent moves an event by a few days, or deletes it.
func (d *randomDesk) correctEvent(s *deal) {
	if len(s.events) == 0 {
		return
	}
	i := d.random.IntN(len(s.events))
	s.events[i].date -= dates.Date(d.random.IntN(5))
	d.noteChange(s, s.events[i].date)
	if d.oneIn(2) {
		s.events = slices.Delete(s.events, i, i+1)
	}
	d.saveEvents(s)
}

// deleteDeal purges a trade that is over, or cancels one that is running, with its events or without.
// It leaves one that a default may yet pay.
func (d *randomDesk) deleteDeal(s *deal) {
	pieces, _ := d.split(s)
	isUnwound := !slices.ContainsFunc(pieces, func(p piece) bool { return p.end == dates.None })
	_, hasDefaulted := d.defaultOf(s.entity)
	isLongOver := d.today > s.maturity+lookBackDays+daysToSettle
	isRunning := !isUnwound && !hasDefaulted && d.today < s.maturity
	if s.written == d.today || s.opening >= d.today {
		return
	}
	isChosen := isUnwound || isLongOver || isRunning && d.oneIn(2)
	if !isChosen {
		return
	}
	s.isDeleted = true
	s.wasDeletedWhenLive = isRunning
	if isRunning {
		s.rewritten = d.today
	}
	d.Exec("DELETE FROM trades WHERE trade_id = $1", s.id)
	if d.oneIn(2) {
		d.Exec("DELETE FROM trade_events WHERE trade_id = $1", s.id)
	}
}

func (d *randomDesk) restoreDeal() {
	s := d.deals[d.random.IntN(len(d.deals))]
	if !s.isDeleted {
		return
	}
	if s.wasDeletedWhenLive {
		s.rewritten = d.today
	}
	s.isDeleted = false
	s.wasDeletedWhenLive = false
	s.written = d.today
	d.saveTerms(s)
	d.saveEvents(s)
}

func (d *randomDesk) override(s *deal) {
	s.wasOverridden = true
	d.Exec(`INSERT INTO overrides (date, trade_id, mtm, reason, entered_by) VALUES ($1, $2, 777, 'a test', 'me')`,
		d.today.Time(), s.id)
}

// A default is determined up to lookBackDays before it is announced, and settles daysToSettle after.
const (
	lookBackDays = 25
	daysToSettle = 22
)

// announceDefault does nothing if the name that it draws has defaulted already.
func (d *randomDesk) announceDefault() {
	entity := d.pick("N3", "N4")
	if _, exists := d.defaults[entity]; exists {
		return
	}
	event := nameDefault{determined: d.today - dates.Date(d.random.IntN(lookBackDays)), settled: d.today + daysToSettle}
	d.defaults[entity] = event
	d.Exec(`
		INSERT INTO credit_events (
			entity, determination_date, announced_date, auction_date, final_price, settlement_date)
		VALUES ($1, $2, $3, $4, $5, $6)`,
		entity, event.determined.Time(), d.today.Time(), event.auction().Time(), finalPrice, event.settled.Time())
}

func (d *randomDesk) changeNames() {
	if d.oneIn(8) && d.today < lastNight-40 {
		d.announceDefault()
	}
	if d.oneIn(12) && d.succession == dates.None {
		d.succession = d.today
		d.Exec("INSERT INTO entities (entity, successor, succession_date) VALUES ('N1', 'N3', $1)", d.today.Time())
	}
}

// quoteNames may leave out any name but the first, except on the last night.
func (d *randomDesk) quoteNames() {
	for _, name := range memberNames {
		if name == "N0" || d.today == lastNight || !d.oneIn(6) {
			d.quotes(name, 50+300*d.random.Float64(), d.today.String())
		}
	}
}

func (d *randomDesk) changeBook() {
	for range 4 {
		if d.today < bookingEnds {
			d.bookDeal()
		}
		d.restoreDeal()
	}
	changes := []func(*deal){
		d.correctTerms, d.correctTerms, d.terminate, d.correctEvent, d.correctEvent,
		d.enterEvent, d.enterEvent, d.enterEvent, d.enterEvent, d.enterEvent, d.enterEvent,
	}
	if d.today < lastNight {
		changes = append(changes, d.override)
	}
	for _, change := range changes {
		if drawn := d.anyDeal(); drawn != nil {
			change(drawn)
		}
	}
	for range 4 {
		if drawn := d.anyDeal(); drawn != nil {
			d.deleteDeal(drawn)
		}
	}
}

// nextNight is up to three weeks on, or seven once booking has ended. It often stops at a coupon.
func (d *randomDesk) nextNight() dates.Date {
	longestGap := 21
	if d.today >= bookingEnds {
		longestGap = 49
	}
	next := min(lastNight, d.today+dates.Date(1+d.random.IntN(longestGap)))
	for _, day := range couponDays {
		if d.today < day && day < next && d.oneIn(2) {
			return day
		}
	}
	return next
}
