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

// collect scans a query's columns into Row's fields, in order. The query may use @date and @run_id besides args.
func collect[Row any](r reader, sql string, args pgx.NamedArgs) ([]Row, error) {
	allArgs := pgx.NamedArgs{"date": r.run.Date.Time(), "run_id": r.run.ID}
	maps.Copy(allArgs, args)
	rows, _ := r.conn.Query(r.ctx, sql, allArgs) // rows carries the error
	return pgx.CollectRows(rows, pgx.RowToStructByPos[Row])
}
