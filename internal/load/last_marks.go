package load

import (
	"fmt"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/pgwire"
)

// lastMark is what the previous run holds of a trade: its mark, or an earlier one that it handed on.
type lastMark struct {
	tradeID       string
	mtm, modelMTM book.Optional[book.Cents]
	// baseline is set if the trade had no mark on the previous night.
	baseline book.Optional[book.RunID]
}

// A row without a status but with cash is a trade that ended on that night.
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

func lastMarkFields(mark *lastMark) pgwire.Fields {
	return pgwire.Fields{
		pgwire.Text("trade_id", &mark.tradeID),
		pgwire.OptionalInt64("coalesce(mtm_cents, previous_mtm_cents)", &mark.mtm),
		pgwire.OptionalInt64(lastModelMTMSQL, &mark.modelMTM),
		pgwire.OptionalInt64("CASE WHEN status IS NULL THEN coalesce(previous_run_id, 0) END", &mark.baseline),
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
