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

	trades, lastMarks, oldVersions *pgwire.Reader
	// Each query's next row waits here. A blank id means that the query has ended.
	trade    book.Trade
	lastMark lastMark
	version  oldVersion

	marksRead int64
	failed    error
}

type lastMark struct {
	tradeID       string
	mtm, modelMTM book.Optional[book.Cents]
	// baseline is set if the trade had no mark on the previous night.
	baseline book.Optional[book.Cents]
}

type oldVersion struct {
	book.Trade
	supersededIn book.Revision
	missedOn     dates.Date
}

// Streams is the number of connections that Positions holds.
const Streams = 3

// StreamPositions starts the stream.
func StreamPositions(ctx context.Context, conns [Streams]*pgx.Conn, scope Scope) *Positions {
	p := &Positions{scope: scope}
	p.trades = pgwire.Query(ctx, conns[0], scope.bind("SELECT "+tradeColumns+" FROM "+scope.tradesSQL()+" ORDER BY trade_id"))
	if previous := scope.Baselines[scope.Previous]; previous != nil {
		p.lastMarks = pgwire.Query(ctx, conns[1], fmt.Sprintf(`
			SELECT trade_id, coalesce(mtm_cents, previous_mtm_cents),
				CASE WHEN status IS NULL THEN previous_model_mtm_cents WHEN status = 'overridden' THEN model_mtm_cents ELSE mtm_cents END,
				CASE WHEN status IS NULL THEN coalesce(previous_run_id, 0) END
			FROM trade_results WHERE date = %s AND run_id = %d AND (status IS NOT NULL OR cash_cents IS NULL) ORDER BY trade_id`,
			dateLiteral(previous.Date), previous.ID))
		// The second half finds, for trades that are back, each deleted version and the night after the last that saw it.
		p.oldVersions = pgwire.Query(ctx, conns[2], scope.bind(fmt.Sprintf(`
			SELECT %[1]s, superseded_in, NULL::date FROM trades_history
			WHERE superseded_in = ANY (ARRAY(SELECT revision FROM revisions WHERE revision <@ %[2]s))
			UNION ALL
			SELECT %[1]s, superseded_in, (
				SELECT min(next.date) FROM run_log next JOIN run_log last ON last.run_id = next.previous_run_id
				WHERE next.run_id <= %[3]d AND NOT next.trial AND next.status IN ('published', 'pruned')
				  AND h.revision <@ last.revisions AND superseded_in <@ (next.revisions - last.revisions))
			FROM trades_history h
			WHERE superseded_in <@ %[4]s AND trade_id IN (
				SELECT trade_id FROM trades_as_of(@snapshot) WHERE revision <@ %[2]s
				EXCEPT SELECT trade_id FROM trades_history WHERE revision <@ %[4]s AND superseded_in = ANY (ARRAY(SELECT revision FROM revisions WHERE revision <@ %[2]s)))
			ORDER BY trade_id, superseded_in`, tradeColumns, scope.newRevisionsSQL(), previous.ID, previous.Snapshot.SQL())))
		p.nextLastMark()
		p.nextVersion()
	}
	p.nextTrade()
	return p
}

func (p *Positions) nextTrade() {
	if p.trade.ID = ""; p.trades.Next() {
		scanTrade(p.trades, &p.trade)
	}
}

func (p *Positions) nextLastMark() {
	if r := p.lastMarks; r.Next() {
		if p.lastMark = (lastMark{r.Text(), r.Cents(), r.Cents(), r.Cents()}); !p.lastMark.baseline.Set {
			p.marksRead++
		}
	} else {
		p.lastMark.tradeID = ""
	}
}

func (p *Positions) nextVersion() {
	if p.version.ID = ""; p.oldVersions.Next() {
		scanTrade(p.oldVersions, &p.version.Trade)
		p.version.supersededIn, p.version.missedOn = book.Revision(p.oldVersions.Int64()), p.oldVersions.Date()
	}
}

// Next reads the next position, if there is one.
func (p *Positions) Next(position *book.Position) bool {
	for p.failed == nil {
		id := p.trade.ID
		for _, other := range [...]string{p.lastMark.tradeID, p.version.ID} {
			if other != "" && (id == "" || other < id) {
				id = other
			}
		}
		if id == "" {
			break
		}
		if p.merge(id, position) {
			return true
		}
	}
	return false
}

// merge takes the rows of one id, and reports whether they make a position.
func (p *Positions) merge(id string, position *book.Position) bool {
	position.Baseline, position.Change, position.Earlier = p.scope.Previous, book.Unchanged, nil
	position.LastMTM, position.LastModelMTM = book.Optional[book.Cents]{}, book.Optional[book.Cents]{}
	if p.lastMark.tradeID == id {
		position.LastMTM, position.LastModelMTM = p.lastMark.mtm, p.lastMark.modelMTM
		if p.lastMark.baseline.Set {
			position.Baseline = book.RunID(p.lastMark.baseline.Value)
		}
		p.nextLastMark()
	}
	baseline := p.scope.Baselines[position.Baseline]
	var earlier, deleted *book.Trade
	for ; p.version.ID == id; p.nextVersion() {
		if baseline != nil && baseline.seen.contains(p.version.Revision) && !baseline.seen.contains(p.version.supersededIn) {
			earlier = new(p.version.Trade)
		} else if p.version.missedOn != dates.None {
			deleted, position.DeletedOn = new(p.version.Trade), p.version.missedOn
		}
	}
	if p.trade.ID != id {
		if earlier != nil {
			position.Trade, position.Change, position.Earlier = *earlier, book.Deleted, earlier
		} else if position.LastMTM.Set {
			p.failed = cmp.Or(p.queryErr(), fmt.Errorf("the trade %q was marked by run %d, but no version of it can be found; its history has been tampered with", id, position.Baseline))
		}
		return earlier != nil
	}
	position.Trade = p.trade
	p.nextTrade()
	if earlier != nil {
		if earlier.Revision = position.Trade.Revision; *earlier != position.Trade { // some systems delete and insert every trade each night
			position.Change, position.Earlier = book.Amended, earlier
		}
	} else if baseline == nil || !baseline.seen.contains(position.Trade.Revision) {
		if position.Change = book.Booked; deleted != nil && baseline != nil {
			position.Change, position.Earlier = book.Restored, deleted
		}
	}
	return true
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
