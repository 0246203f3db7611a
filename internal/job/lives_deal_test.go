package job_test

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/eodmtm/eodmtm/internal/dates"
)

// This file is a second, plain account of a trade's life. It shares nothing with the engine but the type of a date.

// deal is a trade as the desk knows it. Amounts are in whole dollars.
type deal struct {
	id, entity, side   string
	notional, couponBP int
	upfront            int
	traded, maturity   dates.Date
	terminated         dates.Date
	isCancelled        bool
	events             []dealEvent
	// opening is the date of its opening event, if it has one.
	opening dates.Date

	// booked and written are the nights before which its row was first and last inserted.
	booked, written dates.Date
	// rewritten is the last night before which something was changed about an earlier one.
	rewritten                     dates.Date
	isDeleted, wasDeletedWhenLive bool
	wasOverridden                 bool
	// wasOverAtFirst says that the first night, when it was last run, saw it as cancelled or terminated.
	wasOverAtFirst bool
}

const terminationAmount = 4321

// dealEvent is a row of trade_events. An unwind with no notional takes all that is left.
type dealEvent struct {
	date             dates.Date
	kind, name       string
	reference        int
	notional, amount int
}

// piece is a part of a deal's notional with one start and one end.
type piece struct {
	notional       int
	start, end     dates.Date
	upfront, final float64
}

// nameDefault is a credit event. Its auction is a week before its settlement.
type nameDefault struct{ determined, settled dates.Date }

const finalPrice = 31.5

func (d nameDefault) auction() dates.Date { return d.settled - 7 }

// world is what has happened to the names.
type world struct {
	defaults map[string]nameDefault
	// succession is when N3 succeeded N1.
	succession dates.Date
}

func (w *world) defaultOf(name string) (event nameDefault, exists bool) {
	if name == "N1" && w.succession != dates.None {
		event, exists = w.defaults["N3"]
		return event, exists && event.determined >= w.succession
	}
	event, exists = w.defaults[name]
	return event, exists
}

// trigger returns the default that pays protection on a name, bought on one day until another.
func (w *world) trigger(name string, start, maturity dates.Date) (nameDefault, bool) {
	event, exists := w.defaultOf(name)
	return event, exists && event.determined <= maturity && start <= event.auction()
}

// split cuts a deal into pieces, and returns them with the novations that stand.
func (w *world) split(d *deal) (pieces []piece, novations []dealEvent) {
	end := d.maturity
	lastIncrease := d.maturity
	if event, isTriggered := w.trigger(d.entity, d.traded, d.maturity); isTriggered {
		end = event.settled
		lastIncrease = event.auction()
	}
	open := []piece{{notional: d.notional, start: d.traded, upfront: float64(d.upfront)}}
	left := d.notional
	takeOff := func(notional int, date dates.Date, amount int) {
		left -= notional
		for wanted := notional; wanted > 0; {
			gone := open[0]
			gone.notional = min(wanted, gone.notional)
			gone.end = date
			gone.final = float64(amount) * float64(gone.notional) / float64(notional)
			pieces = append(pieces, gone)
			wanted -= gone.notional
			open[0].notional -= gone.notional
			open[0].upfront = 0
			if open[0].notional == 0 {
				open = open[1:]
			}
		}
	}
	for _, event := range slices.SortedFunc(slices.Values(d.events), inOrderOfEffect) {
		switch {
		case event.date < d.traded || event.date >= end || d.terminated != dates.None && event.date > d.terminated:
		case event.kind == "increase" && event.date > lastIncrease:
		case event.kind == "increase":
			open = append(open, piece{notional: event.notional, start: event.date, upfront: float64(event.amount)})
			left += event.notional
		case left == 0:
		case event.kind == "novation":
			novations = append(novations, event)
		case event.kind == "unwind" && event.notional <= left:
			takeOff(cmp.Or(event.notional, left), event.date, event.amount)
		}
	}
	if d.terminated != dates.None {
		takeOff(left, d.terminated, terminationAmount)
	}
	return append(pieces, open...), novations
}

// inOrderOfEffect relies on the kinds being in the order of the alphabet.
func inOrderOfEffect(a, b dealEvent) int {
	key := func(e dealEvent) string {
		return fmt.Sprintf("%s %s %t %04d", e.date, e.kind, e.notional == 0, e.reference)
	}
	return strings.Compare(key(a), key(b))
}

// cashWindow leaves out the cash that had left the mark by an opening balance.
type cashWindow struct {
	after dates.Date
	// stepInDays is how long before the end of its period a coupon left that night's mark.
	stepInDays dates.Date
}

func (c cashWindow) count(leaves dates.Date, amount float64) float64 {
	if leaves <= c.after {
		return 0
	}
	return amount
}

// lifetimeCash returns all that a deal pays. An index is its five members, each on a fifth of the notional.
func (w *world) lifetimeCash(d *deal, window cashWindow) (cash float64) {
	if d.isCancelled || d.wasDeletedWhenLive {
		return 0
	}
	pieces, novations := w.split(d)
	for _, novation := range novations {
		cash += window.count(novation.date, float64(novation.amount))
	}
	for _, p := range pieces {
		cash += window.count(p.start, p.upfront)
		event, isTriggered := w.trigger(d.entity, p.start, d.maturity)
		if !isTriggered || p.end < event.settled {
			cash += window.count(p.end, p.final)
		}
		if d.entity != "IDX" {
			cash += w.legsCash(d, d.entity, p, window)
			continue
		}
		for _, member := range memberNames {
			if event, exists := w.defaultOf(member); !exists || p.start <= event.auction() {
				cash += w.legsCash(d, member, p, window) / float64(len(memberNames))
			}
		}
	}
	return cash
}

// legsCash returns the coupons and the payout of one piece on one name.
func (w *world) legsCash(d *deal, name string, p piece, window cashWindow) (cash float64) {
	notional := float64(p.notional)
	if d.side == "sell" {
		notional = -notional
	}
	perDay := notional * float64(d.couponBP) / 1e4 / 360
	event, isTriggered := w.trigger(name, p.start, d.maturity)
	lastDay := min(d.maturity, cmp.Or(p.end, d.maturity))
	paidUntil := dates.MustParse("2025-12-22")
	for _, end := range periodEnds(d.maturity) {
		eve := end - 1
		if eve > lastDay || isTriggered && eve >= event.settled {
			break
		}
		if eve > p.start {
			cash += window.count(min(end-window.stepInDays, lastDay), -perDay*float64(end-paidUntil))
		}
		paidUntil = end
	}
	if isTriggered && (p.end == dates.None || p.end >= event.settled) {
		cash += window.count(event.settled, notional*(1-finalPrice/100)-perDay*float64(event.determined+1-paidUntil))
	}
	return cash
}

// periodEnds returns the days after each coupon's last, from March 2026: a weekday, or the day after the maturity.
func periodEnds(maturity dates.Date) (ends []dates.Date) {
	for roll := dates.MustParse("2026-03-20"); roll < maturity; roll = roll.AddMonths(3) {
		toMonday := map[time.Weekday]dates.Date{time.Saturday: 2, time.Sunday: 1}
		ends = append(ends, roll+toMonday[roll.Time().Weekday()])
	}
	return append(ends, maturity+1)
}
