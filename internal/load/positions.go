package load

import (
	"cmp"
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/pgwire"
)

// Positions streams a night's trades in order of id, each with its last mark and the version that was marked.
// Three ordered queries are merged here, which costs the server less than a join.
type Positions struct {
	scope Scope

	trades, lastMarks, oldVersions *pgwire.Scanner
	// Each query's next row waits here. A blank id means that the query has ended.
	trade    book.Trade
	lastMark lastMark
	version  oldVersion

	marksRead int64
	failed    error
}

// Streams is the number of connections that Positions holds.
const Streams = 3

const tradesSQL = `
	SELECT @columns
	FROM @trades_in_scope
	ORDER BY trade_id`

// StreamPositions starts the stream.
func StreamPositions(ctx context.Context, conns [Streams]*pgx.Conn, scope Scope) *Positions {
	p := &Positions{scope: scope}
	p.trades = pgwire.Select(ctx, conns[0], tradeFields(&p.trade), scope.bind(tradesSQL))
	if previous := scope.Baselines[scope.Previous]; previous != nil {
		p.lastMarks = selectLastMarks(ctx, conns[1], previous, &p.lastMark)
		p.oldVersions = selectOldVersions(ctx, conns[2], scope, &p.version)
		p.nextLastMark()
		p.nextVersion()
	}
	p.nextTrade()
	return p
}

func (p *Positions) nextTrade() {
	if !p.trades.Next() {
		p.trade.ID = ""
	}
}

func (p *Positions) nextLastMark() {
	if !p.lastMarks.Next() {
		p.lastMark.tradeID = ""
		return
	}
	if !p.lastMark.baseline.Set {
		p.marksRead++
	}
}

func (p *Positions) nextVersion() {
	if !p.oldVersions.Next() {
		p.version.ID = ""
	}
}

// Next reads the next position, if there is one.
func (p *Positions) Next(position *book.Position) bool {
	for p.failed == nil {
		id := p.lowestID()
		if id == "" {
			return false
		}
		if p.merge(id, position) {
			return true
		}
	}
	return false
}

// lowestID returns the first id among the waiting rows, or a blank once every query has ended.
func (p *Positions) lowestID() string {
	lowest := p.trade.ID
	for _, id := range [...]string{p.lastMark.tradeID, p.version.ID} {
		if id != "" && (lowest == "" || id < lowest) {
			lowest = id
		}
	}
	return lowest
}

// merge takes the rows of one id, and reports whether they make a position.
func (p *Positions) merge(id string, position *book.Position) bool {
	*position = book.Position{Baseline: p.scope.Previous}
	p.takeLastMark(id, position)
	baseline := p.scope.Baselines[position.Baseline]
	earlier, deleted := p.takeOldVersions(id, baseline, position)
	if p.trade.ID != id {
		return p.mergeDeleted(id, earlier, position)
	}
	position.Trade = p.trade
	p.nextTrade()

	switch {
	case earlier != nil:
		// Some systems delete and insert every trade each night, so a new revision alone is no amendment.
		earlier.Revision = position.Trade.Revision
		if *earlier != position.Trade {
			position.Change = book.Amended
			position.Earlier = earlier
		}
	case baseline != nil && baseline.seen.contains(position.Trade.Revision):
		position.Change = book.Unchanged
	case baseline != nil && deleted != nil:
		position.Change = book.Restored
		position.Earlier = deleted
	default:
		position.Change = book.Booked
	}
	return true
}

func (p *Positions) takeLastMark(id string, position *book.Position) {
	if p.lastMark.tradeID != id {
		return
	}
	position.LastMTM = p.lastMark.mtm
	position.LastModelMTM = p.lastMark.modelMTM
	position.Baseline = p.lastMark.baseline.Or(position.Baseline)
	p.nextLastMark()
}

// takeOldVersions returns the version that the baseline saw, if it has been superseded since,
// and the last version that was deleted before the baseline, whose date it puts in position.
func (p *Positions) takeOldVersions(id string, baseline *Run, position *book.Position) (earlier, deleted *book.Trade) {
	for p.version.ID == id {
		version := &p.version
		switch {
		case baseline != nil && version.wasCurrentIn(baseline):
			earlier = new(version.Trade)
		case version.missedOn != dates.None:
			deleted = new(version.Trade)
			position.DeletedOn = version.missedOn
		}
		p.nextVersion()
	}
	return earlier, deleted
}

// mergeDeleted is merge for an id that is not among tonight's trades.
func (p *Positions) mergeDeleted(id string, earlier *book.Trade, position *book.Position) bool {
	if earlier != nil {
		position.Trade = *earlier
		position.Change = book.Deleted
		position.Earlier = earlier
		return true
	}
	if position.LastMTM.Set {
		lost := fmt.Errorf("the trade %q was marked by run %d, but no version of it can be found; "+
			"its history has been tampered with", id, position.Baseline)
		p.failed = cmp.Or(p.queryErr(), lost)
	}
	return false
}

func (p *Positions) queryErr() error {
	if p.lastMarks == nil {
		return p.trades.Err()
	}
	return cmp.Or(p.trades.Err(), p.lastMarks.Err(), p.oldVersions.Err())
}

// Err returns, once the stream has ended, why it was not whole.
func (p *Positions) Err() error {
	if err := cmp.Or(p.queryErr(), p.failed); err != nil {
		return fmt.Errorf("reading trades: %w", err)
	}
	if previous := p.scope.Baselines[p.scope.Previous]; previous != nil && p.marksRead != previous.Counts.Marks {
		return fmt.Errorf("run %d, which P&L is measured from, has been pruned meanwhile; run again", previous.ID)
	}
	return nil
}
