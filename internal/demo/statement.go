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
	WITH ranked AS (
		SELECT trade_id, m.mtm, clean_mtm, cs01, cash,
			row_number() OVER (ORDER BY m.coupon_bp DESC, notional DESC, trade_id) AS place
		FROM marks m
		JOIN pnl USING (date, trade_id)
		WHERE date = @date AND m.counterparty = @counterparty
	), sent AS (
		SELECT trade_id,
			CASE
				WHEN place = 1 THEN clean_mtm
				WHEN place = 2 THEN mtm + 14 * cs01::numeric
				WHEN place = 3 AND @more_faults THEN mtm + cash
				WHEN place = 4 AND @more_faults THEN -mtm
				ELSE mtm + (place % 7 - 3) * 9
			END AS mtm
		FROM ranked)
	SELECT string_agg(format('%s,%s', trade_id, round(-mtm, 2)), E'\n' ORDER BY trade_id)
	FROM sent`

// reconcile invents a statement for a date, with more faults on the last night, and reconciles it.
func reconcile(ctx context.Context, conn *pgx.Conn, date dates.Date) (recon.Outcome, error) {
	sender := counterparties[0]
	moreFaults := date == lastNight()
	args := pgx.NamedArgs{"date": date.Time(), "counterparty": sender, "more_faults": moreFaults}
	var rows string
	if err := conn.QueryRow(ctx, statementSQL, args).Scan(&rows); err != nil {
		return recon.Outcome{}, err
	}
	if moreFaults {
		rows += "\nAB-77120,48211.90" // a trade that we do not have
	}
	file := ingest.FromBytes("demo/statement.csv", []byte("trade_id,mtm\n"+rows))
	lines, _, err := ingest.ReadStatement(file, ingest.Options{})
	if err != nil {
		return recon.Outcome{}, err
	}
	statement := recon.Statement{Date: date, Counterparty: sender, File: file.Name, SHA256: file.SHA256, Lines: lines}
	return recon.Reconcile(ctx, conn, statement, recon.DefaultSettings)
}
