package load

import (
	"context"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/database"
	"github.com/eodmtm/eodmtm/internal/dates"
)

// runHistory is the runs that had been official, at one time or another, before some run.
type runHistory struct {
	runs  []*Run // in order of id, with only their dates, snapshots and previous runs
	today dates.Date

	deletions map[book.Revision]deletion
}

const runHistorySQL = `
	SELECT jsonb_build_object(
		'run_id', run_id, 'date', date, 'revisions', revisions, 'previous_run_id', previous_run_id)
	FROM run_log
	WHERE NOT trial AND status IN ('published', 'pruned') AND (run_id < $1 OR $1 = 0)
	ORDER BY run_id`

// historyBefore reads the history of a run, which may be one that has no id yet.
func historyBefore(ctx context.Context, q database.Querier, run *Run) (*runHistory, error) {
	rows, _ := q.Query(ctx, runHistorySQL, run.ID) // rows carries the error
	runs, err := pgx.CollectRows(rows, pgx.RowTo[*Run])
	for _, earlier := range runs {
		earlier.seen = earlier.Snapshot.ranges()
	}
	return &runHistory{runs: runs, today: run.Date, deletions: make(map[book.Revision]deletion)}, err
}

// chainTo returns the runs that P&L has been carried through, from one back to the book's first night.
func (h *runHistory) chainTo(id book.RunID) (chain []*Run) {
	for _, run := range slices.Backward(h.runs) {
		if run.ID == id {
			chain = append(chain, run)
			id = run.Previous
		}
	}
	return chain
}

// firstMarkOn returns a run as the night on which opening balances were first marked.
func firstMarkOn(run *Run) (book.FirstMark, error) {
	settings, err := SettingsOf(run)
	return book.FirstMark{
		Date:         run.Date,
		StepInDays:   settings.Model.StepInDays,
		UsesHolidays: settings.UsesHolidays(),
		IsOpening:    true,
	}, err
}

// deletion is when, in the book's own dates, a revision deleted rows.
type deletion struct {
	// judgedOn is the first night that could have missed the rows. A rerun of an earlier night comes no sooner.
	judgedOn dates.Date
	// lastRun is the last run before the deletion, or nil, and lastNight the latest date that had been run by then.
	lastRun   *Run
	lastNight dates.Date
}

func (h *runHistory) deletionBy(revision book.Revision) deletion {
	d, isKnown := h.deletions[revision]
	if isKnown {
		return d
	}
	d.judgedOn = h.today
	for _, run := range h.runs {
		if run.seen.contains(revision) {
			d.judgedOn = run.Date
			break
		}
		d.lastRun = run
		d.lastNight = max(d.lastNight, run.Date)
	}
	if d.lastRun != nil {
		d.judgedOn = max(d.judgedOn, d.lastNight.AddWeekdays(1))
	}
	h.deletions[revision] = d
	return d
}

// nextNight returns the latest night on which a deletion so far can be judged.
func (h *runHistory) nextNight() dates.Date {
	next := h.today
	for _, run := range h.runs {
		next = max(next, run.Date.AddWeekdays(1))
	}
	return next
}

// settledBy returns a snapshot whose deletions had all been judged by a date. It reports false if every one had.
func (h *runHistory) settledBy(date dates.Date) (Snapshot, bool) {
	first := slices.IndexFunc(h.runs, func(run *Run) bool { return run.Date >= date })
	switch {
	case first < 0:
		return "", false
	case h.runs[first].Date == date:
		return h.runs[first].Snapshot, true
	case first == 0:
		return "{}", true
	}
	return h.runs[first-1].Snapshot, true
}
