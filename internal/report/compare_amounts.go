package report

import (
	"fmt"

	"github.com/eodmtm/eodmtm/internal/load"
	"github.com/eodmtm/eodmtm/internal/pgwire"
)

// amountsSQL gives one side's amounts in cents. mtm is null without a mark, and cash and pnl without a row of P&L.
const amountsSQL = `
	SELECT trade_id, notional_cents AS notional, mtm_cents::numeric AS mtm, cash_cents::numeric AS cash,
		coalesce(mtm_cents, 0)::numeric - coalesce(previous_mtm_cents, 0) + cash_cents AS pnl,
		coalesce(flows, 0) AS flows
	FROM @trades
	LEFT JOIN (SELECT trade_id, sum(amount_cents) AS flows FROM @cash WHERE @is_of_run GROUP BY 1) cash USING (trade_id)
	WHERE @is_of_run`

// disagreementsSQL gives each amount that is on one side only, or is off by more than a cent and more than
// a ten-millionth of the notional.
const disagreementsSQL = `
	SELECT trade_id, amount.*
	FROM (@stored) a
	FULL JOIN (@replayed) b USING (trade_id)
	CROSS JOIN LATERAL (
		VALUES ('mtm', a.mtm, b.mtm), ('cash', a.cash, b.cash), ('pnl', a.pnl, b.pnl),
			('cashflows', coalesce(a.flows, 0), coalesce(b.flows, 0))
	) amount (figure, stored, replayed)
	WHERE (stored IS NULL) <> (replayed IS NULL) OR abs(stored - replayed) > greatest(1, a.notional * 1e-7)`

const countDisagreeingSQL = `SELECT count(DISTINCT trade_id) FROM (@disagreements) disagreements`

const largestDisagreementsSQL = `
	SELECT trade_id, figure, stored * 0.01 AS stored, replayed * 0.01 AS replayed
	FROM (@disagreements) cents
	ORDER BY abs(coalesce(cents.stored, 0) - coalesce(cents.replayed, 0)) DESC, trade_id, figure
	LIMIT @shown`

// bindAmounts fills in the placeholders of the statements above.
func bindAmounts(sql string, run *load.Run) string {
	side := func(trades, cash string) string {
		return pgwire.Expand(amountsSQL, pgwire.Fragments{
			"trades":    trades,
			"cash":      cash,
			"is_of_run": fmt.Sprintf("run_id = %d AND date = '%s'", run.ID, run.Date),
		})
	}
	disagreements := pgwire.Expand(disagreementsSQL, pgwire.Fragments{
		"stored":   side(string(tradeResults), string(cashResults)),
		"replayed": side(replayedTable(tradeResults), replayedTable(cashResults)),
	})
	return pgwire.Expand(sql, pgwire.Fragments{"disagreements": disagreements, "shown": fmt.Sprint(differencesShown)})
}
