package recon

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/report/terminal"
)

// Summary is a reconciliation in brief.
type Summary struct {
	terminal.Document
	// Open counts the breaks that nobody has accepted.
	Open int64
}

// Summarise describes a stored statement by cause, amount and age, and lists up to shown of its largest open breaks.
func Summarise(ctx context.Context, conn *pgx.Conn, outcome Outcome, shown int) (summary Summary, err error) {
	var counterparty string
	var matched, accepted, overThreshold int64
	const statement = "all_breaks WHERE statement_id = $1"
	err = conn.QueryRow(ctx, `
		SELECT (SELECT counterparty FROM statements WHERE statement_id = $1), count(*) FILTER (WHERE status = 'matched'), count(*) FILTER (WHERE open),
			count(accepted_by), count(*) FILTER (WHERE open AND over_threshold)
		FROM `+statement, outcome.StatementID).Scan(&counterparty, &matched, &summary.Open, &accepted, &overThreshold)
	if err != nil {
		return summary, err
	}
	b := terminal.NewBuilder(ctx, conn, outcome.StatementID)
	b.Say("summary", fmt.Sprintf("%s on %s, against run %d: %d matched, %d open (%d over the 10%% threshold), %d accepted.",
		counterparty, outcome.Run.Date, outcome.Run.ID, matched, summary.Open, overThreshold, accepted))
	b.Say("notices", outcome.Notices...)
	const amount = "abs(coalesce(their_mtm, 0) - coalesce(our_mtm, 0))"
	if summary.Open > 0 && shown > 0 && len(outcome.Notices) == 0 {
		b.Table("largest", "The largest open breaks", fmt.Sprintf(`
			SELECT coalesce(trade_id, their_trade_id, 'line ' || line) AS trade, currency, our_mtm, their_mtm, difference, detail
			FROM %s AND open ORDER BY %s DESC, break_key LIMIT %d`, statement, amount, shown))
	}
	if summary.Open > 0 {
		b.Table("by_cause", "Open breaks by likely cause", `
			SELECT coalesce(cause, status) AS cause, currency, count(*) AS breaks, sum(`+amount+`) AS amount, max(age_days) AS oldest_days
			FROM `+statement+` AND open GROUP BY 1, 2 ORDER BY 2, 4 DESC, 1`)
	}
	summary.Document, err = b.Done()
	return summary, err
}
