package morning

import (
	"context"
	"maps"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/load"
)

// reader queries one run's results.
type reader struct {
	ctx  context.Context
	conn *pgx.Conn
	run  *load.Run
}

// thisRun selects the rows of the reader's run.
const thisRun = "date = @date AND run_id = @run_id"

// reportCurrency is the run's reporting currency, or null.
const reportCurrency = "(SELECT report_currency FROM summarised_runs WHERE " + thisRun + ")"

// tonightsRates has a row for each currency that has marks or P&L tonight, with its fx_rate if there is one.
const tonightsRates = `(
	SELECT currency, max(fx_rate) AS fx_rate
	FROM name_total_results
	WHERE ` + thisRun + ` AND trades + pnl_trades > 0
	GROUP BY currency) rates`

// collect scans a query's columns into Row's fields, in order. The query may use @date and @run_id besides args.
func collect[Row any](r reader, sql string, args pgx.NamedArgs) ([]Row, error) {
	allArgs := pgx.NamedArgs{"date": r.run.Date.Time(), "run_id": r.run.ID}
	maps.Copy(allArgs, args)
	rows, _ := r.conn.Query(r.ctx, sql, allArgs) // rows carries the error
	return pgx.CollectRows(rows, pgx.RowToStructByPos[Row])
}
