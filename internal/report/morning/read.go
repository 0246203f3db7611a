package morning

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/eodmtm/eodmtm/internal/book"
	"github.com/eodmtm/eodmtm/internal/load"
	"github.com/eodmtm/eodmtm/internal/value"
)

// reader queries one run's results. Its SQL says @run for the run's rows.
type reader struct {
	ctx  context.Context
	conn *pgx.Conn
	run  *load.Run
}

func collect[Row any](r reader, sql string, args ...any) ([]Row, error) {
	sql = strings.NewReplacer("@run", fmt.Sprintf("date = '%s' AND run_id = %d", r.run.Date, r.run.ID), "@date", "DATE '"+r.run.Date.String()+"'").Replace(sql)
	rows, _ := r.conn.Query(r.ctx, sql, args...) // rows carries the error
	return pgx.CollectRows(rows, pgx.RowToStructByPos[Row])
}

// shownIn is the currency that an amount is shown in: the reporting currency wherever there is a rate to it.
const shownIn = "CASE WHEN fx_rate IS NULL THEN currency ELSE report_currency END"

var partLabels = [...]string{"New trades", "Amendments", "Time", "Rates", "Spread", "Recovery", "Credit events", "Overrides", "Model change", "FX"}

// total is the figures of one book, counterparty or name.
type total struct {
	Currency       book.Currency
	By, Name       string
	Trades         int64
	MTM, CS01, PnL float64
	Parts          [len(partLabels)]float64
}

func (t *total) add(other total) {
	t.Trades, t.MTM, t.CS01, t.PnL = t.Trades+other.Trades, t.MTM+other.MTM, t.CS01+other.CS01, t.PnL+other.PnL
	for i := range t.Parts {
		t.Parts[i] += other.Parts[i]
	}
}

// Driver names the largest part of the P&L.
func (t total) Driver() string {
	largest := 0
	for i, part := range t.Parts {
		if math.Abs(part) > math.Abs(t.Parts[largest]) {
			largest = i
		}
	}
	if t.Parts[largest] == 0 {
		return ""
	}
	return partLabels[largest]
}

// totals reads the stored cents in one pass, which for a large book is several times quicker than the views' decimals.
func (r reader) totals() ([]total, error) {
	var parts []string
	for part := range value.Parts {
		parts = append(parts, fmt.Sprintf("coalesce(sum(%s_cents::float8), 0) * coalesce(fx_rate, 1) / 100", part))
	}
	rows, err := collect[total](r, `
		SELECT CASE WHEN fx_rate IS NULL THEN currency ELSE (SELECT settings ->> 'report_currency' FROM runs WHERE @run) END,
			CASE WHEN book IS NOT NULL THEN 'book' WHEN entity IS NOT NULL THEN 'entity' ELSE 'counterparty' END, coalesce(book, counterparty, entity),
			count(status), coalesce(sum(coalesce(mtm_report_cents, mtm_cents)::float8), 0) / 100, coalesce(sum(cs01), 0) * coalesce(fx_rate, 1),
			coalesce(sum(coalesce(pnl_report_cents, coalesce(mtm_cents, 0) - coalesce(previous_mtm_cents, 0) + cash_cents)::float8), 0) / 100,
			ARRAY[`+strings.Join(parts, ", ")+`, coalesce(sum(fx_cents::float8), 0) / 100]
		FROM trade_results WHERE @run AND (status IS NOT NULL OR cash_cents IS NOT NULL)
		GROUP BY currency, fx_rate, GROUPING SETS ((book), (counterparty), (entity)) ORDER BY 1, 2, 3`)
	var merged []total
	for _, row := range rows {
		if last := len(merged) - 1; last >= 0 && merged[last].Currency == row.Currency && merged[last].By == row.By && merged[last].Name == row.Name {
			merged[last].add(row)
		} else {
			merged = append(merged, row)
		}
	}
	return merged, err
}

func sortByMagnitude(totals []total, figure func(total) float64) {
	slices.SortStableFunc(totals, func(a, b total) int {
		return cmp.Or(cmp.Compare(math.Abs(figure(b)), math.Abs(figure(a))), cmp.Compare(math.Abs(b.CS01), math.Abs(a.CS01)))
	})
}

// largestAndRest folds all but the largest totals into one row, so that the table still adds up.
func largestAndRest(totals []total) []total {
	if sortByMagnitude(totals, func(t total) float64 { return t.MTM }); len(totals) <= rowsShown {
		return totals
	}
	rest := total{Name: fmt.Sprintf("%d others", len(totals)-rowsShown+1)}
	for _, t := range totals[rowsShown-1:] {
		rest.add(t)
	}
	return append(totals[:rowsShown-1], rest)
}

// labelled is one amount of a bar chart.
type labelled struct {
	Currency book.Currency
	Label    string
	Amount   float64
}

func (r reader) ladder() ([]labelled, error) {
	return collect[labelled](r, `
		SELECT `+shownIn+`, tenor, sum(cs01 * coalesce(fx_rate, 1)) FROM all_cs01_ladder
		WHERE @run GROUP BY 1, 2 HAVING abs(sum(cs01)) > 0.005 ORDER BY min(years) LIMIT 200`)
}

// defaults returns the largest losses and gains on default, looking through indices.
func (r reader) defaults() ([]labelled, error) {
	return collect[labelled](r, `
		SELECT shown, entity, jtd FROM (
			SELECT `+shownIn+` AS shown, entity, sum(jtd * coalesce(fx_rate, 1)) AS jtd,
				row_number() OVER (PARTITION BY `+shownIn+` ORDER BY abs(sum(jtd * coalesce(fx_rate, 1))) DESC, entity) AS place
			FROM all_name_risk WHERE @run AND jtd <> 0 GROUP BY 1, 2) names
		WHERE place <= $1 ORDER BY jtd`, namesShown)
}

type runState struct {
	Official      bool
	Finished      string
	PreviousDate  string
	OutdatedSince string
	SignedBy      string
}

type problem struct {
	Severity book.Severity
	Code     string
	Count    int64
	Examples []string
}

// More counts the problems that Examples leaves out.
func (p problem) More() int64 { return p.Count - int64(len(p.Examples)) }

type sourceRow struct {
	Level         int
	Source        string
	Names, Trades int64
	SharePct      float64
}

type statementRow struct {
	Counterparty                  string
	Superseded                    bool
	Matched, Open, Over, Accepted int64
	OldestDays                    int64
}

func (s statementRow) NeedsAttention() bool { return s.Open > 0 || s.Superseded }

type breakRow struct {
	Cause, Currency    string
	Today, Week, Older int64
	Amount             float64
}

func (p *page) readStatus(r reader) error {
	states, stateErr := collect[runState](r, `
		SELECT official, to_char(finished_at, 'YYYY-MM-DD HH24:MI "UTC"'), coalesce((SELECT date::text FROM runs WHERE run_id = this.previous_run_id), ''),
			coalesce((SELECT min(date)::text FROM runs WHERE pnl_outdated AND date <= @date), ''), coalesce(signed_by, '')
		FROM runs this WHERE @run`)
	problems, problemErr := collect[problem](r, `
		SELECT severity, code, count, ARRAY(
			SELECT left(concat_ws(': ', trade_id, message), 400) FROM all_exceptions e
			WHERE @run AND (e.severity, e.code) = (kinds.severity, kinds.code) ORDER BY entity, trade_id, message LIMIT 3)
		FROM (SELECT severity, code, count(*) FROM all_exceptions WHERE @run GROUP BY 1, 2) kinds ORDER BY count DESC, code`)
	var sourceErr, statementErr, breakErr error
	p.Sources, sourceErr = collect[sourceRow](r, `
		SELECT level, source, count(*), sum(trades)::bigint, (100 * sum(trades) / sum(sum(trades)) OVER ())::float8
		FROM (SELECT fair_value_level AS level, CASE status WHEN 'overridden' THEN 'override' ELSE curve_source END AS source, entity, count(*) AS trades
			FROM all_marks WHERE @run GROUP BY 1, 2, 3) names
		GROUP BY 1, 2 ORDER BY 1, 4 DESC, 2`)
	p.Statements, statementErr = collect[statementRow](r, `
		SELECT counterparty, run_id <> $1, count(*) FILTER (WHERE status = 'matched'), count(*) FILTER (WHERE open),
			count(*) FILTER (WHERE open AND over_threshold), count(accepted_by), coalesce(max(age_days) FILTER (WHERE open), 0)
		FROM all_breaks WHERE date = @date AND NOT replaced GROUP BY 1, 2 ORDER BY 4 DESC, 1`, r.run.ID)
	p.Breaks, breakErr = collect[breakRow](r, `
		SELECT coalesce(cause, status), coalesce(currency, ''), count(*) FILTER (WHERE age_days = 0), count(*) FILTER (WHERE age_days BETWEEN 1 AND 7),
			count(*) FILTER (WHERE age_days > 7), sum(abs(coalesce(their_mtm, 0) - coalesce(our_mtm, 0)))::float8
		FROM all_breaks WHERE date = @date AND NOT replaced AND open GROUP BY 1, 2 ORDER BY 2, 6 DESC LIMIT 40`)
	if err := cmp.Or(stateErr, problemErr, sourceErr, statementErr, breakErr); err != nil {
		return err
	}
	p.runState = states[0]
	for _, problem := range problems {
		if problem.Severity == book.Error {
			p.Errors = append(p.Errors, problem)
		} else {
			p.Warnings = append(p.Warnings, problem)
		}
	}
	return nil
}

type curveRow struct {
	Name, Key, Source        string
	Tonight                  bool
	Years, Spreads, Survival []float64
}

// curves charts the first of the names that have a curve, each beside the same curve of the night before.
func (r reader) curves(names []string) (cards []curveCard, err error) {
	rows, err := collect[curveRow](r, `
		SELECT entity, concat_ws(' ', seniority, currency, doc_clause), min(curve_source), run_id = $1,
			array_agg((node_date - date) / 365.25::float8 ORDER BY node_date), array_agg(par_spread_bp ORDER BY node_date), array_agg(100 * survival ORDER BY node_date)
		FROM all_credit_curves WHERE run_id IN ($1, $2) AND entity = ANY ($3)
		GROUP BY entity, seniority, currency, doc_clause, run_id ORDER BY run_id = $1 DESC, seniority <> 'SNRFOR', 2`, r.run.ID, r.run.Previous, names)
	for _, name := range names {
		tonight := slices.IndexFunc(rows, func(row curveRow) bool { return row.Name == name && row.Tonight })
		if tonight < 0 || len(cards) == curvesShown {
			continue
		}
		var before curveRow
		if i := slices.IndexFunc(rows, func(row curveRow) bool { return row.Name == name && row.Key == rows[tonight].Key && !row.Tonight }); i >= 0 {
			before = rows[i]
		}
		cards = append(cards, newCurveCard(rows[tonight], before))
	}
	return cards, err
}
