package morning

import "github.com/jackc/pgx/v5"

// equityWarning is a quoted name whose shares imply far more risk than its quotes.
type equityWarning struct {
	Name, Coefficients         string
	HazardPct, MarketHazardPct float64
	Of                         int64
	// Days count from Since to each night that has a distance to default.
	Since           string
	Days, Distances []float64
}

// Chart shows the name's distance to default over time.
func (w equityWarning) Chart() lineChart {
	return newLineChart("Distance to default, from "+w.Since, "d", series{w.Days, w.Distances}, series{})
}

// equityWarningsSQL gives the names furthest from their quotes, each with a year of its distance to default.
const equityWarningsSQL = `
	SELECT entity, coefficients, 100 * hazard, 100 * market_hazard, total, since::text, days, distances
	FROM (
		SELECT *, count(*) OVER () AS total
		FROM all_equity_signals
		WHERE ` + thisRun + ` AND early_warning
		ORDER BY hazard / market_hazard DESC, entity
		LIMIT @rows_shown
	) warned, LATERAL (
		SELECT min(date) AS since,
			coalesce(array_agg((date - first)::float8 ORDER BY date), '{}') AS days,
			array_agg(dtd_star ORDER BY date) AS distances
		FROM (
			SELECT date, dtd_star, min(date) OVER () AS first
			FROM all_equity_signals
			WHERE entity = warned.entity
				AND dtd_star IS NOT NULL
				AND (official AND date BETWEEN @date::date - 365 AND @date::date - 1 OR ` + thisRun + `)
		) nights
	) history
	WHERE since IS NOT NULL
	ORDER BY hazard / market_hazard DESC, entity`

func (p *page) readEquityWarnings(r reader) (err error) {
	p.EquityWarnings, err = collect[equityWarning](r, equityWarningsSQL, pgx.NamedArgs{"rows_shown": rowsShown})
	return err
}
