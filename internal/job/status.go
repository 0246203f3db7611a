package job

import (
	"context"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/load"
)

// State is where a date stands. Trial runs do not count.
type State string

// The states. Only Ready and NeedsAttention have results that are not about to be replaced.
const (
	Absent         State = "absent"
	AtWork         State = "running"
	Pruned         State = "pruned"
	Failed         State = "failed"
	Ready          State = "ready"
	NeedsAttention State = "attention"
)

// Status is what a monitor needs to know of a date. Scripts read it: add fields, and never change one.
type Status struct {
	Date  dates.Date `json:"date"`
	State State      `json:"state"`
	// RunID is the official run, which the counts, PnLOutdated and SignedBy are about.
	RunID book.RunID `json:"run_id,omitzero"`
	load.Counts
	PnLOutdated bool `json:"pnl_outdated"`
	// MarketChanged says that the date's quotes, rates, FX or credit events are not those that the official run read.
	MarketChanged bool   `json:"market_changed,omitempty"`
	SignedBy      string `json:"signed_by,omitempty"`
	// Failure is the cause if the date's latest run failed.
	Failure string `json:"failure,omitempty"`
	// Standby says that the server is a hot standby, which cannot tell a run at work from one whose job has died.
	Standby bool `json:"standby,omitempty"`
}

const heldOrPrunedSQL = `
	SELECT is_date_held($1) OR pg_is_in_recovery() AND EXISTS (
			SELECT FROM runs WHERE date = $1 AND status = 'running' AND NOT trial),
		EXISTS (SELECT FROM runs WHERE date = $1 AND status = 'pruned' AND NOT trial)`

// statusSQL gives a Status as JSON, but for its State.
const statusSQL = `
	SELECT jsonb_build_object('date', $1::date, 'standby', pg_is_in_recovery())
		|| coalesce((
			SELECT counts || jsonb_build_object('run_id', run_id, 'pnl_outdated', pnl_outdated, 'signed_by', signed_by,
				'market_changed', has_market_changed(run_id))
			FROM runs
			WHERE date = $1 AND official
		), '{}')
		|| coalesce((
			SELECT jsonb_build_object('failure', failure)
			FROM runs
			WHERE date = $1 AND NOT trial
			ORDER BY run_id DESC
			LIMIT 1
		), '{}')`

// StatusOf looks at a date without waiting for anything.
func StatusOf(ctx context.Context, conn *pgx.Conn, date dates.Date) (Status, error) {
	s := Status{Date: date}
	var held, pruned bool
	// The lock is read first: a run that ends in between is then seen as published, never as missing.
	if err := conn.QueryRow(ctx, heldOrPrunedSQL, date.Time()).Scan(&held, &pruned); err != nil {
		return s, err
	}
	err := conn.QueryRow(ctx, statusSQL, date.Time()).Scan(&s)
	switch {
	case held:
		s.State = AtWork
	case s.RunID == 0 && pruned:
		s.State = Pruned
	case s.RunID == 0 && s.Failure != "":
		s.State = Failed
	case s.RunID == 0:
		s.State = Absent
	case s.Errors > 0 || s.PnLOutdated || s.MarketChanged || s.Failure != "":
		s.State = NeedsAttention
	default:
		s.State = Ready
	}
	return s, err
}
