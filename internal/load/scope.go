package load

import (
	"context"
	"strings"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/database"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/pgwire"
)

// Scope says which trades a night looks at, and which earlier nights.
type Scope struct {
	Window
	// Previous is the last official run before the night, or zero.
	Previous book.RunID
	// Baselines holds it, and the earlier runs that have the last mark of a trade which it could not mark.
	Baselines map[book.RunID]*Run
	// FirstNight is the night whose trades are opening balances. It is zero if that is this night.
	FirstNight book.FirstMark

	seen    revisionRanges
	history *runHistory
	// chain is the runs from Previous back to firstNight.
	chain      []*Run
	firstNight *Run
	// announcements are read only if a trade may have been deleted.
	announcements []announcement
	knownDefaults map[dates.Date]map[string]bool

	hasEvents, hasOldVersions, hasFirstMarks, hasPackedMarks bool
}

const whatIsOnFileSQL = `
	SELECT EXISTS (SELECT FROM trade_events) OR EXISTS (SELECT FROM trade_events_history),
		EXISTS (SELECT FROM trades_history),
		EXISTS (SELECT FROM first_mark_results),
		EXISTS (SELECT FROM packed_mark_results WHERE run_id = $1)`

// ScopeOf returns a run's scope.
func ScopeOf(ctx context.Context, q database.Querier, run *Run, settings Settings) (*Scope, error) {
	history, err := historyBefore(ctx, q, run)
	if err != nil {
		return nil, err
	}
	s := &Scope{
		Window:    WindowUnder(run, settings),
		Previous:  run.Previous,
		Baselines: make(map[book.RunID]*Run),
		seen:      run.Snapshot.ranges(),
		history:   history,
		chain:     history.chainTo(run.Previous),
	}
	err = q.QueryRow(ctx, whatIsOnFileSQL, run.Previous).
		Scan(&s.hasEvents, &s.hasOldVersions, &s.hasFirstMarks, &s.hasPackedMarks)
	if err != nil || run.Previous == 0 {
		return s, err
	}
	if settings.Rules != book.FirstRules {
		s.firstNight, err = RunByID(ctx, q, s.chain[len(s.chain)-1].ID)
		if err != nil {
			return nil, err
		}
		s.FirstNight, err = firstMarkOn(s.firstNight)
		if err != nil {
			return nil, err
		}
	}
	if s.hasOldVersions && settings.Rules != book.FirstRules {
		if err := s.addAnnouncements(ctx, q); err != nil {
			return nil, err
		}
	}
	return s, s.addBaselines(ctx, q)
}

func (s *Scope) addBaselines(ctx context.Context, q database.Querier) error {
	previous, err := RunByID(ctx, q, s.Previous)
	if err != nil {
		return err
	}
	s.Baselines[previous.ID] = previous
	for _, id := range previous.Baselines {
		s.Baselines[id], err = RunByID(ctx, q, id)
		if err != nil {
			return err
		}
	}
	return nil
}

// isInScopeSQL leaves out the trades that matured before every baseline,
// unless they have changed or a default may reach back to them.
const isInScopeSQL = `(
	trade_date <= @to
	AND (maturity_date > @oldest_baseline OR revision <@ @new_revisions OR entity = ANY (ARRAY(@doubtful_names))))`

// isSupersededLatelySQL has a bound that the planner can estimate, or it would read a large history every night.
// The double negative tells it that nearly every row within the bound passes.
const isSupersededLatelySQL = `(
	superseded_in >= lower(@new_revisions) AND NOT superseded_in <@ ('{(,)}'::int8multirange - @new_revisions))`

// tradesWithEventsSQL gives the other trades that have been done, if their events are recent or have changed.
const tradesWithEventsSQL = `
	trades_as_of(@snapshot)
	WHERE trade_date <= @to AND NOT @is_in_scope AND trade_id IN (
		SELECT trade_id FROM trade_events_as_of(@snapshot) WHERE date > @oldest_baseline OR revision <@ @new_revisions
		UNION
		SELECT trade_id FROM trade_events_history WHERE superseded_in <@ @new_revisions
	)`

// doubtfulNamesSQL gives the names that have a credit event or a successor, and the indices that hold them.
const doubtfulNamesSQL = `(
	WITH names AS (
		SELECT entity FROM credit_events_as_of(@snapshot)
		UNION
		SELECT entity FROM entities_as_of(@snapshot) WHERE successor IS NOT NULL
	)
	SELECT entity FROM names
	UNION
	SELECT index FROM index_members_as_of(@snapshot) JOIN names USING (entity))`

// withEventTrades puts a branch for the trades with events in place of @and_those_with_events, if there can be any.
func (s *Scope) withEventTrades(sql, branch string) string {
	if !s.hasEvents {
		branch = ""
	}
	return pgwire.Expand(sql, pgwire.Fragments{"and_those_with_events": branch})
}

// bind is Window.bind with more placeholders. @old_revisions are those that the earlier nights have taken in,
// and @new_revisions the others that this night sees.
func (s *Scope) bind(sql string) string {
	oldestBaseline := s.To
	snapshots := []string{s.Snapshot.SQL()}
	for _, run := range s.Baselines {
		oldestBaseline = min(oldestBaseline, run.Date)
		snapshots = append(snapshots, run.Snapshot.SQL())
	}
	var doubtfulNames []string
	for _, snapshot := range snapshots {
		doubtfulNames = append(doubtfulNames, pgwire.Expand(doubtfulNamesSQL, pgwire.Fragments{"snapshot": snapshot}))
	}
	// When past nights are run again, a trade that was purged later is still live on them.
	if settled, isRerun := s.history.settledBy(oldestBaseline); isRerun {
		snapshots = append(snapshots, settled.SQL())
	}
	oldRevisions := "(" + strings.Join(snapshots, " * ") + ")"

	sql = pgwire.Expand(sql, pgwire.Fragments{"trades_with_events": tradesWithEventsSQL})
	sql = pgwire.Expand(sql, pgwire.Fragments{
		"is_in_scope":          isInScopeSQL,
		"is_superseded_lately": isSupersededLatelySQL,
	})
	sql = pgwire.Expand(sql, pgwire.Fragments{
		"oldest_baseline": dateLiteral(oldestBaseline),
		"old_revisions":   oldRevisions,
		"new_revisions":   "(" + s.Snapshot.SQL() + " - " + oldRevisions + ")",
		"doubtful_names":  strings.Join(doubtfulNames, " UNION "),
	})
	return s.Window.bind(sql)
}

// LastJudgement returns the latest night on which a trade that has been deleted can be judged.
// That is after this night only if it is being run again, or out of turn.
func (s *Scope) LastJudgement() dates.Date {
	if !s.hasOldVersions {
		return s.To
	}
	return s.history.nextNight()
}
