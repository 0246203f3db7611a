package morning

import (
	"github.com/eodmtm/eodmtm/internal/book"
)

type runState struct {
	Official      bool
	Finished      string
	PreviousDate  string
	OutdatedSince string
	SignedBy      string
}

const runStateSQL = `
	SELECT official,
		to_char(finished_at, 'YYYY-MM-DD HH24:MI "UTC"'),
		coalesce((SELECT date::text FROM runs WHERE run_id = this.previous_run_id), ''),
		coalesce((SELECT min(date)::text FROM runs WHERE pnl_outdated AND date <= @date), ''),
		coalesce(signed_by, '')
	FROM runs this
	WHERE ` + thisRun

// exceptionGroup is a run's exceptions of one severity and code.
type exceptionGroup struct {
	Severity book.Severity
	Code     string
	Count    int64
	// Texts counts those that are worded alike as one, as every name's is on a bank holiday.
	Texts    int64
	Examples []exceptionExample
}

// exceptionExample is one exception. Amount is the P&L of the trades that it concerns, if Currency is not blank.
type exceptionExample struct {
	Text     string  `json:"text"`
	Amount   float64 `json:"amount"`
	Currency string  `json:"currency"`
}

// More counts the exceptions that Examples leaves out.
func (g exceptionGroup) More() int64 { return g.Texts - int64(len(g.Examples)) }

const exceptionGroupsSQL = `
	SELECT severity, code, count, texts,
		ARRAY(
			SELECT jsonb_build_object(
				'text', left(concat_ws(': ', trade_id, message), 400), 'amount', sum(amount), 'currency', currency)
			FROM all_exceptions e
			WHERE ` + thisRun + ` AND (e.severity, e.code) = (kinds.severity, kinds.code)
			GROUP BY trade_id, message, currency
			ORDER BY abs(sum(amount)) DESC NULLS LAST, min(entity), trade_id, message
			LIMIT 3)
	FROM (
		SELECT severity, code, count(*), count(DISTINCT (trade_id, message, currency)) AS texts
		FROM all_exceptions
		WHERE ` + thisRun + `
		GROUP BY severity, code
	) kinds
	ORDER BY count DESC, code`

// sourceRow counts the marks of one fair value level and curve source.
type sourceRow struct {
	Level         int
	Source        string
	Names, Trades int64
	SharePct      float64
}

const sourcesSQL = `
	SELECT level, source, count(*), sum(trades)::bigint, (100 * sum(trades) / sum(sum(trades)) OVER ())::float8
	FROM (
		SELECT fair_value_level AS level,
			CASE status WHEN 'overridden' THEN 'override' ELSE curve_source END AS source,
			entity,
			count(*) AS trades
		FROM all_marks
		WHERE ` + thisRun + `
		GROUP BY 1, 2, 3
	) names
	GROUP BY level, source
	ORDER BY level, sum(trades) DESC, source`

// statementRow counts the lines of one counterparty's statement.
type statementRow struct {
	Counterparty                  string
	Superseded                    bool
	Matched, Open, Over, Accepted int64
	OldestDays                    int64
}

func (s statementRow) NeedsAttention() bool { return s.Open > 0 || s.Superseded }

const statementsSQL = `
	SELECT counterparty,
		run_id <> @run_id AS superseded,
		count(*) FILTER (WHERE status = 'matched'),
		count(*) FILTER (WHERE open) AS open_breaks,
		count(*) FILTER (WHERE open AND over_threshold),
		count(accepted_by),
		coalesce(max(age_days) FILTER (WHERE open), 0)
	FROM all_breaks
	WHERE date = @date AND NOT replaced
	GROUP BY 1, 2
	ORDER BY open_breaks DESC, counterparty`

// breakRow counts the open breaks of one cause and currency, by age.
type breakRow struct {
	Cause, Currency    string
	Today, Week, Older int64
	Amount             float64
}

const breaksSQL = `
	SELECT coalesce(cause, status),
		coalesce(currency, '') AS currency,
		count(*) FILTER (WHERE age_days = 0),
		count(*) FILTER (WHERE age_days BETWEEN 1 AND 7),
		count(*) FILTER (WHERE age_days > 7),
		sum(abs(coalesce(their_mtm, 0) - coalesce(our_mtm, 0)))::float8 AS amount
	FROM all_breaks
	WHERE date = @date AND NOT replaced AND open
	GROUP BY 1, 2
	ORDER BY currency, amount DESC
	LIMIT 40`

func (p *page) readStatus(r reader) error {
	states, err := collect[runState](r, runStateSQL, nil)
	if err != nil {
		return err
	}
	p.runState = states[0]
	groups, err := collect[exceptionGroup](r, exceptionGroupsSQL, nil)
	if err != nil {
		return err
	}
	for _, group := range groups {
		if group.Severity == book.Error {
			p.Errors = append(p.Errors, group)
		} else {
			p.Warnings = append(p.Warnings, group)
		}
	}
	p.Sources, err = collect[sourceRow](r, sourcesSQL, nil)
	if err != nil {
		return err
	}
	p.Statements, err = collect[statementRow](r, statementsSQL, nil)
	if err != nil {
		return err
	}
	p.Breaks, err = collect[breakRow](r, breaksSQL, nil)
	return err
}
