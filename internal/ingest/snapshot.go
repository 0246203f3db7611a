package ingest

import (
	"context"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/events"
	"github.com/eodmtm/eodmtm/internal/load"
	"github.com/eodmtm/eodmtm/internal/pgwire"
)

// Snapshot says that an import's trades are the whole live book on a date.
type Snapshot struct {
	Date dates.Date
	// Books, unless it is empty, limits the trades that can be missing.
	Books []string
	// Force lets any number of trades vanish.
	Force bool
}

func (s *Snapshot) covers(name string) bool {
	return len(s.Books) == 0 || slices.Contains(s.Books, name)
}

// SnapshotResult is what a snapshot did besides adding and correcting trades.
type SnapshotResult struct {
	Date    dates.Date
	Written map[book.TradeEventKind]int64
	// Withdrawn counts the events of an earlier snapshot of the date that no longer hold.
	Withdrawn int64
	// Changes describes the first changes, and Unlisted counts the rest.
	Changes  []string
	Unlisted int64
	// Doubts counts the warnings that a person must look at.
	Doubts int
}

func (r *SnapshotResult) list(tradeID, change string) {
	const changesShown = 1000
	if len(r.Changes) == changesShown {
		r.Unlisted++
		return
	}
	r.Changes = append(r.Changes, tradeID+": "+change)
}

// snapshotter turns the differences between listed and the books into events.
type snapshotter struct {
	*Snapshot
	tx       pgx.Tx
	registry *events.Registry
	result   *SnapshotResult
	report   lineReport
	// hasRejects says that some rows could not be read. Any missing trade may be one of them.
	hasRejects bool
	// live counts the trades that were live in the snapshot's books, and vanished those of them that are missing.
	live, vanished int64
}

func (im *importer) applySnapshot(ctx context.Context) error {
	s := &snapshotter{Snapshot: im.options.Snapshot, tx: im.tx}
	s.result = &SnapshotResult{Date: s.Date, Written: make(map[book.TradeEventKind]int64)}
	s.report.file = "--snapshot " + s.Date.String()
	s.hasRejects = len(im.rejects) > 0
	if err := s.checkBooks(ctx); err != nil {
		return err
	}
	if err := s.compareAll(ctx); err != nil {
		return err
	}
	if err := s.checkVanished(); err != nil {
		return err
	}
	im.result.Snapshot = s.result
	im.result.recordLines(&s.report)
	return nil
}

const unknownBooksSQL = `
	SELECT ARRAY(
		SELECT name
		FROM unnest($1::text[]) name
		WHERE NOT EXISTS (SELECT FROM listed WHERE book = name)
			AND NOT EXISTS (SELECT FROM trades WHERE book = name)
			AND NOT EXISTS (SELECT FROM trade_events WHERE book = name))`

// checkBooks refuses a misspelt book, in which nothing would ever be missing.
func (s *snapshotter) checkBooks(ctx context.Context) error {
	var unknown []string
	if err := s.tx.QueryRow(ctx, unknownBooksSQL, s.Books).Scan(&unknown); err != nil || len(unknown) == 0 {
		return err
	}
	return fmt.Errorf("--book %q: no trade has ever been in that book; spell it as the trades do; %w",
		unknown[0], ErrBadInput)
}

// checkVanished refuses what is probably a cut file, or one desk's.
func (s *snapshotter) checkVanished() error {
	const fewTrades, oneIn = 10, 5
	facts := fmt.Sprintf("the snapshot lacks %d of the %d live trades", s.vanished, s.live)
	switch {
	case s.hasRejects:
		s.warn("rows were rejected, so no trade is unwound for being missing; " +
			"mend them in the whole file, and import that again")
	case s.vanished <= fewTrades || s.vanished*oneIn <= s.live:
	case s.Force:
		s.warn(facts + ", and --force unwinds them")
	default:
		return fmt.Errorf("%s on %s; check that the file is whole, name its books with --book, "+
			"or unwind them with --force; %w", facts, s.Date, ErrBadInput)
	}
	return nil
}

// warn speaks of the whole snapshot, ahead of the warnings about single trades.
func (s *snapshotter) warn(cause string) {
	warning := countedWarning{Problem: Problem{File: s.report.file, Cause: cause}}
	s.report.warnings = slices.Insert(s.report.warnings, 0, warning)
}

// declareCandidatesSQL finds the trades that need a closer look: all but those that are plainly as listed, or plainly
// not the snapshot's concern. It also takes those on names that may have defaulted, which only Go can count as live.
const declareCandidatesSQL = `
	DECLARE candidates NO SCROLL CURSOR FOR
	SELECT trade_id, is_listed, listed_notional, listed_book, listed_counterparty, is_ended_on_file
	FROM (` + comparedSQL + `) compared
	WHERE is_candidate
	ORDER BY trade_id`

const plainlyLiveSQL = `
	SELECT count(*)
	FROM (` + comparedSQL + `) compared
	WHERE may_be_live AND NOT is_candidate`

// comparedSQL takes the date and the books.
const comparedSQL = `
	SELECT trade_id, is_listed, may_be_live, is_ended_on_file,
		listed.notional AS listed_notional, listed.book AS listed_book, listed.counterparty AS listed_counterparty,
		CASE WHEN is_listed
			THEN has_events OR is_ended_on_file OR may_have_defaulted OR listed.notional <> trades.notional
				OR listed.book <> trades.book OR listed.counterparty <> trades.counterparty
			ELSE may_be_live OR has_events AND maturity_date > $1
		END IS TRUE AS is_candidate
	FROM (
		SELECT *,
			trade_date <= $1 AND maturity_date > $1 AND NOT cancelled AND coalesce(termination_date > $1, true)
				AND (coalesce(cardinality($2::text[]), 0) = 0 OR book = ANY ($2)) AS may_be_live,
			entity IN (
				SELECT entity FROM credit_events UNION SELECT entity FROM entities WHERE successor IS NOT NULL
			) AS may_have_defaulted
		FROM trades
	) trades
	LEFT JOIN (SELECT *, true AS is_listed FROM listed) listed USING (trade_id)
	LEFT JOIN (SELECT DISTINCT trade_id, true AS has_events FROM trade_events) with_events USING (trade_id)`

// compareAll takes the candidates in batches, so that memory does not grow with the book.
func (s *snapshotter) compareAll(ctx context.Context) (err error) {
	s.registry, err = load.RegistryOnFile(ctx, s.tx.Conn(), s.Date)
	if err != nil {
		return err
	}
	if _, err := s.tx.Exec(ctx, "ANALYZE listed (trade_id); "+noNestedLoopsSQL); err != nil {
		return err
	}
	if err := s.tx.QueryRow(ctx, plainlyLiveSQL, s.Date.Time(), s.Books).Scan(&s.live); err != nil {
		return err
	}
	if _, err := s.tx.Exec(ctx, declareCandidatesSQL, s.Date.Time(), s.Books); err != nil {
		return err
	}
	if _, err := s.tx.Exec(ctx, "SET LOCAL enable_nestloop TO DEFAULT"); err != nil { // a batch is best found by key
		return err
	}
	for {
		ids, listings, err := s.fetchCandidates(ctx)
		if err != nil || len(ids) == 0 {
			return err
		}
		if err := s.compareBatch(ctx, ids, listings); err != nil {
			return err
		}
	}
}

func (s *snapshotter) fetchCandidates(ctx context.Context) (ids []string, listings []listing, err error) {
	var id string
	var listed listing
	fields := pgwire.Fields{
		pgwire.Text("trade_id", &id),
		pgwire.Bool("is_listed", &listed.isListed),
		pgwire.Numeric("listed_notional", &listed.notional),
		pgwire.Text("listed_book", &listed.Book),
		pgwire.Text("listed_counterparty", &listed.Counterparty),
		pgwire.Bool("is_ended_on_file", &listed.isEndedOnFile),
	}
	rows := pgwire.Select(ctx, s.tx.Conn(), fields, "FETCH 5000 FROM candidates")
	for rows.Next() {
		ids = append(ids, id)
		listings = append(listings, listed)
	}
	return ids, listings, rows.Close()
}

func (s *snapshotter) compareBatch(ctx context.Context, ids []string, listings []listing) error {
	records, err := load.RecordsOnFile(ctx, s.tx.Conn(), ids)
	if err != nil {
		return err
	}
	var changes snapshotChanges
	for i, id := range ids {
		record := records[id]
		if record == nil {
			continue // another session has just deleted it
		}
		c := s.compare(record, listings[i])
		changes.add(c, s.result)
		for _, cause := range slices.Concat(c.doubts, c.warnings) {
			s.report.Warn(0, "trade_id", id, cause)
		}
		s.result.Doubts += len(c.doubts)
	}
	return changes.write(ctx, s.tx, s.Date)
}

func (s *snapshotter) compare(record *book.Record, listed listing) *comparison {
	c := newComparison(lifeOf(&record.Trade, s.registry), record.Events, s.Date)
	// Another book's snapshot of this date may have taken the trade over, so its events count here.
	isCovered := s.covers(c.positionWith(c.earlier).Book)
	wasLive := isCovered && c.isLiveWith(c.earlier)
	if wasLive {
		s.live++
	}
	switch {
	case listed.isListed:
		c.takeAsListed(listed)
	case isCovered && !s.hasRejects:
		c.takeAsMissing()
		if wasLive {
			s.vanished++
		}
	default:
		c.leaveAlone()
		return c
	}
	c.checkConsequences()
	return c
}
