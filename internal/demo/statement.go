package demo

import (
	"context"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/dates"
	"github.com/eodmtm/eodmtm/internal/ingest"
	"github.com/eodmtm/eodmtm/internal/recon"
)

// statementSQL is a counterparty's view of our marks: a little noise on most, and a few typical faults.
const statementSQL = `
	SELECT string_agg(format('%s,%s', trade_id, round(-CASE
		WHEN place = 1 THEN clean_mtm
		WHEN place = 2 THEN mtm + 14 * cs01::numeric
		WHEN place = 3 AND $3 THEN mtm + cash
		WHEN place = 4 AND $3 THEN -mtm
		ELSE mtm + (place % 7 - 3) * 9 END, 2)), E'\n' ORDER BY trade_id) || CASE WHEN $3 THEN E'\nAB-77120,48211.90' ELSE '' END
	FROM (
		SELECT trade_id, m.mtm, clean_mtm, cs01, cash, row_number() OVER (ORDER BY m.coupon_bp DESC, notional DESC, trade_id) AS place
		FROM marks m JOIN pnl USING (date, trade_id) WHERE date = $1 AND m.counterparty = $2) ranked`

// reconcile invents a statement for a date, with more faults on the last night, and reconciles it.
func reconcile(ctx context.Context, conn *pgx.Conn, date dates.Date) (outcome recon.Outcome, err error) {
	var rows string
	if err := conn.QueryRow(ctx, statementSQL, date.Time(), counterparties[0], date == lastNight()).Scan(&rows); err != nil {
		return outcome, err
	}
	file := ingest.FromBytes("demo/statement.csv", []byte("trade_id,mtm\n"+rows))
	lines, _, err := ingest.ReadStatement(file, ingest.Options{})
	if err != nil {
		return outcome, err
	}
	return recon.Reconcile(ctx, conn, recon.Statement{Date: date, Counterparty: counterparties[0], File: file.Name, SHA256: file.SHA256, Lines: lines}, recon.DefaultSettings)
}
