package load

import (
	"fmt"
	"strings"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/pgwire"
)

// firstMark says how a trade came into the books, where its present version cannot.
// It is a first mark that a run recorded or, without a date, a version that was on file on the first night.
type firstMark struct {
	tradeID      string
	date         dates.Date
	stepInDays   int64
	usesHolidays bool
	isOpening    bool
	wasLive      bool
}

// firstMarksSQL takes in the trades that had been purged when the first night was run again: it still had them.
// It leaves out the versions superseded lately, which the night reads anyway.
const firstMarksSQL = `
	WITH replaced_since AS (
		SELECT trade_id, trade_date, maturity_date, termination_date, cancelled
		FROM trades_history
		WHERE revision = ANY (ARRAY(SELECT revision FROM revisions WHERE revision <@ @run_snapshot))
			AND NOT superseded_in <@ (@run_snapshot + @new_revisions)
			AND EXISTS (
				SELECT FROM revisions later, LATERAL (
					SELECT FROM trades_history WHERE superseded_in = later.revision ORDER BY superseded_in LIMIT 1) one
				WHERE NOT later.revision <@ (@run_snapshot + @new_revisions))
	), purged_before AS (
		SELECT DISTINCT ON (trade_id) trade_id, trade_date, maturity_date, termination_date, cancelled
		FROM trades_history old
		WHERE superseded_in = ANY (ARRAY(
				SELECT revision FROM revisions WHERE revision <@ @run_snapshot AND NOT revision <@ @earliest_snapshot))
			AND NOT EXISTS (SELECT FROM trades_as_of(@run_snapshot) WHERE trade_id = old.trade_id)
		ORDER BY trade_id, superseded_in DESC
	)
	SELECT @columns
	FROM (
		SELECT trade_id, 0 AS run_id, NULL::date AS first_marked, 0::bigint AS step_in_days, true AS is_opening,
			false AS uses_holidays,
			NOT cancelled AND maturity_date > @run_date AND (termination_date > @run_date) IS NOT FALSE AS was_live
		FROM (TABLE replaced_since UNION ALL TABLE purged_before) versions
		WHERE trade_date <= @run_date
		UNION ALL
		SELECT trade_id, run_id, first_marked, step_in_days, is_opening, uses_holidays, false
		FROM first_mark_results
		WHERE run_id = ANY (@chain)
	) first_marks
	ORDER BY trade_id, run_id`

func (s *Scope) firstMarksSQL() string {
	ids := make([]string, len(s.chain))
	for i, run := range s.chain {
		ids[i] = fmt.Sprint(run.ID)
	}
	sql := pgwire.Expand(firstMarksSQL, pgwire.Fragments{
		"chain":             "'{" + strings.Join(ids, ",") + "}'::bigint[]",
		"earliest_snapshot": s.history.runs[0].Snapshot.SQL(),
	})
	return bindRun(sql, s.firstNight)
}

func firstMarkFields(mark *firstMark) pgwire.Fields {
	return pgwire.Fields{
		pgwire.Text("trade_id", &mark.tradeID),
		pgwire.Date("first_marked", &mark.date),
		pgwire.Int64("step_in_days", &mark.stepInDays),
		pgwire.Bool("is_opening", &mark.isOpening),
		pgwire.Bool("uses_holidays", &mark.usesHolidays),
		pgwire.Bool("was_live", &mark.wasLive),
	}
}

func (m *firstMark) applyTo(position *book.Position) {
	if m.date == dates.None {
		position.OnFirstNight = stateOnFirstNight(m.wasLive)
		return
	}
	position.FirstMark = book.FirstMark{
		Date:         m.date,
		StepInDays:   dates.Date(m.stepInDays),
		UsesHolidays: m.usesHolidays,
		IsOpening:    m.isOpening,
	}
}

func stateOnFirstNight(wasLive bool) book.FirstNightState {
	if wasLive {
		return book.LiveThen
	}
	return book.OverThen
}
