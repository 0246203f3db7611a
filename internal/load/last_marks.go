package load

import (
	"fmt"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/pgwire"
)

// LastMark is what a run hands on to the next night of a trade: its mark, or an earlier one if it has none.
type LastMark struct {
	TradeID       string
	MTM, ModelMTM book.Optional[book.Cents]
	// Baseline is set if the trade had no mark on that night.
	Baseline book.Optional[book.RunID]
}

// lastMarksSQL picks the trades that a night hands on. A row with cash and no status is one that ended then.
const lastMarksSQL = `
	SELECT @columns
	FROM trade_results
	WHERE date = @run_date AND run_id = @run_id AND (status IS NOT NULL OR cash_cents IS NULL)
	ORDER BY trade_id`

const lastModelMTMSQL = `
	CASE
		WHEN status IS NULL THEN previous_model_mtm_cents
		WHEN status = 'overridden' THEN model_mtm_cents
		ELSE mtm_cents
	END`

func lastMarkFields(mark *LastMark) pgwire.Fields {
	return pgwire.Fields{
		pgwire.Text("trade_id", &mark.TradeID),
		pgwire.OptionalInt64("coalesce(mtm_cents, previous_mtm_cents)", &mark.MTM),
		pgwire.OptionalInt64(lastModelMTMSQL, &mark.ModelMTM),
		pgwire.OptionalInt64("CASE WHEN status IS NULL THEN coalesce(previous_run_id, 0) END", &mark.Baseline),
	}
}

// bindRun writes a run into the SQL as constants, so that only its partition is planned.
func bindRun(sql string, run *Run) string {
	return pgwire.Expand(sql, pgwire.Fragments{
		"run_id":       fmt.Sprint(run.ID),
		"run_date":     dateLiteral(run.Date),
		"run_snapshot": run.Snapshot.SQL(),
	})
}
