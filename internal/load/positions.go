package load

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/database"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/pgwire"
)

// Positions streams a night's trades in order of id, each with its events, its last mark and the record that was
// marked. Several ordered queries are merged here, which costs the server less than a join.
type Positions struct {
	scope *Scope
	db    *database.DB
	conns []*pgx.Conn

	trades      stream[book.Trade]
	oldVersions stream[tradeVersion]
	events      stream[eventVersion]
	lastMarks   stream[LastMark]
	firstMarks  stream[firstMark]

	onFile    versions // of the trade in hand
	marksRead int64
	failed    error
}

// stream is a query in order of trade id, with its next row waiting. The zero stream has no rows.
type stream[Row any] struct {
	rows rowSource
	next Row
	// id points at the next row's trade id, which is blank once the query has ended.
	id *string
}

// rowSource puts one row after another into a stream's next.
type rowSource interface {
	Next() bool
	Err() error
}

func (s *stream[Row]) start(rows rowSource, id *string) {
	s.rows = rows
	s.id = id
	s.advance()
}

func (s *stream[Row]) advance() {
	if !s.rows.Next() {
		*s.id = ""
	}
}

func (s *stream[Row]) nextID() string {
	if s.id == nil {
		return ""
	}
	return *s.id
}

// skipTo passes over the rows before an id, and reports whether the next row has that id.
func (s *stream[Row]) skipTo(id string) bool {
	for s.nextID() != "" && s.nextID() < id {
		s.advance()
	}
	return s.nextID() == id
}

func (s *stream[Row]) err() error {
	if s.rows == nil {
		return nil
	}
	return s.rows.Err()
}

// A trade that has changed is read even if it is now dated after the night, since that takes it out of the books.
const tradesSQL = `
	SELECT @columns FROM trades_as_of(@snapshot) WHERE @is_in_scope OR revision <@ @new_revisions
	@and_those_with_events
	ORDER BY trade_id`

const andThoseWithEventsSQL = `
	UNION ALL
	SELECT @columns FROM @trades_with_events AND NOT revision <@ @new_revisions`

// The first half gives the versions superseded lately. The second gives the earlier versions of the trades
// that may be back: those with a new version that replaces none of the old ones.
// The first has an order of its own, which lets it come from an index when a feed has touched every trade.
const oldVersionsSQL = `
	(SELECT @columns FROM trades_history WHERE @is_superseded_lately ORDER BY trade_id)
	UNION ALL
	SELECT @columns
	FROM trades_history
	WHERE EXISTS (SELECT FROM trade_deletions WHERE revision <@ @old_revisions)
		AND superseded_in <@ @old_revisions
		AND trade_id IN (
			SELECT trade_id
			FROM trades_as_of(@snapshot)
			WHERE revision >= lower(@new_revisions) AND revision <@ @new_revisions
			EXCEPT
			SELECT trade_id FROM trades_history WHERE revision <@ @old_revisions AND @is_superseded_lately
		)
	ORDER BY trade_id`

// StreamPositions starts the stream, with a connection for each query that can have rows. It must be closed.
func StreamPositions(ctx context.Context, db *database.DB, scope *Scope) *Positions {
	p := &Positions{scope: scope, db: db}
	// The queries start side by side, since one that sorts gives no row until it has read them all.
	var starting sync.WaitGroup
	inOwnSession := func(start func(*pgx.Conn)) {
		conn, err := db.Connect(ctx)
		if err != nil {
			p.failed = cmp.Or(p.failed, err)
			return
		}
		p.conns = append(p.conns, conn)
		starting.Go(func() { start(conn) })
	}
	query := func(fields pgwire.Fields, sql string, start func(rowSource, *string), id *string) {
		inOwnSession(func(conn *pgx.Conn) {
			start(pgwire.Select(ctx, conn, fields, database.InByteOrder(conn, scope.bind(sql))), id)
		})
	}
	sql := scope.withEventTrades(tradesSQL, andThoseWithEventsSQL)
	query(tradeFields(&p.trades.next), sql, p.trades.start, &p.trades.next.ID)
	if scope.hasOldVersions && len(scope.history.runs) > 0 {
		query(tradeVersionFields(&p.oldVersions.next), oldVersionsSQL, p.oldVersions.start, &p.oldVersions.next.ID)
	}
	if scope.hasEvents {
		sql = pgwire.Expand(eventVersionsSQL, pgwire.Fragments{"condition": "true"})
		query(eventVersionFields(&p.events.next), sql, p.events.start, &p.events.next.tradeID)
	}
	lastMark := &p.lastMarks.next
	if scope.hasPackedMarks {
		inOwnSession(func(conn *pgx.Conn) {
			p.lastMarks.start(selectPackedMarks(ctx, conn, scope.Previous, lastMark), &lastMark.TradeID)
		})
	} else if previous := scope.Baselines[scope.Previous]; previous != nil {
		query(lastMarkFields(lastMark), bindRun(lastMarksSQL, previous), p.lastMarks.start, &lastMark.TradeID)
	}
	if scope.firstNight != nil && (scope.hasOldVersions || scope.hasFirstMarks) {
		sql = scope.firstMarksSQL()
		query(firstMarkFields(&p.firstMarks.next), sql, p.firstMarks.start, &p.firstMarks.next.tradeID)
	}
	starting.Wait()
	return p
}

// Close ends the queries.
func (p *Positions) Close() {
	for _, conn := range slices.Backward(p.conns) { // the first is then the next to be used, with its caches warm
		p.db.Release(conn)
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

// lowestID returns the first id that may make a position, or a blank once there is none.
func (p *Positions) lowestID() string {
	lowest := p.trades.nextID()
	for _, id := range [...]string{p.lastMarks.nextID(), p.oldVersions.nextID()} {
		if id != "" && (lowest == "" || id < lowest) {
			lowest = id
		}
	}
	return lowest
}

// merge takes the rows of one id, and reports whether they make a position.
func (p *Positions) merge(id string, position *book.Position) bool {
	scope := p.scope
	*position = book.Position{Baseline: scope.Previous}
	p.takeLastMark(id, position)
	p.takeVersions(id)
	if !p.onFile.recordIn(scope.seen, scope.history, &position.Record) {
		if position.LastMTM.Set {
			lost := fmt.Errorf("the trade %q was marked by run %d, but no version of it can be found; "+
				"its history has been tampered with", id, position.Baseline)
			p.failed = cmp.Or(p.queryErr(), lost)
		}
		return false
	}
	p.takeFirstMark(id, position)

	baseline := scope.Baselines[position.Baseline]
	isOneVersion := len(p.onFile.trades) == 1 && len(p.onFile.events) == 0 && p.onFile.trades[0].supersededIn == 0
	switch {
	case baseline == nil:
		position.IsBooked = true
	case isOneVersion:
		position.IsBooked = !baseline.seen.contains(position.Trade.Revision)
	default:
		var earlier book.Record
		position.IsBooked = !p.onFile.recordIn(baseline.seen, scope.history, &earlier)
		if !position.IsBooked && !earlier.SameAs(&position.Record) {
			earlier.KnownDefaults = scope.defaultsKnownOn(earlier.DeletedOn)
			position.Earlier = new(earlier)
		}
		if earlier.DeletedOn != dates.None && earlier.DeletedOn <= baseline.Date && position.Earlier == nil {
			return position.LastMTM.Set // its deletion has been judged, once and for all
		}
	}
	return true
}

func (p *Positions) takeLastMark(id string, position *book.Position) {
	if p.lastMarks.nextID() != id {
		return
	}
	mark := &p.lastMarks.next
	position.LastMTM = mark.MTM
	position.LastModelMTM = mark.ModelMTM
	position.Baseline = mark.Baseline.Or(position.Baseline)
	if !mark.Baseline.Set {
		p.marksRead++
	}
	p.lastMarks.advance()
}

func (p *Positions) takeVersions(id string) {
	onFile := &p.onFile
	onFile.trades = onFile.trades[:0]
	onFile.events = onFile.events[:0]
	if p.trades.nextID() == id {
		onFile.trades = append(onFile.trades, tradeVersion{Trade: p.trades.next})
		p.trades.advance()
	}
	for ; p.oldVersions.nextID() == id; p.oldVersions.advance() {
		onFile.trades = append(onFile.trades, p.oldVersions.next)
	}
	for ; p.events.skipTo(id); p.events.advance() {
		onFile.events = append(onFile.events, p.events.next)
	}
}

func (p *Positions) takeFirstMark(id string, position *book.Position) {
	first := p.scope.firstNight
	if first == nil {
		return
	}
	trade := &position.Trade
	if position.DeletedOn == dates.None && trade.TradeDate <= first.Date && first.seen.contains(trade.Revision) {
		position.OnFirstNight = stateOnFirstNight(trade.IsLive(first.Date))
	}
	for i := range p.onFile.trades {
		old := &p.onFile.trades[i]
		if old.supersededIn != 0 && old.TradeDate <= first.Date && first.seen.sees(old.Revision, old.supersededIn) {
			position.OnFirstNight = stateOnFirstNight(old.IsLive(first.Date))
		}
	}
	for ; p.firstMarks.skipTo(id); p.firstMarks.advance() {
		p.firstMarks.next.applyTo(position)
	}
}

func (p *Positions) queryErr() error {
	return cmp.Or(p.trades.err(), p.oldVersions.err(), p.events.err(), p.lastMarks.err(), p.firstMarks.err())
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
