package morning

// isLatestStatement picks each counterparty's latest statement up to the date, as the query open_breaks does.
const isLatestStatement = `statement_id = ANY (ARRAY(
	SELECT DISTINCT ON (counterparty) statement_id
	FROM statements
	WHERE date <= @date
	ORDER BY counterparty, date DESC, statement_id DESC))`

// breakAmount is how far apart the two sides are. A trade that one side lacks counts in full.
const breakAmount = `abs(coalesce(their_mtm, 0) - coalesce(our_mtm, 0))`

// statementRow counts the lines of one counterparty's latest statement.
type statementRow struct {
	Counterparty, Date string
	IsTonights         bool
	// Superseded says that the statement's date has been run again since it was reconciled.
	Superseded                    bool
	Matched, Open, Over, Accepted int64
	OldestDays                    int64
	// Amounts are the open differences, and Size ranks them.
	Amounts []money
	Size    float64
}

// NeedsAttention is also true of a clean statement of tonight that was held against other marks than these.
func (s statementRow) NeedsAttention() bool { return s.Open > 0 || s.Superseded && s.IsTonights }

const statementsSQL = `
	SELECT counterparty,
		date::text,
		date = @date,
		CASE
			WHEN date = @date THEN run_id <> @run_id
			ELSE run_id NOT IN (SELECT run_id FROM summarised_runs WHERE official)
		END,
		sum(matched)::bigint,
		sum(open_breaks)::bigint AS open_breaks,
		sum(over_threshold)::bigint,
		sum(accepted)::bigint,
		coalesce(max(oldest_days), 0),
		` + amountsAndSize + `
	FROM (
		SELECT counterparty, date, run_id, currency,
			count(*) FILTER (WHERE status = 'matched') AS matched,
			count(*) FILTER (WHERE open) AS open_breaks,
			count(*) FILTER (WHERE open AND over_threshold) AS over_threshold,
			count(accepted_by) AS accepted,
			max(@date::date - first_seen) FILTER (WHERE open) AS oldest_days,
			sum(` + breakAmount + `) FILTER (WHERE open) AS amount
		FROM all_breaks
		WHERE ` + isLatestStatement + `
		GROUP BY counterparty, date, run_id, currency
	) lines
	LEFT JOIN ` + tonightsRates + ` USING (currency)
	GROUP BY counterparty, date, run_id
	ORDER BY size DESC, open_breaks DESC, counterparty`

// breakRow counts the open breaks of one cause and currency, by age.
type breakRow struct {
	Cause, Currency    string
	Today, Week, Older int64
	Amount             float64
}

const breaksSQL = `
	SELECT coalesce(cause, status),
		coalesce(currency, '') AS currency,
		count(*) FILTER (WHERE first_seen = @date),
		count(*) FILTER (WHERE @date::date - first_seen BETWEEN 1 AND 7),
		count(*) FILTER (WHERE @date::date - first_seen > 7),
		sum(` + breakAmount + `)::float8 AS amount
	FROM all_breaks
	WHERE ` + isLatestStatement + ` AND open
	GROUP BY 1, 2
	ORDER BY currency, amount DESC
	LIMIT 40`

func (p *page) readBreaks(r reader) (err error) {
	p.Statements, err = collect[statementRow](r, statementsSQL, nil)
	if err != nil {
		return err
	}
	p.Breaks, err = collect[breakRow](r, breaksSQL, nil)
	return err
}

// OpenBreaks counts the breaks that nobody has accepted.
func (p *page) OpenBreaks() (count int64) {
	for _, statement := range p.Statements {
		count += statement.Open
	}
	return count
}
