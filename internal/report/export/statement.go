package export

import (
	"context"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/load"
)

// liveTradesSQL gives a counterparty's trades. One without a mark has neither a status nor cash.
const liveTradesSQL = `
	trade_results
	WHERE date = $1 AND run_id = $2 AND counterparty = $3 AND (status IS NOT NULL OR cash_cents IS NULL)`

const statementSQL = `
	SELECT date, trade_id, their_trade_id, entity, side, notional_cents * 0.01 AS notional, currency, coupon_bp,
		trade_date, maturity_date, mtm_cents * 0.01 AS mtm, currency AS mtm_currency
	FROM ` + liveTradesSQL + `
	ORDER BY trade_id`

const countUnmarkedSQL = `SELECT count(*) FROM ` + liveTradesSQL + ` AND status IS NULL`

// WriteStatement writes the statement that we send a counterparty: our marks, from our side.
// It returns how many of its trades have no mark, and so a blank value.
func WriteStatement(
	ctx context.Context, conn *pgx.Conn, run *load.Run, counterparty string, output Output,
) (unmarked int64, err error) {
	if err := load.CheckCounterparty(ctx, conn, run, counterparty); err != nil {
		return 0, err
	}
	args := []any{run.Date.Time(), run.ID, counterparty}
	if run.Counts.Unmarked > 0 {
		if err := conn.QueryRow(ctx, countUnmarkedSQL, args...).Scan(&unmarked); err != nil {
			return 0, err
		}
	}
	return unmarked, output.WriteQuery(ctx, conn, Query{Name: "statement", SQL: statementSQL, Args: args})
}
