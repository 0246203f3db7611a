package job

import (
	"context"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/database"
	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/load"
)

// Prunable is a run that retention would drop, unless KeptBecause says why it must not.
type Prunable struct {
	RunID       book.RunID `json:"run_id"`
	Date        dates.Date `json:"date"`
	Why         string     `json:"why"`
	Marks       int64      `json:"marks"`
	Bytes       int64      `json:"bytes"`
	KeptBecause string     `json:"kept_because"`
}

// Retention says which runs may go besides the superseded and trial ones.
type Retention struct {
	// Before is the date before which official nights go. It may be none.
	Before dates.Date
	// SignedOff lets runs before that date go although they are signed off.
	SignedOff bool
}

// PlanPrune lists the runs that may go.
func PlanPrune(ctx context.Context, conn *pgx.Conn, policy Retention) ([]Prunable, error) {
	const planSQL = "SELECT to_jsonb(p) FROM prune_plan(nullif($1, '')::date, $2) p"
	rows, _ := conn.Query(ctx, planSQL, policy.Before.String(), policy.SignedOff) // rows carries the error
	return pgx.CollectRows(rows, pgx.RowTo[Prunable])
}

// Prune drops one run's results in one transaction, unless there has come to be a reason to keep them.
// An official or signed run keeps its summaries.
func Prune(ctx context.Context, conn *pgx.Conn, run book.RunID, policy Retention) (dropped bool, err error) {
	const (
		pruneSQL         = "SELECT prune_run($1, nullif($2, '')::date, $3)"
		tries            = 5
		lockNotAvailable = "55P03"
		deadlock         = "40P01"
	)
	for try := 1; ; try++ {
		err = conn.QueryRow(ctx, pruneSQL, run, policy.Before.String(), policy.SignedOff).Scan(&dropped)
		if !database.HasCode(err, lockNotAvailable, deadlock) {
			return dropped, err
		}
		if try == tries {
			return false, fmt.Errorf("run %d was not dropped, since a query or a run is using the results; "+
				"prune again when it has ended", run)
		}
		time.Sleep(time.Second / 2) // lets through the readers that had queued up
	}
}

// prunedPrevious returns the run that an official run's P&L would start from, if that has been pruned.
// A trial goes without P&L instead.
func prunedPrevious(ctx context.Context, conn *pgx.Conn, run *load.Run) (*load.Run, error) {
	if run.Previous == 0 {
		return nil, nil
	}
	previous, err := load.RunByID(ctx, conn, run.Previous)
	if err != nil || previous.Status != load.Pruned {
		return nil, err
	}
	if run.Trial {
		run.Previous = 0
		return nil, nil
	}
	return previous, nil
}
