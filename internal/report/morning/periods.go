package morning

import (
	"fmt"
	"slices"

	"github.com/eodmtm/eodmtm/internal/book"
)

// periodRow is one book's P&L up to tonight.
type periodRow struct {
	Currency         book.Currency
	Book             string
	Day, Month, Year float64
	// IsEstimated says that some night had no figure in the reporting currency, and is taken at tonight's rate.
	IsEstimated bool
}

func (row *periodRow) add(other periodRow) {
	row.Day += other.Day
	row.Month += other.Month
	row.Year += other.Year
	row.IsEstimated = row.IsEstimated || other.IsEstimated
}

// periodTable is the periods of all books in one currency.
type periodTable struct {
	Currency book.Currency
	Books    []periodRow
	Total    periodRow
}

// periodsSQL adds this run, which may be a trial, to the year's earlier official nights.
// A currency is shown as the night's totals show it. One that is no longer traded stays as it was reported.
const periodsSQL = `
	WITH nights AS (
		SELECT date, book, currency, pnl,
			CASE WHEN report_currency = ` + reportCurrency + ` THEN pnl_report END AS reported
		FROM all_book_pnl
		WHERE date BETWEEN date_trunc('year', @date::date::timestamp)::date AND @date
			AND (official AND date < @date OR run_id = @run_id) AND pnl_trades > 0
	), converted AS (
		SELECT date, book, currency, pnl, reported IS NULL AND fx_rate <> 1 AS is_estimated,
			CASE WHEN fx_rate IS NOT NULL OR rates.currency IS NULL
				THEN coalesce(reported::float8, pnl * fx_rate) END AS amount
		FROM nights
		LEFT JOIN ` + tonightsRates + ` USING (currency))
	SELECT CASE WHEN amount IS NULL THEN currency ELSE ` + reportCurrency + ` END AS shown_in,
		book,
		coalesce(sum(coalesce(amount, pnl)) FILTER (WHERE date = @date), 0),
		coalesce(sum(coalesce(amount, pnl)) FILTER (WHERE date >= date_trunc('month', @date::date::timestamp)), 0),
		sum(coalesce(amount, pnl)),
		bool_or(is_estimated) IS TRUE
	FROM converted
	GROUP BY shown_in, book
	ORDER BY shown_in, abs(sum(coalesce(amount, pnl))) DESC, book`

type missingNights struct{ Count int64 }

const missingNightsSQL = `
	SELECT count(*)
	FROM nights
	WHERE date BETWEEN date_trunc('year', @date::date::timestamp)::date AND @date AND NOT has_totals`

func (p *page) readPeriods(r reader) error {
	rows, err := collect[periodRow](r, periodsSQL, nil)
	if err != nil {
		return err
	}
	for _, row := range rows {
		if len(p.Periods) == 0 || p.Periods[len(p.Periods)-1].Currency != row.Currency {
			p.Periods = append(p.Periods, &periodTable{Currency: row.Currency})
		}
		table := p.Periods[len(p.Periods)-1]
		table.Books = append(table.Books, row)
		table.Total.add(row)
	}
	for _, table := range p.Periods {
		table.foldSmallBooks()
	}
	missing, err := collect[missingNights](r, missingNightsSQL, nil)
	if err != nil {
		return err
	}
	p.NightsWithoutTotals = missing[0].Count
	return nil
}

func (t *periodTable) foldSmallBooks() {
	if len(t.Books) <= rowsShown {
		return
	}
	small := t.Books[rowsShown-1:]
	rest := periodRow{Book: fmt.Sprintf("%d others", len(small))}
	for _, row := range small {
		rest.add(row)
	}
	t.Books = append(t.Books[:rowsShown-1], rest)
}

// HasEstimatedPeriods reports whether any period takes an earlier night at tonight's rate.
func (p *page) HasEstimatedPeriods() bool {
	return slices.ContainsFunc(p.Periods, func(table *periodTable) bool { return table.Total.IsEstimated })
}
