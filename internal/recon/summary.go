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

const countBreaksSQL = `
	SELECT (SELECT counterparty FROM statements WHERE statement_id = @statement_id),
		count(*) FILTER (WHERE status = 'matched'),
		count(*) FILTER (WHERE open),
		count(accepted_by),
		count(*) FILTER (WHERE open AND over_threshold)
	FROM all_breaks
	WHERE statement_id = @statement_id`

// breakAmount is the size of a break. A trade that only one side has counts in full.
const breakAmount = "abs(coalesce(their_mtm, 0) - coalesce(our_mtm, 0))"

const largestBreaksSQL = `
	SELECT coalesce(trade_id, their_trade_id, 'line ' || line) AS trade,
		currency, our_mtm, their_mtm, difference, detail
	FROM all_breaks
	WHERE statement_id = @statement_id AND open
	ORDER BY ` + breakAmount + ` DESC, break_key
	LIMIT @shown`

const breaksByCauseSQL = `
	SELECT coalesce(cause, status) AS cause, currency,
		count(*) AS breaks,
		sum(` + breakAmount + `) AS amount,
		max(age_days) AS oldest_days
	FROM all_breaks
	WHERE statement_id = @statement_id AND open
	GROUP BY 1, 2
	ORDER BY currency, amount DESC, cause`

// Summarise describes a stored statement by cause, amount and age, and lists up to shown of its largest open breaks.
func Summarise(ctx context.Context, conn *pgx.Conn, outcome Outcome, shown int) (summary Summary, err error) {
	args := pgx.NamedArgs{"statement_id": outcome.StatementID, "shown": shown}
	var counterparty string
	var matched, accepted, overThreshold int64
	counts := conn.QueryRow(ctx, countBreaksSQL, args)
	if err := counts.Scan(&counterparty, &matched, &summary.Open, &accepted, &overThreshold); err != nil {
		return summary, err
	}
	b := terminal.NewBuilder(ctx, conn, args)
	const headline = "%s on %s, against run %d: %d matched, %d open (%d over the 10%% threshold), %d accepted."
	b.Say("summary", fmt.Sprintf(headline,
		counterparty, outcome.Run.Date, outcome.Run.ID, matched, summary.Open, overThreshold, accepted))
	b.Say("notices", outcome.Notices...)
	if summary.Open > 0 && shown > 0 && len(outcome.Notices) == 0 {
		b.Table("largest", "The largest open breaks", largestBreaksSQL)
	}
	if summary.Open > 0 {
		b.Table("by_cause", "Open breaks by likely cause", breaksByCauseSQL)
	}
	summary.Document, err = b.Done()
	return summary, err
}
