package morning

import (
	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/book"
)

// activityRow is the trades in one currency that are new, or were unwound, moved, increased or amended.
type activityRow struct {
	Activity string
	Currency book.Currency
	Trades   int64
	PnL      float64
	Largest  []string
}

// More counts the trades that Largest leaves out.
func (row activityRow) More() int64 { return row.Trades - int64(len(row.Largest)) }

const activitySQL = `
	SELECT initcap(activity), currency, trades, pnl::float8, largest
	FROM activity_results
	WHERE ` + thisRun + `
	ORDER BY array_position('{new,increased,amended,unwound,moved}', activity), currency`

func (p *page) readActivity(r reader) (err error) {
	p.Activity, err = collect[activityRow](r, activitySQL, nil)
	return err
}

// cashRow is the net cash of one day and currency.
type cashRow struct {
	PayDate, Kinds string
	Currency       book.Currency
	Amount         float64
	Of             int64
}

// cashDueSQL gives what has left the marks by tonight and is not yet paid, as the query unpaid_cash does.
const cashDueSQL = `
	SELECT pay_date::text, string_agg(kind, ', ' ORDER BY kind), currency, sum(amount)::float8, count(*) OVER ()
	FROM (
		SELECT pay_date, currency, kind, sum(amount) AS amount
		FROM cash_due_results
		JOIN summarised_runs USING (date, run_id)
		WHERE pay_date > @date AND (official AND date < @date OR run_id = @run_id)
		GROUP BY pay_date, currency, kind
		HAVING sum(amount) <> 0
	) kinds
	GROUP BY pay_date, currency
	ORDER BY pay_date, currency
	LIMIT @rows_shown`

func (p *page) readCashDue(r reader) (err error) {
	p.CashDue, err = collect[cashRow](r, cashDueSQL, pgx.NamedArgs{"rows_shown": rowsShown})
	return err
}

// defaultRow is a name that is in default or has just settled, or an index whose member is or has.
type defaultRow struct {
	Name     string
	Currency book.Currency
	// Stage says how far the default has come. It is blank for an index.
	Stage                  string
	Trades                 int64
	MTM, EventPnL, Settled float64
	Of                     int64
}

// defaultsSQL takes in the members of indices too, whose amounts are in their index's row.
const defaultsSQL = `
	WITH events AS (
		SELECT DISTINCT ON (entity) entity, settlement_date,
			concat_ws(', ',
				'determined ' || determination_date,
				CASE
					WHEN auction_date > @date THEN 'auction ' || auction_date
					WHEN final_price IS NULL THEN 'no final price yet'
					ELSE 'final price ' || final_price
				END,
				CASE WHEN settlement_date > @date THEN 'settles ' ELSE 'settled ' END || settlement_date) AS stage
		FROM credit_events_as_of((SELECT revisions FROM run_log WHERE run_id = @run_id))
		WHERE coalesce(announced_date, determination_date) <= @date
		ORDER BY entity, determination_date DESC, seniority
	), traded AS (
		SELECT entity, currency, sum(trades) AS trades, sum(mtm) AS mtm,
			sum(credit_event) AS event_pnl, sum(settlement) AS settled
		FROM name_total_results
		WHERE ` + thisRun + ` AND (status = 'defaulted' OR credit_event <> 0 OR settlement <> 0)
		GROUP BY entity, currency
	), members AS (
		SELECT DISTINCT member AS entity, currency
		FROM index_share_results
		JOIN events ON events.entity = member
		WHERE run_id = @run_id AND payout IS NULL AND (settlement_date IS NULL OR settlement_date >= @date))
	SELECT entity, currency,
		concat_ws('; ', stage, CASE WHEN members.entity IS NOT NULL THEN 'in an index held' END),
		coalesce(trades, 0)::bigint, coalesce(mtm, 0)::float8,
		coalesce(event_pnl, 0)::float8, coalesce(settled, 0)::float8, count(*) OVER ()
	FROM traded
	FULL JOIN members USING (entity, currency)
	LEFT JOIN events USING (entity)
	ORDER BY greatest(abs(mtm), abs(event_pnl), abs(settled)) DESC NULLS LAST, entity, currency
	LIMIT @rows_shown`

func (p *page) readDefaults(r reader) (err error) {
	p.CreditEvents, err = collect[defaultRow](r, defaultsSQL, pgx.NamedArgs{"rows_shown": rowsShown})
	return err
}
